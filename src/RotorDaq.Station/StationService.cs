using System.Text.Json;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using MQTTnet.Server;
using RotorDaq.Core;
using RotorDaq.Core.Json;
using RotorDaq.Signals;
using RotorDaq.Station.Commands;
using RotorDaq.Station.Mqtt;
using RotorDaq.Station.Settings;
using RotorDaq.Station.Storage;
using RotorDaq.Station.Supervision;

namespace RotorDaq.Station;

/// <summary>
/// The hosted worker: a runtime per machine, the data folder, and the broker. It starts and stops once.
/// </summary>
public sealed class StationService(StationSettings settings, TimeProvider time, ILogger<StationService> log)
    : IHostedService,
        IAsyncDisposable
{
    private static readonly TimeSpan ThinEvery = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan LookAtDiskEvery = TimeSpan.FromSeconds(1);

    /// <summary>How long a stop waits for history to take the last alarms. The journal keeps the rest.</summary>
    private static readonly TimeSpan ArchivePatience = TimeSpan.FromSeconds(1);

    private readonly CancellationTokenSource stopMachines = new();
    private readonly CancellationTokenSource stopLink = new();
    private StationStorage? storage;
    private StationCertificate? certificate;
    private MqttServer? broker;
    private SharedParts? shared;
    private MachineRuntimes? machines;
    private MachineChanges? changes;
    private Task chores = Task.CompletedTask;
    private Task link = Task.CompletedTask;

    /// <summary>Each reading with its machine's name, on that machine's own thread. A handler must not block.</summary>
    public event Action<string, Reading>? Read;

    /// <summary>The same for engines. The reading is null while one is not seen to run.</summary>
    public event Action<string, RotorDaq.Engines.EngineReading?>? EngineRead;

    /// <summary>Those in force: the station's own as it was started, and its machines as they run now.</summary>
    public StationSettings Settings =>
        Runtimes is { Count: > 0 } running
            ? settings with
            {
                Units = Units,
                Machines = [.. running.Select(runtime => runtime.Machine.Setup.Settings)],
            }
            : settings;

    /// <summary>Null before the start, and for settings that came from no file.</summary>
    internal SettingsEditor? Editor { get; private set; }

    internal UnitSystem Units => Editor?.Units ?? settings.Units;

    /// <summary>Where a machine is started, stopped or replaced while the others run.</summary>
    internal MachineRuntimes Machines =>
        machines ?? throw new InvalidOperationException("The station has not started.");

    /// <summary>
    /// The station's own store. A write through any other connection would be taken for a restore, and every machine
    /// would load its job again. Do not dispose it.
    /// </summary>
    internal JobStore Jobs => storage?.Jobs ?? throw new InputException("The station has not started yet.");

    internal IEnumerable<MachineView> Views => Runtimes.Select(runtime => runtime.View);

    internal bool BrokerConnected => shared?.Bridge.Outbox.Connected == true;

    /// <summary>Those that are no one machine's. A lost broker is left to <see cref="BrokerConnected"/>.</summary>
    internal IEnumerable<string> OwnProblems => shared?.Problems(withBroker: BrokerConnected) ?? [];

    private IReadOnlyList<MachineRuntime> Runtimes => machines?.All ?? [];

    /// <exception cref="InputException">
    /// The settings make no sense, or the data folder or the port is in use.
    /// </exception>
    public async Task StartAsync(CancellationToken cancellationToken)
    {
        StationFile.Check(settings);
        var supervisor = new Supervisor(time, log);
        storage = new StationStorage(
            settings.DataDirectory,
            new DiskBudget(settings.History.BudgetMb),
            time,
            supervisor
        );
        broker = await EmbeddedBroker.StartAsync(settings.Mqtt, Certificate, time, supervisor).ConfigureAwait(false);
        log.Started(settings.Station, settings.DataDirectory);

        CancellationToken stopping = stopMachines.Token;
        var bridge = new MqttBridge(settings, storage, Route, time, supervisor);
        shared = new SharedParts(storage, bridge, supervisor, time, stopping);
        machines = new MachineRuntimes(shared, PassReadingsOn);
        changes = new MachineChanges(shared, machines);
        await changes.RecoverAsync(settings.Machines).ConfigureAwait(false);
        machines.StartAll(settings.Machines);
        if (settings.Origin is { } origin)
            Editor = new SettingsEditor(origin, machines, changes) { Units = settings.Units };

        var health = new HealthPublisher(bridge, ReadHealth);
        chores = Task.WhenAll(
            supervisor.RepeatAsync("Publishing health", HealthPublisher.LookEvery, health.Look, stopping),
            supervisor.RepeatAsync("Thinning history", ThinEvery, storage.History.Thin, stopping),
            supervisor.RepeatAsync("Backing up the jobs", AutomaticBackups.LookEvery, storage.Backups.Look, stopping),
            supervisor.RepeatAsync("Saving alarms' recordings", LookAtDiskEvery, storage.Recordings.Retry, stopping),
            supervisor.RepeatAsync("Watching for a restore", LookAtDiskEvery, ReloadIfRestored, stopping)
        );
        link = bridge.RunAsync(broker, stopLink.Token);
    }

    /// <summary>Carries out a command exactly as if it had come over MQTT, and returns the answer as JSON.</summary>
    /// <param name="payload">A JSON object with an id.</param>
    public Task<string> ExecuteAsync(string machine, string verb, byte[] payload) =>
        // The caller goes on in the thread pool, and so cannot hold up the machine's queue.
        Route(machine, verb, payload)
            .ContinueWith(
                answered => answered,
                CancellationToken.None,
                TaskContinuationOptions.None,
                TaskScheduler.Default
            )
            .Unwrap();

    /// <summary>
    /// What a machine's topics hold now: health, readings, alarms and job. Null for an unknown machine.
    /// </summary>
    public JsonObject? Snapshot(string machine)
    {
        if (machines?.Find(machine) is not { } runtime)
            return null;
        return new JsonObject
        {
            ["name"] = machine,
            ["health"] = ToNode(runtime.Machine.Health),
            ["readings"] = new JsonArray([
                .. runtime.Monitor.Latest().Select(each => JsonNode.Parse(Payloads.Reading(machine, each))),
            ]),
            ["alarms"] = JsonNode.Parse(Payloads.Alarms(runtime.Monitor.State)),
            ["job"] = ToNode(runtime.Jobs.State),
        };
    }

    /// <summary>Each channel's spectrum or waveform, from the next samples.</summary>
    /// <exception cref="InputException">The machine is unknown or offline.</exception>
    public async Task<JsonArray> SignalsAsync(string machine, bool waveforms, CancellationToken cancellation)
    {
        MachineRuntime? runtime = machines?.Find(machine);
        Require.That(runtime is not null, $"There is no machine '{Prose.Excerpt(machine)}'.");
        Reading reading = await runtime.Signals.ReadAsync().WaitAsync(cancellation).ConfigureAwait(false);
        DateTimeOffset now = time.GetUtcNow();
        JsonObject? PayloadOf(ChannelReading channel) =>
            waveforms ? Payloads.Waveform(machine, channel, now) : Payloads.Spectrum(machine, channel, now);
        return [.. reading.Channels.Select(PayloadOf).OfType<JsonNode>()];
    }

    /// <summary>The station's own state and counters. It is ok when there are no problems.</summary>
    public JsonObject Health() => ToNode(ReadHealth());

    public async Task StopAsync(CancellationToken cancellationToken)
    {
        if (stopMachines.IsCancellationRequested)
            return;
        await stopMachines.CancelAsync().ConfigureAwait(false);
        Task machinesStopped = machines?.DisposeAsync().AsTask() ?? Task.CompletedTask;
        await WaitQuietlyAsync(Task.WhenAll(machinesStopped, chores), cancellationToken).ConfigureAwait(false);

        // The link goes last, so that it can send what the machines said as they stopped.
        await stopLink.CancelAsync().ConfigureAwait(false);
        await WaitQuietlyAsync(link, cancellationToken).ConfigureAwait(false);
        if (broker is not null)
            await broker.StopAsync().ConfigureAwait(false);
        using var patience = new CancellationTokenSource(ArchivePatience);
        await WaitQuietlyAsync(shared?.Bridge.Archived ?? Task.CompletedTask, patience.Token).ConfigureAwait(false);
        storage?.Dispose();
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync(CancellationToken.None).ConfigureAwait(false);
        broker?.Dispose();
    }

    /// <summary>
    /// For HTTPS and the embedded broker. Call it while the station starts, once it holds its folder.
    /// </summary>
    /// <exception cref="InputException">It cannot be read or made.</exception>
    internal StationCertificate Certificate()
    {
        if (certificate is not null)
            return certificate;
        certificate = StationCertificate.For(settings, time.GetUtcNow());
        if (certificate is { AuthorityFile: { } authority, Fingerprint: var fingerprint })
            log.OwnCertificate(fingerprint, authority);
        return certificate;
    }

    private static JsonObject ToNode<T>(T value) =>
        JsonNode.Parse(JsonSerializer.SerializeToUtf8Bytes(value, JsonText.Options))?.AsObject() ?? [];

    private static async Task WaitQuietlyAsync(Task task, CancellationToken giveUp) =>
        await task.WaitAsync(giveUp)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing | ConfigureAwaitOptions.ForceYielding);

    private StationHealth ReadHealth() =>
        shared is null ? StationHealth.NotStarted : StationHealth.Of(shared, Runtimes);

    private void ReloadIfRestored()
    {
        if (changes?.IsRenaming == true || storage?.Jobs.HasChangedOutside() != true)
            return;
        foreach (MachineRuntime runtime in Runtimes)
            runtime.Reload();
    }

    private void PassReadingsOn(MachineRuntime runtime)
    {
        runtime.Machine.Read += (reading, _) => Read?.Invoke(runtime.Name, reading);
        runtime.Machine.EngineRead += (status, _) => EngineRead?.Invoke(runtime.Name, status.Reading);
    }

    private Task<string> Route(string machine, string verb, byte[] payload)
    {
        if (machines?.Find(machine) is { } runtime)
            return runtime.Router.ExecuteAsync(verb, payload);
        string known = Prose.List(Runtimes.Select(each => each.Name));
        string refusal = $"There is no machine '{Prose.Excerpt(machine)}'. This station has {known}.";
        return Task.FromResult(Answer.Refusal(Command.IdOf(payload), refusal));
    }
}
