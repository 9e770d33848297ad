using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RotorDaq.Signals;

/// <summary>
/// Room for one input's samples. While they are all 16-bit counts of its converter, they take half the memory. Nothing
/// is rounded: from the first sample that is no such count, all are kept as floats. Not thread-safe.
/// </summary>
internal sealed class PackedRow
{
    private readonly float resolution;

    // One of the two is empty.
    private short[] counts = [];
    private float[] floats = [];

    /// <param name="resolution">One count of the converter, or 0 where that is not known.</param>
    public PackedRow(int capacity, float resolution)
    {
        this.resolution = resolution;
        if (resolution > 0)
            counts = new short[capacity];
        else
            floats = new float[capacity];
    }

    public void Write(int place, ReadOnlySpan<float> samples)
    {
        if (counts.Length > 0)
        {
            if (TryPack(samples, resolution, counts.AsSpan(place, samples.Length)))
                return;
            floats = new float[counts.Length];
            Unpack(counts, resolution, floats);
            counts = [];
        }

        samples.CopyTo(floats.AsSpan(place));
    }

    public void Read(int place, Span<float> samples)
    {
        if (counts.Length > 0)
            Unpack(counts.AsSpan(place, samples.Length), resolution, samples);
        else
            floats.AsSpan(place, samples.Length).CopyTo(samples);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool TryPack(ReadOnlySpan<float> samples, float resolution, Span<short> counts)
    {
        float perCount = 1 / resolution;
        int last = samples.Length - Vector<short>.Count;
        if (last < 0)
            return TryPackEach(samples, resolution, counts);

        // The last vector overlaps the one before it, and so all stay within both spans.
        ref float from = ref MemoryMarshal.GetReference(samples);
        ref short to = ref MemoryMarshal.GetReference(counts[..samples.Length]);
        Vector<int> exact = Vector<int>.AllBitsSet;
        for (int i = 0; i < samples.Length; i += Vector<short>.Count)
        {
            nuint at = (nuint)Math.Min(i, last);
            Vector<float> low = Vector.LoadUnsafe(ref from, at);
            Vector<float> high = Vector.LoadUnsafe(ref from, at + (nuint)Vector<float>.Count);
            Vector<short> both = Vector.Narrow(
                Vector.ConvertToInt32Native(Vector.Round(low * perCount)),
                Vector.ConvertToInt32Native(Vector.Round(high * perCount))
            );
            Vector.Widen(both, out Vector<int> lowCounts, out Vector<int> highCounts);
            exact &= Vector.Equals(Vector.ConvertToSingle(lowCounts) * resolution, low);
            exact &= Vector.Equals(Vector.ConvertToSingle(highCounts) * resolution, high);
            both.StoreUnsafe(ref to, at);
        }

        return exact == Vector<int>.AllBitsSet;
    }

    private static bool TryPackEach(ReadOnlySpan<float> samples, float resolution, Span<short> counts)
    {
        for (int i = 0; i < samples.Length; i++)
        {
            counts[i] = (short)MathF.Round(samples[i] / resolution);
            if (counts[i] * resolution != samples[i])
                return false;
        }

        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Unpack(ReadOnlySpan<short> counts, float resolution, Span<float> samples)
    {
        ReadOnlySpan<Vector<short>> from = MemoryMarshal.Cast<short, Vector<short>>(counts);
        Span<Vector<float>> to = MemoryMarshal.Cast<float, Vector<float>>(samples);
        for (int i = 0; i < from.Length; i++)
        {
            Vector.Widen(from[i], out Vector<int> low, out Vector<int> high);
            to[2 * i] = Vector.ConvertToSingle(low) * resolution;
            to[2 * i + 1] = Vector.ConvertToSingle(high) * resolution;
        }

        for (int i = from.Length * Vector<short>.Count; i < counts.Length; i++)
            samples[i] = counts[i] * resolution;
    }
}
