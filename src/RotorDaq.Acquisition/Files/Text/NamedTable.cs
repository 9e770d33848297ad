using RotorDaq.Acquisition.Files.Sheets;
using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>
/// A small table of text cells under one row of headings, such as RotorDaq's own CSV files, also after a spreadsheet
/// has saved them. Titles are passed over, and a row of units is joined to the headings, as in "speed (rpm)".
/// </summary>
/// <param name="Rows">Each has its line in the file, and a cell per heading.</param>
public sealed record NamedTable(
    IReadOnlyList<string> Headings,
    IReadOnlyList<(int Line, IReadOnlyList<string> Cells)> Rows
)
{
    private const int LargestBytes = 32 << 20;
    private const int MostRows = 100_000;

    /// <summary>Short rows are filled to the headings' width, so the file's size does not bound this.</summary>
    private const int MostCells = 3_000_000;

    /// <summary>How its numbers are written.</summary>
    internal Dialect Dialect { get; init; } = new(',', '.');

    /// <summary>
    /// The line of the headings, if they could not be matched to the columns and were laid from the left.
    /// </summary>
    internal int? UnmatchedLine { get; init; }

    /// <exception cref="InputException">The file is missing, too large or ragged.</exception>
    public static NamedTable Read(string path) => InputException.At(path, () =>
        {
            using SheetText text = SheetText.Open(path);
            text.RequireOnlyTable();
            return Read(new TextSource(text.Path, Recording.ReadHead(text.Path)));
        });

    /// <summary>−1 when there is none. Letter case does not matter.</summary>
    public int Column(string heading) =>
        Headings.ToList().FindIndex(known => known.Equals(heading, StringComparison.OrdinalIgnoreCase));

    private static NamedTable Read(TextSource source)
    {
        Require.That(
            source.Bytes <= LargestBytes,
            $"It is larger than {LargestBytes >> 20} MB, the limit for a table. Export less."
        );
        List<string> head = source.ReadHead();
        Dialect dialect = DialectSniffer.SniffNamed(head);
        var heading = new NamedHeadings(source.JoinQuotedLines(head, dialect), dialect);
        List<(int Line, IReadOnlyList<string> Cells)> rows = ReadRows(source, dialect, heading);
        Require.That(rows.Count > 0, "The table has no rows under its headings. Export it again.");
        return new NamedTable([.. heading.Cells.Select(WithoutFormulaGuard)], rows)
        {
            Dialect = dialect,
            UnmatchedLine = heading.Matched ? null : heading.Line + 1,
        };
    }

    private static List<(int Line, IReadOnlyList<string> Cells)> ReadRows(
        TextSource source,
        Dialect dialect,
        NamedHeadings heading
    )
    {
        using TextLines lines = source.Open();
        List<(int Line, IReadOnlyList<string> Cells)> rows = [];
        int width = heading.Cells.Length;
        for (long line = 1; lines.ReadRow(dialect) is { } text; line = lines.Line + 1)
        {
            if (line <= heading.LastLine + 1 || dialect.IsComment(text))
                continue;
            string[] cells = [.. dialect.Split(text).Select(WithoutFormulaGuard)];
            if (cells.All(cell => cell.Length == 0))
                continue;
            if (rows.Count >= MostRows || (long)width * rows.Count >= MostCells)
                throw new InputException(
                    $"It has over {MostRows:N0} rows or {MostCells:N0} cells, the limit for a table. Export less."
                );
            if (cells.Skip(width).Any(cell => cell.Length > 0))
                throw new InputException(
                    $"Line {line} has more cells than there are headings. Check its separators and quotes."
                );
            if (cells.Length != width)
                cells = [.. cells.Concat(Enumerable.Repeat("", width)).Take(width)];
            rows.Add(((int)line, cells));
        }

        return rows;
    }

    /// <summary>The mark that keeps a spreadsheet from running a cell is no part of its text.</summary>
    private static string WithoutFormulaGuard(string cell) =>
        cell is ['\'', '=' or '+' or '-' or '@', ..] ? cell[1..] : cell;
}
