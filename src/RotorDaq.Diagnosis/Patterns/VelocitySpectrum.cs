using RotorDaq.Diagnosis.Findings;
using RotorDaq.Diagnosis.Spectra;
using RotorDaq.Signals;
using RotorDaq.Signals.Channels;

namespace RotorDaq.Diagnosis.Patterns;

/// <summary>One channel's velocity by order, in mm/s RMS.</summary>
internal sealed class VelocitySpectrum
{
    public const double BandTopHz = 1000;

    // ISO 20816's band begins at 10 Hz, or at 2 Hz under 600 rpm.
    private const double BandLowHz = 10;
    private const double SlowBandLowHz = 2;

    /// <summary>A peak stands this many times above the background's power. A bare slope or noise does not.</summary>
    private const double PeakProminence = 15;

    /// <summary>What is left of the speed's error smears an order by this share of itself.</summary>
    private const double OrderBlur = 0.002;

    /// <summary>A peak that is no order, such as a whirl, wanders by this share.</summary>
    private const double PeakBlur = 0.01;

    private const int MostOtherPeaks = 4;

    /// <summary>Peaks are looked for down to this order, also where that lies below the band.</summary>
    private const double LowestWhirl = 0.35;

    private readonly OrderSpectrum sensed;
    private readonly double speedSpread;

    /// <summary>Each line's share of the mean square.</summary>
    private readonly double[] squares;

    /// <param name="sensed">In SI units.</param>
    /// <param name="derivative">0 for displacement, 1 for velocity and 2 for acceleration.</param>
    public VelocitySpectrum(OrderSpectrum sensed, int derivative, ShaftAngle angle)
    {
        this.sensed = sensed;
        ShaftHz = angle.Hz;
        speedSpread = angle.Spread;
        squares = new double[sensed.Power.Count];
        for (int line = sensed.LineOf(SlowBandLowHz / ShaftHz / 2) + 1; line < squares.Length; line++)
        {
            double toMmPerSecond = 1000 * Channel.Derived(Math.Tau * line * Step * ShaftHz, 1 - derivative);
            squares[line] = sensed.Power[line] * toMmPerSecond * toMmPerSecond / 2 / OrderSpectrum.NoiseLines;
        }

        // The band is widened to hold all of the first order's lobe, where that lies on its edge.
        double lowHz = ShaftHz < BandLowHz ? SlowBandLowHz : BandLowHz;
        LowestOrder = Math.Min(lowHz / ShaftHz, 1 - Reach(1));
        Overall = Rms(LowestOrder, Math.Max(BandTopHz / ShaftHz, 1 + Reach(1)));
    }

    public double ShaftHz { get; }

    public double Step => sensed.Step;

    public double LowestOrder { get; }

    /// <summary>Over ISO 20816's band.</summary>
    public double Overall { get; }

    /// <summary>The share of <see cref="Overall"/> that goes when the first order goes.</summary>
    public double BalancingCanRemove =>
        Overall > 0 ? 1 - Math.Sqrt(Math.Max(0, 1 - Math.Pow(At(1).Amplitude / Overall, 2))) : 0;

    /// <summary>Each line as a tone on it would read, for a plot.</summary>
    public ReadOnlySpan<float> Curve(Workspace into)
    {
        Span<float> amplitudes = into.Take(squares.Length);
        for (int line = 0; line < squares.Length; line++)
            amplitudes[line] = (float)Math.Sqrt(OrderSpectrum.NoiseLines * squares[line]);
        return amplitudes;
    }

    /// <summary>The peak at a whole or half order. Its amplitude is 0 if there is only background.</summary>
    public EvidencePeak At(double order)
    {
        double rms = sensed.ProminenceAt(order) >= PeakProminence ? Rms(order - Reach(order), order + Reach(order)) : 0;
        return new EvidencePeak(order, order * ShaftHz, rms);
    }

    /// <summary>Whether a peak that is no order can be told from this whole order.</summary>
    public bool Resolves(double order, int whole) => Math.Abs(order - whole) > Reach(whole);

    /// <summary>The largest peaks that are no whole orders.</summary>
    public List<EvidencePeak> OtherPeaks()
    {
        int first = Math.Max(1, sensed.LineOf(Math.Min(LowestOrder, Math.Max(LowestWhirl, SlowBandLowHz / ShaftHz))));
        int last = Math.Min(squares.Length - 2, sensed.LineOf(BandTopHz / ShaftHz));
        List<int> tops = [];
        ReadOnlySpan<float> prominence = sensed.Prominence;
        for (int line = first; line <= last; line++)
        {
            if (prominence[line] >= PeakProminence && IsTop(line) && !IsNearWhole(line * Step))
                tops.Add(line);
        }

        using var room = Scratch.ForDoubles(squares.Length);
        Span<double> rest = room.Doubles;
        squares.CopyTo(rest);
        List<EvidencePeak> peaks = [];
        foreach (int top in tops.OrderByDescending(line => squares[line]))
        {
            if (rest[top] > 0 && peaks.Count < MostOtherPeaks)
                peaks.Add(TakePeak(rest, top));
        }

        return peaks;
    }

    private bool IsTop(int line) =>
        sensed.Power[line] >= sensed.Power[line - 1] && sensed.Power[line] >= sensed.Power[line + 1];

    /// <summary>A steady tone is smeared over orders as far as the shaft's speed has moved.</summary>
    private EvidencePeak TakePeak(Span<double> rest, int top)
    {
        int reach = OrderSpectrum.LobeLines + (int)(top * Math.Max(PeakBlur, speedSpread));
        double sum = 0;
        double moment = 0;
        for (int line = Math.Max(0, top - reach); line <= Math.Min(rest.Length - 1, top + reach); line++)
        {
            if (IsNearWhole(line * Step))
                continue;
            sum += rest[line];
            moment += line * rest[line];
            rest[line] = 0;
        }

        double order = moment / sum * Step;
        return new EvidencePeak(order, order * ShaftHz, Math.Sqrt(sum));
    }

    private bool IsNearWhole(double order) => order > 0.5 && !Resolves(order, (int)Math.Round(order));

    private double Reach(double order) => Math.Min(OrderSpectrum.LobeLines * Step + OrderBlur * order, 0.25);

    private double Rms(double lowestOrder, double highestOrder)
    {
        double sum = 0;
        int last = Math.Min(squares.Length - 1, (int)(highestOrder / Step));
        for (int line = (int)Math.Ceiling(lowestOrder / Step); line <= last; line++)
            sum += squares[line];
        return Math.Sqrt(sum);
    }
}
