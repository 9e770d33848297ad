using System.Numerics;
using RotorDaq.Balancing.Solving;
using RotorDaq.Core;

namespace RotorDaq.Balancing.Jobs;

/// <summary>What a technician should do next.</summary>
/// <param name="Step">firstRun, trial, correct, done or blocked.</param>
/// <param name="TrialMass">A suggestion, where the rotor's mass, speed and radius are known.</param>
public sealed record NextStep(string Step, string Message, string? Plane = null, double? TrialMass = null);

/// <summary>A job with its solution, if it has one yet.</summary>
public sealed record JobProgress(Solution? Solution, NextStep Next);

/// <summary>How a job may change. Each change gives a new job or refuses, and none erases a run.</summary>
public static class JobRules
{
    /// <param name="replaces">The number of a run, from 1, that this one repeats. That run is withdrawn.</param>
    public static Job Add(Job job, Run run, int? replaces = null)
    {
        job = replaces is { } number ? Withdraw(job, number) : job;
        Job longer = job with { Runs = [.. job.Runs, run] };
        JobChecker.Check(longer);
        if (run.IsNormal && job.Influence is null)
            Trials.RequireEffectOfLast(new RunTable(longer));
        return longer;
    }

    /// <param name="number">Counts from 1.</param>
    /// <param name="withdrawn">False takes a withdrawn run back in.</param>
    public static Job Withdraw(Job job, int number, bool withdrawn = true)
    {
        Require.That(number >= 1 && number <= job.Runs.Count, job.Runs.Count == 0 ? "The job has no runs yet. Capture one first." : $"There is no run {number}. Give 1 to {job.Runs.Count}.");
        return job with { Runs = [.. job.Runs.Select((run, i) => i == number - 1 ? run with { Withdrawn = withdrawn } : run)] };
    }

    /// <summary>Never refuses a checked job: what stands in the way of a solution becomes the next step.</summary>
    public static JobProgress Progress(Job job)
    {
        try
        {
            if (Missing(new RunTable(job)) is { } missing)
                return new JobProgress(null, missing);
            Solution solution = Balancer.Solve(job);
            return new JobProgress(solution, solution.Tolerance is { Pass: true }
                ? new NextStep("done", $"With the last run's weights the rotor meets grade G{solution.Tolerance.Grade}. Finish the job.")
                : new NextStep("correct", "Fit the correction and make a check run, or finish the job."));
        }
        catch (InputException obstacle)
        {
            return new JobProgress(null, new NextStep("blocked", obstacle.Message));
        }
    }

    /// <summary>What can be said of the last run at once, before the job can be solved.</summary>
    /// <returns>A verdict if it tried one plane for the first time, with a phase; or instead the reason to repeat it, if it was at the wrong speed.</returns>
    public static (TrialVerdict? Trial, string? WrongSpeed) JudgeLastRun(Job job)
    {
        try
        {
            var table = new RunTable(job);
            return table.Runs.Count > 0 && RunDoubts.WrongSpeed(table, table.Runs[^1]) is { } wrong ? (null, wrong.Message) : (job.Influence is null ? Trials.JudgeLast(table) : null, null);
        }
        catch (InputException)
        {
            // Progress says what is in the way.
            return default;
        }
    }

    /// <summary>A job for the next rotor of the same kind: these planes, points and coefficients, and no runs.</summary>
    public static Job AsRotorType(Job job, string name)
    {
        var table = new RunTable(job);
        Require.That(Missing(table) is null, $"The job has no coefficients to save yet. {Missing(table)?.Message}");
        Require.That(!table.AmplitudesOnly, "A job without phase has no coefficients to save. Fit a mark to balance further rotors in one run.");
        InfluenceFit fit = InfluenceFit.Of(table, table.Runs.Count);
        Trials.RequireEffect(table, fit);

        // Runout belongs to the one rotor, but what an indexed run found belongs to the tooling and stays.
        return job with
        {
            RotorType = name,
            Serial = null,
            Runs = [],
            InfluenceFrom = InfluenceFit.Untried(table, table.Runs.Count).Length > 0 ? job.InfluenceFrom : null,
            Influence = fit.ToPhasors(job),
            InfluenceUncertainty = fit.Errors(),
            Points = [.. Enumerable.Range(0, job.PointCount).Select(p => (job.Points?[p] ?? new Point()) with
            {
                Rpm = job.Points?[p].Rpm ?? (table.Runs[0].Rpm(p) is { } rpm ? Math.Round(rpm) : null),
                Runout = table.Tooling is { } tooling ? Phasor.From(job.ConvertReading(tooling[p])) : job.RotorType is null ? null : job.Points?[p].Runout,
            })],
        };
    }

    internal static NextStep? Missing(RunTable table)
    {
        Job job = table.Job;
        if (table.Runs.Count == 0)
            return new NextStep("firstRun", "Make the first run, with the rotor as it was found.");
        if (job.Influence is not null && !table.AmplitudesOnly)
            return null;
        if (table.AmplitudesOnly)
            return AmplitudeSolver.Missing(table) is { } more ? Trial(job, 0, more) : null;
        int[] untried = InfluenceFit.Untried(table, table.Runs.Count);
        if (untried.Length == 0)
            return null;
        int plane = untried.FirstOrDefault(j => table.Runs.All(run => Complex.Abs(run.Weights[j] - table.Runs[0].Weights[j]) == 0), untried[0]);
        return Trial(job, plane, $"The runs do not show the effect of plane {Prose.List(untried.Select(j => job.Planes[j].Name), "or")} on its own. Make a trial run with a weight in plane {job.Planes[plane].Name}.");
    }

    private static NextStep Trial(Job job, int plane, string message)
    {
        double? mass = Grades.TrialMass(job, plane);
        return new NextStep("trial", mass is null ? message : $"{message} About {job.Mass(mass.Value)} should do.", job.Planes[plane].Name, mass);
    }
}
