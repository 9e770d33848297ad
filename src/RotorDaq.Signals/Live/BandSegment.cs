using System.Numerics.Tensors;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Levels;

namespace RotorDaq.Signals.Live;

/// <summary>
/// One channel's latest segment, at the lowest rate that still holds the severity band. Its transform is then short,
/// however fast the source samples. Not thread-safe.
/// </summary>
internal sealed class BandSegment
{
    /// <summary>The last filter passes two fifths of the rate that it gives.</summary>
    private const double LowestRate = 2.5 * Spectrum.BandTopHz;

    /// <summary>In a shorter segment, the filters' margin would be more than a small part.</summary>
    private const int ShortestSegment = 4096;

    private readonly Channel channel;
    private readonly int row;
    private readonly double lowRate;
    private readonly HalfBandFilter[] filters;

    /// <summary>So many of the source's samples make one here, and the filters need so many more.</summary>
    private readonly int factor = 1;
    private readonly int margin;

    /// <summary>A ring, whose oldest sample lies at <see cref="made"/> modulo its length.</summary>
    private readonly float[] ring;
    private long made;

    /// <summary>On the source's clock: the first of the samples that the next one here is made of.</summary>
    private long next;

    /// <summary>It comes off every sample, to keep a large offset out of the float sums.</summary>
    private float offset;

    /// <param name="row">The channel's row in the samples that are passed in.</param>
    public BandSegment(Channel channel, int row, double rate)
    {
        this.channel = channel;
        this.row = row;
        int segment = SpectrumAverager.SizeFor(rate);
        List<HalfBandFilter> lastFirst = [];
        while (rate / (2 * factor) >= LowestRate && segment / (2 * factor) >= ShortestSegment)
        {
            lastFirst.Add(factor == 1 ? HalfBandFilter.Steep : HalfBandFilter.Gentle);
            factor *= 2;
            margin = 2 * margin + lastFirst[^1].Margin;
        }

        filters = [.. Enumerable.Reverse(lastFirst)];
        lowRate = rate / factor;
        ring = new float[segment / factor];
    }

    public void Restart(long index)
    {
        next = index;
        made = 0;
    }

    /// <summary>Takes in the samples up to a place. They must be less than a segment.</summary>
    public void Advance(RecentSamples recent, long end)
    {
        long count = (end - next - margin) / factor;
        if (count <= 0)
            return;
        using Scratch copy = recent.Borrow(row, next, next + count * factor + margin);
        Span<float> samples = copy.Floats;
        if (made == 0)
            offset = samples[0];
        TensorPrimitives.Subtract(samples, offset, samples);
        foreach (HalfBandFilter filter in filters)
            samples = filter.Halve(samples);

        int place = (int)(made % ring.Length);
        int beforeWrap = Math.Min(samples.Length, ring.Length - place);
        samples[..beforeWrap].CopyTo(ring.AsSpan(place));
        samples[beforeWrap..].CopyTo(ring);
        made += count;
        next += count * factor;
    }

    /// <summary>Null until a whole segment has come.</summary>
    public BandPowers? Bands()
    {
        if (made < ring.Length)
            return null;
        int oldest = (int)(made % ring.Length);
        using var inOrder = new Scratch(ring.Length);
        ring.AsSpan(oldest).CopyTo(inOrder.Floats);
        ring.AsSpan(0, oldest).CopyTo(inOrder.Floats[^oldest..]);
        return SpectrumAverager.BandsOfSegment(inOrder.Floats, lowRate, channel);
    }
}
