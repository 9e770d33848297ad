using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RotorDaq.Signals.Orders;

/// <summary>
/// One revolution's integral Z_k = (1/π) ∫ x(θ) e^{+ikθ} dθ, as a sum over the samples themselves. Each sample stands
/// for the half step to either side, cut off at the two marks. One table of phasors serves all channels.
/// </summary>
internal sealed class OrderKernel
{
    /// <summary>Samples per pass. The table stays in the first-level cache, and sums stay short enough for floats.</summary>
    private const int Chunk = 512;

    private readonly int[] orders;
    private readonly int channels;
    private readonly float[] weights = new float[Chunk];
    private readonly float[] cosines;
    private readonly float[] sines;
    private readonly float[] weighted = new float[Chunk];
    private readonly double[] means;
    private readonly double[] lastMeans;
    private readonly Complex[] leakage;
    private double lastEnd = double.NaN;

    public OrderKernel(IReadOnlyList<int> orders, int channels)
    {
        (this.orders, this.channels) = ([.. orders], channels);
        (cosines, sines) = (new float[Chunk * orders.Count], new float[Chunk * orders.Count]);
        (means, lastMeans, leakage) = (new double[channels], new double[channels], new Complex[orders.Count]);
    }

    /// <summary>Integrates the first rows of <paramref name="history"/> between two marks.</summary>
    /// <param name="bend">With u running from 0 to 1 in time, θ/2π = u + bend·u·(u − 1).</param>
    /// <param name="vectors">Receives a vector per channel and order, channel by channel.</param>
    public void Integrate(SampleHistory history, double start, double end, double bend, Span<Complex> vectors)
    {
        long first = (long)Math.Floor(start + 0.5), last = (long)Math.Ceiling(end - 0.5);
        vectors.Clear();
        Array.Clear(means);
        Array.Clear(leakage);
        double turn = 0;
        for (long at = first; at <= last; at += Chunk)
        {
            int count = (int)Math.Min(Chunk, last + 1 - at), padded = (count + Vector<float>.Count - 1) / Vector<float>.Count * Vector<float>.Count;
            FillTable((at - start) / (end - start), 1 / (end - start), bend, padded);
            weights.AsSpan(count, padded - count).Clear();
            if (at == first)
                weights[0] *= (float)(first + 0.5 - start);
            if (at + count > last)
                weights[count - 1] *= (float)(end - (last - 0.5));

            turn += Correlate(weights, padded, leakage);
            for (int channel = 0; channel < channels; channel++)
            {
                // Taking off one sample first keeps a large offset out of the float sums.
                Weigh(history.Slice(channel, at, at + count), history.Slice(channel, first, first + 1)[0], padded);
                means[channel] += Correlate(weighted, padded, vectors.Slice(channel * orders.Length, orders.Length));
            }
        }

        for (int channel = 0; channel < channels; channel++)
        {
            // An offset that rises by s in a turn, as after a sensor is powered up, would add −i·s/(πk) to each order.
            double mean = means[channel] / turn, level = mean + history.Slice(channel, first, first + 1)[0], rise = start == lastEnd ? level - lastMeans[channel] : 0;
            lastMeans[channel] = level;
            for (int k = 0, i = channel * orders.Length; k < orders.Length; k++, i++)
                vectors[i] = 2 / turn * (vectors[i] - mean * leakage[k]) + new Complex(0, rise / (Math.PI * orders[k]));
        }

        lastEnd = end;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillTable(double firstU, double step, double bend, int count)
    {
        for (int i = 0; i < count; i += Vector<float>.Count)
        {
            Vector<float> u = Vector.CreateSequence((float)(firstU + i * step), (float)step);
            Vector<float> theta = MathF.Tau * (u + (float)bend * u * (u - Vector<float>.One));
            ((float)step * (Vector<float>.One + (float)bend * (u + u - Vector<float>.One))).CopyTo(weights, i);
            (Vector<float> sin1, Vector<float> cos1) = Vector.SinCos(theta);
            (Vector<float> sin, Vector<float> cos) = (Vector<float>.Zero, Vector<float>.One);
            for (int k = 0, reached = 0; k < orders.Length; reached = orders[k++])
            {
                (sin, cos) = orders[k] == reached + 1 ? (sin * cos1 + cos * sin1, cos * cos1 - sin * sin1) : Vector.SinCos(theta * orders[k]);
                cos.CopyTo(cosines, k * Chunk + i);
                sin.CopyTo(sines, k * Chunk + i);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Weigh(ReadOnlySpan<float> samples, float offset, int padded)
    {
        ReadOnlySpan<Vector<float>> x = MemoryMarshal.Cast<float, Vector<float>>(samples), w = Vectors(weights, 0, padded);
        Span<Vector<float>> product = Vectors(weighted, 0, padded);
        for (int i = 0; i < x.Length; i++)
            product[i] = (x[i] - new Vector<float>(offset)) * w[i];
        for (int i = x.Length * Vector<float>.Count; i < padded; i++)
            weighted[i] = i < samples.Length ? (samples[i] - offset) * weights[i] : 0;
    }

    /// <summary>Adds Σ value·e^{ikθ} to each order's sum, and returns Σ value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double Correlate(float[] values, int count, Span<Complex> sums)
    {
        ReadOnlySpan<Vector<float>> x = Vectors(values, 0, count);
        Vector<float> total = default;
        for (int k = 0; k < sums.Length; k++)
        {
            ReadOnlySpan<Vector<float>> cos = Vectors(cosines, k * Chunk, count), sin = Vectors(sines, k * Chunk, count);
            Vector<float> real = default, imaginary = default;
            total = default;
            for (int i = 0; i < x.Length; i++)
            {
                real = Vector.MultiplyAddEstimate(x[i], cos[i], real);
                imaginary = Vector.MultiplyAddEstimate(x[i], sin[i], imaginary);
                total += x[i];
            }

            sums[k] += new Complex(Vector.Sum(real), Vector.Sum(imaginary));
        }

        return Vector.Sum(total);
    }

    private static Span<Vector<float>> Vectors(float[] array, int start, int count) => MemoryMarshal.Cast<float, Vector<float>>(array.AsSpan(start, count));
}
