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

    /// <summary>Takes in the samples that another has seen.</summary>
    internal void Include(LevelMeter other)
    {
        double shift = other.offset - offset;
        (sum, squares) = (sum + other.sum + other.Count * shift, squares + other.squares + 2 * shift * other.sum + other.Count * shift * shift);
        top = other.Max > Max ? other.top : other.Max == Max ? top.With(other.top) : top;
        bottom = other.Min < Min ? other.bottom : other.Min == Min ? bottom.With(other.bottom) : bottom;
        (Min, Max, Count, atRails) = (Math.Min(Min, other.Min), Math.Max(Max, other.Max), Count + other.Count, atRails + other.atRails);
    }

    /// <summary>Takes the samples that fill whole pairs of vectors, and returns how many they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int AddVectors<T>(ReadOnlySpan<float> x, out float low, out float high)
        where T : struct, ILanes<T>
    {
        T shift = offset, sums = 0f, even = sums, odd = sums, lows = x[0], highs = lows;
        int pairs = x.Length / (2 * T.Count);
        ref readonly float first = ref x[0];
        for (int i = 0; i < pairs; i++)
        {
            T a = T.Load(in first, 2 * i), b = T.Load(in first, 2 * i + 1), c = a - shift, d = b - shift;
            sums += c + d;
            even = T.MultiplyAdd(c, c, even);
            odd = T.MultiplyAdd(d, d, odd);
            lows = T.Min(lows, T.Min(a, b));
            highs = T.Max(highs, T.Max(a, b));
        }

        sum += T.Sum(sums);
        squares += T.Sum(even + odd);
        Span<float> extremes = stackalloc float[32];
        T.Store(lows, ref extremes[0], 0);
        T.Store(highs, ref extremes[0], 1);
        low = high = x[0];
        for (int lane = 0; lane < T.Count; lane++)
            (low, high) = (float.MinNative(low, extremes[lane]), float.MaxNative(high, extremes[T.Count + lane]));
        return 2 * pairs * T.Count;
    }

    private void AddChunk(ReadOnlySpan<float> x)
    {
        offset = Count == 0 ? x[0] : offset;
        int i = WideLanes.Present ? AddVectors<WideLanes>(x, out float low, out float high) : AddVectors<UsualLanes>(x, out low, out high);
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

        public readonly FlatTop With(FlatTop other) => new() { on = on + other.on, near = near + other.near };

        public void Add(ReadOnlySpan<float> x, float extreme, float range)
        {
            float nextLevel = float.MaxValue;
            foreach (float sample in x)
            {
                if (Math.Abs(sample - extreme) is var gap && gap < nextLevel && gap > 0)
                    nextLevel = gap;
            }

            float band = Math.Max(0.01f * range, 3.5f * nextLevel);

            // So few levels that a flat crest means nothing.
            if (nextLevel > 0.1f * range)
                return;
            for (int i = 1; i < x.Length; i++)
            {
                if (Math.Abs(x[i] - extreme) > band)
                    continue;
                on += x[i] == extreme && x[i - 1] == extreme ? 1 : 0;
                near += x[i] != extreme ? 1 : 0;
            }
        }
    }
}
