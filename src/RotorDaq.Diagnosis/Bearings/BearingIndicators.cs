using RotorDaq.Diagnosis.Parts;
using RotorDaq.Diagnosis.Spectra;

namespace RotorDaq.Diagnosis.Bearings;

/// <summary>The envelope's amplitude at each of a bearing's orders.</summary>
internal sealed record BearingLevels(string Name, double Outer, double Inner, double Element, double Cage)
{
    public double this[BearingPart part] =>
        part switch
        {
            BearingPart.Outer => Outer,
            BearingPart.Inner => Inner,
            BearingPart.Element => Element,
            _ => Cage,
        };
}

/// <summary>
/// Numbers to trend. They come from one fixed band, not from the band that shows the hits best, because that one
/// changes. They are in g, or in an uncalibrated channel's own numbers.
/// </summary>
/// <param name="Kurtosis">3 for even noise. Hits raise it.</param>
internal sealed record BearingIndicators(double HighBandRms, double Kurtosis)
{
    /// <summary>It ends at half the rate, where that is lower.</summary>
    public static Band HighBand { get; } = new(LowHz: 1000, HighHz: 20_000);

    /// <summary>One for each listed bearing, or none while the speed is not known.</summary>
    public IReadOnlyList<BearingLevels> Bearings { get; init; } = [];

    /// <summary>For a band with envelope a: mean x² = mean a² / 2, and mean x⁴ = 3/8 · mean a⁴.</summary>
    public static BearingIndicators Of(Trace envelope)
    {
        ReadOnlySpan<float> values = SensorLines.Unfaded(envelope);
        double squares = 0;
        double fourths = 0;
        foreach (double value in values)
        {
            squares += value * value;
            fourths += value * value * value * value;
        }

        double power = squares / values.Length / 2;
        double kurtosis = power > 0 ? 3.0 / 8 * fourths / values.Length / (power * power) : 0;
        return new BearingIndicators(Math.Sqrt(power), kurtosis);
    }

    public static BearingLevels LevelsOf(Bearing bearing, OrderSpectrum envelope) =>
        new(
            bearing.Name,
            Outer: Level(envelope, bearing.Outer),
            Inner: Level(envelope, bearing.Inner),
            Element: Level(envelope, bearing.Element),
            Cage: Level(envelope, bearing.Cage)
        );

    /// <summary>The largest peak within the slip of an order. The shaft's own lines are left out.</summary>
    private static double Level(OrderSpectrum envelope, double order)
    {
        int first = envelope.LineOf(order * (1 - HitFinder.Slip));
        int last = Math.Min(envelope.LineOf(order * (1 + HitFinder.Slip)), envelope.Power.Count - 1);
        int wholeLine = envelope.LineOf(Math.Round(order));
        double largest = 0;
        for (int line = first; line <= last; line++)
        {
            if (Math.Abs(line - wholeLine) > OrderSpectrum.LobeLines)
                largest = Math.Max(largest, envelope.Power[line]);
        }

        return Math.Sqrt(largest);
    }
}
