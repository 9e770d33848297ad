using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RotorDaq.Signals.Levels;

internal static class Interleaving
{
    /// <summary>Parts a signal into its samples at even and at odd places.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void TakeApart(ReadOnlySpan<float> signal, Span<float> even, Span<float> odd)
    {
        ReadOnlySpan<Vector<ulong>> pairs = MemoryMarshal.Cast<float, Vector<ulong>>(signal);
        Span<Vector<uint>> firsts = MemoryMarshal.Cast<float, Vector<uint>>(even);
        Span<Vector<uint>> seconds = MemoryMarshal.Cast<float, Vector<uint>>(odd);

        // Narrowing a pair of samples keeps its first, on the little-endian processors that .NET supports.
        for (int i = 0; i < firsts.Length; i++)
        {
            firsts[i] = Vector.Narrow(pairs[2 * i], pairs[2 * i + 1]);
            seconds[i] = Vector.Narrow(pairs[2 * i] >> 32, pairs[2 * i + 1] >> 32);
        }

        for (int i = firsts.Length * Vector<float>.Count; i < even.Length; i++)
        {
            even[i] = signal[2 * i];
            odd[i] = signal[2 * i + 1];
        }
    }
}
