using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>
/// A LabVIEW .lvm file's headers: one for the file, then one before each segment or before the first only.
/// While the rows are read, it follows the segments to tell whether each continues the last.
/// </summary>
internal sealed class LabViewHeader(TableLayout layout)
{
    /// <summary>The share by which the channels' Delta_X may differ.</summary>
    private const double StepTolerance = 1e-6;

    /// <summary>A segment follows on if it starts within so many samples of the last one's end.</summary>
    private const double JoinTolerance = 0.75;

    private double clock;
    private double start;
    private (double Clock, double Start)? previous;
    private long promised;
    private long rows;
    private bool opened;

    public bool CutShort => rows < promised;

    public static bool Recognises(IReadOnlyList<string> head) =>
        head[0].StartsWith("LabVIEW Measurement", StringComparison.OrdinalIgnoreCase);

    public static TableLayout Layout(IReadOnlyList<string> head, RecordingOptions options)
    {
        bool commas = head.Any(line => line.StartsWith("Separator,Comma", StringComparison.OrdinalIgnoreCase));
        var dialect = new Dialect(commas ? ',' : '\t', '.');
        int namesLine = head.TakeWhile(line => !line.StartsWith("X_Value", StringComparison.OrdinalIgnoreCase)).Count();
        if (namesLine == head.Count)
            return TableLayout.Find(head, DialectSniffer.Sniff(head, options), options);
        string[][] header = [.. head.Take(namesLine + 1).Select(dialect.Split)];
        string? Field(string key, int column) =>
            header
                .LastOrDefault(line => line.FirstOrDefault()?.Equals(key, StringComparison.OrdinalIgnoreCase) == true)
                ?.ElementAtOrDefault(column);

        // Version 1 does not state its decimal mark.
        string? statedMark = Field("Decimal_Separator", 1);
        string firstRow = head.ElementAtOrDefault(namesLine + 1) ?? "";
        bool decimalComma = statedMark is null ? firstRow.Contains(',') : statedMark == ",";
        if (!commas && decimalComma)
            dialect = dialect with { DecimalMark = ',' };
        string[] names = header[^1];
        int[] columns = ChannelColumns(names);
        Require.That(columns.Length > 0, $"Line {namesLine + 1} names no channels. Save the file again.");
        Require.That(
            Field("X_Dimension", columns[0])?.ToUpperInvariant() is null or "" or "TIME",
            $"Its X dimension is {Prose.Excerpt(Field("X_Dimension", columns[0]))}, not time. "
                + "Save the waveforms themselves."
        );
        double[] steps =
        [
            .. columns
                .Select(column => dialect.TryNumber(Field("Delta_X", column), out double step) ? step : 0)
                .Where(step => step > 0),
        ];
        Require.That(
            steps.All(step => Math.Abs(step / steps[0] - 1) < StepTolerance),
            "Its channels have different values of Delta_X. Save channels that were sampled together."
        );
        bool stamped = dialect.Split(firstRow) is [{ Length: > 0 }, ..];
        string? Unit(int column) => Field("Y_Unit_Label", column) is { Length: > 0 } unit ? unit : null;
        return new TableLayout(
            Format: "LabVIEW .lvm",
            Dialect: dialect,
            FirstLine: namesLine + 1,
            Columns: columns,
            Inputs: [.. columns.Select(column => new InputInfo(names[column], Unit(column)))],
            Width: names.Length
        )
        {
            HasSegments = true,
            StampColumn = stamped ? 0 : null,
            Stamps = stamped ? new StampKind("X_Value", Seconds: 1) : null,
            Rate = steps.Length > 0 ? 1 / steps[0] : null,
        };
    }

    /// <summary>Takes a line that starts with a word.</summary>
    public void Note(string[] cells)
    {
        string value = cells.ElementAtOrDefault(layout.Columns[0]) ?? "";
        switch (cells.FirstOrDefault()?.ToUpperInvariant())
        {
            case "SAMPLES" when long.TryParse(value, out long samples):
                promised = samples;
                break;
            case "TIME" when Dialect.TryClock(value, out double seconds):
                clock = seconds;
                break;
            case "X0" when layout.Dialect.TryNumber(value, out double x0):
                start = x0;
                break;
            case "X_VALUE":
                opened = true;
                break;
        }
    }

    /// <summary>Counts a row of data. True if it opens a segment that does not follow on from the last.</summary>
    public bool CountRow()
    {
        bool broken = false;
        if (opened)
        {
            broken = layout.Stamps is null && !FollowsOn();
            previous = (clock, start);
            rows = 0;
            opened = false;
        }

        rows++;
        return broken;
    }

    /// <summary>Counts rows that come straight after another.</summary>
    public void CountFollowingRows(int count) => rows += count;

    private static int[] ChannelColumns(string[] names) =>
        [
            .. Enumerable
                .Range(1, names.Length - 1)
                .Where(i => names[i].ToUpperInvariant() is not ("X_VALUE" or "COMMENT" or "")),
        ];

    /// <summary>Writers advance the segment's time, or X0, or share the advance between them.</summary>
    private bool FollowsOn()
    {
        if (previous is not { } last)
            return true;
        bool Fits(double advance) => layout.Rate is { } rate && Math.Abs(advance * rate - rows) < JoinTolerance;
        return Fits(clock - last.Clock) || Fits(start - last.Start) || Fits(clock - last.Clock + start - last.Start);
    }
}
