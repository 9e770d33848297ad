using System.Numerics.Tensors;
using RotorDaq.Signals.Levels;

namespace RotorDaq.Diagnosis.Spectra;

/// <summary>
/// Resamples signals by the shaft's angle, so that orders stay sharp while the speed wanders, and averages their
/// spectra over half-overlapping stretches. Not thread-safe.
/// </summary>
internal sealed class OrderAnalyser
{
    /// <summary>Enough for a signal that holds little above the top order.</summary>
    private const double SamplesPerCycle = 2.5;

    private readonly double[][] stretches;
    private readonly float[] window;
    private readonly float[] padded;
    private readonly PowerTransform transform;
    private readonly double[] sums;

    /// <summary>For each kind of trace so far, one for each stretch.</summary>
    private readonly List<Resampling[]> resamplings = [];

    /// <param name="mostTurns">The length of a stretch, which sets the resolution.</param>
    public OrderAnalyser(ShaftAngle angle, double topOrder, int mostTurns)
    {
        int turns = Math.Min(angle.Turns, mostTurns);
        int size = Fourier.SizeFor(SamplesPerCycle * topOrder * turns);
        int spare = angle.Turns - turns;
        int moves = (int)Math.Round(2.0 * spare / turns);
        IEnumerable<int> firstTurns = Enumerable.Range(0, moves + 1).Select(i => i * spare / Math.Max(1, moves));
        stretches = [.. firstTurns.Select(first => angle.Times(first, turns, size))];
        window = new float[size];
        ReadOnlySpan<float> cosines = Twiddles.Of(size).Cos;
        for (int i = 0; i < cosines.Length; i++)
        {
            window[i] = 0.5f - 0.5f * cosines[i];
            window[i + size / 2] = 1 - window[i];
        }

        padded = new float[2 * size];
        transform = new PowerTransform(padded.Length);
        Step = 0.5 / turns;
        sums = new double[(int)(topOrder / Step) + 1];
    }

    public double Step { get; }

    public OrderSpectrum Of(Trace trace)
    {
        Array.Clear(sums);
        double mean = 0;
        foreach (Resampling stretch in ResamplingsOf(trace))
            mean += AddPower(trace, stretch) / stretches.Length;

        // A tone of amplitude A gives a line of A·N/4 under a Hann window.
        double scale = Math.Pow(4.0 / window.Length, 2) / stretches.Length;
        float[] power = GC.AllocateUninitializedArray<float>(sums.Length);
        TensorPrimitives.Multiply(sums, scale, sums);
        TensorPrimitives.ConvertChecked<double, float>(sums, power);
        return new OrderSpectrum(power, Step, mean);
    }

    private Resampling[] ResamplingsOf(Trace trace)
    {
        if (resamplings.Find(known => known[0].Serves(trace)) is { } found)
            return found;
        resamplings.Add([.. stretches.Select(times => new Resampling(trace, times))]);
        return resamplings[^1];
    }

    /// <summary>Returns the stretch's mean.</summary>
    private double AddPower(Trace trace, Resampling stretch)
    {
        Span<float> values = padded.AsSpan(0, window.Length);
        stretch.Read(trace, values);
        float mean = 2 * TensorPrimitives.Dot(values, window) / values.Length;
        TensorPrimitives.AddMultiply(values, -mean, window, values);
        padded.AsSpan(values.Length).Clear();
        transform.AddPower(padded, sums);
        return mean;
    }
}
