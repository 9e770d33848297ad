using RotorDaq.Core.Json;
using RotorDaq.Engines.Starts;
using RotorDaq.Station.Commands;
using RotorDaq.Station.Engines;
using RotorDaq.Station.Jobs;
using RotorDaq.Station.Machines;
using RotorDaq.Station.Monitoring;
using RotorDaq.Station.Mqtt;
using RotorDaq.Station.Storage;
using RotorDaq.Station.Supervision;

namespace RotorDaq.Station;

/// <summary>What all of a station's machines share.</summary>
/// <param name="Stopping">Cancelled when the whole station stops.</param>
internal sealed record SharedParts(
    StationStorage Storage,
    MqttBridge Bridge,
    Supervisor Supervisor,
    TimeProvider Time,
    CancellationToken Stopping
)
{
    public StationLoad Load { get; init; } = new();

    public IEnumerable<string> Problems(bool withBroker) =>
        Storage
            .Problems.Concat(Supervisor.Problems)
            .Concat(withBroker ? Bridge.Problems : [])
            .Concat(Load.IsOverloaded ? [StationLoad.Overloaded] : []);
}

/// <summary>
/// Everything that runs for one machine: its source, analysis, alarms, commands and topics. It starts and stops once,
/// whatever the other machines do. Its job, alarms and references are stored, so another can take its place.
/// </summary>
internal sealed class MachineRuntime : IAsyncDisposable
{
    private static readonly TimeSpan WatchEvery = TimeSpan.FromSeconds(1);
    private static readonly TimeSpan RepeatAlarmsEvery = TimeSpan.FromSeconds(30);

    private readonly SharedParts shared;
    private readonly CancellationTokenSource stop;
    private readonly CommandQueue queue = new();
    private readonly DiagnosisWatch diagnoses;
    private readonly EngineCommands engine;
    private readonly MachineHistory history;
    private readonly MachineTopics topics;
    private readonly Lazy<Task> stopped;
    private SparkplugDevice? device;
    private Task running = Task.CompletedTask;

    /// <summary>It reads what is stored for the machine. Nothing runs or is published yet.</summary>
    /// <param name="stagger">See <see cref="Machine.Stagger"/>.</param>
    public MachineRuntime(MachineSetup setup, double stagger, SharedParts shared)
    {
        this.shared = shared;
        TimeProvider time = shared.Time;
        stop = CancellationTokenSource.CreateLinkedTokenSource(shared.Stopping);
        stopped = new Lazy<Task>(StopAsync);
        Machine = new Machine(setup, time, shared.Supervisor.Log) { Stagger = stagger, Load = shared.Load };
        diagnoses = new DiagnosisWatch(Machine, time);

        // Without samples, nothing would ever clear an alarm from the time when the machine had another source.
        MonitorState? stored = setup.IsTyped ? null : shared.Storage.Journal.MonitorOf(Name);
        Monitor = new MachineMonitor(Machine, stored, time) { Diagnoses = diagnoses };

        var store = new MachineStore(shared.Storage.Jobs, Name, time, shared.Supervisor);
        engine = new EngineCommands(Machine, store, queue, time, stop.Token);
        Jobs = new JobCommands(Machine, store, queue, time, stop.Token);
        Monitor.OpenJob = () => Jobs.State is { Job: not null } open ? open.JobNumber : null;
        Signals = new SignalCommands(Machine, store, time, stop.Token);
        var listening = new DiagnosisCommands(Machine, diagnoses, store, time, stop.Token);
        var past = new MachinePast(shared.Storage.History.DataDirectory, setup, Monitor);
        Limits = new LimitCommands(setup, Monitor, store, time) { ReadPast = past.Read };
        Limits.Reload();
        Router = new CommandRouter(Name, queue, store, shared.Supervisor.Log)
        {
            Handlers =
            [
                Jobs,
                Signals,
                new MonitorCommands(Monitor, store),
                Limits,
                listening,
                engine,
                new RigCommands(setup, store),
            ],
            MachineStopping = stop.Token,
            StationStopping = shared.Stopping,
        };

        View = new MachineView(Machine, Jobs, Monitor, Limits, past) { Diagnoses = diagnoses, Listening = listening };
        topics = shared.Bridge.TopicsOf(Name);
        history = new MachineHistory(Machine, Monitor, shared.Storage.History, time);
        Spectra = new SpectrumKeeper(Machine, Monitor, shared.Storage.History, time);
        Machine.Ring?.Captured += shared.Storage.Recordings.Save;
        Machine.Starts?.Cranked += KeepStart;
        Machine.Starts?.Coasted += new WheelErrorKeeper(Machine, store, queue, shared.Supervisor).Offer;
    }

