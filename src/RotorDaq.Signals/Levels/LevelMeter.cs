using System.Numerics;
using System.Runtime.CompilerServices;
using RotorDaq.Core;

namespace RotorDaq.Signals.Levels;

/// <summary>One input's extremes and RMS about its mean, and whether it clips or is dead.</summary>
public sealed class LevelMeter(InputInfo input)
{
    private const int Chunk = 4096;

    private double sum;
    private double squares;
    private float offset;
    private long atRails;
    private FlatTop top;
    private FlatTop bottom;

    public long Count { get; private set; }

    public float Min { get; private set; } = float.PositiveInfinity;

    public float Max { get; private set; } = float.NegativeInfinity;

    public double Mean => Count == 0 ? 0 : offset + sum / Count;

    public double Rms => Count == 0 ? 0 : Math.Sqrt(Math.Max(0, squares / Count - sum / Count * (sum / Count)));

    /// <summary>At the converter's limit, or cut flat by something before it.</summary>
    public bool Clipped => atRails >= 3 || (!Dead && (top.Suspect(Count) || bottom.Suspect(Count)));

    /// <summary>It moves by no more than two counts.</summary>
    public bool Dead => Count > 1 && Max - Min <= 2 * input.Resolution;

    public void Add(ReadOnlySpan<float> samples)
    {
        for (int at = 0; at < samples.Length; at += Chunk)
            AddChunk(samples.Slice(at, Math.Min(Chunk, samples.Length - at)));
    }

    internal IEnumerable<Warning> Warnings(string name)
    {
        if (Clipped)
            yield return new Warning("clipping", $"'{name}' is clipped, so its amplitudes read low and its harmonics are false. Lower the gain or choose a wider range.");
        else if (Dead)
            yield return new Warning("deadInput", $"'{name}' does not move. Check the sensor's power and cable, and the input's number.");
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddChunk(ReadOnlySpan<float> x)
    {
        offset = Count == 0 ? x[0] : offset;
        Vector<float> sums = default, products = default, lows = new(x[0]), highs = lows;
        int i = 0;
        for (; i + Vector<float>.Count <= x.Length; i += Vector<float>.Count)
        {
            Vector<float> value = new(x[i..]), away = value - new Vector<float>(offset);
            (sums, products) = (sums + away, Vector.MultiplyAddEstimate(away, away, products));
            (lows, highs) = (Vector.MinNative(lows, value), Vector.MaxNative(highs, value));
        }

        (sum, squares) = (sum + Vector.Sum(sums), squares + Vector.Sum(products));
        float low = x[0], high = x[0];
        for (int lane = 0; lane < Vector<float>.Count; lane++)
            (low, high) = (float.MinNative(low, lows[lane]), float.MaxNative(high, highs[lane]));
        for (; i < x.Length; i++)
        {
            double away = x[i] - offset;
            (sum, squares, low, high) = (sum + away, squares + away * away, Math.Min(low, x[i]), Math.Max(high, x[i]));
        }

        if (input.Rails is var (lowRail, highRail) && (low <= lowRail || high >= highRail))
        {
            foreach (float sample in x)
                atRails += sample <= lowRail || sample >= highRail ? 1 : 0;
        }

        // Only a chunk that reaches an extreme is looked at closely, which in noise is hardly any.
        (top, bottom) = (high > Max ? default : top, low < Min ? default : bottom);
        (Min, Max, Count) = (Math.Min(Min, low), Math.Max(Max, high), Count + x.Length);
        if (high == Max)
            top.Add(x, Max, Max - Min);
        if (low == Min)
            bottom.Add(x, Min, Max - Min);
    }

    /// <summary>A wave spends longer just under its crest than on it, however coarsely it is quantised. A clipped one does not.</summary>
    private struct FlatTop
    {
        private long on;
        private long near;

        public readonly bool Suspect(long samples) => on >= 8 && on > 0.002 * samples && on > 1.5 * near;

        public void Add(ReadOnlySpan<float> x, float extreme, float range)
        {
            float nextLevel = float.MaxValue;
            foreach (float sample in x)
                nextLevel = sample == extreme ? nextLevel : float.MinNative(nextLevel, Math.Abs(sample - extreme));
            float band = Math.Max(0.01f * range, 3.5f * nextLevel);

            // So few levels that a flat crest means nothing.
            if (nextLevel > 0.1f * range)
                return;
            for (int i = 1; i < x.Length; i++)
            {
                on += x[i] == extreme && x[i - 1] == extreme ? 1 : 0;
                near += x[i] != extreme && Math.Abs(x[i] - extreme) <= band ? 1 : 0;
            }
        }
    }
}
