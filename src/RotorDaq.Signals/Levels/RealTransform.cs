using System.Numerics;
using System.Runtime.CompilerServices;

namespace RotorDaq.Signals.Levels;

/// <summary>
/// The first lines of a real signal's Fourier transform, unscaled. The even samples are taken as the real part and the
/// odd ones as the imaginary part of a signal Z of half the length M. Then, with Z* conjugated,
/// X[k] = (Z[k] + Z*[M − k]) / 2 + e^{−πi·k/M}·(Z[k] − Z*[M − k]) / 2i. Thread-safe.
/// </summary>
/// <param name="size">A power of two, from 64.</param>
internal sealed class RealTransform(int size)
{
    private readonly ComplexTransform transform = new(size / 2);
    private readonly Twiddles turns = Twiddles.Of(size);

    /// <param name="real">Receives the lines from 0, up to the one at half the rate. It may lie in the signal.</param>
    public void Forward(ReadOnlySpan<float> signal, Span<float> real, Span<float> imaginary)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(signal.Length, size);
        int half = size / 2;
        using var room = new Scratch(size + ComplexTransform.PartsApart);
        Span<float> even = room.Floats[..half];
        Span<float> odd = room.Floats[^half..];
        Interleaving.TakeApart(signal, even, odd);
        transform.Forward(even, odd, linesAtEachEnd: real.Length);
        real[0] = even[0] + odd[0];
        imaginary[0] = 0;
        Join(even, odd, real[..Math.Min(real.Length, half)], imaginary);
        if (real.Length > half)
        {
            real[half] = even[0] - odd[0];
            imaginary[half] = 0;
        }
    }

    /// <summary>The mirrored lines Z[M − k] are first laid in the places of the answers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Join(ReadOnlySpan<float> even, ReadOnlySpan<float> odd, Span<float> real, Span<float> imaginary)
    {
        real = real[1..];
        imaginary = imaginary.Slice(1, real.Length);
        even[^real.Length..].CopyTo(real);
        odd[^real.Length..].CopyTo(imaginary);
        real.Reverse();
        imaginary.Reverse();
        int i = 0;
        for (; i + Vector<float>.Count <= real.Length; i += Vector<float>.Count)
        {
            var line = new ComplexRow(new Vector<float>(even[(i + 1)..]), new Vector<float>(odd[(i + 1)..]));
            var mirrored = new ComplexRow(new Vector<float>(real[i..]), new Vector<float>(imaginary[i..]));
            ComplexRow joined = Joined(line, mirrored, new(turns.Cos, i + 1), new(turns.Sin, i + 1));
            joined.Re.CopyTo(real[i..]);
            joined.Im.CopyTo(imaginary[i..]);
        }

        for (; i < real.Length; i++)
        {
            var line = new ComplexRow(new(even[i + 1]), new(odd[i + 1]));
            var mirrored = new ComplexRow(new(real[i]), new(imaginary[i]));
            ComplexRow joined = Joined(line, mirrored, new(turns.Cos[i + 1]), new(turns.Sin[i + 1]));
            real[i] = joined.Re[0];
            imaginary[i] = joined.Im[0];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ComplexRow Joined(ComplexRow line, ComplexRow mirrored, Vector<float> cos, Vector<float> sin)
    {
        var ofEven = new ComplexRow(line.Re + mirrored.Re, line.Im - mirrored.Im);
        var ofOdd = new ComplexRow(line.Im + mirrored.Im, mirrored.Re - line.Re);
        ComplexRow twice = ofEven + ofOdd.Times(cos, sin);
        return new ComplexRow(0.5f * twice.Re, 0.5f * twice.Im);
    }
}
