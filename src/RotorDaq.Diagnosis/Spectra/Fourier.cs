using System.Numerics;

namespace RotorDaq.Diagnosis.Spectra;

internal static class Fourier
{
    private const int SmallestSize = 64;

    /// <summary>The size of a transform that holds so many samples, which is a power of two.</summary>
    public static int SizeFor(double samples) =>
        (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(SmallestSize, Math.Ceiling(samples)));
}
