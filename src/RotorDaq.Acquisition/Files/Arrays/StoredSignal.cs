using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files.Arrays;

/// <summary>Numbers of one signal at even distances in a file.</summary>
/// <param name="Stride">The bytes from one number's start to the next one's.</param>
internal readonly record struct NumberRun(long Offset, long Count, int Stride, NumberType Type, bool BigEndian)
{
    /// <summary>How often the run occurs, each time <see cref="Period"/> bytes further on.</summary>
    public long Repeats { get; init; } = 1;

    public long Period { get; init; }
}

/// <summary>One signal of a binary file: where its numbers are, and what the file says of them.</summary>
/// <param name="Path">The names of what holds it, from the outside in, and then its own.</param>
/// <param name="FullName">Tells it from others whose <paramref name="Input"/> has the same name.</param>
internal sealed record StoredSignal(string[] Path, string FullName, InputInfo Input, IReadOnlyList<NumberRun> Runs)
{
    public long Length { get; } = Runs.Sum(run => run.Count * run.Repeats);

    /// <summary>Turns a stored number into the input's unit.</summary>
    public Func<double, double>? Scale { get; init; }

    public double? Rate { get; init; }

    /// <summary>The variable or property that gave <see cref="Rate"/>, if only its name says what it is.</summary>
    public string? RateSource { get; init; }

    /// <summary>A sentence on why a rate that the file seems to give is not used.</summary>
    public string? RateDoubt { get; init; }

    /// <summary>The time of its first sample, in seconds.</summary>
    public double? Start { get; init; }

    public TimeVector? Time { get; init; }

    /// <summary>Whether it is the first of a matrix's several columns, where a time often stands.</summary>
    public bool LeadsMatrix { get; init; }

    /// <summary>The samples that do not follow on from the one before.</summary>
    public IReadOnlyList<long> Breaks { get; init; } = [];
}

/// <summary>A single number with a name, which may be a sample rate.</summary>
internal sealed record NamedNumber(string[] Path, double Value);

/// <summary>What a binary file holds.</summary>
internal sealed record StoredContents(string Format, IReadOnlyList<StoredSignal> Signals)
{
    /// <summary>Bounds the work of matching signals with their times and rates.</summary>
    public const int MostSignals = 1000;

    public IReadOnlyList<NamedNumber> Numbers { get; init; } = [];

    /// <summary>What cannot be read, each as its name with the reason in brackets.</summary>
    public IReadOnlyList<string> Unread { get; init; } = [];

    public bool CutShort { get; init; }

    /// <summary>Whether signals with one rate and one holder belong together even if their lengths differ.</summary>
    public bool WrittenInPieces { get; init; }

    /// <summary>Whether a signal may really be the time of the others.</summary>
    public bool MayHoldTimes { get; init; } = true;

    public static void RequireFew(int signals)
    {
        if (signals > MostSignals)
            throw new InputException($"The file has more than {MostSignals:N0} signals, the limit. Save fewer.");
    }
}
