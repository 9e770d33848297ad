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
}

/// <param name="Seconds">The stamps' unit. Null when the file does not say.</param>
/// <param name="IsIndex">Whether the stamps count samples instead of time.</param>
internal sealed record StampKind(string Column, double? Seconds, bool IsIndex = false);

/// <param name="Line">Where it stands, for messages.</param>
/// <param name="Values">NaN where a cell is empty.</param>
/// <param name="AfterBreak">Whether the file says that it does not follow on from the row before.</param>
internal readonly record struct Row(long Line, double Stamp, double[] Values, bool AfterBreak = false);
