using System.Runtime.CompilerServices;
using RotorDaq.Core;
using RotorDaq.Signals;
using RotorDaq.Signals.Channels;
using RotorDaq.Station;
using RotorDaq.Station.Machines;
using RotorDaq.Station.Settings;

namespace RotorDaq.Web.SelfTest;

/// <summary>
/// One machine's self-test: it takes the measurements and keeps them until the machine is restarted. All browsers share
/// it. One measurement runs at a time, and each is replaced whole, so any thread may look.
/// </summary>
internal sealed class SelfTestSession
{
    private const double SampleSeconds = 4;
    private const double ShortestRunSeconds = 4;
    private const double LongestRunSeconds = 30;
    private const int TurnsInRun = 30;

    /// <summary>
    /// A rotor counts as stopped under this share of its speed, since a pickup cannot see a standstill.
    /// </summary>
    private const double StoppedShare = 0.2;

    /// <summary>How long samples may take beyond twice their own length. A gap makes a recording begin again.</summary>
    private const double SpareSeconds = 4;

    /// <summary>A source's health, with its measured rate, is renewed every 10 s.</summary>
    private const int MostWaitsForRate = 24;
    private static readonly TimeSpan WaitForRate = TimeSpan.FromSeconds(0.5);

    private static readonly ConditionalWeakTable<MachineRuntime, SelfTestSession> Sessions = [];

    private readonly Machine machine;
    private readonly MachineView view;
    private volatile Measurements taken;
    private volatile bool hasStopped;
    private Activity? activity;

    private SelfTestSession(MachineRuntime runtime, UnitSystem units)
    {
        machine = runtime.Machine;
        view = runtime.View;
        Form = new SelfTestForm(units);
        taken = new Measurements();
        machine.Read += (reading, _) => NoteStop(reading);
    }

    public SelfTestForm Form { get; }

    public Measurements Taken => taken;

    /// <summary>The measurement that is running, or else the last one if it gave nothing.</summary>
    public Activity? Activity => Volatile.Read(ref activity);

    public bool IsBusy => Activity is { Refusal: null };

    public static SelfTestSession Of(MachineRuntime runtime, UnitSystem units) =>
        Sessions.GetValue(runtime, _ => new SelfTestSession(runtime, units));

    public void BeginAgain()
    {
        if (IsBusy)
            return;
        taken = new Measurements();
        Volatile.Write(ref activity, null);
    }

    public Task CheckSamplesAsync() => RunAsync(new Activity(Section.Samples, "Counting the samples."), async () =>
        {
            MachineHealth before = machine.Health;
            bool came = await TryRecordAsync(SampleSeconds) is not null;
            bool hasOwnClock = machine.Setup.Settings.Source.Kind is SourceKind.Serial or SourceKind.Audio;
            bool AwaitsRate() => came && hasOwnClock && machine.Health is { Problem: null, MeasuredRate: null };
            for (int wait = 0; wait < MostWaitsForRate && AwaitsRate(); wait++)
                await Task.Delay(WaitForRate);
            var source = new WatchedSource(before, machine.Health, came, machine.Plan.Rate, hasOwnClock);
            return taken with { Samples = SampleCheck.Judge(source, machine.Setup.Source.GapAdvice) };
        });

    public Task CheckTapsAsync(int channel)
    {
        string name = machine.Plan.Channels[channel].Name;
        return RunAsync(new Activity(Section.Taps, $"Tap {name} now, about once a second."), async () =>
        {
            RequireStopped();
            PlannedClip clip = await RecordAsync(TapCheck.Seconds);
            return taken with { Taps = taken.Taps.SetItem(channel, TapCheck.Judge(clip, channel)) };
        });
    }

    public Task MeasureUpAsync(int channel) => RunAsync(new Activity(Section.TurnOver, "Keep it still."), async () =>
        {
            RestLevel up = TurnOverCheck.Measure(await RecordAsync(TurnOverCheck.Seconds), channel);
            return taken with { Up = taken.Up.SetItem(channel, up), TurnOvers = taken.TurnOvers.Remove(channel) };
        });

