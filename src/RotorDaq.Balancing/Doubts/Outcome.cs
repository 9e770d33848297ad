using System.Numerics;
using RotorDaq.Balancing.Blunders;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Balancing.Solving;
using RotorDaq.Core;

namespace RotorDaq.Balancing.Doubts;

/// <summary>
/// What the runs beyond the trials did: whether they were as predicted, and whether they made things worse.
/// </summary>
internal sealed class Outcome
{
    /// <summary>
    /// A vibration has clearly risen at this many times the first run's, if that is beyond its errors too.
    /// </summary>
    private const double ClearRise = 1.15;
    private const double StandardErrors = 2.5;

    /// <summary>A point that rises by under this share of the loudest one is no concern.</summary>
    private const double SmallestRise = 0.03;

    /// <summary>No trim can be worked out from a run that misses by this share of the first.</summary>
    private const double GrossMiss = 0.5;

    /// <summary>A run under this share of the first one has clearly worked.</summary>
    private const double Quiet = 0.3;

    /// <summary>A run that is as predicted, and under this share of the first, confirms the weights.</summary>
    private const double Confirming = 0.5;

    private readonly RunTable table;
    private readonly List<Finding> findings = [];

    public Outcome(RunTable table)
    {
        this.table = table;
        Comparison[] comparisons = table.AmplitudesOnly ? [] : [.. CheckRuns.All(table)];
        Comparison? last = comparisons.LastOrDefault(comparison => comparison.Run == table.Runs[^1]);
        (RunRow Earlier, Comparison Again)[] repeats = table.AmplitudesOnly ? [] : [.. CheckRuns.Repeats(table)];
        Comparison[] misses =
        [
            .. comparisons.Where(check => !check.Agrees && repeats.All(repeat => repeat.Again.Run != check.Run)),
        ];
        Blunders = misses.Length > 0 ? BlunderFinder.Find(table, misses[0]) : BlunderSearch.None;

        Finding? risen = Worse(last) ?? PointWorse(last);
        Add(risen);
        Add(misses.Length > 0 ? Missed(misses) : null);
        Add(repeats.Where(repeat => !repeat.Again.Agrees).Select(Wanders).FirstOrDefault());
        Confirmed = last is { Agrees: true } && RunTable.Rms(last.Run.Readings) < Confirming * last.FirstRms;
        Checks =
        [
            .. comparisons.Select(check => new CheckRun(
                check.Run.Number,
                table.Describe(check.Predicted),
                table.Describe(check.Run.Readings),
                check.Miss,
                AsPredicted: check.Agrees && !(check == last && risen?.Code == "pointWorse")
            )),
        ];
    }

    public IReadOnlyList<Finding> Findings => findings;

    public IReadOnlyList<CheckRun> Checks { get; }

    public BlunderSearch Blunders { get; }

    /// <summary>Whether the last run brought the vibration down as it was predicted to.</summary>
    public bool Confirmed { get; }

    private static string Share(double share) => double.IsFinite(share) ? Prose.Percent(share) : "more than all";

    private static bool Rose(double from, double to, double error) =>
        to > ClearRise * from && to - from > StandardErrors * error;

    /// <summary>Withdrawing a run that made things worse brings back the very weights that did so.</summary>
    public static Warning? FailedBefore(RunTable table, Complex[] ordered)
    {
        const double Alike = 0.2;
        static double Level(Run run) => RunTable.Rms(run.Readings?.Select(reading => reading.Amplitude) ?? [0]);
        double first = Level(table.Runs[0].Run);
        foreach ((int index, Run run) in table.Job.Runs.Index().Skip(table.Runs[^1].Number))
        {
            double difference = RunTable.Rms(table.Job.WeightsOf(run.Weights).Zip(ordered, Complex.Subtract));
            bool sameWeights = difference < Alike * RunTable.Rms(ordered);
            if (run is { IsNormal: true, Readings: not null } && sameWeights && Level(run) > ClearRise * first)
            {
                return new Warning(
                    "failedBefore",
                    $"The withdrawn run {index + 1} lists these same weights, and its vibration rose. "
                        + "Fit them again only if you know what "
                        + "was wrong with that run. Otherwise restore it, or repeat the trial runs."
                );
            }
        }

        return null;
    }

    private void Add(Finding? finding)
    {
        if (finding is not null)
            findings.Add(finding);
    }

