using System.Numerics.Tensors;

namespace RotorDaq.Diagnosis.Spectra;

/// <summary>A spectrum against orders of the shaft. A tone's line holds the square of its amplitude.</summary>
internal sealed class OrderSpectrum
{
    /// <summary>
    /// With a Hann window and two lines to a resolution, a tone's lines sum to three times its square.
    /// </summary>
    public const double NoiseLines = 3;

    /// <summary>How many lines a tone covers to either side.</summary>
    public const int LobeLines = 4;

    /// <summary>The background is taken over half an order, or over this many lines if that is more.</summary>
    private const int FewestFloorLines = 48;

    public OrderSpectrum(ArraySegment<float> power, double step, double mean, Workspace workspace)
    {
        Power = power;
        Step = step;
        Mean = mean;
        Prominence = workspace.Take(power.Count);
        Floor.Find(power, Math.Max(FewestFloorLines, (int)(0.5 / step)), Prominence);
        TensorPrimitives.Divide(power, Prominence, Prominence);
    }

    public ArraySegment<float> Power { get; }

    /// <summary>Each line's power over the background's. For noise alone, it passes x once in 2^x lines.</summary>
    public ArraySegment<float> Prominence { get; }

    /// <summary>Orders from one line to the next.</summary>
    public double Step { get; }

    /// <summary>The signal's mean, which the lines leave out.</summary>
    public double Mean { get; }

    public double TopOrder => (Power.Count - 1) * Step;

    public int LineOf(double order) => (int)Math.Round(order / Step);

    /// <summary>The highest prominence on an order's line and the two beside it. Beyond the top it is 0.</summary>
    public static float Highest(ReadOnlySpan<float> lines, int line)
    {
        if (line < 1 || line + 1 >= lines.Length)
            return 0;
        return Math.Max(lines[line], Math.Max(lines[line - 1], lines[line + 1]));
    }

    public double ProminenceAt(double order) => Highest(Prominence, LineOf(order));

    public double AmplitudeAt(double order) => Math.Sqrt(Highest(Power, LineOf(order)));
}
