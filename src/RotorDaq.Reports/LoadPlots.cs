using System.Xml.Linq;
using RotorDaq.Core;
using RotorDaq.Dynamics.Drivelines;
using RotorDaq.Dynamics.Fatigue;
using RotorDaq.Reports.Plots;

namespace RotorDaq.Reports;

/// <summary>From loads to life, as SVG.</summary>
public static class LoadPlots
{
    private const int MostLinks = 8;

    /// <summary>
    /// Cycles under this share of the endurance limit, or of the largest cycle if that is less, are left out.
    /// </summary>
    private const double SmallestAmplitude = 0.05;

    /// <summary>The axis of life reaches this factor beyond the data at both ends.</summary>
    private const double LifeMargin = 1.3;

    /// <summary>Draws the eight links with the highest peaks.</summary>
    public static string Transient(string title, TransientResult result, IReadOnlyList<SweepPoint>? sweep)
    {
        Chart history = new("Torque in each link; dashes are the steady torques", "Time (s)", "N·m")
        {
            ShowLegend = true,
        };
        Chart rise = new("Amplification against rise time", "Rise time (s)", "Peak ÷ steady torque")
        {
            ShowLegend = true,
        };
        IEnumerable<(int Index, LinkTorque Item)> highest = result
            .Links.Index()
            .Where(link => link.Item.Peak > 0)
            .OrderByDescending(link => link.Item.Peak)
            .Take(MostLinks);
        foreach ((int k, (int index, LinkTorque link)) in highest.OrderBy(link => link.Index).Index())
        {
            history.Line(link.Name, result.Even.Select(i => (result.Times[i], (double)link.History[i])), k);
            history.Line(null, [(0, link.Steady ?? 0), (result.Duration, link.Steady ?? 0)], k, dashed: true);
            if (sweep is not null && link.Amplification is not null)
                rise.Line(
                    link.Name,
                    sweep.Select(point => (point.RiseTime, point.Amplifications[index] ?? double.NaN)),
                    k
                );
        }

        if (result.RiseTimes.Distinct().ToArray() is [var given])
            rise.Rule(given, "as given");
        List<XElement> panels = [history.ToPanel(Svg.FullWidth, height: 400)];
        if (sweep is not null)
            panels.Add(rise.ToPanel(Svg.FullWidth, height: 360));
        return Svg.Sheet(title, panels);
    }

    /// <summary>
    /// The block's cycles, and the lives on log-normal probability paper, where a log-normal distribution is a straight
    /// line.
    /// </summary>
    public static string Life(string title, Part part, Life life)
    {
        Chart block = Stresses(part, life);
        if (life.Distribution.Count == 0)
        {
            string nominal = life.LifeHours.Nominal is { } hours
                ? $"{Prose.Number(hours)} h, nominal"
                : "no end of life";
            return Svg.Sheet($"{title}: {nominal}", [block.ToPanel(Svg.FullWidth, height: 440)]);
        }

        string endless = life.EndlessShare > 0 ? $": {Prose.Percent(life.EndlessShare)} of the trials never fail" : "";
        return Svg.Sheet(
            title + endless,
            [block.ToPanel(Svg.HalfWidth, height: 440), ProbabilityPaper(life).ToPanel(Svg.HalfWidth, height: 440)]
        );
    }

    private static Chart Stresses(Part part, Life life)
    {
        var block = new Chart(
            $"The stresses of {Prose.Number(life.BlockHours)} h",
            "Cycles at or above the amplitude",
            "Amplitude (MPa)",
            logX: true
        );
        List<(double X, double Y)> stairs = [];
        double passed = 0;
        double largest = life.Cycles.Select(cycle => cycle.Range / 2).DefaultIfEmpty().Max();
        double smallest = SmallestAmplitude * Math.Min(life.EnduranceLimit, largest);
        foreach (CycleCount cycle in life.Cycles.Reverse().TakeWhile(cycle => cycle.Range / 2 >= smallest))
        {
            // The axis is logarithmic, so the first stair cannot start at zero.
            double count = cycle.Count * part.Block.Repeats;
            stairs.Add((passed > 0 ? passed : count / 2, cycle.Range / 2));
            passed += count;
            stairs.Add((passed, cycle.Range / 2));
        }

        block.Y.Minimum = 0;
        block.ShowLegend = true;
        block.Line("block", stairs, ColourIndex.Blue);
        double from = stairs.Count > 0 ? stairs[0].X : 1;
        double to = stairs.Count > 0 ? passed : 10;
        block.Line(
            "endurance limit",
            [(from, life.EnduranceLimit), (to, life.EnduranceLimit)],
            ColourIndex.Orange,
            dashed: true
        );
        return block;
    }

    private static Chart ProbabilityPaper(Life life)
    {
        var paper = new Chart(
            "Life on log-normal probability paper",
            "Life (h)",
            "Share broken (%)",
            logX: true,
            y: new ProbabilityAxis()
        );
        LifePoint[] shown =
        [
            .. life
                .Distribution.Where(point => Math.Abs(ProbabilityAxis.Place(point.Failed)) < ProbabilityAxis.Reach)
                .DefaultIfEmpty(life.Distribution[^1]),
        ];
        paper.X.Minimum = shown[0].Hours / LifeMargin;
        paper.X.Maximum = shown[^1].Hours * LifeMargin;
        paper.Line(null, shown.Select(point => (point.Hours, ProbabilityAxis.Place(point.Failed))), ColourIndex.Blue);

        void Mark(string name, double failed, double? hours, int colour)
        {
            if (hours is { } reached)
                paper.Dots(
                    $"{name} {Prose.Number(reached)} h",
                    [(reached, ProbabilityAxis.Place(failed))],
                    colour,
                    size: 5
                );
        }

        string reliable = $"{Prose.Number(100 * life.Reliability, 6)} % reach";
        Mark("median", failed: 0.5, life.LifeHours.Median, ColourIndex.Green);
        Mark(reliable, failed: 1 - life.Reliability, life.LifeHours.AtReliability, ColourIndex.Orange);
        paper.ShowLegend = true;
        return paper;
    }
}
