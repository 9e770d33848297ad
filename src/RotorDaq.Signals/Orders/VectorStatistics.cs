using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RotorDaq.Signals.Orders;

/// <param name="Uncertainty">The RMS length of the error.</param>
/// <param name="Noise">The same from scatter alone, without any slow wander.</param>
/// <param name="Drift">How far the second half lies from the first.</param>
internal readonly record struct VectorEstimate(Complex Value, double Uncertainty, double Noise, double Drift);

/// <summary>
/// Averages each order's vectors, and says how far the average can be trusted. What depends only on their places in the
/// span is worked out once, for all orders and channels.
/// </summary>
internal sealed class VectorStatistics : IDisposable
{
    /// <summary>The tapered share of the Tukey window. It costs 13 % in noise and keeps a nearby machine out.</summary>
    private const double Taper = 0.6;

    /// <summary>Below this many vectors there is no spectrum of their scatter to speak of.</summary>
    public const int Few = 12;

    // The offsets at which the average is repeated, in cycles over the span, and how many there are on each side.
    private const double FirstBin = 1.5;
    private const double Spacing = 1.25;
    private const int MostBins = 12;

    /// <summary>The power of noise is exponential, so one bin in 3,000 passes this many times the mean.</summary>
    private const double OutlierPower = 8;

    /// <summary>The nearest bins show wander when they hold this many times the power of the noise.</summary>
    private const double WanderPower = 4;

    /// <summary>One error in this many lies outside the 95 % circle.</summary>
    private const double OneIn = 20;

    private readonly double[] whole;
    private readonly double[] firstHalf;
    private readonly double[] secondHalf;

    /// <summary>For each vector, a row of <see cref="MostBins"/> with the turn of each bin.</summary>
    private readonly Complex[] turns;
    private readonly int binsPerSide;

    /// <param name="at">Each vector's place in the span, from 0 to 1.</param>
    public VectorStatistics(ReadOnlySpan<double> at)
    {
        whole = Window(at, from: 0, to: 1);
        firstHalf = Window(at, from: 0, to: 0.5);
        secondHalf = Window(at, from: 0.5, to: 1);
        binsPerSide = at.Length < Few ? 0 : Math.Min(MostBins, 1 + (int)((at.Length / 2.0 - FirstBin) / Spacing));
        turns = ArrayPool<Complex>.Shared.Rent(at.Length * MostBins);
        for (int i = 0; i < at.Length; i++)
        {
            Complex turn = Complex.FromPolarCoordinates(1, Math.Tau * FirstBin * at[i]);
            Complex step = Complex.FromPolarCoordinates(1, Math.Tau * Spacing * at[i]);
            for (int bin = 0; bin < MostBins; bin++, turn *= step)
                turns[i * MostBins + bin] = turn;
        }
    }

    public VectorEstimate Estimate(ReadOnlySpan<Complex> z, ReadOnlySpan<double> weights)
    {
        Complex mean = Mean(z, weights, whole);
        double drift = Complex.Abs(Mean(z, weights, secondHalf) - Mean(z, weights, firstHalf));
        double noise;
        double wander = 0;
        if (z.Length >= Few)
            (noise, wander) = ScatterNearZeroBeat(z, weights, mean);
        else
            noise = PlainError(z, weights, mean);
        return new VectorEstimate(mean, Math.Max(noise, wander), noise, double.IsNaN(drift) ? 0 : drift);
    }

    public void Dispose() => ArrayPool<Complex>.Shared.Return(turns);

    private static double[] Window(ReadOnlySpan<double> at, double from, double to)
    {
        double[] window = new double[at.Length];
        for (int i = 0; i < at.Length; i++)
        {
            double place = (at[i] - from) / (to - from);
            if (place is not (< 0 or >= 1))
                window[i] = at.Length >= Few ? Tukey(place) : EndWeight(i, at.Length);
        }

        return window;
    }

    private static Complex Mean(ReadOnlySpan<Complex> z, ReadOnlySpan<double> weights, double[] window)
    {
        Complex sum = 0;
        double total = 0;
        for (int i = 0; i < z.Length; i++)
        {
            double weight = weights[i] * window[i];
            sum += new Complex(weight * z[i].Real, weight * z[i].Imaginary);
            total += weight;
        }

        return sum / total;
    }

    /// <summary>
    /// An odd number of turns holds a whole number of a half order's cycles once its two ends count half.
    /// </summary>
    private static double EndWeight(int index, int count) =>
        count % 2 == 1 && (index == 0 || index == count - 1) ? 0.5 : 1;

