using System.Numerics.Tensors;
using RotorDaq.Signals;
using RotorDaq.Signals.Channels;

namespace RotorDaq.Diagnosis.Resonances;

/// <summary>One channel of a bump test at the working rate, with the hits and the clipping found in it.</summary>
internal sealed class BumpChannel
{
    /// <summary>Nobody swings a hammer this often. A mark or a running machine does.</summary>
    private const double MostHitsPerSecond = 4;
    private const int MostHitsInShortClip = 8;

    // A switched signal has nearly all its samples within this share of its range from the two ends, and some at each.
    private const float NearLevel = 0.15f;
    private const double ShareAtLevels = 0.97;
    private const double ShareAtEachLevel = 0.01;

    /// <summary>
    /// A crest spends longer within this share of the range under its top than on it. A cut one does not.
    /// </summary>
    private const float NearCrest = 0.01f;
    private const int FewestClipped = 4;

    /// <summary>
    /// A smallest step over this share of the range is a pulse's edge, and not the converter's count.
    /// </summary>
    private const float LargestCount = 0.05f;

    public BumpChannel(SampleClip clip, Channel channel, int factor)
    {
        ReadOnlySpan<float> raw = clip[channel.Input];
        float low = TensorPrimitives.Min(raw);
        float high = TensorPrimitives.Max(raw);
        Name = channel.Name;
        Resolution = Math.Max(channel.Source.Resolution, SmallestStep(raw, LargestCount * (high - low)));
        Samples = Decimator.Decimate(raw, factor);
        if (!float.IsFinite(high - low))
        {
            Problem = "has samples that are not numbers";
            return;
        }

        Hits = HitFinder.Find(Samples, clip.Rate / factor, Resolution);
        if (high - low <= 2 * Resolution)
            Problem = "does not move";
        else if (IsSwitched(raw, low, high))
            Problem = "switches between two levels, as a mark does";
        else if (Hits.Count > Math.Max(MostHitsInShortClip, MostHitsPerSecond * clip.Seconds))
            Problem = "has pulses all the time, as a mark or a running machine has";
        else if (Hits.Count == 0 && StartsRinging())
            Hits.Add(new Disturbance(0, Decimator.Reach));
        else if (Hits.Count == 0)
            Problem = "shows no blow";

        AddClipping(raw, low, channel.Source.Rails?.Low >= low, NearCrest * (high - low), factor);
        AddClipping(raw, high, channel.Source.Rails?.High <= high, NearCrest * (high - low), factor);
    }

    public string Name { get; }

    public float[] Samples { get; }

    /// <summary>One count of the converter.</summary>
    public double Resolution { get; }

    /// <summary>Why it cannot be used, as the rest of a sentence that begins with its name.</summary>
    public string? Problem { get; }

    public List<Disturbance> Hits { get; } = [];

    public List<Disturbance> Clipping { get; } = [];

    /// <summary>
    /// A text file does not state its converter's count, but shows it. 0 if no step is under the limit.
    /// </summary>
    private static float SmallestStep(ReadOnlySpan<float> raw, float limit)
    {
        float smallest = limit;
        for (int i = 1; i < raw.Length; i++)
        {
            float step = Math.Abs(raw[i] - raw[i - 1]);
            if (step > 0 && step < smallest)
                smallest = step;
        }

        return smallest < limit ? smallest : 0;
    }

    private static bool IsSwitched(ReadOnlySpan<float> raw, float low, float high)
    {
        double atLow = CountNear(raw, low, NearLevel * (high - low));
        double atHigh = CountNear(raw, high, NearLevel * (high - low));
        return atLow + atHigh > ShareAtLevels * raw.Length && Math.Min(atLow, atHigh) > ShareAtEachLevel * raw.Length;
    }

    private static int CountNear(ReadOnlySpan<float> raw, float level, float distance)
    {
        int count = 0;
        foreach (float sample in raw)
            count += Math.Abs(sample - level) <= distance ? 1 : 0;
        return count;
    }

    /// <summary>A recording that the blow itself triggered has no samples before the hit.</summary>
    private bool StartsRinging()
    {
        const int Parts = 10;
        const double TimesLouder = 5;
        int part = Samples.Length / Parts;
        return part > 1
            && TensorPrimitives.StdDev<float>(Samples.AsSpan(..part))
                > TimesLouder * TensorPrimitives.StdDev<float>(Samples.AsSpan(^part..));
    }

    private void AddClipping(ReadOnlySpan<float> raw, float extreme, bool onRail, float near, int factor)
    {
        int on = CountNear(raw, extreme, 0);
        int under = CountNear(raw, extreme, near) - on;
        bool flat = on >= FewestClipped && on > under && raw.IndexOf([extreme, extreme]) >= 0;
        if (!onRail && !flat)
            return;

        // A hammer's or a mark's signal rests at its extreme.
        if (on > raw.Length / 2)
            return;
        for (int i = 0; i < raw.Length; i++)
        {
            int n = i / factor;
            if (raw[i] == extreme && (Clipping.Count == 0 || Clipping[^1].Last != n))
                Clipping.Add(new Disturbance(n, n, Clipped: true));
        }
    }
}
