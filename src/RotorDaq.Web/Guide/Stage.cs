using RotorDaq.Balancing;
using RotorDaq.Balancing.Jobs;

namespace RotorDaq.Web.Guide;

/// <summary>Where an open job stands. It follows from the stored job alone, so every browser and every reload finds the same step.</summary>
public sealed class Stage
{
    internal Stage(Job job, Solution? solution, NextStep next)
    {
        (Job, Solution, Next, Trial) = (job, solution, next, JobRules.JudgeLastTrial(job));
        (int Index, Run Run)[] runs = [.. job.Runs.Index().Where(run => run.Item.Counts)];
        if (runs.Length == 0)
            return;
        (First, Last, LastNumber) = (runs[0].Run, runs[^1].Run, runs[^1].Index + 1);
        Counted = runs.Length;
        Checked = solution is not null && JobRules.Progress(JobRules.Withdraw(job, LastNumber)).Solution is not null;
    }

    internal Job Job { get; }

    internal Solution? Solution { get; }

    internal NextStep Next { get; }

    internal TrialVerdict? Trial { get; }

    internal Run First { get; } = new();

    internal Run Last { get; } = new();

    internal int LastNumber { get; }

    internal int Counted { get; }

    /// <summary>Whether the last run came after there was a correction to try.</summary>
    internal bool Checked { get; }

    /// <summary>Whether material was taken away, so that the rotor cannot go back to how it was found.</summary>
    internal bool Cut => Last.Weights.Values.Any(weights => weights.Removes);

    internal CorrectionPlane Plane(string? name) => Job.Planes.First(plane => plane.Name == name);
}
