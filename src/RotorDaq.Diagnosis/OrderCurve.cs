using System.Numerics.Tensors;
using RotorDaq.Signals;

namespace RotorDaq.Diagnosis;

/// <summary>
/// A spectrum to plot. It keeps the higher of each two lines, since an order spectrum has two to its resolution.
/// </summary>
/// <param name="step">Orders from one line to the next.</param>
internal sealed class OrderCurve(ReadOnlySpan<float> amplitudes, double step)
{
    /// <summary>As shares of the largest, to three digits. A station keeps the curves of every channel.</summary>
    private readonly Half[] shares = SharesOf(amplitudes);
    private readonly float largest = LargestOf(amplitudes);

    public double Step => 2 * step;

    public IEnumerable<float> Amplitudes => shares.Select(share => largest * (float)share);

    private static float LargestOf(ReadOnlySpan<float> amplitudes) =>
        amplitudes.Length == 0 ? 1 : Math.Max(float.Epsilon, TensorPrimitives.MaxNumber<float>(amplitudes));

    private static Half[] SharesOf(ReadOnlySpan<float> amplitudes)
    {
        using var room = new Scratch((amplitudes.Length + 1) / 2);
        Span<float> higher = room.Floats;
        for (int i = 0; i < higher.Length; i++)
            higher[i] = float.MaxNumber(amplitudes[Math.Max(0, 2 * i - 1)], amplitudes[2 * i]);
        var shares = new Half[higher.Length];
        TensorPrimitives.Divide(higher, LargestOf(amplitudes), higher);
        TensorPrimitives.ConvertToHalf(higher, shares);
        return shares;
    }
}
