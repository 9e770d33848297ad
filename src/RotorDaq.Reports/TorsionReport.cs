using System.Xml.Linq;
using RotorDaq.Core;
using RotorDaq.Engines.Torsion;
using static RotorDaq.Reports.HtmlPage;

namespace RotorDaq.Reports;

/// <summary>A run-up in words and tables, for the terminal, a spreadsheet and a printable page.</summary>
internal static class TorsionReport
{
    private const string Unknown = "–";
    private const int OrdersListed = 4;

    /// <summary>Modes beyond this many times the highest frequency that was swept are not listed.</summary>
    private const double ModesListedBeyond = 1.2;

    private const string SignatureLine = "Measured by ______________________________   Date ______________";

    private const string Notes =
        "Twist and torque are zero to peak, and apply to the load and the speeds of this sweep. Sharpness is a peak's "
        + "speed ÷ its width. Torques come from the measured twist and the crankshaft's model, and leave out the "
        + "mean torque. The method has been checked against simulated engines only.";

    public static string Summary(TorsionReading reading) =>
        $"A run-{reading.Direction} from {reading.FromRpm:0} to {reading.ToRpm:0} rpm over {reading.Cycles} cycles, "
        + $"in orders up to {reading.HighestOrder}. Twist and torque are zero to peak.";

    public static IEnumerable<string> Findings(TorsionReading reading)
    {
        if (reading.Resonances.MaxBy(resonance => resonance.TwistDegrees) is { } highest)
            yield return $"The highest peak is {Prose.Number(highest.TwistDegrees)}° at {highest.Rpm:0} rpm, "
                + $"where order {highest.Order} meets a resonance at {Prose.Number(highest.Hz, 4)} Hz.";
        else
            yield return "No resonance was found.";
        if (reading.Links.Count > 0)
            yield return TorqueFinding(reading);
        if (reading.Damper is { } damper)
            yield return damper switch
            {
                DamperVerdict.Decaying => "A peak is higher and sharper than last time: have the damper checked.",
                DamperVerdict.NoWorse => "The peaks are no higher or sharper than last time.",
                _ => "The comparison with the last sweep does not show the damper's state.",
            };
    }

    /// <summary>Each with a row of headings. Those with nothing to show are left out.</summary>
    public static IEnumerable<(string Title, string[][] Rows)> Tables(TorsionReading reading)
    {
        (string Title, string[][] Rows)[] tables =
        [
            ("Resonances", ResonanceRows(reading)),
            ("Against the last sweep", ChangeRows(reading)),
            ("Against the model", ModeRows(reading)),
            ("Vibratory torque", LinkRows(reading)),
        ];
        return tables.Where(table => table.Rows.Length > 1);
    }

    public static IEnumerable<object?[]> CsvRows(TorsionReading reading)
    {
        VibratoryTorque[] links = [.. reading.Links.Where(link => link.Torque is not null)];
        yield return
        [
            "speed (rpm)",
            .. reading.Twist.Select(order => $"order {order.Order} (deg peak)"),
            .. links.Select(link => $"{link.Name} (N·m peak)"),
        ];
        foreach ((int i, double rpm) in reading.SpeedsRpm.Index())
            yield return
            [
                rpm,
                .. reading.Twist.Select(order => order.Degrees[i]),
                .. links.Select(link => link.Torque?[i]),
            ];
    }

    /// <param name="facts">Lines for the head of the report, such as the recording's name.</param>
    public static string Html(
        TorsionReading reading,
        TorsionReading? last,
        IEnumerable<(string Name, string? Value)> facts
    )
    {
        const string Title = "Torsional vibration report";
        IEnumerable<XElement> given = facts
            .Where(fact => fact.Value is not null)
            .SelectMany(fact => new[] { Tag("dt", fact.Name), Tag("dd", fact.Value ?? "") });
        var body = new XElement(
            "body",
            Tag("h1", Title),
            new XElement("dl", "", given),
            Tag("p", Summary(reading)),
            new XElement("div", new XAttribute("class", "verdict"), Findings(reading).Select(line => Tag("p", line)))
        );
        if (reading.Warnings.Count > 0)
            body.Add(Section("Warnings", new XElement("ul", reading.Warnings.Select(each => Tag("li", each.Message)))));
        body.Add(Tables(reading).Select(table => Section(table.Title, Table(table.Rows))));
        body.Add(Section("Plots", Figures(TorsionPlots.Panels(reading, last))));
        body.Add(Section("Notes", Tag("p", Notes)));
        body.Add(new XElement("p", new XAttribute("class", "sign"), SignatureLine));
        return Write(Title, body);
    }

