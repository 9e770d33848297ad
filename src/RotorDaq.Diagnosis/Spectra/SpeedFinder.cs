namespace RotorDaq.Diagnosis.Spectra;

/// <summary>
/// Finds a shaft's speed near a nameplate figure, from its harmonics in the vibration and in the envelope, and follows
/// its slow changes.
/// </summary>
internal sealed class SpeedFinder
{
    public const int Harmonics = 10;

    /// <summary>The speed is looked for within this share of the nameplate's.</summary>
    public const double Reach = 0.05;

    /// <summary>In an envelope the third harmonic and those above it may be a bearing's.</summary>
    private const int EnvelopeHarmonics = 2;

    /// <summary>A line counts toward a speed only above this prominence, which noise has once in 16 lines.</summary>
    private const double NoiseProminence = 4;

    /// <summary>The first or second harmonic must stand this high before a speed is believed.</summary>
    private const double ProofProminence = 20;

    /// <summary>A line on a multiple of the line frequency may be hum, so it counts for this share only.</summary>
    private const double HumWeight = 0.3;

    /// <summary>The grid wanders by this share.</summary>
    private const double HumShare = 0.002;

    /// <summary>The speed is followed in stretches of so many turns, a quarter of a stretch apart.</summary>
    private const int FollowedTurns = 24;

    /// <summary>From one stretch to the next it may change by this share.</summary>
    private const double LargestChange = 0.01;

    /// <summary>A wandering speed has more freedom to fit noise, so it must fit this much better than a steady one.</summary>
    private const double FollowingGain = 1.02;

    private const int MostTurns = 512;

    private readonly IReadOnlyList<Trace> vibrations;
    private readonly IReadOnlyList<Trace> envelopes;
    private readonly IReadOnlyList<double> lineHz;
    private readonly double nominalHz;
    private readonly double seconds;

    /// <param name="vibrations">Each channel's lowest orders.</param>
    /// <param name="lineHz">Where hum may lie.</param>
    public SpeedFinder(
        double nominalHz,
        IReadOnlyList<Trace> vibrations,
        IReadOnlyList<Trace> envelopes,
        IReadOnlyList<double> lineHz
    )
    {
        this.nominalHz = nominalHz;
        this.vibrations = vibrations;
        this.envelopes = envelopes;
        this.lineHz = lineHz;
        seconds = vibrations[0].Seconds;
    }

    /// <summary>Null when the vibration does not show the speed.</summary>
    public ShaftAngle? Find()
    {
        Comb steady = Search(ShaftAngle.Steady(nominalHz, seconds), Reach);
        ShaftAngle angle = ShaftAngle.Steady(steady.Hz, seconds);
        Comb best = steady;
        if (Follow() is { } hzAt)
        {
            ShaftAngle followed = ShaftAngle.Following(hzAt, seconds);
            Comb wandering = Search(followed, LargestChange / 2);
            if (wandering.Score > FollowingGain * steady.Score)
            {
                best = wandering;
                angle = ShaftAngle.Following(time => hzAt(time) * wandering.Hz / followed.Hz, seconds);
            }
        }

        return best.Proof >= ProofProminence ? angle : null;
    }

