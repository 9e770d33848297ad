using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Levels;

namespace RotorDaq.Signals.Live;

/// <summary>
/// One channel's levels over a reading's whole window, which on a slow machine is minutes long. The samples are not
/// kept: each slice of about half a second leaves its meter, and the band powers of the segment that ends with it.
/// </summary>
/// <param name="row">The channel's row in the history that is passed in.</param>
internal sealed class LevelWindow(Channel channel, int row, double rate)
{
    private readonly int segment = SpectrumAverager.SizeFor(rate);
    private readonly int hop = SpectrumAverager.HopFor(SpectrumAverager.SizeFor(rate));
    private readonly bool hasBands = BandPowers.AppliesTo(channel);
    private readonly List<Slice> slices = [];
    private long slicedTo;

    /// <summary>Takes in the whole slices that have come. The history must reach a segment back from each.</summary>
    public void Advance(SampleHistory recent, double windowSamples)
    {
        slicedTo = Math.Clamp(slicedTo, recent.Start, recent.End);
        while (slicedTo + hop <= recent.End)
            Cut(recent, slicedTo + hop);
        while (slices.Count > 0 && slices[0].End <= slicedTo - windowSamples)
            slices.RemoveAt(0);
    }

    /// <summary>Takes in the rest of the history, before a gap ends it.</summary>
    public void Break(SampleHistory recent, long nextSample)
    {
        if (slicedTo < recent.End)
            Cut(recent, recent.End);
        if (nextSample < recent.End)
            slices.Clear();
        slicedTo = nextSample;
    }

    public LevelMeter Meter(SampleHistory recent, double windowSamples)
    {
        var meter = new LevelMeter(channel.Source);
        meter.Add(recent.Slice(row, slicedTo, recent.End));
        for (int i = slices.Count - 1; i >= 0 && slices[i].End - hop / 2.0 > recent.End - windowSamples; i--)
            meter.Follow(slices[i].Meter);
        return meter;
    }

    /// <summary>The oldest segment counts only in part, so that the window holds a whole number of turns.</summary>
    public BandPowers? Bands(SampleHistory recent, double windowSamples)
    {
        if (!hasBands)
            return null;
        BandPowers sum = default;
        double total = 0;
        foreach (Slice slice in slices)
        {
            if (slice.Bands is not { } bands)
                continue;
            double weight = Math.Clamp((slice.End - (slicedTo - windowSamples)) / hop, 0, 1);
            sum = sum.Plus(bands, weight);
            total += weight;
        }

        // Until a whole segment has come, the unbroken stretch stands in.
        return total > 0 ? default(BandPowers).Plus(sum, 1 / total) : BandsUpTo(recent, recent.End);
    }

    /// <summary>Whether the band powers come from whole segments.</summary>
    public bool HasWholeSegment => slices.Exists(slice => slice.Bands is not null);

    private void Cut(SampleHistory recent, long end)
    {
        var meter = new LevelMeter(channel.Source);
        meter.Add(recent.Slice(row, slicedTo, end));
        bool wholeSegment = hasBands && end - recent.Start >= segment;
        slices.Add(new Slice(end, meter, wholeSegment ? BandsUpTo(recent, end) : null));
        slicedTo = end;
    }

    private BandPowers? BandsUpTo(SampleHistory recent, long end)
    {
        ReadOnlySpan<float> x = recent.Slice(row, Math.Max(recent.Start, end - segment), end);
        return SpectrumAverager.BandsOf(x, rate, channel);
    }

    private readonly record struct Slice(long End, LevelMeter Meter, BandPowers? Bands);
}
