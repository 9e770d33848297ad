using RotorDaq.Acquisition;
using RotorDaq.Acquisition.Files;
using RotorDaq.Acquisition.Files.Sheets;
using RotorDaq.Acquisition.Files.Text;
using RotorDaq.Core;
using RotorDaq.Dynamics.Engines;
using RotorDaq.Signals;

namespace RotorDaq.Files.Engines;

/// <summary>Reads a table of cylinder pressure against crank angle, fired and motored, into degrees and bar.</summary>
internal static class PressureCurveFile
{
    private const int MostRows = 100_000;
    private const string PressureUnits = "Give absolute pressures in bar, kPa, MPa, Pa or psi, as in 'fired (bar)'.";

    private static readonly string[] Roles = ["angle", "fired", "motored"];

    /// <summary>Words that may end both pressures' names without being their unit.</summary>
    private static readonly string[] PlainWords =
    [
        "pressure",
        "p",
        "abs",
        "absolute",
        "cyl",
        "cylinder",
        "curve",
        "cycle",
        "mean",
        "avg",
    ];

    public static List<PressurePoint> Read(string path) => InputException.At(path, () => ReadPoints(path));

    private static List<PressurePoint> ReadPoints(string path)
    {
        // The first column is an angle, and must not be taken for the time.
        using SheetText text = SheetText.Open(path, new RecordingOptions { TimeUnit = "none" });
        text.RequireOnlyTable();
        var table = new TextFile(text.Path, Recording.ReadHead(text.Path), text.Options);
        static void Refuse(Warning warning) => throw new InputException($"{warning.Message} Correct the file.");
        using IRowReader rows = table.Open(Refuse);
        (int angle, int fired, int motored) = FindColumns(table.Inputs);
        double degrees = DegreesPerUnit(table.Inputs[angle].Unit);
        (string? firedUnit, string? motoredUnit) = UnitsOf(table.Inputs[fired], table.Inputs[motored], table.Notes);
        double firedBar = BarPerUnit(firedUnit);
        double motoredBar = BarPerUnit(motoredUnit);

        List<PressurePoint> points = [];
        while (rows.Next() is { } row)
        {
            Require.That(points.Count < MostRows, "A pressure curve has at most 100,000 rows. Give fewer.");
            var point = new PressurePoint(
                degrees * row.Values[angle],
                firedBar * row.Values[fired],
                motoredBar * row.Values[motored]
            );
            if (!ScanQueue.IsSample(row.Values[angle] + row.Values[fired] + row.Values[motored]))
                throw new InputException($"Line {row.Line} has an empty cell or no valid number. Correct that line.");
            points.Add(point);
        }

        return points;
    }

    /// <summary>By their names, where each heading finds a column of its own. Otherwise by their order.</summary>
    private static (int Angle, int Fired, int Motored) FindColumns(IReadOnlyList<InputInfo> columns)
    {
        int[] Named(string role) =>
            [
                .. Enumerable
                    .Range(0, columns.Count)
                    .Where(i => columns[i].Name.Contains(role, StringComparison.OrdinalIgnoreCase)),
            ];
        int[][] found = [.. Roles.Select(Named)];
        int[] places = [.. found.Where(each => each.Length == 1).Select(each => each[0]).Distinct()];
        if (places is [int angle, int fired, int motored])
            return (angle, fired, motored);
        Require.That(
            columns.Count == Roles.Length,
            $"A pressure curve has three columns, angle, fired and motored. This table has {columns.Count}. "
                + "Give them those headings."
        );

        // Two names leave one place for the third.
        int[] left = [.. Enumerable.Range(0, Roles.Length).Except(places)];
        if (left is not [int last] || found.Count(each => each.Length == 1) != places.Length)
            return (0, 1, 2);
        int Place(int role) => found[role] is [int only] ? only : last;
        return (Place(0), Place(1), Place(2));
    }

    /// <summary>Both are null, which stands for bar, only where nothing in the file speaks of another unit.</summary>
    private static (string? Fired, string? Motored) UnitsOf(
        InputInfo fired,
        InputInfo motored,
        IReadOnlyList<string> notes
    )
    {
        if (fired.Unit is not null || motored.Unit is not null)
        {
            Require.That(
                BarPerUnit(fired.Unit) == BarPerUnit(motored.Unit)
                    || (fired.Unit is not null && motored.Unit is not null),
                $"Only one of the two pressures states its unit. {PressureUnits}"
            );
            return (fired.Unit, motored.Unit);
        }

        // What ends both names alike is their unit, known or not.
        string[] firedWords = Headings.Words(fired.Name);
        if (
            firedWords is [_, .., { } ending]
            && Headings.Words(motored.Name) is [_, .., { } other]
            && ending == other
            && !PlainWords.Contains(ending, StringComparer.OrdinalIgnoreCase)
        )
        {
            string unit = fired.Name[(fired.Name.IndexOfAny(['_', ' ', '/']) + 1)..];
            return (unit, unit);
        }

        string? inTitle = notes
            .SelectMany(note => note.Split([' ', ',', ';', '\t', '"', '(', ')', '[', ']', ':', '=', '.']))
            .FirstOrDefault(word => Known(word) is not (null or 1));
        Require.That(
            inTitle is null,
            $"The text above the table speaks of {inTitle}, but its headings have no unit. {PressureUnits}"
        );
        return (null, null);
    }

    private static double DegreesPerUnit(string? unit)
    {
        if (unit?.ToUpperInvariant() is "RAD" or "RADIANS")
            return double.RadiansToDegrees(1);
        Require.That(
            unit is null or "CA" or "KW"
                || ColumnUnits.IsAngle(unit)
                || unit.Contains("deg", StringComparison.OrdinalIgnoreCase),
            $"The angle's unit '{Prose.Excerpt(unit)}' is unknown. Give it in deg or rad."
        );
        return 1;
    }

    private static double BarPerUnit(string? unit) =>
        Known(unit ?? "bar")
        ?? throw new InputException($"The unit '{Prose.Excerpt(unit)}' is unknown. {PressureUnits}");

    private static double? Known(string unit) =>
        unit.ToUpperInvariant() switch
        {
            "BAR" or "BARA" or "BAR ABS" or "BAR(A)" => 1,
            "MPA" => 10,
            "KPA" => 0.01,
            "PA" => 1e-5,
            "PSI" or "PSIA" => 0.0689476,
            _ => null,
        };
}
