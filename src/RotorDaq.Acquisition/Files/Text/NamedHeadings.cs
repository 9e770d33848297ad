using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>
/// The headings of a <see cref="NamedTable"/>. Its rows may have words and empty cells anywhere, so the headings are
/// told by their own shape: the first line without numbers that is nearly as full as a row.
/// </summary>
internal sealed class NamedHeadings
{
    /// <param name="head">The file's first lines, of which one at least is not empty.</param>
    public NamedHeadings(IReadOnlyList<string> head, Dialect dialect)
    {
        string[][] lines = [.. head.Select(line => IsTableLine(line, dialect) ? dialect.Split(line) : [])];
        int[] filled = [.. Enumerable.Range(0, lines.Length).Where(line => Filled(lines[line]) > 0)];
        Require.That(filled.Length > 0, "The file is empty. Export it again.");
        int usual = filled
            .Skip(filled.Length / 2)
            .Select(line => Filled(lines[line]))
            .Order()
            .ElementAt(filled.Length / 4);
        bool IsHeadings(int line) =>
            Filled(lines[line]) >= Math.Max(usual - 1, Math.Min(2, usual)) && !lines[line].Any(Dialect.IsValue);
        Line = filled.FirstOrDefault(IsHeadings, filled[0]);

        // A title with a comma in it can be as wide as a narrow table.
        while (Next(filled, Line) is { } next && IsHeadings(next) && !IsUnits(lines[next]) && HasNumbers(lines, next))
            Line = next;
        LastLine = Next(filled, Line) is { } below && IsUnits(lines[below]) ? below : Line;
        string[][] data = [.. filled.Where(line => line > LastLine).Select(line => lines[line])];
        Cells = lines[Line];
        if (data.Length == 0)
            return;
        var aligner = new HeadingAligner(data, dialect);
        string[]? names = aligner.Align(lines[Line]);
        string[]? units = LastLine > Line ? aligner.Align(lines[LastLine]) : [];
        Matched = names is not null && units is not null;
        Cells = [.. (names ?? Cells).Select((name, column) => WithUnit(name, units?.ElementAtOrDefault(column)))];
        Cells = [.. Cells, .. Enumerable.Repeat("", Matched ? Math.Max(0, aligner.Width - Cells.Length) : 0)];
    }

    public string[] Cells { get; }

    /// <summary>The line of the names. It counts from 0, as <see cref="LastLine"/> does.</summary>
    public int Line { get; }

    /// <summary>The line of the units, or else that of the names.</summary>
    public int LastLine { get; }

    public bool Matched { get; }

    private static bool IsTableLine(string line, Dialect dialect) =>
        !line.StartsWith("sep=", StringComparison.OrdinalIgnoreCase) && !dialect.IsComment(line);

    private static int Filled(string[] cells) => cells.Count(cell => cell.Length > 0);

    private static int? Next(int[] filled, int line) => filled.Cast<int?>().FirstOrDefault(later => later > line);

    private static bool HasNumbers(string[][] lines, int after) =>
        lines.Skip(after + 1).Any(cells => cells.Any(Dialect.IsValue));

    /// <summary>The unit of an amplitude has a second word, as in "mm/s peak".</summary>
    private static bool IsUnits(string[] cells) =>
        !cells.Any(Dialect.IsValue)
        && HeadingRows.IsUnitRow([.. cells.Select(cell => cell is ['(' or '[', ..] ? cell : cell.Split(' ')[0])]);

    private static string WithUnit(string name, string? unitCell) =>
        Headings.Combine("", unitCell ?? "").Unit is { } unit ? $"{name} ({unit})" : name;
}
