using RotorDaq.Balancing;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;
using RotorDaq.Reports;
using RotorDaq.Station;
using RotorDaq.Station.Jobs;

namespace RotorDaq.Web.Guide;

/// <summary>
/// Where an open job stands. All browsers share it, with the weights typed for the next run: a tablet that slept while
/// they were fitted must not wake up showing the suggestion again. Its values are only ever replaced whole.
/// </summary>
public sealed class Stage
{
    private readonly string fingerprint;

    /// <summary>What was typed before a restart, until the step has made the lists that it belongs in.</summary>
    private IReadOnlyList<DraftWeights> restoredWeights = [];

    internal Stage(Job job, JobProgress progress)
    {
        Job = job;
        fingerprint = Draft.FingerprintOf(job);
        Instrument = Instrument.Of(job);
        Readings = Instrument is null ? null : new ReadingForm(job);
        Solution = progress.Solution;
        Next = progress.Next;
        Warnings = progress.Warnings;
        Obstacles = progress.Obstacles;
        Trial = JobRules.JudgeLastRun(job).Trial;
        (int Index, Run Run)[] counted = [.. job.Runs.Index().Where(run => run.Item.Counts)];
        if (counted.Length == 0)
            return;
        First = counted[0].Run;
        Last = counted[^1].Run;
        LastNumber = counted[^1].Index + 1;
        CountedRuns = counted.Length;
        LastIsCheckRun = Solution is not null && IsSolvedWithout(job, LastNumber);
        KeepsLastWeights = MaterialWasRemoved || (CanBeTrimmed && !RotorDiffersFromLastRun);
    }

    internal Job Job { get; }

    internal Solution? Solution { get; }

    internal NextStep Next { get; }

    /// <summary>Null unless the last run was a trial in a new plane.</summary>
    internal TrialVerdict? Trial { get; }

    internal IReadOnlyList<Warning> Warnings { get; }

    internal IReadOnlyList<Obstacle> Obstacles { get; }

    /// <summary>The first run that counts, or an empty one.</summary>
    internal Run First { get; } = new();

    /// <summary>The last run that counts, or an empty one.</summary>
    internal Run Last { get; } = new();

    /// <summary>From 1, withdrawn runs included.</summary>
    internal int LastNumber { get; }

    internal int CountedRuns { get; }

    /// <summary>Whether the last run came after there was a correction to try.</summary>
    internal bool LastIsCheckRun { get; }

    /// <summary>Whether the technician chose to go past a weak trial, or from a check to a trim.</summary>
    internal bool ChoseToGoOn { get; private set; }

    /// <summary>Whether the last run's weights stay on for the next.</summary>
    internal bool KeepsLastWeights { get; set; }

    /// <summary>Whether to correct even in the planes that add almost nothing.</summary>
    internal bool UsesEveryPlane { get; set; }

    /// <summary>What is to be fitted for the next run. Empty until its step has been shown.</summary>
    internal IReadOnlyList<WeightList> Lists
    {
        get;
        set
        {
            foreach (DraftWeights typed in restoredWeights)
                value.FirstOrDefault(list => list.Plane.Name == typed.Plane)?.Restore(typed.Rows);
            field = value;
            restoredWeights = [];
        }
    } = [];

    /// <summary>Null unless the readings are typed, as is <see cref="Readings"/>.</summary>
    internal Instrument? Instrument { get; }

    /// <summary>What has been typed for the next run.</summary>
    internal ReadingForm? Readings { get; }

    /// <summary>The source that the technician has picked for the first run.</summary>
    internal ReadingSource? ChosenSource { get; set; }

    /// <summary>Whether the next trial is there to show if the instrument counts lag or lead.</summary>
    internal bool FindsPhaseDirection => Job.PhaseUnknown && CountedRuns > 1 && TrialToRepeat is null;

    internal GuideStep Step
    {
        get
        {
            if (Next.Step == "firstRun")
                return GuideStep.FirstRun;
            if (Obstacle is not null)
                return StepOfLastRun;
            if (Solution is null || TrialToRepeat is not null)
                return GuideStep.Trials;
            return HasResult && !ChoseToGoOn ? GuideStep.Check : GuideStep.Correction;
        }
    }