    public string Name => Machine.Name;

    public Machine Machine { get; }

    public MachineMonitor Monitor { get; }

    public JobCommands Jobs { get; }

    public SignalCommands Signals { get; }

    public LimitCommands Limits { get; }

    public SpectrumKeeper Spectra { get; }

    public CommandRouter Router { get; }

    public MachineView View { get; }

    /// <param name="delay">Before its source is opened.</param>
    public void Start(TimeSpan delay = default)
    {
        if (Jobs.State is { Job: { } job, JobNumber: { } number })
            shared.Supervisor.Log.JobResumed(Name, number, job.Runs.Count);
        bool hasSamples = !Machine.Setup.IsTyped;
        topics.Follow(Monitor, hasSamples ? shared.Bridge.HomeAssistant?.Add(Machine.Setup) : null);
        topics.Follow(Machine);
        topics.Follow(Jobs);
        if (!hasSamples)
            return;
        topics.Follow(Signals);
        topics.Follow(Limits);
        topics.Follow(diagnoses);
        if (Machine.Starts is not null && shared.Storage.History.FindLatestStart(Name) is { } latest)
            topics.PostCompression(JsonText.Write(latest));
        device = shared.Bridge.Sparkplug?.Add(Machine, Monitor);
        running = RunAsync(delay, stop.Token);
    }

    /// <summary>Takes up what is stored for the machine, after another program has changed that.</summary>
    public void Reload() =>
        _ = queue.RunAsync(() =>
        {
            try
            {
                engine.Reload();
                Jobs.Reload();
                Limits.Reload();
            }
            catch (Exception error) when (!shared.Stopping.IsCancellationRequested)
            {
                shared.Supervisor.Report($"Reading what is stored for {Name}", error);
            }

            return true;
        });

    /// <summary>Returns once the device is free, every command has ended, and the topics say offline.</summary>
    public ValueTask DisposeAsync() => new(stopped.Value);

    private async Task RunAsync(TimeSpan delay, CancellationToken stopping)
    {
        await Task.Delay(delay, shared.Time, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Monitor.BeginListening();
        Supervisor supervisor = shared.Supervisor;
        Task[] tasks =
        [
            supervisor.KeepRunningAsync($"Reading {Name}", () => Machine.RunAsync(stopping), stopping),
            supervisor.RepeatTogetherAsync($"The watch on {Name}'s signal", WatchEvery, Monitor.Tick, stopping),
            supervisor.RepeatTogetherAsync($"Repeating {Name}'s alarms", RepeatAlarmsEvery, RepeatAlarms, stopping),
            Machine.Setup.IsDiagnosed
                ? supervisor.KeepRunningAsync($"Diagnosing {Name}", () => diagnoses.RunAsync(stopping), stopping)
                : Task.CompletedTask,
        ];
        await Task.WhenAll(tasks).ConfigureAwait(false);
    }

    private void RepeatAlarms() => topics.RepeatActiveAlarms(Monitor);

    private void KeepStart(CompressionReading reading)
    {
        DateTimeOffset now = shared.Time.GetUtcNow();
        string row = JsonText.Write(StartRow.Write(Name, now, reading));
        history.AddStart(now, row);
        topics.PostCompression(row);
    }

    private async Task StopAsync()
    {
        await stop.CancelAsync().ConfigureAwait(false);
        await running.ConfigureAwait(false);
        await Router.DrainAsync().ConfigureAwait(false);

        // The wheel's error from a last stop may still be waiting to be stored.
        await queue.RunAsync(() => true).ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        history.Flush();

        // When the whole station stops, the node's own death speaks for all its devices.
        bool alone = !shared.Stopping.IsCancellationRequested;
        if (alone)
            device?.Retire();
        topics.PostHealth(Machine.Health.AsOffline(alone ? "The machine was stopped." : "The station was stopped."));
        stop.Dispose();
    }
}
