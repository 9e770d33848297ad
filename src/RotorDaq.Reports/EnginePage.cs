using System.Xml.Linq;
using RotorDaq.Core;
using RotorDaq.Dynamics.Engines;
using RotorDaq.Engines;
using RotorDaq.Reports.Plots;
using static RotorDaq.Reports.HtmlPage;

namespace RotorDaq.Reports;

/// <summary>A running engine's reading as one printable page, which loads nothing and runs nothing.</summary>
internal static class EnginePage
{
    /// <summary>Closer than other reports, so that twenty cylinders with their warnings fit one sheet.</summary>
    private const string Style =
        "\nh2 { margin: 14px 0 4px } ol, ul { margin: 2px 0; padding-left: 22px } dd { min-width: 0 } "
        + "dl { grid-template-columns: max-content 1fr max-content 1fr } "
        + ".verdict { margin-top: 10px; padding: 0 12px 6px } .verdict ul { list-style: none; padding: 0 } "
        + ".tables { display: flex; gap: 20px; align-items: start } .tables table { margin: 0 } "
        + "th, td { padding: 2px 8px 2px 0 } td { white-space: nowrap } .plots svg { margin-top: 4px } "
        + "@media screen and (max-width: 700px) { .tables { display: block } "
        + "dl { grid-template-columns: max-content 1fr } .plots svg { width: 100% } }\n"
        + "@page { margin: 12mm 14mm } "
        + "@media print { body { font-size: 11px; line-height: 1.3 } h1 { font-size: 18px; margin-bottom: 6px } "
        + "h2 { font-size: 12.5px; margin-top: 8px } th, td { padding: 1px 6px 1px 0 } "
        + ".verdict p { font-size: 14px } .sign { margin-top: 20px } }";

    private const string SignatureLine = "Measured by ______________________________   Date ______________";

    /// <summary>More cylinders are listed in two tables, side by side.</summary>
    private const int MostInOneTable = 8;

    /// <summary>With more cylinders, the numbers of their firings would run into each other.</summary>
    private const int MostFiringsMarked = 12;

    // A plot's size in pixels. It is small, so that its words stay legible at half the page's width.
    private const double PlotWidth = 470;
    private const double PlotHeight = 270;

    /// <param name="files">What was read. One without a value is left out.</param>
    public static string Html(
        Engine engine,
        EngineReading reading,
        EngineReferences references,
        IEnumerable<(string Name, string? Value)> files
    )
    {
        string title = engine.Model.Name is { } name ? $"Engine report: {name}" : "Engine report";
        string[] doubts =
        [
            .. reading.Warnings.Where(warning => !EngineAdvice.IsFault(warning)).Select(warning => warning.Message),
        ];
        var body = new XElement(
            "body",
            Tag("h1", title),
            FactList(files.Concat(Facts(engine, reading))),
            Verdict(reading),
            Section("What to do", List("ol", EngineAdvice.Steps(reading))),
            doubts.Length == 0 ? null : Section("Warnings", List("ul", doubts)),
            Section("Cylinders and speed", Tables(reading), Figures(Plots(engine, reading))),
            Section("What the figures are based on", List("ul", EngineAdvice.Grounds(engine, reading, references))),
            new XElement("p", new XAttribute("class", "sign"), SignatureLine)
        );
        return Write(title, body, Style);
    }

    private static XElement? List(string tag, IEnumerable<string> items) =>
        items.Any() ? new XElement(tag, items.Select(item => Tag("li", item))) : null;

    private static XElement FactList(IEnumerable<(string Name, string? Value)> facts) =>
        new(
            "dl",
            facts
                .Where(fact => fact.Value is not null)
                .Select(fact => (XElement[])[Tag("dt", fact.Name), Tag("dd", fact.Value ?? "")])
        );

    private static (string Name, string? Value)[] Facts(Engine engine, EngineReading reading)
    {
        double seconds = reading.Cycles * engine.CycleDegrees / (6 * reading.Rpm);
        string strokes = engine.Model.Strokes == 2 ? "two-stroke" : "four-stroke";
        return
        [
            ("Engine", $"{Prose.Count(engine.Cylinders, "cylinder")}, {strokes}"),
            ("Firing order", string.Join('-', engine.Model.FiringOrder)),
            ("Measured", $"The crankshaft's speed, from {engine.Teeth.Count} teeth"),
            ("Averaged", $"{reading.Cycles} cycles, {Prose.Number(seconds, 2)} s"),
            ("Speed", $"{reading.Rpm:0} rpm, swinging by {Prose.Percent(reading.Irregularity)} in a cycle"),
            ("Misfires", reading.Misfires is { } count ? $"{count}" : "Could not be counted"),
        ];
    }

