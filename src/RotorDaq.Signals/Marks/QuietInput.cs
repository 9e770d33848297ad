using System.Numerics.Tensors;

namespace RotorDaq.Signals.Marks;

/// <summary>
/// Follows a mark input that shows no pulse at all, as on a machine that stands. Searching noise for a pulse costs ten
/// times as much as measuring a shaft that turns, so it is done seldom until the input leaves its range.
/// </summary>
/// <param name="settlingSamples">An input is resting once it has been quiet for this long.</param>
internal sealed class QuietInput(long settlingSamples)
{
    /// <summary>
    /// Noise seldom passes its earlier range by this share of it. The weakest pulse that can be timed does.
    /// </summary>
    private const float MarginShare = 0.15f;

    private long? quietSince;
    private float low;
    private float high;

    public bool IsResting { get; private set; }

    /// <summary>A search of these samples, which end at a place on the sample clock, found no pulse.</summary>
    public void NoteQuiet(ReadOnlySpan<float> searched, long end)
    {
        quietSince ??= end;
        IsResting = end - quietSince >= settlingSamples && !searched.IsEmpty;
        if (!IsResting)
            return;
        low = TensorPrimitives.Min(searched);
        high = TensorPrimitives.Max(searched);
    }

    public void Wake()
    {
        quietSince = null;
        IsResting = false;
    }

    /// <summary>Whether samples lie within the range of the last search.</summary>
    public bool Holds(ReadOnlySpan<float> samples)
    {
        float margin = MarginShare * (high - low);
        return TensorPrimitives.Min(samples) >= low - margin && TensorPrimitives.Max(samples) <= high + margin;
    }
}
