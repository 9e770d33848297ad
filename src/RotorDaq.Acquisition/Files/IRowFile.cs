using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files;

/// <summary>A file that holds a row per sample, perhaps with a time stamp. It can be read more than once.</summary>
internal interface IRowFile
{
    string Format { get; }

    IReadOnlyList<InputInfo> Inputs { get; }

    /// <summary>The rate that its header states.</summary>
    double? Rate { get; }

    /// <summary>Null when rows carry no stamp.</summary>
    StampKind? Stamps { get; }

    /// <summary>The row's values are overwritten by the next row.</summary>
    IEnumerable<Row> Rows(Action<Warning> warn);

    /// <summary>The same rows as <see cref="Rows"/>, for a caller that is in a hurry.</summary>
    IRowReader Open(Action<Warning> warn) => new EnumeratedRows(Rows(warn).GetEnumerator());

    /// <summary>About how many rows there are, if the file is so long that they should be parsed only once.</summary>
    long? EstimateRows() => null;
}

/// <summary>One pass through a file's rows.</summary>
internal interface IRowReader : IDisposable
{
    /// <summary>Null at the end.</summary>
    Row? Next();

    /// <summary>
    /// Puts some of the next rows into a block, from the sample <paramref name="at"/> on, and returns how many. They
    /// lack no value and follow no break. After none, <see cref="Next"/> must be asked.
    /// </summary>
    int CopyWholeRows(SampleBlock block, int at);
}

internal sealed class EnumeratedRows(IEnumerator<Row> rows) : IRowReader
{
    public Row? Next() => rows.MoveNext() ? rows.Current : null;

    public int CopyWholeRows(SampleBlock block, int at) => 0;

    public void Dispose() => rows.Dispose();
}

/// <param name="Seconds">The stamps' unit. Null when the file does not say.</param>
/// <param name="IsIndex">Whether the stamps count samples instead of time.</param>
internal sealed record StampKind(string Column, double? Seconds, bool IsIndex = false)
{
    /// <summary>What the heading gives as the unit, if that is no known unit of time.</summary>
    public string? UnknownUnit { get; init; }
}

/// <param name="Line">Where it stands, for messages.</param>
/// <param name="Values">NaN where a cell is empty.</param>
/// <param name="AfterBreak">Whether the file says that it does not follow on from the row before.</param>
internal readonly record struct Row(long Line, double Stamp, double[] Values, bool AfterBreak = false)
{
    public bool IsWhole
    {
        get
        {
            foreach (double value in Values)
            {
                if (!ScanQueue.IsSample(value))
                    return false;
            }

            return true;
        }
    }
}
