using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RotorDaq.Signals.Levels;

/// <summary>
/// Tells whether one extreme of a signal is cut flat. A wave spends longer just under its crest than on it, however
/// coarsely it is quantised. A clipped one does not.
/// </summary>
internal struct FlatTop
{
    // A flat top holds this many samples, this share of all, and this many times those just under it.
    private const int FewestSamples = 8;
    private const double SmallestShare = 0.002;
    private const double TimesThoseNear = 1.5;

    // "Just under" is within this share of the range, or this many of the converter's steps if that is more.
    private const float NearShare = 0.01f;
    private const float NearSteps = 3.5f;

    /// <summary>With steps over this share of the range, a flat crest means nothing.</summary>
    private const float CoarsestStep = 0.1f;

    private Saturation on;
    private long near;

    public readonly Saturation On => on;

    public readonly bool Suspect(long samples) =>
        on.Count >= FewestSamples && on.Count > SmallestShare * samples && on.Count > TimesThoseNear * near;

    public void Follow(FlatTop earlier, long length)
    {
        on.Follow(earlier.on, length);
        near += earlier.near;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(ReadOnlySpan<float> x, long firstSample, float extreme, float range)
    {
        float step = SmallestGap(x, extreme);
        if (step > CoarsestStep * range)
            return;
        float band = Math.Max(NearShare * range, NearSteps * step);
        Vector<int> nearInLanes = default;
        int start = 1;
        for (; start + Vector<float>.Count <= x.Length; start += Vector<float>.Count)
        {
            Vector<float> gaps = Gaps(new Vector<float>(x[start..]), extreme);
            if (Vector.EqualsAny(gaps, default))
                AddEach(x[..(start + Vector<float>.Count)], start, firstSample, extreme, band);
            else
                nearInLanes -= Vector.LessThanOrEqual(gaps, new Vector<float>(band));
        }

        near += Vector.Sum(nearInLanes);
        AddEach(x, start, firstSample, extreme, band);
    }

    private void AddEach(ReadOnlySpan<float> x, int from, long firstSample, float extreme, float band)
    {
        for (int i = from; i < x.Length; i++)
        {
            if (x[i] == extreme && x[i - 1] == extreme)
                on.Add(firstSample + i);
            near += x[i] != extreme && Math.Abs(x[i] - extreme) <= band ? 1 : 0;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Gaps(Vector<float> samples, float extreme) =>
        Vector.Abs(samples - new Vector<float>(extreme));

    /// <summary>Between the extreme and any other value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static float SmallestGap(ReadOnlySpan<float> x, float extreme)
    {
        ReadOnlySpan<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(x);
        Vector<float> none = new(float.MaxValue);
        Vector<float> smallest = none;
        foreach (Vector<float> samples in vectors)
        {
            Vector<float> gaps = Gaps(samples, extreme);
            smallest = Vector.MinNative(
                smallest,
                Vector.ConditionalSelect(Vector.GreaterThan(gaps, default), gaps, none)
            );
        }

        float step = float.MaxValue;
        for (int lane = 0; lane < Vector<float>.Count; lane++)
            step = Math.Min(step, smallest[lane]);
        foreach (float sample in x[(vectors.Length * Vector<float>.Count)..])
            step = sample == extreme ? step : Math.Min(step, Math.Abs(sample - extreme));
        return step;
    }
}
