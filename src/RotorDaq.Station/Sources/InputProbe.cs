using RotorDaq.Acquisition;
using RotorDaq.Core;
using RotorDaq.Signals;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Levels;
using RotorDaq.Signals.Live;
using RotorDaq.Signals.Marks;
using RotorDaq.Signals.Orders;
using RotorDaq.Simulators.Engines;
using RotorDaq.Station.Settings;
using RotorDaq.Station.Supervision;

namespace RotorDaq.Station.Sources;

/// <param name="Rpm">The speed that it would give as the mark. Null unless it holds clean, even pulses.</param>
internal sealed record ProbedInput(InputInfo Info, IReadOnlyList<float> Samples, double? Rpm, bool Dead, bool Clipped);

/// <summary>
/// Watches every input of a source that no machine uses yet, and tries each as the mark. It reads on a thread of its
/// own; any thread may look.
/// </summary>
internal sealed class InputProbe : IAsyncDisposable
{
    private const double WindowSeconds = 0.5;

    /// <summary>The share by which the measured rate may differ from the configured one.</summary>
    private const double RateTolerance = 0.05;

    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(0.5);

    private readonly CancellationTokenSource stop = new();
    private readonly Task reading;
    private volatile IReadOnlyList<ProbedInput> inputs = [];
    private volatile string? problem;
    private volatile SampledSource? recent;
    private Listener? listener;

    /// <exception cref="InputException">The settings make no sense.</exception>
    public InputProbe(SourceSettings settings, TimeProvider time)
    {
        MachineSource source = MachineSource.Of(settings);
        _ = source.Describe();
        Diesel = (source as SimulatedSource)?.Diesel;
        HasFixedNames = source.DescribesItself;
        reading = OwnThread.Run(() => Run(source, time));
    }

    /// <summary>Empty while no samples come.</summary>
    public IReadOnlyList<ProbedInput> Inputs => inputs;

    /// <summary>The last seconds that came without a gap. Null until there are enough.</summary>
    public SampledSource? Recent => recent;

    /// <summary>Why no samples come, or why those that do cannot be trusted.</summary>
    public string? Problem => problem;

    /// <summary>Whether samples have come for long enough, and at the configured rate.</summary>
    public bool Sound { get; private set; }

    /// <summary>Whether the device names its inputs, and their numbers depend on how many it has.</summary>
    public bool HasFixedNames { get; }

    /// <summary>Null unless the source is a simulated diesel.</summary>
    public Diesel? Diesel { get; }

    /// <summary>
    /// Hands each block to a function on the reading thread, until it returns true. One may listen at a time.
    /// </summary>
    /// <returns>
    /// False if the time ran out first, or the probe was closed. The function is then called no more.
    /// </returns>
    public async Task<bool> ListenAsync(Func<SampleBlock, SourceInfo, bool> isEnough, TimeSpan patience)
    {
        var added = new Listener(isEnough);
        Volatile.Write(ref listener, added);
        await Task.WhenAny(added.Ended, Task.Delay(patience, stop.Token)).ConfigureAwait(false);
        added.GiveUp();
        Interlocked.CompareExchange(ref listener, null, added);
        return await added.Ended.ConfigureAwait(false);
    }

    /// <summary>Returns once the device is free for others.</summary>
    public async ValueTask DisposeAsync()
    {
        await stop.CancelAsync().ConfigureAwait(false);
        await reading.ConfigureAwait(false);
    }

    private static ProbedInput Judge(InputInfo input, float[] samples, LiveAnalysis? asMark)
    {
        var meter = new LevelMeter(input);
        meter.Add(samples);
        Reading? reading = asMark?.Read();
        bool isClean = reading is not null && reading.Warnings.All(warning => warning.Code != "markShape");
        return new ProbedInput(input, samples, Rpm: isClean ? reading?.Rpm : null, meter.Dead, meter.Clipped);
    }

    /// <summary>An analysis needs a channel beside its mark, so the next input stands in as one.</summary>
    private static LiveAnalysis? TryAsMark(SourceInfo info, int input)
    {
        if (info.Inputs.Count < 2)
            return null;
        int next = (input + 1) % info.Inputs.Count;
        var channel = new ChannelSettings { Input = new InputRef(next + 1), Scale = 1 };
        var mark = new MarkSettings { Input = new InputRef(input + 1) };
        return new LiveAnalysis(new MeasurementPlan(info, [channel], [1], mark));
    }

    private static bool KeepsRate(RateMonitor monitor, double rate) =>
        monitor is { Mismatch: null, Measured: { } measured } && Math.Abs(measured / rate - 1) < RateTolerance;

    private void Run(MachineSource source, TimeProvider time)
    {
        while (!stop.IsCancellationRequested)
        {
            try
            {
                using ISampleSource opened = source.Open(time);
                Watch(opened, source.WatchRate(opened.Info, time));
            }
            catch (Exception error)
            {
                // Whatever it was, the page shows it, and the probe tries again.
                inputs = [];
                recent = null;
                problem = error.Message;
                Sound = false;
            }

            stop.Token.WaitHandle.WaitOne(RetryAfter);
        }
    }

    private void Watch(ISampleSource source, RateMonitor? monitor)
    {
        SourceInfo info = source.Info;
        LiveAnalysis?[] asMarks = [.. info.Inputs.Select((_, input) => TryAsMark(info, input))];
        List<float>[] windows = [.. info.Inputs.Select(_ => new List<float>())];
        SampleBlock block = MachineSource.NewBlock(info);
        SampleClip NewClip() => new(info.Inputs.Count, info.Rate, SampledSource.Seconds);
        SampleClip clip = NewClip();
        while (source.Read(block, stop.Token))
        {
            stop.Token.ThrowIfCancellationRequested();
            monitor?.Arrived(block);
            Volatile.Read(ref listener)?.Add(block, info);
            clip.Add(block);
            if (clip.IsFull)
            {
                recent = new SampledSource(info, clip);
                clip = NewClip();
            }

            for (int input = 0; input < info.Inputs.Count; input++)
            {
                asMarks[input]?.Add(block);
                windows[input].AddRange(block[input]);
            }

            if (windows[0].Count < WindowSeconds * info.Rate)
                continue;
            inputs = [.. info.Inputs.Select((input, i) => Judge(input, [.. windows[i]], asMarks[i]))];
            problem = monitor?.Mismatch?.Message;
            Sound = monitor is null || KeepsRate(monitor, info.Rate);
            Array.ForEach(windows, window => window.Clear());
        }
    }

    private sealed class Listener(Func<SampleBlock, SourceInfo, bool> isEnough)
    {
        private readonly Lock gate = new();
        private readonly TaskCompletionSource<bool> ended = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public Task<bool> Ended => ended.Task;

        public void Add(SampleBlock block, SourceInfo info)
        {
            lock (gate)
            {
                if (!Ended.IsCompleted && isEnough(block, info))
                    ended.SetResult(true);
            }
        }

        public void GiveUp()
        {
            lock (gate)
                ended.TrySetResult(false);
        }
    }
}
