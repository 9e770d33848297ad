using RotorDaq.Acquisition;
using RotorDaq.Core;
using RotorDaq.Signals;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Live;
using RotorDaq.Signals.Orders;

namespace RotorDaq.Station.Machines;

/// <summary>
/// Analyses one opening of a machine's source, on one thread at a time. All its timing comes from the sample clock.
/// </summary>
internal sealed class Pipeline(
    Machine machine,
    SourceInfo info,
    MeasurementPlan plan,
    BlockQueue queue,
    RateMonitor? monitor,
    TimeProvider time
)
{
    /// <summary>
    /// Samples may be this old when they reach the reader, through the device's and the driver's buffers.
    /// </summary>
    private const double LatencySeconds = 0.25;
    private const double PollSeconds = 0.25;

    /// <summary>A screen that has looked this lately will look again.</summary>
    private const double WatchedSeconds = 3;

    /// <summary>No marks can be expected before the pulse has been learnt.</summary>
    private const double LearningSeconds = 2;

    /// <summary>A reading says so for this long after a gap, which is what it usually covers.</summary>
    private const double GapSeconds = 2;

    private readonly LiveAnalysis live = new(plan);
    private readonly HeldWarnings warnings = new();
    private readonly long droppedBefore = machine.Health.DroppedSamples;
    private readonly SharedRequest<Reading> spectra = new();
    private readonly SharedRequest<Scope> look = new();
    private readonly double secondsBefore = machine.Seconds;
    private readonly SourceInfo labelled = info with
    {
        Inputs = [.. info.Inputs.Select((input, index) => Labelled(input, index, plan))],
    };
    private double nextReading;
    private double nextPoll;
    private CaptureRequest? request;
    private long requestedFrom;
    private long gaps = machine.Health.Gaps;
    private double lastLook = double.NegativeInfinity;
    private double lastGap = double.NegativeInfinity;

    public MeasurementPlan Plan => plan;

    public double LagSeconds => Math.Max(0, queue.Clock - live.Now) / plan.Rate;

    private double Seconds => live.Now / plan.Rate;

    private Warning GapWarning =>
        new("gaps", machine.Load.IsOverloaded ? StationLoad.Overloaded : machine.Setup.Source.GapAdvice);

    private double Period => 1 / machine.Setup.Settings.ReadingsPerSecond;

    private double Shift => Period * machine.Stagger;

    /// <summary>
    /// Unless somebody waits for its polls, the thread wakes only for every second one, which costs less.
    /// </summary>
    private bool IsWatched => request is not null || machine.Engine is not null || Seconds - lastLook < WatchedSeconds;

    /// <summary>May be called from any thread.</summary>
    public Task<Reading> ReadSpectraAsync() => spectra.AskAsync();

    /// <summary>May be called from any thread.</summary>
    public Task<Scope> LookAsync() => look.AskAsync();

    public void Begin()
    {
        nextReading = Period + Shift;
        live.Passed += machine.Publish;
        queue.Analyse = Add;
    }

    /// <summary>Call it once the queue has ended.</summary>
    public void Finish()
    {
        live.Finish();
        machine.Starts?.Finish();
    }

    private void Add(SampleBlock block)
    {
        FollowRequest();
        live.Add(block);
        machine.Engine?.Add(block);
        machine.Starts?.Follow(block);
        machine.Ring?.Add(labelled, block);
        machine.Clips.Add(block, plan);
        if (block.FirstIndex >= requestedFrom)
            request?.Keep(block, plan);
        machine.Seconds = secondsBefore + Seconds;

        // What had piled up in the device before it was opened often ends in the middle of a frame.
        if (block.AfterGap && Seconds > LearningSeconds)
        {
            gaps++;
            lastGap = Seconds;
            warnings.Note(GapWarning, Seconds);
        }

        if (Seconds >= nextPoll)
        {
            nextPoll = After(PollSeconds);
            Poll();
        }

        if (Seconds >= nextReading)
        {
            nextReading = After(Period);
            PublishReading();
        }

        double wakeAt = IsWatched ? nextPoll : nextPoll + PollSeconds;
        queue.WakeAt = (long)Math.Ceiling(Math.Min(wakeAt, nextReading) * plan.Rate);
    }

    /// <summary>The next time on an even grid.</summary>
    private double After(double step)
    {
        const double Rounding = 1e-9;
        double stepsDone = Math.Floor((Seconds - Shift) / step + Rounding);
        return Shift + step * (stepsDone + 1);
    }

    /// <summary>
    /// An input with its channel's name and scale, so that an alarm's recording can be read without the settings.
    /// </summary>
    private static InputInfo Labelled(InputInfo input, int index, MeasurementPlan plan)
    {
        if (plan.Channels.FirstOrDefault(each => each.Input == index) is not Channel channel)
            return input;
        (double scale, string? unit) = channel.Sensed;
        return input with
        {
            Name = channel.Name,
            Calibration = unit is null ? input.Calibration : new Calibration(scale, unit),
        };
    }

    private void FollowRequest()
    {
        CaptureRequest? wanted = machine.Request;
        if (wanted == request)
            return;
        request = wanted;
        requestedFrom = queue.Clock + queue.Gathered + (long)(LatencySeconds * plan.Rate);
        live.Capture = wanted is null
            ? null
            : new Capture(live, requestedFrom, wanted.Channels, wanted.Speeds, wanted.Taken);
    }

    private void Poll()
    {
        machine.Engine?.Poll();
        if (live.Capture is { } capture && request is not null)
        {
            request.Update(capture.Taken, capture.Poll());
            request.SecondsNeeded = capture.SecondsNeeded;
        }

        spectra.Answer(() => live.Read(withSpectra: true));
        look.Answer(() =>
        {
            lastLook = Seconds;
            return live.Look();
        });
        ReportHealth();
    }

    private void ReportHealth()
    {
        foreach (Warning warning in machine.SourceWarnings)
            warnings.Note(warning, Seconds);
        if (warnings.TakeIfDue(Seconds) is not { } held)
            return;
        machine.Report(
            new MachineHealth(
                Status: MachineHealth.Online,
                Problem: null,
                Gaps: gaps,
                DroppedSamples: droppedBefore + queue.DroppedSamples,
                MeasuredRate: monitor?.Measured,
                Warnings: held
            )
        );
    }

    private void PublishReading()
    {
        Reading reading = live.Read();
        EngineStatus? engine = machine.Engine?.Read();
        HoldWarnings([.. reading.Warnings, .. engine?.Warnings ?? []]);
        DateTimeOffset at = time.GetUtcNow() - TimeSpan.FromSeconds((queue.Clock - live.Now) / plan.Rate);
        if (reading.Channels.Count > 0)
        {
            List<Warning> all = [.. reading.Warnings, .. machine.SourceWarnings];
            if (Seconds - lastGap < GapSeconds)
                all.Add(GapWarning);
            machine.Publish(reading with { Warnings = all }, at);
        }

        if (engine is not null)
            machine.Publish(engine with { Warnings = [.. engine.Warnings, .. machine.SourceWarnings] }, at);
    }

    private void HoldWarnings(Warning[] current)
    {
        if (Seconds > LearningSeconds)
        {
            foreach (Warning warning in current)
                warnings.Note(warning, Seconds);
        }

        // A machine that has started must not be said to stand for another ten seconds.
        if (current.All(warning => warning.Code != "stopped"))
            warnings.Drop("stopped");
    }
}
