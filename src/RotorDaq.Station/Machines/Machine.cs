using Microsoft.Extensions.Logging;
using RotorDaq.Acquisition;
using RotorDaq.Core;
using RotorDaq.Signals;
using RotorDaq.Signals.Live;
using RotorDaq.Signals.Orders;
using RotorDaq.Station.Sources;
using RotorDaq.Station.Supervision;

namespace RotorDaq.Station.Machines;

/// <summary>
/// Keeps one machine's source open, for ever. A thread of its own opens it, and reads it unless a shared reader
/// can. A <see cref="Pipeline"/> analyses on the station's threads. Events are raised on all those, and must not block.
/// </summary>
internal sealed class Machine(MachineSetup setup, TimeProvider time, ILogger log)
{
    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(0.5);

    private volatile Pipeline? pipeline;
    private volatile MeasurementPlan? openedPlan;
    private volatile RateMonitor? rateMonitor;
    private volatile IReadOnlyList<Warning> warningsAtOpening = [];
    private volatile CaptureRequest? request;
    private volatile MachineHealth health = setup.IsTyped ? MachineHealth.WithoutSamples : MachineHealth.Starting;

    /// <summary>With the wall time of its last sample.</summary>
    public event Action<Reading, DateTimeOffset>? Read;

    public event Action<EngineStatus, DateTimeOffset>? EngineRead;

    public event Action<MachineHealth>? HealthChanged;

    public event Action<IReadOnlyList<PassageStep>>? Passed;

    /// <summary>Null when there are no limits to pass.</summary>
    public SignalRing? Ring { get; } = SignalRing.For(setup);

    public ClipRequests Clips { get; } = new();

    /// <summary>The sample clock of the analysis, carried on across openings of the source.</summary>
    public double Seconds { get; set; }

    /// <summary>How far the analysis is behind the source.</summary>
    public double LagSeconds => pipeline?.LagSeconds ?? 0;

    public EngineWatch? Engine { get; } = setup.Engine is null ? null : new EngineWatch();

    public StartWatch? Starts { get; } = setup.Engine is null ? null : new StartWatch();

    /// <summary>
    /// The share of a period by which its readings are shifted, so that a hundred machines do not all publish at once.
    /// </summary>
    public double Stagger { get; init; }

    public StationLoad Load { get; init; } = new();

    public string Name => setup.Settings.Name;

    public MachineSetup Setup => setup;

    /// <summary>As the source was when it was last opened.</summary>
    public MeasurementPlan Plan => openedPlan ?? setup.Plan;

    /// <summary>
    /// Whether the plan's rate and inputs are only assumed, since the device has not yet stated them.
    /// </summary>
    public bool IsPlanAssumed => openedPlan is null && setup.Source.DescribesItself;

    public MachineHealth Health => health;

    /// <summary>The capture in progress. Only revolutions that begin after it is set count toward it.</summary>
    public CaptureRequest? Request
    {
        get => request;
        set => request = value;
    }

    /// <summary>Faults of the source itself, which cast doubt on every reading.</summary>
    public IReadOnlyList<Warning> SourceWarnings =>
        rateMonitor?.Mismatch is { } mismatch ? [.. warningsAtOpening, mismatch] : warningsAtOpening;

    /// <summary>The next reading, with every channel's spectrum.</summary>
    public Task<Reading> ReadSpectraAsync()
    {
        RequireSamples();
        return pipeline?.ReadSpectraAsync() ?? throw new InputException($"The machine is offline. {health.Problem}");
    }

    /// <exception cref="InputException">Its source never has any.</exception>
    public void RequireSamples() => Require.That(!setup.IsTyped, Sources.TypedSource.HasNoSamples);

    /// <summary>Null while the machine is offline.</summary>
    public Task<Scope>? LookAsync() => pipeline?.LookAsync();

    internal void Publish(Reading reading, DateTimeOffset at) => Read?.Invoke(reading, at);

    internal void Publish(EngineStatus status, DateTimeOffset at) => EngineRead?.Invoke(status, at);

    internal void Publish(IReadOnlyList<PassageStep> passage) => Passed?.Invoke(passage);

    internal void Report(MachineHealth now)
    {
        MachineHealth before = health;
        health = now;
        if (now.Problem is not null && now.Problem != before.Problem)
            log.MachineOffline(Name, now.Problem);
        else if (now.Status != before.Status)
            log.MachineOnline(Name, Plan.Rate);

        IEnumerable<string> said = before.Warnings.Select(warning => warning.Code);
        foreach (Warning fresh in now.Warnings.ExceptBy(said, warning => warning.Code))
        {
            LogLevel level = fresh.Code == "rateMismatch" ? LogLevel.Error : LogLevel.Warning;
            log.MachineWarning(level, Name, fresh.Message);
        }

        HealthChanged?.Invoke(now);
    }

    public async Task RunAsync(CancellationToken stopping)
    {
        while (!stopping.IsCancellationRequested)
        {
            try
            {
                await AcquireAsync(stopping).ConfigureAwait(false);
                GoOffline("The recording has ended. Set the source's loop to replay it for ever.");
                return;
            }
            catch (OperationCanceledException) when (stopping.IsCancellationRequested)
            {
                return;
            }
            catch (Exception error)
            {
                // Whatever goes wrong with one machine, the others go on.
                if (error is not (IOException or InputException) && error.Message != health.Problem)
                    log.Unexpected(error, Name);
                GoOffline(error.Message);
            }

            await Task.Delay(RetryAfter, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private void GoOffline(string problem)
    {
        if (problem != health.Problem)
            Report(health.AsOffline(problem));
        if (request is { } waiting)
            waiting.Update(waiting.Taken, $"the machine is offline. {problem}");
    }

    /// <summary>
    /// The thread ends whenever a shared reader takes over. Hundreds that only wait would still lengthen every pause
    /// of the collector.
    /// </summary>
    private async Task AcquireAsync(CancellationToken stopping)
    {
        using IEnumerator<Task> sharedReads = Acquire(stopping).GetEnumerator();
        while (await OwnThread.Run(sharedReads.MoveNext).ConfigureAwait(false))
            await sharedReads.Current.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>Opens, reads and closes the source. Each task that it gives must complete before it goes on.</summary>
    private IEnumerable<Task> Acquire(CancellationToken stopping)
    {
        using ISampleSource source = setup.Open(time);
        var queue = new BlockQueue(MachineSource.NewBlock(source.Info, setup.Source.BeatsPerBlock), Load);
        RateMonitor? monitor = setup.Source.WatchRate(source.Info, time);
        rateMonitor = monitor;
        warningsAtOpening = setup.Source.WarningsOf(source);
        if (setup.FollowEngine(source.Info) is { } engine)
        {
            Engine?.Begin(engine);
            Starts?.Begin(engine);
        }

        var current = new Pipeline(this, source.Info, setup.PlanFor(source.Info), queue, monitor, time);
        openedPlan = current.Plan;
        pipeline = current;
        current.Begin();
        try
        {
            var reading = new SourceReading(source, queue, monitor, stopping);
            while (reading.ReadUntilShared(Load) is { } shared)
            {
                yield return shared;

                // A failure there is thrown here, where the source can be closed.
                shared.GetAwaiter().GetResult();
            }
        }
        finally
        {
            queue.Complete();
            pipeline = null;
            queue.Ended.GetAwaiter().GetResult();
            current.Finish();
            Ring?.Finish();
        }
    }
}
