using System.Xml.Linq;
using RotorDaq.Core;
using RotorDaq.Dynamics.Drivelines;
using RotorDaq.Reports.Plots;

namespace RotorDaq.Reports;

/// <summary>
/// A driveline's modes as SVG: for each state its shapes, and where the given orders meet its frequencies.
/// </summary>
public static class DrivelinePlots
{
    private const int MostModes = 5;

    /// <summary>A fifth past the 60 rpm at which the first order meets 1 Hz.</summary>
    private const double TopRpmPerHz = 72;

    /// <param name="topRpm">
    /// The diagram's highest speed. By default, a little past the lowest order's meeting with the lowest mode.
    /// </param>
    public static string Modes(
        string title,
        DrivelineModel model,
        IReadOnlyList<DrivelineState> states,
        IReadOnlyList<double> orders,
        double? topRpm
    ) => Svg.Sheet(model.Name ?? title, states.SelectMany(state => Panels(model, state, orders, topRpm)));

    private static XElement[] Panels(
        DrivelineModel model,
        DrivelineState state,
        IReadOnlyList<double> orders,
        double? topRpm
    )
    {
        string prefix = model.States is null ? "" : $"{Prose.Excerpt(state.Name)}: ";
        if (state.Locked)
            prefix += "locked, ";
        Chart shapes = Shapes(prefix, model, state);
        if (orders.Count == 0 || state.Modes.Count == 0)
            return [shapes.ToPanel(Svg.FullWidth, height: 360)];
        double top = topRpm ?? (TopRpmPerHz * state.Modes[0].Hz / orders.Min());
        return [shapes.ToPanel(Svg.HalfWidth, height: 360), Diagram(prefix, state, orders, top)];
    }

    private static Chart Shapes(string prefix, DrivelineModel model, DrivelineState state)
    {
        string subject = state.Modes.Count == 0 ? "no elastic modes" : "mode shapes";
        var chart = new Chart(prefix + subject, "Mass", "Turn, relative to the largest") { ShowLegend = true };
        chart.NameX([.. model.Masses.Select(mass => mass.Name)]);
        foreach ((int k, DrivelineMode mode) in state.Modes.Take(MostModes).Index())
        {
            double largest = mode.Shape.MaxBy(Math.Abs);
            IEnumerable<(double, double)> turns = mode.Shape.Select((turn, i) => (i + 1.0, turn / largest));
            chart.Line($"{Prose.Number(mode.Hz, 4)} Hz", turns, k, markers: true);
        }

        return chart;
    }

    private static XElement Diagram(string prefix, DrivelineState state, IReadOnlyList<double> orders, double topRpm)
    {
        var chart = new Chart($"{prefix}critical speeds", "Speed (rpm)", "Frequency (Hz)");
        chart.Y.Minimum = 0;
        DrivelineMode[] reached = [.. state.Modes.Where((mode, k) => k == 0 || mode.Hz <= orders.Max() * topRpm / 60)];
        foreach ((int k, DrivelineMode mode) in reached.Index())
            chart.Line(null, [(0, mode.Hz), (topRpm, mode.Hz)], k, dashed: true);
        foreach (double order in orders)
        {
            chart.Line(null, [(0, 0), (topRpm, order * topRpm / 60)], ColourIndex.Black);
            chart.Note(topRpm, order * topRpm / 60, $"{order}X");
        }

        IEnumerable<(double Rpm, double Hz)> meetings = reached.SelectMany(mode =>
            orders.Select(order => (60 * mode.Hz / order, mode.Hz))
        );
        chart.Dots(null, meetings.Where(meeting => meeting.Rpm <= topRpm), ColourIndex.Orange, size: 4.5);
        return chart.ToPanel(Svg.HalfWidth, height: 360);
    }
}