    /// <summary>The speed against time, along the strongest row of harmonics. Null for a short record.</summary>
    private Func<double, double>? Follow()
    {
        double length = FollowedTurns / nominalHz;
        double hop = length / 4;
        int count = (int)((seconds - length) / hop) + 1;
        if (count < 4)
            return null;

        ShaftAngle stretch = ShaftAngle.Steady(nominalHz, length * (1 + 0.5 / FollowedTurns));
        var analyser = new OrderAnalyser(stretch, Harmonics + 1, FollowedTurns, Workspace.None);
        OrderSpectrum[] SpectraAt(int i) =>
            [.. vibrations.Select(trace => analyser.Of(trace with { StartSeconds = -i * hop }))];

        // It starts in the middle and goes both ways, so that it keeps to one row.
        double[] ratios = new double[count];
        int middle = count / 2;
        ratios[middle] = Best(SpectraAt(middle), [], nominalHz, centre: 1, Reach).Hz / nominalHz;
        for (int i = middle + 1; i < count; i++)
            ratios[i] = Best(SpectraAt(i), [], nominalHz, ratios[i - 1], LargestChange).Hz / nominalHz;
        for (int i = middle - 1; i >= 0; i--)
            ratios[i] = Best(SpectraAt(i), [], nominalHz, ratios[i + 1], LargestChange).Hz / nominalHz;
        if (ratios.Any(ratio => Math.Abs(ratio - 1) > 2 * Reach))
            return null;

        return time =>
        {
            double place = Math.Clamp((time - length / 2) / hop, -2, count + 1);
            int below = Math.Clamp((int)place, 0, count - 2);
            return nominalHz * double.Lerp(ratios[below], ratios[below + 1], place - below);
        };
    }

    private Comb Search(ShaftAngle angle, double reach)
    {
        var analyser = new OrderAnalyser(angle, Harmonics + 1, MostTurns, Workspace.None);
        OrderSpectrum[] ofVibration = [.. vibrations.Select(analyser.Of)];
        OrderSpectrum[] ofEnvelopes = [.. envelopes.Select(analyser.Of)];
        return Best(ofVibration, ofEnvelopes, angle.Hz, centre: 1, reach);
    }

    /// <summary>Tries speeds in steps that move the last harmonic by a quarter of a line.</summary>
    private Comb Best(OrderSpectrum[] ofVibration, OrderSpectrum[] ofEnvelopes, double hz, double centre, double reach)
    {
        double step = ofVibration[0].Step / Harmonics / 4;
        var best = new Comb(centre * hz, Score: 0, Proof: 0);
        for (double ratio = centre - reach; ratio <= centre + reach; ratio += step)
        {
            double score = 0;
            double proof = 0;
            for (int harmonic = 1; harmonic <= Harmonics; harmonic++)
            {
                double prominence = Highest(ofVibration, harmonic * ratio);
                double inEnvelope = harmonic <= EnvelopeHarmonics ? Highest(ofEnvelopes, harmonic * ratio) : 0;
                bool mayBeHum = MayBeHum(harmonic * ratio * hz);
                double weight = (mayBeHum ? HumWeight : 1) / Math.Sqrt(harmonic);
                score += weight * (Evidence(prominence) + Evidence(inEnvelope));
                if (harmonic == 1 || (harmonic == 2 && !mayBeHum))
                    proof = Math.Max(proof, Math.Max(prominence, inEnvelope));
            }

            if (score > best.Score)
                best = new Comb(ratio * hz, score, proof);
        }

        return best;
    }

    private static double Evidence(double prominence) =>
        prominence > NoiseProminence ? Math.Log(prominence / NoiseProminence) : 0;

    private bool MayBeHum(double hz)
    {
        foreach (double line in lineHz)
        {
            if (Math.Abs(hz - line * Math.Round(hz / line)) < HumShare * hz)
                return true;
        }

        return false;
    }

    /// <summary>A parabola through three lines' roots keeps a peak's top between them.</summary>
    private static double Highest(OrderSpectrum[] spectra, double order)
    {
        double highest = 0;
        foreach (OrderSpectrum spectrum in spectra)
        {
            int line = spectrum.LineOf(order);
            if (line + 1 >= spectrum.Prominence.Count)
                continue;
            double offset = order / spectrum.Step - line;
            double before = Math.Sqrt(spectrum.Prominence[line - 1]);
            double on = Math.Sqrt(spectrum.Prominence[line]);
            double after = Math.Sqrt(spectrum.Prominence[line + 1]);
            double root = on + offset * (after - before + offset * (after + before - 2 * on)) / 2;
            highest = Math.Max(highest, root);
        }

        return highest * highest;
    }

    /// <summary>How well a row of harmonics fits one speed.</summary>
    /// <param name="Proof">The prominence of its first or second harmonic.</param>
    private readonly record struct Comb(double Hz, double Score, double Proof);
}
