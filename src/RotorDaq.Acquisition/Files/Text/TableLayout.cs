using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>Everything needed to read a text table's rows.</summary>
/// <param name="FirstLine">Counts from 0.</param>
/// <param name="Columns">The place in a row of each input.</param>
/// <param name="Width">The most cells that a row is expected to fill.</param>
internal sealed record TableLayout(
    string Format,
    Dialect Dialect,
    int FirstLine,
    int[] Columns,
    InputInfo[] Inputs,
    int Width
)
{
    /// <summary>Some oscilloscopes state the rate beside the first rows, not above them.</summary>
    private const int RowsWithNotes = 30;

    public int? StampColumn { get; init; }

    public StampKind? Stamps { get; init; }

    /// <summary>Empty unless the time is split over columns, of which <see cref="StampColumn"/> is the first.</summary>
    public IReadOnlyList<ClockPart> ClockParts { get; init; } = [];

    /// <summary>Whether LabVIEW's headers may stand between the rows.</summary>
    public bool HasSegments { get; init; }

    public double? Rate { get; init; }

    /// <summary>The lines above the table.</summary>
    public IReadOnlyList<string> Notes { get; init; } = [];

    public IReadOnlyList<Warning> Warnings { get; init; } = [];

    /// <summary>Finds the table by its structure: rows of values, with whatever stands above and beside them.</summary>
    public static TableLayout Find(IReadOnlyList<string> head, Dialect dialect, RecordingOptions options)
    {
        string[][] lines = [.. head.Select(line => dialect.IsComment(line) ? [] : dialect.Split(line))];
        TableShape shape = TableFinder.Find(lines);
        string[][] data =
        [
            .. lines
                .Skip(shape.FirstLine)
                .Where(line => shape.Columns.All(column => column < line.Length && Dialect.IsValue(line[column]))),
        ];
        string[] above = [.. head.Take(shape.FirstLine)];
        AudacityNotes.RefuseUnreadable(above);
        var rows = new HeadingRows(above, dialect, new HeadingAligner(data, dialect), shape.Columns);
        Heading[] headings = rows.Found;
        Timing timing = new StampFinder(shape.Columns, headings, data, dialect).Find(options.TimeUnit);
        if (timing.Kind is not { IsIndex: false } && options.Rate is null)
            RefuseTimesWithUnits(shape, data[^1]);
        int[] inputs = [.. Enumerable.Range(0, headings.Length).Except(timing.NoInputs)];
        int medianWidth = data.Select(line => line.Length).Order().ElementAt(data.Length / 2);
        int headingWidth = lines.Take(shape.FirstLine).LastOrDefault(line => line.Length > 0)?.Length ?? 0;

        // A note above the table stays in one piece where splitting it would part its words.
        bool StaysWhole(string line, int i) =>
            i < shape.FirstLine && (dialect.IsComment(line) || dialect.Separator == ' ');
        string[][] notes =
        [
            .. head.Take(shape.FirstLine + RowsWithNotes).Select((line, i) => StaysWhole(line, i) ? [line] : lines[i]),
        ];
        return new TableLayout(
            Format: DescribeFormat(dialect, shape.Columns.Length),
            Dialect: dialect,
            FirstLine: shape.FirstLine,
            Columns: [.. inputs.Select(i => shape.Columns[i])],
            Inputs: [.. inputs.Select((i, number) => InputOf(headings[i], number))],
            Width: Math.Max(medianWidth, headingWidth)
        )
        {
            StampColumn = timing.Stamp is { } at ? shape.Columns[at] : null,
            Stamps = timing.Kind,
            ClockParts = timing.Parts,
            Rate = StatedRate.Find(notes, dialect),
            Notes = above,
            Warnings = [.. new[] { rows.Warning, SkippedColumn(shape, data) }.OfType<Warning>()],
        };
    }

    private static string DescribeFormat(Dialect dialect, int columns)
    {
        string separation = columns == 1 ? "one column" : $"{DialectSniffer.NameOf(dialect.Separator)}-separated";
        return dialect.DecimalMark == ',' ? $"text, {separation}, decimal comma" : $"text, {separation}";
    }

    private static void RefuseTimesWithUnits(TableShape shape, string[] row)
    {
        foreach (int column in shape.TextColumns.Where(column => column < row.Length))
        {
            Require.That(
                TimeUnits.Seconds(ColumnUnits.AfterNumber(row[column])) is null,
                $"Column {column + 1} holds times with their unit, such as '{Prose.Excerpt(row[column])}'. "
                    + "Remove the unit from the cells, and put it in the heading, as in 'Time (s)'."
            );
        }
    }

    private static InputInfo InputOf(Heading heading, int index) =>
        heading.Name is { } name ? new InputInfo(name, heading.Unit) : InputInfo.Numbered(index, heading.Unit);

    /// <summary>
    /// Warns of the first column of text that has digits in it, since it may have been meant as an input.
    /// </summary>
    private static Warning? SkippedColumn(TableShape shape, string[][] data)
    {
        foreach (int column in shape.TextColumns)
        {
            string cell = data[^1].ElementAtOrDefault(column) ?? "";
            if (cell.Any(char.IsAsciiDigit) && !Dialect.IsDate(cell))
                return new Warning(
                    "skippedColumn",
                    $"Column {column + 1} holds text such as '{Prose.Excerpt(cell)}', "
                        + "so it is not counted as an input."
                );
        }

        return null;
    }
}
