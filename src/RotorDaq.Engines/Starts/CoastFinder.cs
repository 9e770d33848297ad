using RotorDaq.Engines.Wheels;

namespace RotorDaq.Engines.Starts;

/// <summary>
/// Keeps the cycles since the engine last held its speed, and learns the wheel's error from them when the teeth end.
/// Its memory does not grow. Not thread-safe.
/// </summary>
internal sealed class CoastFinder
{
    public const string Remedy = "Record from a high speed with the fuel off, while the engine slows down by itself.";

    private const int MostTeeth = 100_000;
    private const int FewestCycles = 8;

    /// <summary>The speed must fall by this share, to tell what depends on it from what does not.</summary>
    private const double LeastFall = 0.1;

    /// <summary>Cycles under this share of the highest speed swing too much to be of use.</summary>
    private const double SlowestShare = 0.35;

    /// <summary>The factor by which a cycle's loss of energy may differ from what friction can explain.</summary>
    private const double LossSlack = 1.35;

    /// <summary>Losses are compared over stretches in which Ω² falls by at least this share.</summary>
    private const double LeastComparedLoss = 0.03;

    private readonly EngineAnalysis analysis;
    private readonly CyclePhaser phaser;
    private readonly Action<Outcome<EngineSignature>> onCoasted;
    private readonly int perCycle;
    private readonly Queue<double[]> falling = [];
    private double[] times;
    private int filled;
    private double lastPeriod;
    private double shortestPeriod = double.MaxValue;
    private bool aligned;

    /// <param name="onCoasted">Called at the end of each run of teeth.</param>
    public CoastFinder(EngineAnalysis analysis, Action<Outcome<EngineSignature>> onCoasted)
    {
        this.analysis = analysis;
        this.onCoasted = onCoasted;
        phaser = analysis.Tracker.Phaser;
        perCycle = analysis.Wheel.PerCycle;
        times = new double[perCycle + 1];
        analysis.Tracker.Tooth += AddTooth;
    }

    /// <summary>Call it when the teeth have ended.</summary>
    public void Finish()
    {
        if (falling.Count > 0)
            onCoasted(Learn());
        falling.Clear();
        filled = 0;
        lastPeriod = 0;
        shortestPeriod = double.MaxValue;
    }

    private static double Period(double[] cycle) => cycle[^1] - cycle[0];

    /// <summary>
    /// The last cycles that lose energy as friction and drag would: no faster at a lower speed, and no slower than in
    /// proportion to Ω². Before them, fuel or a load was still changing.
    /// </summary>
    private static double[][] FreelySlowing(double[][] cycles)
    {
        double[] energies = [.. cycles.Select(cycle => Math.Pow(Period(cycle), -2))];
        int first = cycles.Length - 1;
        double? laterLoss = null;
        double laterEnergy = 0;
        for (int from = first - 1; from >= 0; from--)
        {
            double lost = energies[from] - energies[first];
            if (lost < LeastComparedLoss * energies[from])
                continue;
            double loss = lost / (first - from);
            if (loss < laterLoss / LossSlack || loss > laterLoss * LossSlack * energies[from] / laterEnergy)
                break;
            laterLoss = loss;
            laterEnergy = energies[from];
            first = from;
        }

        // The fuel may have ended within the first of them.
        return cycles[(first + 1)..];
    }

    private void AddTooth(long tooth, double seconds, bool follows)
    {
        if (!follows)
        {
            Finish();
            aligned = phaser.Alignments.All(angle => angle % 360 == 0) && !phaser.Miscounts;
        }

        if (filled == 0 && tooth % perCycle != 0)
            return;
        times[filled++] = seconds;
        if (filled <= perCycle)
            return;

        double period = Period(times);
        shortestPeriod = Math.Min(shortestPeriod, period);
        double[]? spare = null;
        while (falling.Count > 0 && (period <= lastPeriod || falling.Count * perCycle > MostTeeth))
            spare = falling.Dequeue();
        falling.Enqueue(times);
        lastPeriod = period;
        times = spare ?? new double[perCycle + 1];
        times[0] = seconds;
        filled = 1;
    }

    private Outcome<EngineSignature> Learn()
    {
        if (lastPeriod * (1 - LeastFall) < shortestPeriod)
            return new(null, $"The engine does not slow down, so this is not a coast-down. {Remedy}");
        if (!aligned)
        {
            string advice = phaser.Problem ?? "A wheel whose pattern repeats needs a once-per-turn mark.";
            return new(null, $"The wheel's reference tooth is not certain, so its error cannot be used. {advice}");
        }

        double longest = Period(falling.Peek()) / SlowestShare;
        double[][] fast = [.. falling.TakeWhile(cycle => Period(cycle) < longest)];
        double[][] free = FreelySlowing(fast);
        if (free.Length >= FewestCycles && Period(free[0]) < (1 - LeastFall) * Period(free[^1]))
            return CoastFit.Learn(analysis, free);
        bool brief = free.Length >= fast.Length - 2 && Period(fast[0]) * (1 - LeastFall) < shortestPeriod;
        string problem = brief
            ? $"The coast-down is too short: it needs {FewestCycles} cycles, and a 10 % fall in speed."
            : "The engine does not slow down freely, so it still fires or its load changes.";
        return new(null, $"{problem} {Remedy}");
    }
}
