using System.Numerics;
using System.Text.RegularExpressions;
using RotorDaq.Acquisition.Files.Text;
using RotorDaq.Core;
using RotorDaq.Dynamics.Identification;
using Row = (int Line, System.Collections.Generic.IReadOnlyList<string> Cells);

namespace RotorDaq.Files.Models;

/// <summary>
/// One channel's first order against speed, from the table of analyze or of a station's passages, as displacements in
/// metres.
/// </summary>
internal static partial class RunUpFile
{
    public static Response[] Read(string path, RunUp wanted, List<Warning> warnings)
    {
        Require.That(
            !path.EndsWith(".wav", StringComparison.OrdinalIgnoreCase),
            $"{path}: That is a recording. Make its table first, with 'rotordaq analyze --mark INPUT --csv'."
        );
        NamedTable table = NamedTable.Read(path);
        return InputException.At(path, () => ReadResponses(table, wanted, warnings));
    }

    private static Response[] ReadResponses(NamedTable table, RunUp wanted, List<Warning> warnings)
    {
        Require.That(
            table.UnmatchedLine is null,
            $"The headings in line {table.UnmatchedLine} do not match the columns. Write one heading over each column."
        );
        int rpmColumn = Math.Max(Find(table, "rpm"), table.Column("speed (rpm)"));
        int turnsColumn = Find(table, "revolutions");
        Require.That(
            rpmColumn >= 0,
            "It has no column rpm. Give a table from 'rotordaq analyze --csv' or 'rotordaq history passages'."
        );
        RequireUnit(table, rpmColumn, ["rpm", "1/min"]);
        bool isHistory = Find(table, "amp1x") >= 0;
        Columns columns = isHistory ? FromHistory(table, wanted, warnings) : FromAnalysis(table, wanted);
        Require.That(
            columns.Phase >= 0,
            "It has no phase of the first order. Record the run-up with a once-per-turn mark."
        );
        RequireUnit(table, columns.Phase, ["deg lag", "deg", "degrees", "°", "° lag"]);
        VibrationUnit unit = UnitOf(columns, wanted);
        Require.That(wanted.Runout is null or { Degrees: not null }, "The runout has no angle. Type it like 12@30.");
        Complex runout = wanted.Runout?.ToComplex() ?? 0;

        List<Response> responses = [];
        foreach (Row row in columns.Rows)
        {
            if (row.Cells[columns.Amplitude] == "" || row.Cells[columns.Phase] == "")
                continue;
            double rpm = Number(table, row, rpmColumn);
            if (!(rpm > 0) || rpm < wanted.FromRpm || rpm > wanted.ToRpm)
                continue;
            Complex lag = Phasor.Polar(Number(table, row, columns.Amplitude), Number(table, row, columns.Phase));
            Complex metres = AsDisplacement(lag - runout, unit, columns.Kind, rpm);
            double weight = turnsColumn >= 0 ? Number(table, row, turnsColumn) : 1;
            responses.Add(
                new Response
                {
                    Rpm = rpm,
                    Amplitude = new ComplexValue(metres),
                    Weight = weight,
                }
            );
        }

        Require.That(responses.Count > 0, "No row has a vector within the speeds asked for. Check fromRpm and toRpm.");
        Require.That(
            responses.Count <= Identifier.MostResponses,
            $"It has {responses.Count:N0} speeds, and the limit is {Identifier.MostResponses:N0}. "
                + "Narrow them with fromRpm and toRpm, or analyse with a wider --step."
        );
        return [.. responses];
    }

    /// <summary>The column of this name, whatever its unit, or −1.</summary>
    private static int Find(NamedTable table, string name) =>
        table
            .Headings.ToList()
            .FindIndex(heading => name.Equals(Headings.Parse(heading).Name, StringComparison.OrdinalIgnoreCase));

    /// <param name="allowed">The first is the one to advise.</param>
    private static void RequireUnit(NamedTable table, int column, string[] allowed)
    {
        Heading heading = Headings.Parse(table.Headings[column]);
        Require.That(
            heading.Unit is null || allowed.Contains(heading.Unit, StringComparer.OrdinalIgnoreCase),
            $"The column '{Prose.Excerpt(heading.Name)}' is in '{Prose.Excerpt(heading.Unit)}'. "
                + $"Give it in {allowed[0]}."
        );
    }

    private static VibrationUnit UnitOf(Columns columns, RunUp wanted)
    {
        VibrationUnit? stated = VibrationUnit.Find(columns.Unit);
        VibrationUnit? unit = wanted.Unit is null ? stated : VibrationUnit.Parse(wanted.Unit);
        Require.That(
            unit is not null,
            "Its amplitudes have no unit of vibration. Calibrate the channel, or give runUp its unit."
        );
        Require.That(
            stated is null || stated == unit,
            $"Its amplitudes are in {stated?.Name}, and runUp says {unit.Name}. Leave unit out."
        );
        return unit;
    }

    private static double Number(NamedTable table, Row row, int column)
    {
        string cell = row.Cells[column];
        if (table.Dialect.TryNumber(cell, out double value))
            return value;
        throw new InputException(
            $"Line {row.Line}: {table.Headings[column]} is '{Prose.Excerpt(cell)}'. Give a number."
        );
    }

