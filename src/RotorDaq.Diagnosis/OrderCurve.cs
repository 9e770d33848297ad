using System.Numerics.Tensors;
using RotorDaq.Signals;

namespace RotorDaq.Diagnosis;

/// <summary>A spectrum to plot.</summary>
/// <param name="step">Orders from one line to the next.</param>
internal sealed class OrderCurve(ReadOnlySpan<float> amplitudes, double step)
{
    /// <summary>As shares of the largest, to three digits. A station keeps the curves of every channel.</summary>
    private readonly Half[] shares = SharesOf(amplitudes);
    private readonly float largest = LargestOf(amplitudes);

    public double Step => step;

    public IEnumerable<float> Amplitudes => shares.Select(share => largest * (float)share);

    private static float LargestOf(ReadOnlySpan<float> amplitudes) =>
        amplitudes.Length == 0 ? 1 : Math.Max(float.Epsilon, TensorPrimitives.MaxNumber<float>(amplitudes));

    private static Half[] SharesOf(ReadOnlySpan<float> amplitudes)
    {
        using var scaled = new Scratch(amplitudes.Length);
        var shares = new Half[amplitudes.Length];
        TensorPrimitives.Divide(amplitudes, LargestOf(amplitudes), scaled.Floats);
        TensorPrimitives.ConvertToHalf(scaled.Floats, shares);
        return shares;
    }
}