    /// <summary>
    /// What must be dealt with before the job goes on. A rise of the vibration is shown only when no other obstacle
    /// could be its cause.
    /// </summary>
    internal Obstacle? Obstacle
    {
        get
        {
            Obstacle[] stopping = [.. Obstacles.Where(StopsTheJob)];
            return stopping.FirstOrDefault(obstacle => obstacle.Code != "worse") ?? stopping.FirstOrDefault();
        }
    }

    /// <summary>A weak trial, until the technician chooses to go on with it.</summary>
    internal TrialVerdict? TrialToRepeat => Trial is { BetterMass: not null } && !ChoseToGoOn ? Trial : null;

    /// <summary>Whether the last run's weights raised the vibration, and must come off.</summary>
    internal bool VibrationRose => Warnings.Any(warning => warning.Code == "worse");

    /// <summary>Whether the last run was not as predicted.</summary>
    internal bool LastRunDoubted => Warnings.Any(warning => warning.Code is "worse" or "pointWorse" or "checkRunMiss");

    /// <summary>Whether a correction has been tried, and the next one only has to improve on it.</summary>
    internal bool CanBeTrimmed => LastIsCheckRun && !VibrationRose;

    /// <summary>Whether the last run could be the job's final one.</summary>
    internal bool HasResult => (LastIsCheckRun || Next.Step == "done") && !VibrationRose;

    /// <summary>The weights of the rotor's last spin, whether or not that run counts.</summary>
    internal IReadOnlyDictionary<string, Weights> OnRotor => Job.Runs.Count > 0 ? Job.Runs[^1].Weights : Last.Weights;

    /// <summary>Whether the rotor has been changed since the last run that counts.</summary>
    internal bool RotorDiffersFromLastRun => !Job.SameWeights(OnRotor, Last.Weights);

    /// <summary>Then the rotor cannot go back to how it was found.</summary>
    internal bool MaterialWasRemoved => Last.Weights.Values.Any(weights => weights.Removes);

    private GuideStep StepOfLastRun
    {
        get
        {
            if (LastIsCheckRun)
                return GuideStep.Check;
            return CountedRuns > 1 ? GuideStep.Trials : GuideStep.FirstRun;
        }
    }

    internal ReadingSource SourceOn(MachineView machine) =>
        ChosenSource
        ?? ReadingSources.Of(Job)
        ?? (machine.Setup.IsTyped ? ReadingSource.Typed : ReadingSource.Measured);

    internal bool HasPhaseOn(MachineView machine) =>
        SourceOn(machine) == ReadingSource.Measured ? machine.Plan.HasPhase : !Job.LacksPhase();

    internal Draft ToDraft() =>
        new()
        {
            JobFingerprint = fingerprint,
            ChoseToGoOn = ChoseToGoOn,
            KeepsLastWeights = KeepsLastWeights,
            UsesEveryPlane = UsesEveryPlane,
            Weights = Lists.Count == 0 ? restoredWeights : [.. Lists.Select(list => list.ToDraft())],
            Readings = Readings?.Texts ?? [],
        };

    /// <summary>A draft from another state of the job is left alone.</summary>
    internal void Restore(Draft draft)
    {
        if (draft.JobFingerprint != fingerprint)
            return;
        ChoseToGoOn = draft.ChoseToGoOn;
        KeepsLastWeights = draft.KeepsLastWeights;
        UsesEveryPlane = draft.UsesEveryPlane;
        restoredWeights = draft.Weights;
        Readings?.Texts = draft.Readings;
    }

    internal void GoOn()
    {
        Lists = [];
        ChoseToGoOn = true;
    }

    internal void GoBack()
    {
        Lists = [];
        ChoseToGoOn = false;
    }

    internal CorrectionPlane Plane(string? name) => Job.Planes.First(plane => plane.Name == name);

    internal string Describe(IReadOnlyDictionary<string, Weights> weights) => WeightWords.Of(Job, weights);

    private static bool IsSolvedWithout(Job job, int runNumber) =>
        JobRules.Progress(JobRules.Withdraw(job, runNumber)).Solution is not null;

    private bool StopsTheJob(Obstacle obstacle)
    {
        // The trial step deals with this one itself, by asking for a heavier weight.
        if (obstacle.Code == "weakTrial" && TrialToRepeat is not null)
            return false;
        return obstacle.WithholdsAnswer || obstacle.Code == "wrongSpeed";
    }
}
