namespace RotorDaq.Acquisition;

/// <summary>
/// Draws one input's edges as samples from 0 to 1. Each edge is a slope two samples long that passes ½ at the edge's
/// time, so interpolating between samples gives that time back exactly. Places are on the sample clock.
/// </summary>
internal sealed class SlopeTrace(bool startsHigh)
{
    private readonly Queue<(double Place, float Rise)> slopes = [];

    /// <summary>The level before the first of <see cref="slopes"/>.</summary>
    private float settledLevel = startsHigh ? 1 : 0;

    /// <summary>After the latest edge.</summary>
    public bool IsHigh { get; private set; } = startsHigh;

    /// <summary>Edges come in order. One that would not change the level is passed over.</summary>
    public void Add(double place, bool high)
    {
        if (high == IsHigh)
            return;
        IsHigh = high;
        slopes.Enqueue((place, high ? 1 : -1));
    }

    /// <summary>Every edge up to one sample past the end must have been added.</summary>
    public void Draw(long firstIndex, Span<float> samples)
    {
        float level = settledLevel;
        int drawn = 0;
        foreach ((double onClock, float rise) in slopes)
        {
            double place = onClock - firstIndex;
            int slopeStart = (int)Math.Clamp(Math.Floor(place), 0, samples.Length);
            int slopeEnd = (int)Math.Clamp(Math.Floor(place) + 2, 0, samples.Length);
            samples[drawn..slopeEnd].Fill(level);
            drawn = slopeEnd;
            for (int i = slopeStart; i < slopeEnd; i++)
                samples[i] += rise * (float)((i - place + 1) / 2);
            level += rise;
        }

        samples[drawn..].Fill(level);
        while (slopes.TryPeek(out var oldest) && oldest.Place + 1 < firstIndex + samples.Length)
            settledLevel += slopes.Dequeue().Rise;
    }
}
