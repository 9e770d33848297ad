using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RotorDaq.Diagnosis.Spectra;

/// <summary>A spectrum's background: its local median, which peaks do not lift.</summary>
internal static class Floor
{
    /// <summary>A median is taken of no more lines than this, spread over its stretch.</summary>
    private const int MostSorted = 64;

    private const float Least = 1e-30f;

    /// <summary>The medians of stretches of lines, joined by straight lines. It is never zero.</summary>
    public static float[] Of(ReadOnlySpan<float> lines, int stretch)
    {
        float[] floor = GC.AllocateUninitializedArray<float>(lines.Length);
        Find(lines, stretch, floor);
        return floor;
    }

    /// <summary>The same, into a place as long as the lines.</summary>
    public static void Find(ReadOnlySpan<float> lines, int stretch, Span<float> floor)
    {
        stretch = Math.Min(stretch, lines.Length);
        float[] medians = new float[lines.Length / stretch];
        for (int i = 0; i < medians.Length; i++)
            medians[i] = Median(lines.Slice(i * stretch, stretch));
        medians = WithoutDips(medians);

        // Each median stands at the middle of its stretch.
        int firstMiddle = stretch / 2;
        float offset = firstMiddle + 0.5f - stretch / 2f;
        floor[..firstMiddle].Fill(medians[0]);
        for (int i = 0; i + 1 < medians.Length; i++)
        {
            float rise = (medians[i + 1] - medians[i]) / stretch;
            Ramp(floor.Slice(firstMiddle + i * stretch, stretch), medians[i] + offset * rise, rise);
        }

        floor[(firstMiddle + (medians.Length - 1) * stretch)..].Fill(medians[^1]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Ramp(Span<float> lines, float first, float rise)
    {
        Span<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(lines);
        for (int i = 0; i < vectors.Length; i++)
            vectors[i] = Vector.CreateSequence(first + rise * i * Vector<float>.Count, rise);
        for (int line = vectors.Length * Vector<float>.Count; line < lines.Length; line++)
            lines[line] = first + rise * line;
    }

    /// <summary>
    /// The median is the largest value that at most half of them lie under. Counting those for every value needs no
    /// branch, and so takes far less time than sorting.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float Median(ReadOnlySpan<float> lines)
    {
        Span<float> room = stackalloc float[MostSorted];
        room.Fill(float.PositiveInfinity);
        Span<float> picked = room[..Math.Min(lines.Length, MostSorted)];
        if (picked.Length == lines.Length)
            lines.CopyTo(picked);
        for (int i = 0; i < MostSorted && lines.Length > MostSorted; i++)
            picked[i] = lines[i * lines.Length / MostSorted];

        var mostUnder = new Vector<int>(picked.Length / 2);
        var largest = new Vector<float>(Least);
        Vector<float> LowEnough(Vector<float> values, Vector<int> under) =>
            Vector.ConditionalSelect(
                Vector.LessThanOrEqual(under, mostUnder) & Vector.AsVectorInt32(Vector.IsFinite(values)),
                values,
                new Vector<float>(Least)
            );

        // Two vectors at a time, which halves the loop's own cost.
        ReadOnlySpan<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(room);
        for (int i = 0; i < vectors.Length; i += 2)
        {
            Vector<float> first = vectors[i];
            Vector<float> second = vectors[i + 1];
            Vector<int> underFirst = default;
            Vector<int> underSecond = default;
            foreach (float other in picked)
            {
                underFirst -= Vector.LessThan(new Vector<float>(other), first);
                underSecond -= Vector.LessThan(new Vector<float>(other), second);
            }

            largest = Vector.MaxNative(largest, LowEnough(first, underFirst));
            largest = Vector.MaxNative(largest, LowEnough(second, underSecond));
        }

        float median = Least;
        for (int lane = 0; lane < Vector<float>.Count; lane++)
            median = float.MaxNative(median, largest[lane]);
        return median;
    }

    /// <summary>A median that is low by chance would make noise look like a peak.</summary>
    private static float[] WithoutDips(float[] medians)
    {
        float[] raised = [.. medians];
        for (int i = 1; i < medians.Length - 1; i++)
            raised[i] = Math.Max(medians[i], Math.Min(medians[i - 1], medians[i + 1]));
        return raised;
    }
}
