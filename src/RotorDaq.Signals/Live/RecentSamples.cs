using RotorDaq.Signals.Orders;

namespace RotorDaq.Signals.Live;

/// <summary>
/// The latest unbroken samples of each channel and then of the mark, addressed by the sample clock. They lie in a ring,
/// so none is ever moved. Not thread-safe.
/// </summary>
internal sealed class RecentSamples
{
    private readonly int capacity;
    private readonly int[] inputs;
    private readonly PackedRow[] rows;

    public RecentSamples(MeasurementPlan plan, int capacity)
    {
        this.capacity = capacity;
        inputs = plan.Inputs();
        IEnumerable<float> resolutions = plan
            .Channels.Select(channel => channel.Source.Resolution)
            .Append(plan.MarkResolution);
        rows = [.. resolutions.Take(inputs.Length).Select(resolution => new PackedRow(capacity, resolution))];
    }

    public long Start { get; private set; }

    public long End { get; private set; }

    public void Restart(long index)
    {
        Start = index;
        End = index;
    }

    /// <param name="part">No longer than the ring.</param>
    public void Append(SampleBlock block, Range part)
    {
        int count = part.GetOffsetAndLength(block.Length).Length;
        int place = PlaceOf(End);
        int beforeWrap = Math.Min(count, capacity - place);
        for (int row = 0; row < rows.Length; row++)
        {
            ReadOnlySpan<float> samples = block[inputs[row]][part];
            rows[row].Write(place, samples[..beforeWrap]);
            if (beforeWrap < count)
                rows[row].Write(0, samples[beforeWrap..]);
        }

        End += count;
        Start = Math.Max(Start, End - capacity);
    }

    /// <summary>Fills the span with the samples from a place on the sample clock.</summary>
    public void Read(int row, long from, Span<float> samples)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(from, Start);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(from + samples.Length, End);
        int place = PlaceOf(from);
        int beforeWrap = Math.Min(samples.Length, capacity - place);
        rows[row].Read(place, samples[..beforeWrap]);
        rows[row].Read(0, samples[beforeWrap..]);
    }

    /// <summary>A copy, which the caller disposes.</summary>
    public Scratch Borrow(int row, long from, long to)
    {
        var copy = new Scratch((int)(to - from));
        Read(row, from, copy.Floats);
        return copy;
    }

    public float[] ToArray(int row, long from, long to)
    {
        float[] copy = new float[to - from];
        Read(row, from, copy);
        return copy;
    }

    /// <summary>The sample clock may be negative.</summary>
    private int PlaceOf(long index) => (int)((index % capacity + capacity) % capacity);
}
