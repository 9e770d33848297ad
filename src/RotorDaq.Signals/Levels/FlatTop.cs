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

    public void Add(ReadOnlySpan<float> x, long firstSample, float extreme, float range)
    {
        // Noise touches its extreme with single samples, and needs no closer look.
        int at = NextRepeat(x, from: 1, extreme);
        if (at < 0)
            return;
        float step = SmallestGap(x, extreme);
        if (step > CoarsestStep * range)
            return;
        float band = Math.Max(NearShare * range, NearSteps * step);
        near += CountNear(x[1..], extreme, band);
        while (at >= 0)
        {
            for (; at < x.Length && x[at] == extreme; at++)
                on.Add(firstSample + at);
            at = NextRepeat(x, at, extreme);
        }
    }

    /// <summary>Those within the band of the extreme, but not on it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int CountNear(ReadOnlySpan<float> x, float extreme, float band)
    {
        ReadOnlySpan<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(x);
        Vector<int> inLanes = default;
        foreach (Vector<float> samples in vectors)
        {
            Vector<float> gaps = Gaps(samples, extreme);
            inLanes -= Vector.LessThanOrEqual(gaps, new Vector<float>(band)) & Vector.GreaterThan(gaps, default);
        }

        int count = Vector.Sum(inLanes);
        foreach (float sample in x[(vectors.Length * Vector<float>.Count)..])
            count += sample != extreme && Math.Abs(sample - extreme) <= band ? 1 : 0;
        return count;
    }

    /// <summary>The next sample that has a value, as the one before it has. −1 if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int NextRepeat(ReadOnlySpan<float> x, int from, float value)
    {
        ReadOnlySpan<Vector<float>> own = MemoryMarshal.Cast<float, Vector<float>>(x[from..]);
        ReadOnlySpan<Vector<float>> before = MemoryMarshal.Cast<float, Vector<float>>(x[(from - 1)..]);
        var wanted = new Vector<float>(value);
        int passed = 0;
        while (
            passed < own.Length
            && (Vector.Equals(own[passed], wanted) & Vector.Equals(before[passed], wanted)) == default
        )
            passed++;
        for (int at = from + passed * Vector<float>.Count; at < x.Length; at++)
        {
            if (x[at] == value && x[at - 1] == value)
                return at;
        }

        return -1;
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
