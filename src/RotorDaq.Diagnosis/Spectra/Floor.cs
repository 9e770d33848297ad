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
        stretch = Math.Min(stretch, lines.Length);
        float[] medians = new float[lines.Length / stretch];
        for (int i = 0; i < medians.Length; i++)
            medians[i] = Median(lines.Slice(i * stretch, stretch));
        medians = WithoutDips(medians);

        // Each median stands at the middle of its stretch.
        float[] floor = GC.AllocateUninitializedArray<float>(lines.Length);
        int firstMiddle = stretch / 2;
        float offset = firstMiddle + 0.5f - stretch / 2f;
        floor.AsSpan(0, firstMiddle).Fill(medians[0]);
        for (int i = 0; i + 1 < medians.Length; i++)
        {
            float rise = (medians[i + 1] - medians[i]) / stretch;
            Ramp(floor.AsSpan(firstMiddle + i * stretch, stretch), medians[i] + offset * rise, rise);
        }

        floor.AsSpan(firstMiddle + (medians.Length - 1) * stretch).Fill(medians[^1]);
        return floor;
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
    /// The median is the largest value that at most half of them lie under. Counting those takes a fifth of the time of
    /// sorting, and a value outside what is already known of the median need not be counted.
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

        float median = Least;
        float tooHigh = float.PositiveInfinity;
        foreach (float value in picked)
        {
            if (!(value > median & value < tooHigh))
                continue;
            Vector<int> under = default;
            foreach (Vector<float> others in MemoryMarshal.Cast<float, Vector<float>>(room))
                under -= Vector.LessThan(others, new Vector<float>(value));
            if (Vector.Sum(under) <= picked.Length / 2)
                median = value;
            else
                tooHigh = value;
        }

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