    /// <summary>A trial may well raise the vibration, and so may another trial after the first ones.</summary>
    private Finding? Worse(Comparison? check)
    {
        RunRow first = table.Runs[0];
        RunRow last = table.Runs[^1];
        bool beyondTrials = table.AmplitudesOnly
            ? AmplitudeTrials.Missing(table.BeforeLastRun()) is null
            : check is not null;
        bool asPredicted = check is { Agrees: true };
        if (!beyondTrials || last.Weights.SequenceEqual(first.Weights))
            return null;
        if ((asPredicted || table.AmplitudesOnly) && Trials.IsFurtherTrial(table, last))
            return null;
        double error = double.Hypot(RunTable.Rms(first.Errors), RunTable.Rms(last.Errors));
        if (!Rose(RunTable.Rms(first.Measured), RunTable.Rms(last.Measured), error))
            return null;
        string undo = last.Run.Weights.Values.Any(weights => weights.Removes)
            ? "Stop the rotor, and take no more material off."
            : $"Stop the rotor, and take off the weights of run {last.Number}.";
        return new Finding(
            "worse",
            $"{undo} The vibration rose from {Prose.Number(first.Measured.Max(Complex.Abs))} in the first run "
                + $"to {Prose.Number(last.Measured.Max(Complex.Abs))} with them.",
            asPredicted ? Withholds.Nothing : Withholds.Answer,
            Remedy.WithdrawRun,
            last.Number
        );
    }

    private Finding? PointWorse(Comparison? check)
    {
        if (check is null)
            return null;
        RunRow first = table.Runs[0];
        RunRow last = check.Run;
        double smallest = SmallestRise * first.Readings.Max(Complex.Abs);
        foreach (int p in Enumerable.Range(0, table.Points).Where(p => table.Importance[p] > 0))
        {
            double before = first.Readings[p].Magnitude;
            double now = last.Readings[p].Magnitude;
            bool fallPredicted = ClearRise * check.Predicted[p].Magnitude < before;
            double error = double.Hypot(first.Errors[p], last.Errors[p]);
            if (fallPredicted && now - before > smallest && Rose(before, now, error))
            {
                return new Finding(
                    "pointWorse",
                    $"In run {last.Number}, '{table.Job.PointName(p)}' rose from {Prose.Number(before)} to "
                        + $"{Prose.Number(now)}, "
                        + "where a fall was predicted. Check the weights and that sensor's mounting, then trim.",
                    Withholds.Nothing
                );
            }
        }

        return null;
    }

    private Finding Missed(Comparison[] misses)
    {
        if (Blunders.Found is [var likeliest, ..])
        {
            string others = Blunders.Found.Count > 1 ? " Other mistakes fit too, so look at the rotor." : "";
            return new Finding(
                "checkRunMiss",
                $"{HowFar(misses[0])} That is explained if {likeliest.Message}.{others}",
                Withholds.Answer,
                Remedy.Amend,
                misses[0].Run.Number
            );
        }

        Comparison latest = misses[^1];
        bool quiet = RunTable.Rms(latest.Run.Readings) < Quiet * Math.Min(latest.FirstRms, latest.Miss);
        if (latest.Run == table.Runs[^1] && quiet)
        {
            return new Finding(
                "checkRunMiss",
                $"{HowFar(latest)} The vibration is low in that run, so the fault is more likely in a trial run. "
                    + "Check the trials' weights and readings, and that each reading is listed for the right point.",
                WithheldBy(latest)
            );
        }

        return new Finding(
            "checkRunMiss",
            $"{HowFar(latest)} No common mistake explains that. "
                + "Check that its weights are on the rotor as listed, and correct the list or "
                + "withdraw the run if they are not. "
                + "If they are, look for looseness, a rub or misalignment: weights cannot fix those.",
            WithheldBy(latest),
            Remedy.WithdrawRun,
            latest.Run.Number
        );
    }

    /// <summary>
    /// A grade is worked out through the coefficients, which a miss puts in doubt until a later run agrees.
    /// </summary>
    private Withholds WithheldBy(Comparison miss)
    {
        if (miss.Run != table.Runs[^1])
            return Withholds.Nothing;
        return miss.Share < GrossMiss ? Withholds.Pass : Withholds.Answer;
    }

    private Finding Wanders((RunRow Earlier, Comparison Again) repeat)
    {
        int run = repeat.Again.Run.Number;
        string differ =
            $"Runs {repeat.Earlier.Number} and {run} list the same weights, yet differ by "
            + $"{Share(repeat.Again.Miss / RunTable.Rms(repeat.Earlier.Readings))} of the vibration.";
        const string Causes = "A changing vector suggests a loose part, a rub or heat. Weights cannot fix those.";
        if (WithheldBy(repeat.Again) != Withholds.Answer)
            return new Finding("notUnbalance", $"{differ} {Causes}", Withholds.Nothing);
        return new Finding(
            "notUnbalance",
            $"{differ} If other weights were on the rotor in run {run}, list them. If not, do not balance yet. "
                + $"{Causes}",
            Withholds.Answer,
            Remedy.Check,
            run
        );
    }

    private static string HowFar(Comparison miss) =>
        $"Run {miss.Run.Number} misses its prediction by {Share(miss.Share)} of the first run's vibration.";
}