    /// <summary>In metres peak. The models count phase as a lead, and each integration divides by iΩ.</summary>
    private static Complex AsDisplacement(Complex lag, VibrationUnit unit, AmplitudeKind kind, double rpm)
    {
        Complex peakInSi = Complex.Conjugate(lag) * unit.InSi / kind.PerPeak();
        return peakInSi / Complex.Pow(new Complex(0, Speed.RadPerSec(rpm)), unit.Derivative);
    }

    /// <summary>The name that was asked for, as the table spells it. Where there is only one, none need be.</summary>
    private static string Choose(IEnumerable<string> all, string? wanted, string key)
    {
        string[] names = [.. all.Distinct()];
        Require.That(names.Length > 0, "It has no amplitude of the first order. Analyse order 1.");
        if (wanted is null && names is [var only])
            return only;
        return Array.Find(names, name => name.Equals(wanted, StringComparison.OrdinalIgnoreCase))
            ?? throw new InputException($"Give runUp its {key}: {Prose.List(names, "or")}.");
    }

    private static AmplitudeKind KindOf(string words)
    {
        return string.Concat(words.Where(char.IsLetter)).ToUpperInvariant() switch
        {
            "" or "PEAK" or "PK" => AmplitudeKind.Peak,
            "RMS" => AmplitudeKind.Rms,
            "PEAKTOPEAK" or "PKPK" or "PP" => AmplitudeKind.PeakToPeak,
            _ => throw new InputException(
                $"The kind of amplitude '{Prose.Excerpt(words)}' is unknown. Give peak, peakToPeak or rms."
            ),
        };
    }

    /// <summary>A row per speed, with columns for each channel.</summary>
    private static Columns FromAnalysis(NamedTable table, RunUp wanted)
    {
        Match[] headings =
        [
            .. table.Headings.Select(heading => AmplitudeHeading().Match(Headings.WithPlainBrackets(heading))),
        ];
        static string ChannelOf(Match heading) => heading.Groups["name"].Value;
        IEnumerable<string> channels = headings.Where(heading => heading.Success).Select(ChannelOf);
        string channel = Choose(channels, wanted.Channel, "channel");
        int column = Array.FindIndex(headings, heading => heading.Success && ChannelOf(heading) == channel);
        return new Columns(
            Rows: table.Rows,
            Amplitude: column,
            Phase: Find(table, $"{channel} phase1x"),
            Unit: headings[column].Groups["unit"].Value,
            Kind: KindOf(headings[column].Groups["kind"].Value)
        );
    }

    /// <summary>
    /// A row per machine, channel, passage and speed. The rotor may have been balanced between two passages, so only
    /// the last is used.
    /// </summary>
    private static Columns FromHistory(NamedTable table, RunUp wanted, List<Warning> warnings)
    {
        Dictionary<string, int> places = [];
        string Cell(Row row, string heading)
        {
            if (!places.TryGetValue(heading, out int column))
                column = places[heading] = Find(table, heading);
            return column >= 0 ? row.Cells[column] : "";
        }

        Row[] Narrow(IReadOnlyList<Row> all, string heading, string? name)
        {
            if (
                all.FirstOrDefault(row => Cell(row, heading) == "") is { Cells: not null } stray
                && Cell(all[0], heading) != ""
            )
                throw new InputException($"Line {stray.Line} has no {heading}. If it is a total or a note, remove it.");
            string chosen = Choose(all.Select(row => Cell(row, heading)), name, heading);
            return [.. all.Where(row => Cell(row, heading) == chosen)];
        }

        Row[] ofMachine = Narrow(table.Rows, "machine", wanted.Machine);
        Row[] rows = Narrow(ofMachine, "channel", wanted.Channel);
        (string Time, string Ts, string Direction) PassageOf(Row row) =>
            (Cell(row, "time"), Cell(row, "ts"), Cell(row, "passage"));
        var passages = rows.GroupBy(PassageOf).ToArray();
        if (passages.Length > 1)
        {
            string message =
                $"The table holds {passages.Length} passages, and only the last, "
                + $"of {passages[^1].Key.Time}, was used. To choose another, export it with --from and --to.";
            warnings.Add(new Warning("severalPassages", message));
        }

        // A table that was made by hand may state the unit in the heading, as in "amp1x (mm/s rms)".
        int amplitude = Find(table, "amp1x");
        string[] inHeading = Headings.Parse(table.Headings[amplitude]).Unit?.Split(' ', 2) ?? [];
        return new Columns(
            Rows: [.. passages[^1]],
            Amplitude: amplitude,
            Phase: Find(table, "phase1x"),
            Unit: inHeading.ElementAtOrDefault(0) ?? Cell(rows[^1], "unit"),
            Kind: KindOf(inHeading.ElementAtOrDefault(1) ?? Cell(rows[^1], "amplitudeKind"))
        );
    }

    [GeneratedRegex(
        @"^(?<name>.*) amp1x *[(\[](?<unit>.*?) ?(?<kind>peak|peak-to-peak|RMS)[)\]]$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex AmplitudeHeading();

    /// <summary>Where one channel's first order stands in the table, and how its amplitudes are stated.</summary>
    private sealed record Columns(IReadOnlyList<Row> Rows, int Amplitude, int Phase, string Unit, AmplitudeKind Kind);
}
