namespace RotorDaq.Signals.Orders;

/// <summary>
/// Averages any number of revolutions in bounded memory. Knocks are rejected in batches of single revolutions,
/// which are then gathered into ever longer stretches.
/// </summary>
internal sealed class RevolutionAverager(MeasurementPlan plan)
{
    private const int Batch = 1024;
    private const int MostStretches = 256;

    /// <summary>The speed is compared among this many parts of an average.</summary>
    private const int SpeedParts = 8;

    /// <summary>Marks timed to whole samples can fake a trend of this many samples over an average.</summary>
    private const double JitterSamples = 3;

    private readonly int width = plan.Width;
    private readonly double rate = plan.Rate;
    private readonly RevolutionList fresh = new(plan.Width);
    private readonly RevolutionList latest = new(plan.Width);
    private readonly long[] knocks = new long[plan.Width];
    private RevolutionList gathered = new(plan.Width);
    private RevolutionList? spare;
    private double[] scratch = [];
    private int turnsPerStretch = 1;

    public long Count { get; private set; }

    public void Add(Revolution revolution)
    {
        if (fresh.Count == Batch)
            Fold();
        fresh.Add(revolution);
        Count++;
    }

    /// <summary>Makes this a sliding window, which holds at most one batch.</summary>
    public void KeepLatest(double since, int atLeast)
    {
        int old = Math.Max(0, fresh.Count - Batch + 1);
        while (fresh.Count - old > atLeast && fresh.Stretches[old].Start < since)
            old++;
        fresh.RemoveFirst(old);
        Count = fresh.Count;
    }

    /// <summary>Empties a sliding window.</summary>
    public void ClearWindow() => KeepLatest(since: double.PositiveInfinity, atLeast: 0);

    /// <summary>Takes in revolutions that all came before its own.</summary>
    public void Follow(RevolutionAverager earlier)
    {
        earlier.Fold();
        Count += earlier.Count;
        Fold();
        RevolutionList joined = Spare();
        joined.Gather(earlier.gathered, turnsPerStretch);
        joined.Gather(gathered, turnsPerStretch);
        spare = gathered;
        gathered = joined;
        for (int column = 0; column < width; column++)
            knocks[column] += earlier.knocks[column];
    }

    public Average? Average()
    {
        if (Count < 2)
            return null;
        latest.CopyFrom(fresh);
        long[] rejected = [.. knocks];
        RejectKnocks(latest, rejected);
        RevolutionList all = latest;
        if (gathered.Count > 0)
        {
            all = Spare();
            all.CopyFrom(gathered);
            all.Gather(latest, turnsPerStretch);
        }

        ReadOnlySpan<Stretch> stretches = all.Stretches;
        double[] at = new double[all.Count];
        double samples = 0;
        for (int i = 0; i < at.Length; i++)
        {
            at[i] =
                ((stretches[i].Start + stretches[i].End) / 2 - stretches[0].Start)
                / (stretches[^1].End - stretches[0].Start);
            samples += stretches[i].Samples;
        }

        using var statistics = new VectorStatistics(at);
        var vectors = new VectorEstimate[width];
        for (int column = 0; column < width; column++)
            vectors[column] = statistics.Estimate(all.Vectors(column), all.Weights(column));
        return new Average(
            Revolutions: Count,
            Seconds: samples / rate,
            Rpm: 60 * rate * Count / samples,
            SpeedSpan: SpeedSpan(stretches, at, Count / samples),
            Vectors: vectors,
            Knocks: rejected
        )
        {
            Series = all,
        };
    }

    /// <summary>
    /// The larger of a straight trend's span and the spread of eighths, which sees a rise and fall too.
    /// </summary>
    private static double SpeedSpan(ReadOnlySpan<Stretch> stretches, double[] at, double meanSpeed)
    {
        double centre = at.Average();
        double moment = 0;
        double spread = 0;
        double slowest = double.MaxValue;
        double fastest = 0;
        for (int i = 0; i < at.Length; i++)
        {
            moment += (at[i] - centre) * (stretches[i].Turns / stretches[i].Samples - meanSpeed);
            spread += (at[i] - centre) * (at[i] - centre);
        }

        int parts = Math.Clamp(at.Length / 2, 1, SpeedParts);
        for (int part = 0; part < parts; part++)
        {
            Stretch whole = default;
            foreach (Stretch stretch in stretches[(part * at.Length / parts)..((part + 1) * at.Length / parts)])
                whole = whole.Join(stretch);

            // A mark timed to a whole sample may be one out, which is no change of speed.
            slowest = Math.Min(slowest, whole.Turns / (whole.Samples - 1));
            fastest = Math.Max(fastest, whole.Turns / (whole.Samples + 1));
        }

        double jitter = JitterSamples * meanSpeed * meanSpeed / at.Length;
        double trend = Math.Abs(moment / spread) - jitter;
        return Math.Max(0, Math.Max(trend, fastest - slowest)) / meanSpeed;
    }

    private void Fold()
    {
        int before = turnsPerStretch;
        while (Count > (long)MostStretches * turnsPerStretch)
            turnsPerStretch *= 2;
        if (turnsPerStretch > before)
        {
            RevolutionList longer = Spare();
            longer.Gather(gathered, turnsPerStretch);
            spare = gathered;
            gathered = longer;
        }

        RejectKnocks(fresh, knocks);
        gathered.Gather(fresh, turnsPerStretch);
        fresh.RemoveFirst(fresh.Count);
    }

    private RevolutionList Spare()
    {
        spare ??= new RevolutionList(width);
        spare.RemoveFirst(spare.Count);
        return spare;
    }

    private void RejectKnocks(RevolutionList list, long[] counts)
    {
        if (scratch.Length < list.Count)
            scratch = new double[Math.Min(Batch, 2 * list.Count)];
        for (int column = 0; column < plan.WholeWidth; column++)
            counts[column] += KnockFilter.Reject(list.Vectors(column), list.Weights(column), scratch);
    }
}
