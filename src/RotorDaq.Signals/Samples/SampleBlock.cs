namespace RotorDaq.Signals;

/// <summary>
/// Consecutive samples of every input of one source, in the source's own numbers. Blocks are refilled, never copied.
/// </summary>
public sealed class SampleBlock
{
    public const int MostInputs = 64;

    private readonly float[] samples;

    public SampleBlock(int inputs, int capacity = 4096)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(inputs);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(capacity);
        Inputs = inputs;
        Capacity = capacity;
        samples = new float[inputs * capacity];
    }

    public int Inputs { get; }

    public int Capacity { get; }

    public int Length { get; private set; }

    /// <summary>
    /// The first sample's place on the sample clock. It skips ahead over a gap, as far as the loss is known.
    /// </summary>
    public long FirstIndex { get; private set; }

    public double Rate { get; private set; }

    /// <summary>Whether samples were lost just before this block.</summary>
    public bool AfterGap { get; private set; }

    public long EndIndex => FirstIndex + Length;

    /// <summary>
    /// Null unless some inputs were drawn from timed edges. Then these are the exact edges, in seconds from the
    /// block's first sample.
    /// </summary>
    internal List<TimedEdge>? Edges { get; set; }

    /// <summary>The inputs before this one were sampled, and have no <see cref="Edges"/>.</summary>
    internal int FirstTimedInput { get; set; }

    public ReadOnlySpan<float> this[int input] => samples.AsSpan(input * Capacity, Length);

    /// <summary>One input's whole storage, for a source to fill before it calls <see cref="Stamp"/>.</summary>
    public Span<float> Storage(int input) => samples.AsSpan(input * Capacity, Capacity);

    public void Stamp(long firstIndex, int length, double rate, bool afterGap)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)length, (uint)Capacity);
        FirstIndex = firstIndex;
        Length = length;
        Rate = rate;
        AfterGap = afterGap;
    }

    /// <summary>Drops the samples that lie outside [from, to) on the sample clock.</summary>
    public void Trim(long from, long to)
    {
        int skip = (int)Math.Clamp(from - FirstIndex, 0, Length);
        int keep = (int)Math.Clamp(to - FirstIndex, skip, Length) - skip;
        if (skip > 0)
        {
            for (int input = 0; input < Inputs; input++)
                Storage(input).Slice(skip, keep).CopyTo(Storage(input));
        }

        Edges = Edges
            ?.Select(edge => edge with { Seconds = edge.Seconds - skip / Rate })
            .Where(edge => edge.Seconds >= 0 && edge.Seconds < keep / Rate)
            .ToList();
        Stamp(FirstIndex + skip, keep, Rate, AfterGap && skip == 0);
    }
}
