using RotorDaq.Acquisition.Files.Text;
using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files.Edges;

/// <summary>A text table that may be a log of edges, with its time as one column among the others.</summary>
internal sealed class LogTable
{
    /// <summary>The kind of table is told from this many rows.</summary>
    private const int HeadRows = 4000;

    private readonly TextFile file;

    public LogTable(string path, ReadOnlySpan<byte> start, RecordingOptions options)
    {
        file = new TextFile(path, start, options with { TimeUnit = null });

        // Beside periods, TunerStudio writes several times, and fills pages with zeros. No column may be set aside.
        if (file.Inputs.Select(input => input.Name).Append(file.Stamps?.Column ?? "").Any(LogColumn.IsPeriodName))
            file = new TextFile(path, start, options with { TimeUnit = "none" });
        Require.That(
            file.Inputs.Count <= SampleBlock.MostInputs + 1,
            $"The file has {file.Inputs.Count} inputs, and the limit is {SampleBlock.MostInputs}. "
                + "Save fewer, each in a column of its own."
        );
        Head = [.. Rows(_ => { }).Take(HeadRows).Select(row => row with { Values = [.. row.Values] })];
        double[] ValuesAt(int place) => [.. Head.Select(row => row.Values[place])];
        Columns = [.. file.Inputs.Select((heading, place) => new LogColumn(place, heading, ValuesAt(place)))];
        if (file.Stamps is { IsIndex: false } stamps)
            Stamp = new LogColumn(
                Columns.Length,
                new InputInfo(stamps.Column, stamps.UnknownUnit),
                ValuesAt(Columns.Length),
                stamps.Seconds
            );
    }

    public string Format => file.Format;

    public double? Rate => file.Rate;

    public Row[] Head { get; }

    /// <summary>All but <see cref="Stamp"/>.</summary>
    public LogColumn[] Columns { get; }

    /// <summary>The column that a table of samples would be timed by.</summary>
    public LogColumn? Stamp { get; }

    /// <summary>Each row's values are overwritten by the next.</summary>
    public IEnumerable<Row> Rows(Action<Warning> warn)
    {
        double[] values = new double[file.Inputs.Count + 1];
        foreach (Row row in file.Rows(warn))
        {
            row.Values.CopyTo(values, 0);
            values[^1] = row.Stamp;
            yield return row with
            {
                Values = values,
            };
        }
    }
}
