using RotorDaq.Core;
using RotorDaq.Diagnosis.Parts;
using RotorDaq.Diagnosis.Spectra;

namespace RotorDaq.Diagnosis.Bearings;

/// <summary>Envelope spectra in Hz, for a person to read.</summary>
internal static class EnvelopeLines
{
    private const int Acceleration = 2;
    private const int FewestSamples = 64;

    /// <summary>In none of the bands does noise alone stand this many times above its median.</summary>
    private const double ClearRow = 7;

    /// <summary>The slowest lines of an envelope hold its drift and single knocks.</summary>
    private const int DriftLines = 5;

    /// <summary>
    /// It reaches as far as the band is wide. A tone A·(1 + m·cos ωt) in the band gives a line of A·m at ω.
    /// </summary>
    /// <param name="unit">The lines' unit. If it is known, the answer is in g.</param>
    public static AmplitudeLines Of(SensorLines lines, Band band, VibrationUnit? unit)
    {
        ReadOnlySpan<float> gains = unit is null
            ? []
            : lines.DerivativeGains(
                Acceleration - unit.Derivative,
                unit.InSi / VibrationUnit.StandardGravity,
                Workspace.None
            );
        double leastRate = Math.Max(2 * (band.HighHz - band.LowHz), 2 * FewestSamples * lines.StepHz);
        Trace envelope = lines.Envelope(band, gains, leastRate, Workspace.None);
        return AmplitudeLines.Of(envelope.Values, envelope.Rate, scale: 1);
    }

    /// <summary>The band whose envelope has the clearest line. Null if none has one.</summary>
    public static Band? ClearestBand(SensorLines lines, double shaftHz, MachineParts parts)
    {
        var envelopes = new BandEnvelopes(lines, shaftHz, BandEnvelopes.TopOrder(parts), Workspace.None);
        (Band band, double clearness) = envelopes
            .Bands.Zip(envelopes.Traces.Select(Clearness))
            .MaxBy(each => each.Second);
        return clearness > ClearRow ? band : null;
    }

    private static double Clearness(Trace envelope)
    {
        if (envelope.Values.Count < FewestSamples)
            return 0;
        float[] sizes = AmplitudeLines.Of(envelope.Values, envelope.Rate, scale: 1).Amplitudes[DriftLines..];
        float[] floor = Floor.Of(sizes, FewestSamples);
        return sizes.Zip(floor, (size, background) => size / background).Max();
    }
}
