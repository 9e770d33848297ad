using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Levels;

namespace RotorDaq.Signals.Live;

/// <summary>
/// One channel's levels over a reading's whole window, which on a slow machine is minutes long. The samples are not
/// kept: each slice of about half a second leaves its meter, and the band powers of the segment that ends with it.
/// </summary>
/// <param name="row">The channel's row in the samples that is passed in.</param>
internal sealed class LevelWindow(Channel channel, int row, double rate)
{
    private readonly int hop = SpectrumAverager.HopFor(SpectrumAverager.SizeFor(rate));

    /// <summary>Null when the channel has no band powers.</summary>
    private readonly BandSegment? segment = BandPowers.AppliesTo(channel) ? new BandSegment(channel, row, rate) : null;
    private readonly List<Slice> slices = [];
    private long slicedTo;

    /// <summary>Takes in the whole slices that have come. Call it at least once for each.</summary>
    public void Advance(RecentSamples recent, double windowSamples)
    {
        while (slicedTo + hop <= recent.End)
            Cut(recent, slicedTo + hop);
        while (slices.Count > 0 && slices[0].End <= slicedTo - windowSamples)
            slices.RemoveAt(0);
    }

    /// <summary>Takes in the rest of the samples, before a gap ends them.</summary>
    public void Break(RecentSamples recent, long nextSample)
    {
        if (slicedTo < recent.End)
            Cut(recent, recent.End);
        if (nextSample < recent.End)
            slices.Clear();
        slicedTo = nextSample;
        segment?.Restart(nextSample);
    }

    public LevelMeter Meter(RecentSamples recent, double windowSamples)
    {
        LevelMeter meter = MeterUpTo(recent, recent.End);
        for (int i = slices.Count - 1; i >= 0 && slices[i].End - hop / 2.0 > recent.End - windowSamples; i--)
            meter.Follow(slices[i].Meter);
        return meter;
    }

    /// <summary>The oldest segment counts only in part, so that the window holds a whole number of turns.</summary>
    public BandPowers? Bands(RecentSamples recent, double windowSamples)
    {
        if (segment is null)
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

        if (total > 0)
            return default(BandPowers).Plus(sum, 1 / total);

        // Until a whole segment has come, the unbroken stretch stands in.
        using Scratch unbroken = recent.Borrow(row, recent.Start, recent.End);
        return SpectrumAverager.BandsOf(unbroken.Floats, rate, channel);
    }

    /// <summary>Whether the band powers come from whole segments.</summary>
    public bool HasWholeSegment => slices.Exists(slice => slice.Bands is not null);

    private void Cut(RecentSamples recent, long end)
    {
        segment?.Advance(recent, end);
        slices.Add(new Slice(end, MeterUpTo(recent, end), segment?.Bands()));
        slicedTo = end;
    }

    private LevelMeter MeterUpTo(RecentSamples recent, long end)
    {
        var meter = new LevelMeter(channel.Source);
        using Scratch unsliced = recent.Borrow(row, slicedTo, end);
        meter.Add(unsliced.Floats);
        return meter;
    }

    private readonly record struct Slice(long End, LevelMeter Meter, BandPowers? Bands);
}
