using RotorDaq.Balancing.Doubts;
using RotorDaq.Balancing.Solving;
using RotorDaq.Core;

namespace RotorDaq.Balancing.Jobs;

/// <summary>How a job may change. Each change gives a new job or refuses, and none erases a run.</summary>
public static class JobRules
{
    private const int MostAmendments = 20;

    /// <param name="replaces">The number of a run, from 1, that this one repeats. That run is withdrawn.</param>
    public static Job Add(Job job, Run run, int? replaces = null)
    {
        job = replaces is { } number ? Withdraw(job, number) : job;
        Job longer = job with { Runs = [.. job.Runs, run] };
        JobChecker.Check(longer);

        // A trial without effect is kept where it is the evidence of another fault.
        if (run.IsNormal && job.Influence is null)
        {
            var table = new RunTable(longer);
            if (Verdict.OnRuns(table).Usable)
                Trials.RequireEffectOfLast(table);
        }

        return longer;
    }

    /// <param name="number">Counts from 1.</param>
    /// <param name="withdrawn">False takes a withdrawn run back in.</param>
    public static Job Withdraw(Job job, int number, bool withdrawn = true)
    {
        RequireRun(job, number);
        return job with
        {
            Runs = [.. job.Runs.Select((run, i) => i == number - 1 ? run with { Withdrawn = withdrawn } : run)],
        };
    }

    /// <summary>Withdraws every run, so that the job begins again.</summary>
    public static Job Restart(Job job) =>
        job with
        {
            Runs = [.. job.Runs.Select(run => run with { Withdrawn = true })],
        };

    /// <summary>Corrects the weights that a run lists. The old list stays on record.</summary>
    public static Job Amend(Job job, Amendment amendment)
    {
        RequireRun(job, amendment.Run);
        InputException.At($"Run {amendment.Run}", () => job.WeightsOf(amendment.Weights));
        Run old = job.Runs[amendment.Run - 1];
        Require.That(
            old.EarlierWeights is not { Count: >= MostAmendments },
            $"Run {amendment.Run} has been corrected {MostAmendments} times, the limit. Withdraw it."
        );
        Run amended = old with
        {
            Weights = amendment.Weights,
            EarlierWeights = [.. old.EarlierWeights ?? [], old.Weights],
        };
        return job with { Runs = [.. job.Runs.Select((run, i) => i == amendment.Run - 1 ? amended : run)] };
    }

    /// <summary>Sets the warnings that the technician has checked and overruled.</summary>
    public static Job Overrule(Job job, IEnumerable<string> codes)
    {
        string[] known = [.. codes.Select(WarningCodes.Known).Distinct()];
        return job with { Ignore = known.Length > 0 ? known : null };
    }

    /// <summary>Never refuses a checked job: what stands in the way of a solution becomes the next step.</summary>
    public static JobProgress Progress(Job job)
    {
        Verdict? onRuns = null;
        NextStep next;
        try
        {
            var table = new RunTable(job);
            onRuns = Verdict.OnRuns(table);
            if (MissingRuns.Next(table) is not { } missing)
            {
                Solution solution = Balancer.Solve(job);
                return new JobProgress(solution, After(solution));
            }

            next = onRuns.Cause is { } cause ? new NextStep("blocked", cause) : missing;
        }
        catch (InputException obstacle)
        {
            next = new NextStep("blocked", obstacle.Message);
        }

        return new JobProgress(null, next) { Warnings = onRuns?.Warnings ?? [], Obstacles = onRuns?.Obstacles ?? [] };
    }

    /// <summary>What can be said of the last run at once, before the job can be solved.</summary>
    /// <returns>
    /// A verdict if it tried one plane for the first time, with a phase; or instead the reason to repeat it, if it was
    /// at the wrong speed.
    /// </returns>
    public static (TrialVerdict? Trial, string? WrongSpeed) JudgeLastRun(Job job)
    {
        try
        {
            var table = new RunTable(job);
            if (table.Runs.Count > 0 && SteadinessDoubts.OffSpeed(table, table.Runs[^1]) is var (_, rpm, wanted))
                return (null, SteadinessDoubts.WrongSpeedMessage(table.Runs[^1], rpm, wanted));
            return (job.Influence is null ? Trials.JudgeLast(table) : null, null);
        }
        catch (InputException)
        {
            // Progress says what is in the way.
            return default;
        }
    }

    /// <summary>
    /// A job for the next rotor of the same kind: these planes, points and coefficients, and no runs.
    /// </summary>
    public static Job AsRotorType(Job job, string name)
    {
        var table = new RunTable(job);
        NextStep? missing = MissingRuns.Next(table);
        Require.That(missing is null, $"The job has no coefficients to save yet. {missing?.Message}");
        Require.That(
            !table.AmplitudesOnly,
            "A job without phase has no coefficients to save. Fit a mark to balance further rotors in one run."
        );
        InfluenceFit fit = InfluenceFit.Of(table, table.Runs.Count);
        string? cause = Verdict.CauseOf(Progress(job).Obstacles);
        Require.That(cause is null, $"The job's answer is blocked, so its coefficients cannot be saved. {cause}");
        Trials.RequireEffect(table, fit);

        Point ForNextRotor(int p) =>
            (job.Points?[p] ?? new Point()) with
            {
                Rpm = SpeedOfCoefficients(table, p),
                Runout = RunoutToKeep(job, table, p),
            };
        return job with
        {
            RotorType = name,
            Serial = null,
            Runs = [],
            Ignore = null,
            InfluenceFrom = InfluenceFit.Untried(table, table.Runs.Count).Length > 0 ? job.InfluenceFrom : null,
            Influence = fit.ToPhasors(job),
            InfluenceUncertainty = fit.Errors(),
            Points = [.. Enumerable.Range(0, job.PointCount).Select(ForNextRotor)],
        };
    }

    private static void RequireRun(Job job, int number) =>
        Require.That(
            number >= 1 && number <= job.Runs.Count,
            job.Runs.Count == 0
                ? "The job has no runs yet. Capture one first."
                : $"There is no run {number}. Give 1 to {job.Runs.Count}."
        );

    private static NextStep After(Solution solution)
    {
        if (Verdict.CauseOf(solution.Obstacles) is { } cause)
            return new NextStep("blocked", cause);
        if (solution.Pass != true)
            return new NextStep("correct", "Fit the correction and make a check run, or finish the job.");
        string met = solution.Tolerance is { } tolerance ? $"grade G{tolerance.Grade}" : "its vibration limit";
        return new NextStep("done", $"With the last run's weights the rotor meets {met}. Finish the job.");
    }

    /// <summary>
    /// The speed that the runs were brought to. Points that were listed at one speed keep sharing one.
    /// </summary>
    private static double? SpeedOfCoefficients(RunTable table, int point)
    {
        double? listed = table.Job.Points?[point].Rpm;
        int first = listed is null
            ? point
            : Enumerable.Range(0, table.Points).First(p => table.Job.Points?[p].Rpm == listed);
        if (table.Speeds.SharedRpm[first] is not { } rpm)
            return listed;
        int decimals = rpm < 1000 ? 2 : 0;
        return Math.Round(rpm, decimals);
    }

    /// <summary>
    /// Runout belongs to the one rotor, but what an indexed run found belongs to the tooling and stays.
    /// </summary>
    private static Phasor? RunoutToKeep(Job job, RunTable table, int point)
    {
        if (table.Tooling is { } tooling)
            return Phasor.From(job.ConvertReading(tooling[point]));
        return job.RotorType is null ? null : job.Points?[point].Runout;
    }
}
