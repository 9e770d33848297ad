namespace RotorDaq.Signals.Levels;

public sealed record SpectralPeak(double Hz, double Amplitude);

/// <summary>A Hann-windowed amplitude spectrum in a channel's reported unit.</summary>
/// <param name="Amplitudes">Line i is at i·<paramref name="StepHz"/>.</param>
/// <param name="NoiseLines">The window's noise bandwidth, in lines.</param>
public sealed record Spectrum(double StepHz, IReadOnlyList<double> Amplitudes, double NoiseLines)
{
    /// <summary>Integration makes anything slower than this into drift.</summary>
    internal const double LowestHz = 2;

    internal const double BandTopHz = 1000;

    /// <summary>How many peaks of a plotted curve are raised to their true size.</summary>
    private const int RaisedPeaks = 20;

    /// <summary>A peak's background is taken over this many main lobes to either side.</summary>
    private const int BackgroundLobes = 4;

    /// <summary>A Hann window's gain half a line off a tone.</summary>
    private const double HalfLineGain = 8 / (3 * Math.PI);

    /// <summary>
    /// The highest local maxima, largest first. One on the flank of a higher is left out, since it would be given that
    /// one's power.
    /// </summary>
    public IReadOnlyList<SpectralPeak> Peaks(int count) =>
        [.. HighestLines(Amplitudes.Count, count).Select(PeakAt).OrderByDescending(peak => peak.Amplitude)];

    /// <summary>
    /// The lines up to a frequency, for a plot. A tone between two lines reads up to 15 % low on both, so the highest
    /// peaks are raised to their true size.
    /// </summary>
    public IReadOnlyList<(double Hz, double Amplitude)> Curve(double topHz)
    {
        int count = 0;
        while (count < Amplitudes.Count && count * StepHz <= topHz)
            count++;
        var curve = new (double Hz, double Amplitude)[count];
        for (int line = 0; line < count; line++)
            curve[line] = (line * StepHz, Amplitudes[line]);
        foreach (int line in HighestLines(Math.Max(1, curve.Length), RaisedPeaks))
            curve[line].Amplitude = Math.Clamp(PeakAt(line).Amplitude, Line(line), Line(line) / HalfLineGain);
        return curve;
    }

    /// <summary>
    /// The highest local maximum within a share of a frequency, and its size over the median around it.
    /// </summary>
    internal (SpectralPeak Peak, double Background) PeakNear(double hz, double share)
    {
        int centre = (int)Math.Round(hz / StepHz);
        int reach = (int)Math.Ceiling(Math.Max(share * centre, 1));
        int line = Maxima(centre - reach, centre + reach + 1).DefaultIfEmpty(centre).MaxBy(Line);
        int backgroundReach = BackgroundLobes * MainLobe;
        double[] around =
        [
            .. Enumerable
                .Range(line - backgroundReach, 2 * backgroundReach + 1)
                .Where(i => i >= 0 && i < Amplitudes.Count)
                .Select(Line)
                .Order(),
        ];
        return (PeakAt(line), around.Length == 0 ? 0 : around[around.Length / 2]);
    }

    private int MainLobe => (int)Math.Round(2 * NoiseLines);

    private double Line(int line) => line >= 0 && line < Amplitudes.Count ? Amplitudes[line] : 0;

    private IEnumerable<int> HighestLines(int end, int count) =>
        Maxima(1, end).OrderByDescending(Line).Where(TopsItsLobe).Take(count);

    private bool TopsItsLobe(int line) =>
        Enumerable.Range(line - MainLobe, 2 * MainLobe + 1).All(other => Line(other) <= Line(line));

    private IEnumerable<int> Maxima(int from, int to)
    {
        double before = Line(from - 1);
        double here = Line(from);
        for (int line = from; line < to; line++)
        {
            double after = Line(line + 1);
            if (before > 0 && here > before && here >= after)
                yield return line;
            before = here;
            here = after;
        }
    }

    /// <summary>
    /// Sums the power of the main lobe, so the amplitude is right between lines and under slight speed wander.
    /// </summary>
    private SpectralPeak PeakAt(int line)
    {
        double power = 0;
        double moment = 0;
        for (int i = line - MainLobe; i <= line + MainLobe; i++)
        {
            power += Line(i) * Line(i);
            moment += i * Line(i) * Line(i);
        }

        double centroid = power > 0 ? moment / power : line;
        return new SpectralPeak(centroid * StepHz, Math.Sqrt(power / NoiseLines));
    }
}
