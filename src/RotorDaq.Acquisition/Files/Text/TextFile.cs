using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>Delimited text, as oscilloscopes, loggers, spreadsheets and LabVIEW save it.</summary>
internal sealed class TextFile : IRowFile
{
    /// <summary>From this size on, parsing the rows twice would take a noticeable time.</summary>
    private const long LongFileBytes = 8 << 20;

    private readonly TextSource source;
    private readonly TableLayout layout;

    /// <summary>Whether each of the table's first lines is a row, so that lines can be counted for rows.</summary>
    private readonly bool rowPerLine;

    public TextFile(string path, ReadOnlySpan<byte> start, RecordingOptions options)
    {
        source = new TextSource(path, start);
        List<string> head = source.ReadHead();
        if (LabViewHeader.Recognises(head))
        {
            layout = LabViewHeader.Layout(head, options);
        }
        else
        {
            Dialect dialect = DialectSniffer.Sniff(head, options);
            head = source.JoinQuotedLines(head, dialect);
            layout = TableLayout.Find(head, dialect, options);
        }

        rowPerLine = !head.Skip(layout.FirstLine).Any(string.IsNullOrWhiteSpace);
    }

    public string Format => layout.Format;

    public IReadOnlyList<InputInfo> Inputs => layout.Inputs;

    public double? Rate => layout.Rate;

    public StampKind? Stamps => layout.Stamps;

    /// <summary>The lines above the table.</summary>
    public IReadOnlyList<string> Notes => layout.Notes;

    public IEnumerable<Row> Rows(Action<Warning> warn)
    {
        using IRowReader reader = Open(warn);
        while (reader.Next() is { } row)
            yield return row;
    }

    public IRowReader Open(Action<Warning> warn) => Open(warn, PlainRows.For(layout));

    /// <summary>Without the fast path for plain rows, which must give the same.</summary>
    public IRowReader OpenSlowly(Action<Warning> warn) => Open(warn, plain: null);

    public long? EstimateRows()
    {
        if (!rowPerLine || source.Bytes < LongFileBytes)
            return null;
        using TextLines lines = source.Open();
        long rows = lines.CountLineFeeds() - layout.FirstLine;
        return rows > 0 ? rows : null;
    }

    private TableReader Open(Action<Warning> warn, PlainRows? plain)
    {
        foreach (Warning warning in layout.Warnings)
            warn(warning);
        return new TableReader(source.Open(), layout, plain, warn);
    }
}
