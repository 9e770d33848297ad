using RotorDaq.Signals.Channels;

namespace RotorDaq.Signals.Levels;

/// <summary>One channel's level and, where it needs them, its spectrum and its power in the severity band.</summary>
internal sealed record ChannelLevels(LevelMeter Meter, Spectrum? Spectrum, BandPowers? Bands)
{
    /// <summary>
    /// Whether something before the converter flattened the crests. Only a balancing run looks for that.
    /// </summary>
    public bool Flattened { get; init; }
}

/// <summary>One channel's levels over any length of time, in memory that does not grow.</summary>
internal sealed class LevelRecorder(Channel channel, double rate, bool withSpectrum, bool forBalancing)
{
    private readonly CrestProbe? crests = forBalancing ? new CrestProbe() : null;
    private readonly LevelMeter meter = new(channel.Source);
    private readonly SpectrumAverager? spectra = withSpectrum ? new SpectrumAverager(rate) : null;

    /// <param name="samples">The part of the block that counts.</param>
    public void Add(SampleBlock block, Range samples)
    {
        ReadOnlySpan<float> x = block[channel.Input][samples];
        meter.Add(x);
        crests?.Add(x);
        if (block.AfterGap)
            spectra?.Break();
        spectra?.Add(x);
    }

    /// <summary>Takes in what another has seen before it.</summary>
    public void Follow(LevelRecorder earlier)
    {
        meter.Follow(earlier.meter);
        spectra?.Include(earlier.spectra);
    }

    /// <param name="withLines">False when the spectrum is wanted only for the power in the severity band.</param>
    public ChannelLevels Read(bool withLines = true)
    {
        Spectrum? spectrum = withLines ? spectra?.ToSpectrum(channel, Spectrum.LowestHz) : null;
        return new ChannelLevels(meter, spectrum, spectra?.ToBands(channel)) { Flattened = crests?.Flattened ?? false };
    }
}
