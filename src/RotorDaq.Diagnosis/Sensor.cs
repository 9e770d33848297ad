using RotorDaq.Core;
using RotorDaq.Diagnosis.Bearings;
using RotorDaq.Diagnosis.Spectra;
using RotorDaq.Signals;
using RotorDaq.Signals.Channels;

namespace RotorDaq.Diagnosis;

/// <summary>One channel's signals against time, ready to be resampled once the shaft's angle is known.</summary>
internal sealed class Sensor
{
    private const int Acceleration = 2;

    private readonly SensorLines lines;
    private readonly double shaftHz;
    private readonly TopOrders top;

    /// <param name="shaftHz">It need be right to a few percent only.</param>
    public Sensor(Channel channel, SampleClip clip, double shaftHz, TopOrders top, Workspace workspace)
    {
        this.shaftHz = shaftHz;
        this.top = top;
        Channel = channel;
        Derivative = VibrationUnit.Find(channel.Sensed.Unit)?.Derivative;
        lines = LinesOf(channel, clip, workspace);
        LowBand = lines.LowBand(top.OfVelocity * shaftHz);
    }

    public Channel Channel { get; }

    public string Name => Channel.Name;

    /// <summary>0 for displacement, 1 for velocity and 2 for acceleration. Null when the unit is not known.</summary>
    public int? Derivative { get; }

    /// <summary>An uncalibrated sensor is taken for one, since most are.</summary>
    public bool IsAccelerometer => Derivative is null or Acceleration;

    /// <summary>In SI units.</summary>
    public Trace LowBand { get; }

    /// <summary>The orders that the speed is found from.</summary>
    public Trace LowestOrders => lines.LowBand((SpeedFinder.Harmonics + 2) * shaftHz);

    public bool ShowsHits => CanShowHits(Channel, lines.Rate);

    /// <summary>A displacement probe sees nothing of a resonance at some kHz.</summary>
    public static bool CanShowHits(Channel channel, double rate) =>
        rate >= BandEnvelopes.LowestRate && VibrationUnit.Find(channel.Sensed.Unit)?.Derivative != 0;

    /// <summary>The indicators that need no speed. Null where hits cannot show.</summary>
    public static BearingIndicators? IndicatorsWithoutSpeed(Channel channel, SampleClip clip, Workspace workspace)
    {
        if (!CanShowHits(channel, clip.Rate))
            return null;
        int? derivative = VibrationUnit.Find(channel.Sensed.Unit)?.Derivative;
        return BearingIndicators.Of(HighBandOf(LinesOf(channel, clip, workspace), derivative, workspace));
    }

    /// <inheritdoc cref="BandEnvelopes(SensorLines, double, double, Workspace, int)"/>
    public BandEnvelopes Envelopes(Workspace into, int mostBands = int.MaxValue) =>
        new(lines, shaftHz, top.OfEnvelope, into, mostBands);

    /// <summary>The indicators that need no speed, and the envelope that they come from.</summary>
    public (BearingIndicators Indicators, Trace Envelope) HighBand(Workspace into)
    {
        Trace envelope = HighBandOf(lines, Derivative, into);
        double leastRate = BandEnvelopes.SamplesPerCycle * top.OfEnvelope * shaftHz;
        return (BearingIndicators.Of(envelope), envelope.Thinned(leastRate, into));
    }

    private static SensorLines LinesOf(Channel channel, SampleClip clip, Workspace workspace)
    {
        double toSi = VibrationUnit.Find(channel.Sensed.Unit)?.InSi ?? 1;
        return new SensorLines(clip[channel.Input], clip.Rate, channel.Sensed.Scale * toSi, workspace);
    }

    /// <summary>The envelope of the acceleration in g, or of an uncalibrated channel as it is.</summary>
    private static Trace HighBandOf(SensorLines lines, int? derivative, Workspace into)
    {
        ReadOnlySpan<float> gains = derivative is { } sensed
            ? lines.DerivativeGains(Acceleration - sensed, 1 / VibrationUnit.StandardGravity, into)
            : [];
        return lines.Envelope(BearingIndicators.HighBand, gains, leastRate: 0, into);
    }
}

/// <summary>How far the two kinds of spectrum reach.</summary>
internal sealed record TopOrders(double OfVelocity, double OfEnvelope);
