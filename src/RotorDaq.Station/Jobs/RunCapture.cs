using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;
using RotorDaq.Diagnosis;
using RotorDaq.Files;
using RotorDaq.Files.Jobs;
using RotorDaq.Station.Commands;
using RotorDaq.Station.Machines;

namespace RotorDaq.Station.Jobs;

/// <summary>One run of a job, from the capture command to its readings.</summary>
internal sealed class RunCapture
{
    private const double UsualSeconds = 60;

    /// <summary>The operator must bring the machine to each speed in turn.</summary>
    private const double SeveralSpeedsSeconds = 1800;

    private const double LongestSeconds = 86400;

    private readonly Job job;
    private readonly CaptureCommand command;
    private readonly Machine machine;
    private readonly Run listed;
    private double seconds;

    /// <param name="onWaiting">Is told what the capture waits for, on the analysis thread.</param>
    /// <exception cref="InputException">This job cannot take such a run.</exception>
    public RunCapture(Job job, CaptureCommand command, Machine machine, Action<string> onWaiting)
    {
        machine.RequireSamples();
        job = ReadingSources.Use(job, ReadingSource.Measured);
        this.job = job;
        this.command = command;
        this.machine = machine;
        var map = new PointMap(job, machine.Plan);
        listed = command.Listed();
        Require.That(
            job.Runs.Count < JobChecker.MostRuns,
            $"The job has {JobChecker.MostRuns} runs, the limit. Finish it."
        );
        Require.That(listed.Kind is null || machine.Plan.HasPhase, "Runout and indexed runs need a phase. Fit a mark.");
        Require.Within(command.TimeoutSeconds, 1, LongestSeconds, "timeoutSeconds");
        System.Numerics.Complex[] weights = job.WeightsOf(listed.Weights);

        // A run that cannot be replaced is refused now, before anyone has waited.
        if (command.Replaces is { } repeated)
            _ = JobRules.Withdraw(job, repeated);
        machine.Setup.Technician?.Prepare(job, weights);

        IReadOnlyList<double> speeds = listed.Kind == RunKind.Runout ? [] : map.Speeds;
        Request = new CaptureRequest([.. map.Channels.Distinct()], speeds, onWaiting);
        seconds = command.TimeoutSeconds ?? (speeds.Count > 0 ? SeveralSpeedsSeconds : UsualSeconds);
    }

    public CaptureRequest Request { get; }

    /// <summary>Completes when the readings have come, the time is up, or it is called off.</summary>
    public async Task WaitAsync(TimeProvider time, CancellationToken abort)
    {
        await WaitAsync(seconds, time, abort).ConfigureAwait(false);

        // A slow shaft or a slow beat gets longer, unless the user has set the time.
        double needed = Math.Ceiling(Request.SecondsNeeded);
        if (command.TimeoutSeconds is not null || needed <= seconds)
            return;
        await WaitAsync(needed - seconds, time, abort).ConfigureAwait(false);
        seconds = needed;
    }

    /// <summary>The job with this run added.</summary>
    /// <exception cref="CodedRefusalException">The readings have not come.</exception>
    /// <exception cref="InputException">They do not compare with the job's earlier runs.</exception>
    public Job AddToJob(DateTimeOffset now)
    {
        if (!Request.Readings.IsCompleted)
            throw TimedOut();

        // The source may have been opened since the command came, and its calibration read.
        var map = new PointMap(job, machine.Plan);
        Run run = map.Measure(listed with { Time = now }, Request.Readings.Result, machine.SourceWarnings);
        Job confirmed = ChannelSetups.Confirm(map, machine, run.Edge, measured: true);
        return JobRules.Add(confirmed, WithDiagnosis(run), command.Replaces);
    }

    private Run WithDiagnosis(Run run) =>
        Request.Clip is { } clip && run.Counts
            ? JobDiagnosis.AddTo(run, Diagnoser.Diagnose(clip.Samples, clip.Plan, machine.Setup.DiagnosisOptions))
            : run;

    private async Task WaitAsync(double atMostSeconds, TimeProvider time, CancellationToken abort)
    {
        Task wait = Request.Readings.WaitAsync(TimeSpan.FromSeconds(atMostSeconds), time, abort);
        await wait.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private CodedRefusalException TimedOut()
    {
        string waiting = machine.Health.Problem is { } problem ? $"the machine is offline. {problem}" : Request.Waiting;
        return new CodedRefusalException(
            CodedRefusalException.NoSteadyReading,
            cause: $"No steady reading came in {seconds} s, so no run was stored: {waiting.TrimEnd('.')}.",
            remedy: "Correct that and capture again, or give a longer timeoutSeconds."
        );
    }
}