    private static XElement Verdict(EngineReading reading) =>
        new(
            "div",
            new XAttribute("class", "verdict"),
            Tag("p", EngineAdvice.Headline(reading)),
            List("ul", reading.Warnings.Where(EngineAdvice.IsFault).Select(warning => warning.Message))
        );

    private static XElement Tables(EngineReading reading)
    {
        IReadOnlyList<string[]> rows = EngineReport.CylinderTable(reading);
        if (rows[0].Length == 1)
            return Tag("p", "Nothing is known of the single cylinders.");
        int count = reading.Cylinders.Count;
        IEnumerable<string[][]> parts = rows.Skip(1).Chunk(count > MostInOneTable ? (count + 1) / 2 : count);
        return new XElement("div", new XAttribute("class", "tables"), parts.Select(part => Table([rows[0], .. part])));
    }

    private static IEnumerable<XElement> Plots(Engine engine, EngineReading reading)
    {
        yield return MeanCycle(engine, reading);
        if (reading.MisfireTimes?.Any(miss => miss.Cylinder is not null) == true)
            yield return Misfires(engine, reading.MisfireTimes);
        else if (reading.Cylinders.All(cylinder => cylinder.Share is not null))
            yield return Shares(reading);
        else
            yield return Orders(engine, reading);
    }

    private static XElement MeanCycle(Engine engine, EngineReading reading)
    {
        bool marked = reading.Aligned && engine.Model.TdcAngle is not null && engine.Cylinders <= MostFiringsMarked;
        var chart = new Chart(
            marked ? "The mean cycle, and where each cylinder fires" : "The mean cycle",
            reading.Aligned ? "Degrees from the reference tooth" : "Degrees from an unknown place in the cycle",
            "Speed (rpm)"
        );
        chart.X.Minimum = 0;
        chart.X.Maximum = engine.CycleDegrees;
        chart.X.MajorStep = engine.CycleDegrees / 4;
        chart.Line(
            null,
            Enumerable.Range(0, (int)engine.CycleDegrees + 1).Select(angle => ((double)angle, reading.RpmAt(angle))),
            ColourIndex.Blue
        );
        if (marked)
        {
            foreach ((int i, double angle) in engine.FiringAngles.Index())
                chart.Rule(angle, $"{i + 1}");
        }

        return chart.ToPanel(PlotWidth, PlotHeight);
    }

    private static XElement Shares(EngineReading reading)
    {
        var chart = new Chart("Shares, with two standard errors", "Cylinder", "Share");
        chart.NameX([.. reading.Cylinders.Select(cylinder => $"{cylinder.Number}")]);
        chart.Bars(
            reading.Cylinders.Select(cylinder => ((double)cylinder.Number, cylinder.Share ?? 0, ColourIndex.Blue)),
            width: 0.6
        );
        chart.Line(null, [(0.5, 1), (reading.Cylinders.Count + 0.5, 1)], ColourIndex.Black, dashed: true);
        foreach (CylinderReading cylinder in reading.Cylinders)
        {
            double low = (cylinder.Share - 2 * cylinder.Uncertainty) ?? 0;
            double high = (cylinder.Share + 2 * cylinder.Uncertainty) ?? 0;
            chart.Line(null, [(cylinder.Number, low), (cylinder.Number, high)], ColourIndex.Black);
        }

        return chart.ToPanel(PlotWidth, PlotHeight);
    }

    private static XElement Misfires(Engine engine, IReadOnlyList<Misfire> misses)
    {
        var chart = new Chart("When each cylinder misfired", "Cylinder", "Time (s)");
        chart.NameX([.. Enumerable.Range(1, engine.Cylinders).Select(number => $"{number}")]);
        chart.Y.Minimum = Math.Floor(misses.Min(miss => miss.Seconds));
        chart.Y.Maximum = Math.Floor(misses.Max(miss => miss.Seconds)) + 1;
        chart.Dots(
            null,
            misses
                .Where(miss => miss.Cylinder is not null)
                .Select(miss => ((double)(miss.Cylinder ?? 0), miss.Seconds)),
            ColourIndex.Orange,
            size: 3
        );
        return chart.ToPanel(PlotWidth, PlotHeight);
    }

    private static XElement Orders(Engine engine, EngineReading reading)
    {
        var chart = new Chart("Orders of the speed", "Swings in each turn", "rpm peak");
        chart.X.Minimum = 0;
        chart.X.Maximum = reading.Orders[^1].Order + engine.OrderStep;
        chart.Bars(
            reading.Orders.Select(order => (order.Order, order.AmplitudeRpm, ColourIndex.Blue)),
            width: 0.6 * engine.OrderStep
        );
        return chart.ToPanel(PlotWidth, PlotHeight);
    }
}
