using Microsoft.Extensions.Logging;
using RotorDaq.Core;
using RotorDaq.Station.Machines;
using RotorDaq.Station.Settings;
using RotorDaq.Station.Supervision;

namespace RotorDaq.Station;

/// <summary>
/// A station's running machines. Any thread may read them at any time; changes are made one at a time.
/// </summary>
/// <param name="onMade">Called for each new runtime before it starts.</param>
internal sealed class MachineRuntimes(SharedParts shared, Action<MachineRuntime> onMade) : IAsyncDisposable
{
    /// <summary>Steps of the golden ratio spread any number of machines evenly over a period.</summary>
    private const double StaggerStep = 0.618034;

    /// <summary>
    /// A machine's first seconds cost the most, so the rest of a large plant start one after another.
    /// </summary>
    private const int StartedAtOnce = 50;
    private static readonly TimeSpan BetweenStarts = TimeSpan.FromMilliseconds(30);

    private readonly SemaphoreSlim changing = new(1);
    private volatile MachineRuntime[] all = [];
    private int made;

    /// <summary>In the order of the settings.</summary>
    public IReadOnlyList<MachineRuntime> All => all;

    public MachineRuntime? Find(string name) => Array.Find(all, runtime => runtime.Name == name);

    /// <summary>For the station's start. None runs unless all can.</summary>
    public void StartAll(IEnumerable<MachineSettings> machines)
    {
        all = [.. machines.Select(settings => Make(new MachineSetup(settings)))];
        foreach ((int index, MachineRuntime runtime) in all.Index())
            runtime.Start(delay: BetweenStarts * Math.Max(0, index - StartedAtOnce));
    }

    /// <summary>Starts a machine. One of the same name is stopped first, and hands on its job and alarms.</summary>
    /// <exception cref="InputException">The settings make no sense. Then nothing is stopped.</exception>
    public Task StartAsync(MachineSettings settings) => ReplaceAsync(settings.Name, settings, () => Task.CompletedTask);

    /// <summary>Starts a machine in the place of another, whose name may differ.</summary>
    /// <param name="between">Runs while neither does. It must not fail.</param>
    /// <exception cref="InputException">The settings make no sense. Then nothing is stopped.</exception>
    public Task ReplaceAsync(string name, MachineSettings settings, Func<Task> between) =>
        ChangeAsync(async () =>
        {
            var setup = new MachineSetup(settings);
            MachineRuntime? old = Find(name);
            IEnumerable<MachineRuntime> others = all.Where(runtime => runtime != old);
            StationFile.CheckTogether([.. others.Select(runtime => runtime.Machine.Setup.Settings), settings]);
            if (old is not null)
                await old.DisposeAsync().ConfigureAwait(false);
            if (name != settings.Name)
                shared.Bridge.Withdraw(name);
            await between().ConfigureAwait(false);
            MachineRuntime fresh = Make(setup);
            fresh.Start();
            if (old is null)
                all = [.. all, fresh];
            else
                all = [.. all.Select(runtime => runtime == old ? fresh : runtime)];
        });

    /// <summary>Stops a machine and takes it off the list. What it has stored stays.</summary>
    public Task StopAsync(string name) =>
        ChangeAsync(async () =>
        {
            MachineRuntime old = Find(name)
                ?? throw new InputException($"There is no machine '{Prose.Excerpt(name)}'.");
            await old.DisposeAsync().ConfigureAwait(false);
            all = [.. all.Where(runtime => runtime != old)];
            shared.Bridge.Withdraw(name);
        });

    /// <summary>Stops them all. They stay on the list, with their last states.</summary>
    public async ValueTask DisposeAsync()
    {
        await changing.WaitAsync().ConfigureAwait(false);
        try
        {
            await Task.WhenAll(all.Select(runtime => runtime.DisposeAsync().AsTask())).ConfigureAwait(false);
        }
        finally
        {
            changing.Release();
        }
    }

    private async Task ChangeAsync(Func<Task> change)
    {
        await changing.WaitAsync(shared.Stopping).ConfigureAwait(false);
        try
        {
            await change().ConfigureAwait(false);
        }
        finally
        {
            changing.Release();
        }
    }

    private MachineRuntime Make(MachineSetup setup)
    {
        var runtime = new MachineRuntime(setup, stagger: made * StaggerStep % 1, shared);
        made++;
        onMade(runtime);
        if (OpenJobFit.MissingChannels(runtime.View) is { } warning)
            shared.Supervisor.Log.MachineWarning(LogLevel.Warning, runtime.Name, warning);
        return runtime;
    }
}
