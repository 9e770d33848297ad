using RotorDaq.Diagnosis.Parts;
using RotorDaq.Diagnosis.Spectra;

namespace RotorDaq.Diagnosis.Bearings;

/// <summary>
/// The envelopes of one channel's whitened bands. Each hit rings a resonance, whose frequency nobody knows, so many
/// bands are tried.
/// </summary>
internal sealed class BandEnvelopes
{
    /// <summary>Below this rate the resonances that a bearing's hits ring are out of reach.</summary>
    public const double LowestRate = 5000;

    /// <summary>It holds three harmonics of a row at order 12, where a bearing that is not listed may lie.</summary>
    private const double LeastTopOrder = 38;

    /// <summary>Under this frequency the shaft's own harmonics are too dense.</summary>
    private const double LowestBandHz = 500;

    /// <summary>A narrower band, in orders, would not pass a row's first harmonics.</summary>
    private const double NarrowestOrders = 20;

    /// <summary>Of the top order. An envelope needs so many to be interpolated.</summary>
    public const double SamplesPerCycle = 4;

    /// <param name="mostBands">Only so many of the widest are taken.</param>
    public BandEnvelopes(
        SensorLines lines,
        double shaftHz,
        double topOrder,
        Workspace into,
        int mostBands = int.MaxValue
    )
    {
        ReadOnlySpan<float> gains = lines.WhiteningGains(into);
        double rate = SamplesPerCycle * topOrder * shaftHz;
        Bands = [.. BandsOf(lines.Rate / 2, NarrowestOrders * shaftHz).Take(mostBands)];
        List<Trace> traces = [];
        foreach (Band band in Bands)
            traces.Add(lines.Envelope(band, gains, leastRate: rate / 2, into, thinnedRate: rate));
        Traces = traces;
    }

    /// <summary>The widest first.</summary>
    public IReadOnlyList<Band> Bands { get; }

    public IReadOnlyList<Trace> Traces { get; }

    public static double TopOrder(MachineParts parts)
    {
        const double WithSlipAndSidebands = 3.3;
        IEnumerable<double> needed = parts.Bearings.Select(bearing => Math.Max(bearing.Inner, bearing.Element));
        return Math.Max(LeastTopOrder, WithSlipAndSidebands * needed.DefaultIfEmpty().Max());
    }

    /// <summary>Halves and quarters that overlap, then eighths, then octaves down from the lowest eighth.</summary>
    private static IEnumerable<Band> BandsOf(double topHz, double narrowestHz)
    {
        yield return new Band(topHz / 4, 3 * topHz / 4);
        yield return new Band(topHz / 2, topHz);
        for (int eighth = 1; eighth <= 6 && topHz / 4 >= narrowestHz; eighth++)
        {
            if (eighth * topHz / 8 >= LowestBandHz)
                yield return new Band(eighth * topHz / 8, (eighth + 2) * topHz / 8);
        }

        for (int eighth = 2; eighth < 8 && topHz / 8 >= narrowestHz; eighth++)
            yield return new Band(eighth * topHz / 8, (eighth + 1) * topHz / 8);
        for (double low = topHz / 8; low >= Math.Max(LowestBandHz, narrowestHz); low /= 2)
            yield return new Band(low, 2 * low);
    }
}
