using RotorDaq.Balancing;
using RotorDaq.Balancing.Jobs;

namespace RotorDaq.Web.Guide;

/// <summary>
/// Where an open job stands. All browsers share it, with the weights typed for the next run: a tablet that slept while
/// they were fitted must not wake up showing the suggestion again. Its values are only ever replaced whole.
/// </summary>
public sealed class Stage
{
    internal Stage(Job job, Solution? solution, NextStep next)
    {
        (Job, Solution, Next, (Trial, WrongSpeed)) = (job, solution, next, JobRules.JudgeLastRun(job));
        (int Index, Run Run)[] runs = [.. job.Runs.Index().Where(run => run.Item.Counts)];
        if (runs.Length == 0)
            return;
        (First, Last, LastNumber) = (runs[0].Run, runs[^1].Run, runs[^1].Index + 1);
        Counted = runs.Length;
        Checked = solution is not null && JobRules.Progress(JobRules.Withdraw(job, LastNumber)).Solution is not null;
        Leave = (Checked && !Strayed) || Cut ? 1 : 0;
    }

    internal Job Job { get; }

    internal Solution? Solution { get; }

    internal NextStep Next { get; }

    internal TrialVerdict? Trial { get; }

    /// <summary>Why the last run should be repeated.</summary>
    internal string? WrongSpeed { get; }

    /// <summary>The weights of the rotor's last spin, whether or not that run counts.</summary>
    internal IReadOnlyDictionary<string, Weights> OnRotor => Job.Runs.Count > 0 ? Job.Runs[^1].Weights : Last.Weights;

    /// <summary>Whether the rotor has been changed since the last run that counts.</summary>
    internal bool Strayed => !Job.WeightsOf(OnRotor).SequenceEqual(Job.WeightsOf(Last.Weights));

    internal Run First { get; } = new();

    internal Run Last { get; } = new();

    internal int LastNumber { get; }

    internal int Counted { get; }

    /// <summary>Whether the last run came after there was a correction to try.</summary>
    internal bool Checked { get; }

    /// <summary>Whether material was taken away, so that the rotor cannot go back to how it was found.</summary>
    internal bool Cut => Last.Weights.Values.Any(weights => weights.Removes);

    /// <summary>Whether the technician chose to go past a weak trial, or from a check to a trim.</summary>
    internal bool GoOn { get; private set; }

    /// <summary>Whether the technician chose to keep a run at the wrong speed.</summary>
    internal bool KeepsSpeed { get; set; }

    /// <summary>1 when the last run's weights stay on.</summary>
    internal int Leave { get; set; }

    /// <summary>1 to use even the planes that add almost nothing.</summary>
    internal int Every { get; set; }

    /// <summary>What is to be fitted for the next run. Empty until its step has been shown.</summary>
    internal IReadOnlyList<WeightList> Lists { get; set; } = [];

    internal void Choose(bool goOn) => (Lists, GoOn) = ([], goOn);

    internal CorrectionPlane Plane(string? name) => Job.Planes.First(plane => plane.Name == name);
}
