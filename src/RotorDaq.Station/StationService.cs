using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using MQTTnet.Server;
using RotorDaq.Core;
using RotorDaq.Signals;
using RotorDaq.Station.Jobs;
using RotorDaq.Station.Machines;
using RotorDaq.Station.Mqtt;
using RotorDaq.Station.Settings;
using RotorDaq.Station.Storage;

namespace RotorDaq.Station;

/// <summary>The hosted worker: a pipeline and a job desk per machine, one database, and the broker. It starts and stops once.</summary>
public sealed class StationService(StationSettings settings, TimeProvider time, ILogger<StationService> log) : IHostedService, IAsyncDisposable
{
    private readonly CancellationTokenSource stopMachines = new();
    private readonly CancellationTokenSource stopLink = new();
    private readonly Dictionary<string, (Machine Machine, CommandDoor Door)> machines = [];
    private JobStore? store;
    private MqttServer? broker;
    private MqttBridge? bridge;
    private Task acquisition = Task.CompletedTask;
    private Task link = Task.CompletedTask;

    /// <summary>Each reading with its machine's name, on that machine's own thread. A handler must not block.</summary>
    public event Action<string, Reading>? Read;

    /// <summary>The same for engines. The reading is null while one is not seen to run.</summary>
    public event Action<string, RotorDaq.Engines.EngineReading?>? EngineRead;

    /// <exception cref="InputException">The settings make no sense, or the data folder or the port is in use.</exception>
    public async Task StartAsync(CancellationToken cancellationToken)
    {
        StationFile.Check(settings);
        store = JobStore.OpenToWrite(settings.DataDirectory);
        if (BrokerAddress.From(settings.Mqtt) is { Embedded: true } address)
            broker = await EmbeddedBroker.StartAsync(address.Port).ConfigureAwait(false);
        log.Started(settings.Station, settings.DataDirectory);
        bridge = new MqttBridge(settings, ExecuteAsync, time, log);
        foreach (MachineSettings configured in settings.Machines)
        {
            var machine = new Machine(new MachineSetup(configured), time, log);
            var desk = new JobDesk(machine, store, time, stopMachines.Token);
            if (desk.State is { Job: { } job, JobNumber: { } number })
                log.JobResumed(machine.Name, number, job.Runs.Count);
            machine.Read += (reading, _) => Read?.Invoke(machine.Name, reading);
            machine.EngineRead += (status, _) => EngineRead?.Invoke(machine.Name, status.Reading);
            bridge.Attach(machine, desk);
            machines.Add(machine.Name, (machine, new CommandDoor(desk, new Engines.EngineDesk(machine, store, time, stopMachines.Token), store, log)));
        }

        acquisition = Task.WhenAll(machines.Values.Select(entry => entry.Machine.RunAsync(stopMachines.Token)));
        link = bridge.RunAsync(stopLink.Token);
    }

    /// <summary>Carries out a command exactly as if it had come over MQTT, and returns the answer as JSON.</summary>
    /// <param name="payload">A JSON object with an id.</param>
    public Task<string> ExecuteAsync(string machine, string verb, byte[] payload) => machines.TryGetValue(machine, out (Machine Machine, CommandDoor Door) entry)
        ? entry.Door.ExecuteAsync(verb, payload)
        : Task.FromResult(Answer.Refusal(CommandDoor.IdOf(payload), $"There is no machine '{Prose.Excerpt(machine)}'. This station has {Prose.List(machines.Keys)}."));

    public async Task StopAsync(CancellationToken cancellationToken)
    {
        if (stopMachines.IsCancellationRequested)
            return;
        await stopMachines.CancelAsync().ConfigureAwait(false);
        await acquisition.WaitAsync(cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        foreach ((Machine machine, _) in machines.Values)
            bridge?.SayOffline(machine);
        await stopLink.CancelAsync().ConfigureAwait(false);
        await link.WaitAsync(cancellationToken).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (broker is not null)
            await broker.StopAsync().ConfigureAwait(false);
    }

    public async ValueTask DisposeAsync()
    {
        await StopAsync(CancellationToken.None).ConfigureAwait(false);
        broker?.Dispose();
        store?.Dispose();
    }
}
