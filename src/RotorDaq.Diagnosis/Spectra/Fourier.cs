using System.Numerics;
using RotorDaq.Signals.Levels;

namespace RotorDaq.Diagnosis.Spectra;

/// <summary>Transforms whose sizes are powers of two. It keeps each size's tables, and is not thread-safe.</summary>
internal sealed class Fourier
{
    private const int SmallestSize = 64;

    private readonly Dictionary<int, ComplexTransform> transforms = [];
    private (int Size, RealTransform Transform)? real;
    private float[] workRe = [];
    private float[] workIm = [];

    public static int SizeFor(double samples) =>
        (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(SmallestSize, Math.Ceiling(samples)));

    /// <summary>The lines from 0 to half the rate, unscaled.</summary>
    public (float[] Real, float[] Imaginary) Forward(ReadOnlySpan<float> signal)
    {
        if (real?.Size != signal.Length)
            real = (signal.Length, new RealTransform(signal.Length));
        float[] re = GC.AllocateUninitializedArray<float>(signal.Length / 2 + 1);
        float[] im = GC.AllocateUninitializedArray<float>(re.Length);
        real.Value.Transform.Forward(signal, re, im);
        return (re, im);
    }

    /// <summary>In place and unscaled.</summary>
    public void Inverse(Span<float> re, Span<float> im) => TransformOf(re.Length).Inverse(re, im);

    /// <summary>Zeros to fill and transform. They are the caller's until this is next called.</summary>
    public (Memory<float> Real, Memory<float> Imaginary) Workspace(int size)
    {
        if (workRe.Length < size)
        {
            workRe = new float[size];
            workIm = new float[size];
        }

        Array.Clear(workRe, 0, size);
        Array.Clear(workIm, 0, size);
        return (workRe.AsMemory(0, size), workIm.AsMemory(0, size));
    }

    private ComplexTransform TransformOf(int size)
    {
        if (!transforms.TryGetValue(size, out ComplexTransform? transform))
        {
            transform = new ComplexTransform(size);
            transforms[size] = transform;
        }

        return transform;
    }
}