    private static double PlainError(ReadOnlySpan<Complex> z, ReadOnlySpan<double> weights, Complex mean)
    {
        double squares = 0;
        int count = 0;
        for (int i = 0; i < z.Length; i++)
        {
            if (weights[i] > 0)
            {
                squares += Power(z[i] - mean);
                count++;
            }
        }

        // Widened so that 1.73 of it still holds 95 %, though the scatter itself is estimated: F(2, 2ν) against χ².
        double freedom = count - 1;
        return Math.Sqrt(squares / (freedom * count) * freedom * (Math.Pow(OneIn, 1 / freedom) - 1) / Math.Log(OneIn));
    }

    /// <summary>
    /// Repeats the average at small offsets of frequency, where the rotor gives nothing: what they find is what
    /// also got into the average itself. A neighbouring machine shows in a few of them only and is passed over;
    /// wander shows in the nearest and is counted. Plain scatter would mistake both.
    /// </summary>
    private (double Noise, double Wander) ScatterNearZeroBeat(
        ReadOnlySpan<Complex> z,
        ReadOnlySpan<double> weights,
        Complex mean
    )
    {
        // The real and the imaginary parts are summed apart, which serves the bins on both sides.
        Span<Complex> ofReal = stackalloc Complex[MostBins];
        Span<Complex> ofImaginary = stackalloc Complex[MostBins];
        double total = SumTurned(z, weights, mean, ofReal, ofImaginary);

        Span<double> powers = stackalloc double[2 * binsPerSide];
        for (int bin = 0; bin < binsPerSide; bin++)
        {
            Complex turned = Complex.ImaginaryOne * ofImaginary[bin];
            powers[2 * bin] = Power(ofReal[bin] + turned) / (total * total);
            powers[2 * bin + 1] = Power(ofReal[bin] - turned) / (total * total);
        }

        double nearest = (powers[0] + powers[1]) / 2;

        // The median of an exponential distribution is ln 2 of its mean.
        double limit = OutlierPower * Selection.Median(powers) / Math.Log(2);
        double level = 0;
        int kept = 0;
        foreach (double power in powers)
        {
            if (power <= limit)
            {
                level += power;
                kept++;
            }
        }

        level /= kept;

        // Widened, since the level is itself estimated from a few bins.
        double noise = Math.Sqrt(level * (1 + 2.0 / kept));
        double wander = nearest > WanderPower * level ? Math.Sqrt(nearest) : 0;
        return (noise, wander);
    }

    /// <summary>Sums each part of the weighted scatter, turned for each bin. Returns the sum of the weights.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double SumTurned(
        ReadOnlySpan<Complex> z,
        ReadOnlySpan<double> weights,
        Complex mean,
        Span<Complex> ofReal,
        Span<Complex> ofImaginary
    )
    {
        // A row fills whole vectors of any width.
        Span<Vector<double>> realSums = MemoryMarshal.Cast<Complex, Vector<double>>(ofReal);
        Span<Vector<double>> imaginarySums = MemoryMarshal.Cast<Complex, Vector<double>>(ofImaginary);
        ReadOnlySpan<Vector<double>> rows = MemoryMarshal.Cast<Complex, Vector<double>>(turns);
        double total = 0;
        for (int i = 0; i < z.Length; i++)
        {
            double weight = weights[i] * whole[i];
            var real = new Vector<double>(weight * (z[i].Real - mean.Real));
            var imaginary = new Vector<double>(weight * (z[i].Imaginary - mean.Imaginary));
            ReadOnlySpan<Vector<double>> row = rows.Slice(i * realSums.Length, realSums.Length);
            for (int part = 0; part < row.Length; part++)
            {
                realSums[part] += real * row[part];
                imaginarySums[part] += imaginary * row[part];
            }

            total += weight;
        }

        return total;
    }

    /// <summary>
    /// The tapered cosine window, from 0 to 1. <see cref="Taper"/> is the alpha of <c>scipy.signal.windows.tukey</c>
    /// in SciPy's documentation.
    /// </summary>
    public static double Tukey(double place)
    {
        double edge = Math.Min(place, 1 - place) / (Taper / 2);
        return edge >= 1 ? 1 : 0.5 - 0.5 * Math.Cos(Math.PI * edge);
    }

    private static double Power(Complex z) => z.Real * z.Real + z.Imaginary * z.Imaginary;
}