    public Task MeasureDownAsync(int channel) => RunAsync(new Activity(Section.TurnOver, "Keep it still."), async () =>
        {
            RestLevel up = taken.Up.GetValueOrDefault(channel) ?? throw new InputException("First measure it up.");
            PlannedClip clip = await RecordAsync(TurnOverCheck.Seconds);
            Channel bound = clip.Plan.Channels[channel];
            string? sensitivity = machine.Setup.Settings.Channels[channel].Sensitivity;
            StepResult result = TurnOverCheck.Judge(bound, up, TurnOverCheck.Measure(clip, channel), sensitivity);
            return taken with { TurnOvers = taken.TurnOvers.SetItem(channel, result) };
        });

    public Task MeasureRunAsync() => RunAsync(new Activity(Section.Run, "Measuring."), async () =>
        {
            MeasuredRun run = await RecordRunAsync();
            hasStopped = false;
            return taken with { Run = run, SecondRun = null };
        });

    public Task MeasureSecondRunAsync() => RunAsync(new Activity(Section.Restart, "Measuring."), async () =>
        {
            Require.That(taken.Run?.Reading?.Rpm is not null, "First measure the running rotor, in the step before.");
            Require.That(hasStopped, "The rotor has not stopped since the step before. Stop it, and start it again.");
            MeasuredRun run = await RecordRunAsync();
            return taken with { SecondRun = run };
        });

    public Task WatchEngineAsync() => RunAsync(new Activity(Section.Engine, "Watching the teeth."), async () =>
        {
            EngineStatus? before = view.Engine;
            PlannedClip clip = await RecordAsync(EngineCheck.Seconds);
            bool hasCam = machine.Setup.Settings.Engine?.Cam is not null;
            EngineStatus? after = view.Engine;
            string? camProblem = hasCam ? EngineCheck.FindCamProblem(machine.Setup, clip.Samples) : null;
            return taken with { Engine = new WatchedEngine(before, after, hasCam, camProblem) };
        });

    private void NoteStop(Reading reading)
    {
        if (taken.Run?.Reading?.Rpm is { } running && (reading.Rpm ?? 0) < StoppedShare * running)
            hasStopped = true;
    }

    /// <summary>Without a mark, a speed is only a peak in the spectrum, which may be another machine's.</summary>
    private void RequireStopped() =>
        Require.That(
            machine.Plan.Mark is null || view.Reading?.Rpm is null,
            "The rotor is turning. Switch it off and lock it before you touch a sensor."
        );

    private async Task RunAsync(Activity started, Func<Task<Measurements>> measure)
    {
        Activity? last = Activity;
        if (last is { Refusal: null } || Interlocked.CompareExchange(ref activity, started, last) != last)
            return;
        Activity? ended = null;
        try
        {
            taken = await Task.Run(measure) with { At = DateTimeOffset.UtcNow };
        }
        catch (InputException refusal)
        {
            ended = started with { Refusal = refusal.Message };
        }
        finally
        {
            Volatile.Write(ref activity, ended);
        }
    }

    private async Task<MeasuredRun> RecordRunAsync()
    {
        double turnsTake = TurnsInRun * 60 / view.Reading?.Rpm ?? 0;
        PlannedClip clip = await RecordAsync(Math.Clamp(turnsTake, ShortestRunSeconds, LongestRunSeconds));
        return MeasuredRun.Of(clip, fromBoard: machine.Setup.Source.DescribesItself);
    }

    private async Task<PlannedClip> RecordAsync(double seconds) =>
        await TryRecordAsync(seconds)
        ?? throw new InputException("Nothing was measured, because samples are missing. Check the samples first.");

    private async Task<PlannedClip?> TryRecordAsync(double seconds)
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(2 * seconds + SpareSeconds));
        try
        {
            return await machine.Clips.RecordAsync(seconds, patience.Token);
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }
}
