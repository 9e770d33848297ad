using System.Runtime.CompilerServices;

namespace RotorDaq.Signals.Levels;

/// <summary>One input's extremes and RMS about its mean, and whether it clips or is dead.</summary>
public sealed class LevelMeter(InputInfo input)
{
    private const int Chunk = 4096;

    private const int FewestAtRails = 3;
    private const int DeadCounts = 2;
    private const int CoarseCounts = 1024;
    private const double RoundedCounts = 4.5;

    /// <summary>Saturating this share of the samples takes at most as much off a vector.</summary>
    private const double HarmlessShare = 0.01;

    /// <summary>No knocks saturate this share of the samples.</summary>
    private const double OverloadShare = 0.1;

    /// <summary>Clipped crests come back within two turns or so, for at least this share of the time.</summary>
    private const double RecurringShare = 0.3;
    private const double RecurringTurns = 2.2;

    private double sum;
    private double squares;
    private float offset;
    private Saturation atRails;
    private FlatTop top;
    private FlatTop bottom;

    public long Count { get; private set; }

    public float Min { get; private set; } = float.PositiveInfinity;

    public float Max { get; private set; } = float.NegativeInfinity;

    public double Mean => Count == 0 ? 0 : offset + sum / Count;

    public double Rms => Count == 0 ? 0 : Math.Sqrt(Math.Max(0, squares / Count - sum / Count * (sum / Count)));

    /// <summary>At the converter's limit, or cut flat by something before it.</summary>
    public bool Clipped =>
        atRails.Count >= FewestAtRails || (!IsQuiet && (top.Suspect(Count) || bottom.Suspect(Count)));

    /// <summary>
    /// It moves by no more than two counts. On a converter of ten bits a smooth machine does no more, so there it must
    /// stand quite still, or lie at a rail.
    /// </summary>
    public bool Dead => IsQuiet && (Max == Min || !RestsOnCoarseConverter);

    /// <summary>
    /// What rounding may take from a tone, in the samples' own numbers. Noise of a count or more averages it away.
    /// </summary>
    internal double RoundingError =>
        Max - Min < RoundedCounts * input.Resolution ? input.Resolution / Math.Sqrt(12) : 0;

    /// <summary>Half a count allows for the rounding of volts.</summary>
    private bool IsQuiet => Count > 1 && Max - Min <= (DeadCounts + 0.5) * input.Resolution;

    private bool RestsOnCoarseConverter =>
        input.Rails is var (low, high) && high - low <= CoarseCounts * input.Resolution && Min > low && Max < high;

    public void Add(ReadOnlySpan<float> samples)
    {
        for (int at = 0; at < samples.Length; at += Chunk)
            AddChunk(samples.Slice(at, Math.Min(Chunk, samples.Length - at)));
    }

    /// <summary>Whether enough is cut off to spoil the vectors. A few saturated samples in a knock are not.</summary>
    internal bool Overloaded(double samplesPerTurn)
    {
        if (!Clipped)
            return false;
        Saturation high = top.Suspect(Count) ? top.On : default;
        Saturation low = bottom.Suspect(Count) ? bottom.On : default;
        double share = (double)Math.Max(atRails.Count, high.Count + low.Count) / Count;
        double pause = RecurringTurns * samplesPerTurn;
        long recurring = Math.Max(
            atRails.RecurringFor(pause),
            Math.Max(high.RecurringFor(pause), low.RecurringFor(pause))
        );
        return share > OverloadShare || (share > HarmlessShare && recurring > RecurringShare * Count);
    }

    /// <summary>Takes in the samples that another has seen, which came before its own.</summary>
    internal void Follow(LevelMeter earlier)
    {
        if (Count == 0)
            offset = earlier.offset;
        double shift = earlier.offset - offset;
        sum += earlier.sum + earlier.Count * shift;
        squares += earlier.squares + 2 * shift * earlier.sum + earlier.Count * shift * shift;

        // Only a crest at the joint extreme still counts.
        if (Max < earlier.Max)
            top = default;
        top.Follow(earlier.Max < Max ? default : earlier.top, earlier.Count);
        if (Min > earlier.Min)
            bottom = default;
        bottom.Follow(earlier.Min > Min ? default : earlier.bottom, earlier.Count);
        atRails.Follow(earlier.atRails, earlier.Count);
        Min = Math.Min(Min, earlier.Min);
        Max = Math.Max(Max, earlier.Max);
        Count += earlier.Count;
    }

    /// <summary>Takes the samples that fill whole pairs of vectors, and returns how many they are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int AddVectors<T>(ReadOnlySpan<float> x, out float low, out float high)
        where T : struct, ILanes<T>
    {
        T shift = offset;
        T sums = 0f;
        T evenSquares = sums;
        T oddSquares = sums;
        T lows = x[0];
        T highs = lows;
        int pairs = x.Length / (2 * T.Count);
        ref readonly float first = ref x[0];
        for (int i = 0; i < pairs; i++)
        {
            T a = T.Load(in first, 2 * i);
            T b = T.Load(in first, 2 * i + 1);
            T shiftedA = a - shift;
            T shiftedB = b - shift;
            sums += shiftedA + shiftedB;
            evenSquares = T.MultiplyAdd(shiftedA, shiftedA, evenSquares);
            oddSquares = T.MultiplyAdd(shiftedB, shiftedB, oddSquares);
            lows = T.Min(lows, T.Min(a, b));
            highs = T.Max(highs, T.Max(a, b));
        }

        sum += T.Sum(sums);
        squares += T.Sum(evenSquares + oddSquares);
        Span<float> extremes = stackalloc float[32];
        T.Store(lows, ref extremes[0], 0);
        T.Store(highs, ref extremes[0], 1);
        low = x[0];
        high = x[0];
        for (int lane = 0; lane < T.Count; lane++)
        {
            low = float.MinNative(low, extremes[lane]);
            high = float.MaxNative(high, extremes[T.Count + lane]);
        }
        return 2 * pairs * T.Count;
    }

    private void AddChunk(ReadOnlySpan<float> x)
    {
        if (Count == 0)
            offset = x[0];
        int i = WideLanes.Present
            ? AddVectors<WideLanes>(x, out float low, out float high)
            : AddVectors<UsualLanes>(x, out low, out high);
        for (; i < x.Length; i++)
        {
            double away = x[i] - offset;
            sum += away;
            squares += away * away;
            low = Math.Min(low, x[i]);
            high = Math.Max(high, x[i]);
        }

        if (input.Rails is var (lowRail, highRail) && (low <= lowRail || high >= highRail))
        {
            for (int at = 0; at < x.Length; at++)
            {
                if (x[at] <= lowRail || x[at] >= highRail)
                    atRails.Add(Count + at);
            }
        }

        if (high > Max)
            top = default;
        if (low < Min)
            bottom = default;
        Min = Math.Min(Min, low);
        Max = Math.Max(Max, high);

        // Only a chunk that reaches an extreme is looked at closely, which in noise is hardly any.
        if (high == Max)
            top.Add(x, Count, Max, Max - Min);
        if (low == Min)
            bottom.Add(x, Count, Min, Max - Min);
        Count += x.Length;
    }
}