    private static string TorqueFinding(TorsionReading reading)
    {
        if (reading.Links.MaxBy(link => link.Peak) is not { Peak: not null } highest)
            return "The vibratory torque cannot be given: see the warnings.";
        string verdict = reading.TorqueVerdict switch
        {
            TorqueVerdict.Over => "A limit is passed.",
            TorqueVerdict.Close => "A limit may be exceeded.",
            TorqueVerdict.Within =>
                "Every link of the model that has a limit stays within it, at these speeds and this load.",
            TorqueVerdict.Unknown => "This sweep cannot show that any link stays within its limit: see the warnings.",
            _ => "No limit was given.",
        };
        return $"The highest vibratory torque is {Prose.Number(highest.Peak ?? 0)} N·m, in {highest.Name} "
            + $"at {highest.PeakRpm:0} rpm. {verdict}";
    }

    private static string Number(double? value, int digits = 3) =>
        value is { } known ? Prose.Number(known, digits) : Unknown;

    private static string[][] ResonanceRows(TorsionReading reading)
    {
        static string[] Row(Resonance resonance)
        {
            string atLeast = resonance.TooFast ? "over " : "";
            IEnumerable<string> orders = resonance
                .Orders.Where(crossing => crossing.TwistDegrees is not null)
                .OrderByDescending(crossing => crossing.TwistDegrees)
                .Take(OrdersListed)
                .Select(crossing => $"{crossing.Order}X at {crossing.Rpm:0}");
            return
            [
                Number(resonance.Hz, 4),
                atLeast + Number(resonance.TwistDegrees),
                atLeast + Number(resonance.Sharpness, 2),
                string.Join(", ", orders) + (resonance.Confirmed ? "" : " (no second order confirms it)"),
            ];
        }

        return
        [
            ["Hz", "Twist (°)", "Sharpness", "Highest peaks (rpm)"],
            .. reading.Resonances.Select(Row),
        ];
    }

    private static string[][] ChangeRows(TorsionReading reading)
    {
        List<string[]> rows =
        [
            ["Hz", "Last (Hz)", "Order", "Times as high", "Times as sharp"],
        ];
        foreach (Resonance resonance in reading.Resonances)
        {
            if (resonance.SinceLast is { } change)
                rows.Add([
                    Number(resonance.Hz, 4),
                    Number(change.LastHz, 4),
                    $"{change.Order}",
                    Number(change.TwistRatio),
                    Number(change.SharpnessRatio),
                ]);
        }

        return [.. rows];
    }

    private static string[][] ModeRows(TorsionReading reading)
    {
        double highestHz = ModesListedBeyond * reading.HighestOrder * reading.SpeedsRpm[^1] / 60;
        static string[] Row(ModelMode mode, int k) =>
            [
                $"{k + 1}",
                Number(mode.Hz, 4),
                Number(mode.MeasuredHz, 4),
                mode.MeasuredHz is { } measured ? $"{100 * (measured / mode.Hz - 1):+0.0;-0.0;0.0} %" : Unknown,
                $"{100 * mode.AtPickup:0} %",
            ];
        return
        [
            ["Mode", "Model (Hz)", "Measured (Hz)", "Difference", "Motion at the pickup"],
            .. reading.Modes.Where((mode, k) => k == 0 || mode.Hz <= highestHz).Select(Row),
        ];
    }

    private static string[][] LinkRows(TorsionReading reading)
    {
        static string[] Row(VibratoryTorque link) =>
            [
                link.Name,
                $"{Number(link.Peak)} ± {Number(link.Uncertainty, 2)}",
                $"{link.PeakRpm:0}",
                Number(link.Limit, 4),
                link.Verdict switch
                {
                    TorqueVerdict.Over => "OVER",
                    TorqueVerdict.Close => "close",
                    TorqueVerdict.Within => "within",
                    _ => Unknown,
                },
                link.OverLimit is { Count: > 0 } ranges ? TorsionTest.Describe(ranges) : Unknown,
            ];
        return
        [
            ["Link", "Highest (N·m)", "At (rpm)", "Limit", "Verdict", "Over it (rpm)"],
            .. reading.Links.Where(link => link.Peak is not null).Select(Row),
        ];
    }
}
