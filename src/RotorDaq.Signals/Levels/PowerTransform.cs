using System.Numerics;
using System.Runtime.CompilerServices;

namespace RotorDaq.Signals.Levels;

/// <summary>|X[k]|² of a real signal, worked out only for the wanted lines. Thread-safe.</summary>
/// <param name="size">A power of two, from 64.</param>
internal sealed class PowerTransform(int size)
{
    private readonly RealTransform transform = new(size);

    /// <param name="signal">It is overwritten.</param>
    /// <param name="power">Each of the first lines, up to half the size, is added to its place here.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddPower(Span<float> signal, Span<double> power)
    {
        using var room = new Scratch(power.Length);
        Span<float> imaginary = room.Floats;
        Span<float> real = signal[..power.Length];
        transform.Forward(signal, real, imaginary);

        // In doubles, since the squares of large samples' lines would overflow a float.
        int line = 0;
        for (; line + Vector<float>.Count <= power.Length; line += Vector<float>.Count)
        {
            Vector.Widen(new Vector<float>(real[line..]), out Vector<double> lowRe, out Vector<double> highRe);
            Vector.Widen(new Vector<float>(imaginary[line..]), out Vector<double> lowIm, out Vector<double> highIm);
            Span<double> low = power[line..];
            Span<double> high = low[Vector<double>.Count..];
            (new Vector<double>(low) + lowRe * lowRe + lowIm * lowIm).CopyTo(low);
            (new Vector<double>(high) + highRe * highRe + highIm * highIm).CopyTo(high);
        }

        for (; line < power.Length; line++)
            power[line] += (double)real[line] * real[line] + (double)imaginary[line] * imaginary[line];
    }
}
