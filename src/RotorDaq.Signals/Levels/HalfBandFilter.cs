using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using MathNet.Numerics;

namespace RotorDaq.Signals.Levels;

/// <summary>
/// Halves a signal's rate. It is a sinc that cuts at a quarter of the rate, under a Kaiser window, so every second
/// weight is zero. What it passes keeps its size to 0.003 %, and what would fold onto that is 93 dB down. It never
/// changes, so all threads share it.
/// </summary>
/// <remarks>For Kaiser's formulas, see SciPy's documentation of <c>scipy.signal.kaiserord</c>.</remarks>
internal sealed class HalfBandFilter
{
    private const double KaiserBeta = 10.2;

    /// <summary>The weights at distances of 1, 3, 5 and so on from the middle, whose own weight is a half.</summary>
    private readonly float[] weights;

    private HalfBandFilter(int pairs)
    {
        double[] exact = new double[pairs];
        for (int pair = 0; pair < pairs; pair++)
        {
            int distance = 2 * pair + 1;
            double place = distance / (2.0 * pairs);
            double window = SpecialFunctions.BesselI0(KaiserBeta * Math.Sqrt(1 - place * place));
            exact[pair] = window * double.SinPi(distance / 2.0) / distance;
        }

        // With this sum, nothing at all folds onto 0 Hz. Integration would make much of a little there.
        double scale = 0.25 / exact.Sum();
        weights = Array.ConvertAll(exact, weight => (float)(scale * weight));
    }

    /// <summary>It passes up to a tenth of the rate that it is given.</summary>
    public static HalfBandFilter Gentle { get; } = new(pairs: 6);

    /// <summary>It passes up to a fifth of the rate that it is given.</summary>
    public static HalfBandFilter Steep { get; } = new(pairs: 17);

    /// <summary>It needs twice as many samples as it gives, and this many more.</summary>
    public int Margin => 4 * weights.Length - 2;

    /// <summary>The answer takes the place of the first samples. Returns that part.</summary>
    /// <param name="samples">An even number, and at least <see cref="Margin"/>.</param>
    public Span<float> Halve(Span<float> samples)
    {
        int half = samples.Length / 2;
        using var room = new Scratch(samples.Length);
        Span<float> even = room.Floats[..half];
        Span<float> odd = room.Floats[half..];
        Interleaving.TakeApart(samples, even, odd);
        Span<float> halved = samples[..(half - Margin / 2)];
        Filter(even, odd, halved);
        return halved;
    }

    /// <summary>With P pairs: y[m] = odd[m + P − 1] / 2 + Σ w[j]·(even[m + P − 1 − j] + even[m + P + j]).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Filter(ReadOnlySpan<float> even, ReadOnlySpan<float> odd, Span<float> halved)
    {
        ReadOnlySpan<float> w = weights;
        int middle = w.Length - 1;
        int lanes = Vector<float>.Count;
        int m = 0;

        // Two vectors at a time, so that one sum need not wait for the other. The margin keeps every load within even.
        for (; m + 2 * lanes <= halved.Length; m += 2 * lanes)
        {
            Vector<float> first = 0.5f * new Vector<float>(odd[(m + middle)..]);
            Vector<float> second = 0.5f * new Vector<float>(odd[(m + middle + lanes)..]);
            ref float before = ref Unsafe.Add(ref MemoryMarshal.GetReference(even), m + middle);
            ref float after = ref Unsafe.Add(ref before, 1);
            for (int j = 0; j < w.Length; j++)
            {
                var weight = new Vector<float>(w[j]);
                ref float early = ref Unsafe.Subtract(ref before, j);
                ref float late = ref Unsafe.Add(ref after, j);
                Vector<float> firstPair = Vector.LoadUnsafe(ref early) + Vector.LoadUnsafe(ref late);
                Vector<float> secondPair =
                    Vector.LoadUnsafe(ref early, (nuint)lanes) + Vector.LoadUnsafe(ref late, (nuint)lanes);
                first = Vector.MultiplyAddEstimate(weight, firstPair, first);
                second = Vector.MultiplyAddEstimate(weight, secondPair, second);
            }

            first.CopyTo(halved[m..]);
            second.CopyTo(halved[(m + lanes)..]);
        }

        for (; m < halved.Length; m++)
        {
            float sum = 0.5f * odd[m + middle];
            for (int j = 0; j < w.Length; j++)
                sum += w[j] * (even[m + middle - j] + even[m + middle + 1 + j]);
            halved[m] = sum;
        }
    }
}
