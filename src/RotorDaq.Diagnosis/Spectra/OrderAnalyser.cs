using System.Numerics.Tensors;
using RotorDaq.Signals;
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

    private readonly ShaftAngle angle;
    private readonly Workspace workspace;
    private readonly int turns;

    /// <summary>The first turn of each.</summary>
    private readonly int[] stretches;
    private readonly ArraySegment<float> window;
    private readonly PowerTransform transform;
    private readonly int lines;

    /// <summary>For each kind of trace so far, one for each stretch.</summary>
    private readonly List<Resampling[]> resamplings = [];

    /// <param name="mostTurns">The length of a stretch, which sets the resolution.</param>
    public OrderAnalyser(ShaftAngle angle, double topOrder, int mostTurns, Workspace workspace)
    {
        this.angle = angle;
        this.workspace = workspace;
        turns = Math.Min(angle.Turns, mostTurns);
        int size = Fourier.SizeFor(SamplesPerCycle * topOrder * turns);
        int spare = angle.Turns - turns;
        int moves = (int)Math.Round(2.0 * spare / turns);
        stretches = [.. Enumerable.Range(0, moves + 1).Select(i => i * spare / Math.Max(1, moves))];
        window = workspace.Take(size);
        Span<float> hann = window;
        ReadOnlySpan<float> cosines = Twiddles.Of(size).Cos;
        for (int i = 0; i < cosines.Length; i++)
        {
            hann[i] = 0.5f - 0.5f * cosines[i];
            hann[i + size / 2] = 1 - hann[i];
        }

        transform = new PowerTransform(2 * size);
        Step = 0.5 / turns;
        lines = (int)(topOrder / Step) + 1;
    }

    public double Step { get; }

    public OrderSpectrum Of(Trace trace) => Of(trace, workspace);

    public OrderSpectrum Of(Trace trace, Workspace into)
    {
        using var room = Scratch.ForDoubles(lines);
        Span<double> sums = room.Doubles;
        sums.Clear();
        double mean = 0;
        foreach (Resampling stretch in ResamplingsOf(trace))
            mean += AddPower(trace, stretch, sums) / stretches.Length;

        // A tone of amplitude A gives a line of A·N/4 under a Hann window.
        double scale = Math.Pow(4.0 / window.Count, 2) / stretches.Length;
        ArraySegment<float> power = into.Take(sums.Length);
        TensorPrimitives.Multiply(sums, scale, sums);
        TensorPrimitives.ConvertChecked<double, float>(sums, power);
        return new OrderSpectrum(power, Step, mean, into);
    }

    private Resampling[] ResamplingsOf(Trace trace)
    {
        if (resamplings.Find(known => known[0].Serves(trace)) is { } found)
            return found;
        resamplings.Add([.. stretches.Select(firstTurn => ResamplingOf(trace, firstTurn))]);
        return resamplings[^1];
    }

    private Resampling ResamplingOf(Trace trace, int firstTurn)
    {
        using var room = Scratch.ForDoubles(window.Count);
        Span<double> times = room.Doubles;
        angle.FindTimes(firstTurn, turns, times);
        return new Resampling(trace, times, workspace);
    }

    /// <summary>Returns the stretch's mean.</summary>
    private double AddPower(Trace trace, Resampling stretch, Span<double> sums)
    {
        using var room = new Scratch(2 * window.Count);
        Span<float> padded = room.Floats;
        Span<float> values = padded[..window.Count];
        stretch.Read(trace, values);
        float mean = 2 * TensorPrimitives.Dot(values, window.AsSpan()) / values.Length;
        TensorPrimitives.AddMultiply(values, -mean, window, values);
        padded[values.Length..].Clear();
        transform.AddPower(padded, sums);
        return mean;
    }
}
