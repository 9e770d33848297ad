using RotorDaq.Core;
using RotorDaq.Signals.Orders;

namespace RotorDaq.Signals.Live;

/// <summary>
/// Waits for readings good enough to balance on, made only of revolutions that begin after a given sample. It goes on
/// averaging while the vector is merely noisy, and starts over when the speed or the vector moves.
/// </summary>
public sealed class Capture
{
    /// <summary>At first the speed must hold this well, or the tail of a run-up would be taken.</summary>
    private const double SettledSpeed = 0.005;

    /// <summary>After this many tries the machine is one whose speed wanders, and the stability gate's own limit applies.</summary>
    private const int MostSettlings = 4;

    private readonly LiveAnalysis live;
    private readonly IReadOnlyList<int> channels;
    private readonly SpeedPassage[] passages;
    private readonly Reading?[] taken;
    private RevolutionAverager steady;
    private Reading? earlier;
    private string averaging = "averaging";
    private int settlings;
    private long from;

    /// <param name="channels">The channels that must be stable, counted from 0.</param>
    /// <param name="speeds">Speeds in rpm to collect, in any order. With none, one steady reading at any speed is taken.</param>
    /// <param name="done">Readings already taken at some of the speeds, before the source was reopened.</param>
    public Capture(LiveAnalysis live, long from, IReadOnlyList<int> channels, IReadOnlyList<double> speeds, IReadOnlyList<Reading?>? done = null)
    {
        (this.live, this.from, this.channels) = (live, from, channels);
        passages = [.. speeds.Select(rpm => new SpeedPassage(live.Plan, rpm))];
        taken = done is null ? new Reading?[Math.Max(1, speeds.Count)] : [.. done];
        steady = new RevolutionAverager(live.Plan.Width, live.Plan.Rate);
    }

    /// <summary>A reading per speed; null where it is still to come.</summary>
    public IReadOnlyList<Reading?> Taken => taken;

    /// <summary>Takes what can be taken. Returns what it is still waiting for, or null when it has everything.</summary>
    public string? Poll()
    {
        if (passages.Length == 0)
            return taken[0] is not null ? null : live.Plan.HasPhase ? PollSteady() : PollAmplitudes();

        string? dwelling = null;
        for (int i = 0; i < passages.Length; i++)
        {
            if (taken[i] is null && passages[i].Passed is { } passed && live.Judge(passed) is var reading && !HasBadInput(reading))
                taken[i] = reading;
            if (taken[i] is null && passages[i].InBand)
                dwelling = Take(i, passages[i].Dwell, passages[i].RestartDwell);
        }

        SpeedPassage[] missing = [.. passages.Where((_, i) => taken[i] is null)];
        return missing.Length == 0 ? null
            : $"still to be measured: {Prose.List(missing.Select(passage => $"{passage.Rpm:0} rpm{(passage.TooFast ? " (passed too fast)" : "")}"))}; "
                + (dwelling ?? (live.Latest is { } now ? $"the shaft is at {now.Rpm:0} rpm" : "the shaft is not seen to turn"));
    }

    internal void Add(Revolution revolution)
    {
        if (revolution.Start < from)
            return;
        steady.Add(revolution);
        foreach (SpeedPassage passage in passages)
            passage.Add(revolution);
    }

    private bool HasBadInput(Reading reading) => channels.Any(channel => reading.Channels[channel].Warnings.Count > 0);

    private string? PollSteady()
    {
        if (live.Latest is not null)
            return Take(0, steady.Average(), RestartSteady);
        RestartSteady();
        return live.Judge(null).Warnings.First(warning => warning.Code == "stopped").Message;
    }

    private void RestartSteady() => steady = new RevolutionAverager(live.Plan.Width, live.Plan.Rate);

    private string? Take(int slot, Average? average, Action restart)
    {
        if (average is null || average.Revolutions < LiveAnalysis.WindowRevolutions || average.Seconds < LiveAnalysis.WindowSeconds)
            return averaging;
        Reading reading = live.Judge(average);
        string? problem = Problem(reading);
        bool settling = problem is null && average.SpeedSpan > SettledSpeed && settlings++ < MostSettlings;
        if (problem is null && !settling)
        {
            taken[slot] = reading;
            return null;
        }

        // More revolutions cure scatter. They do not cure a change that has ended, which a stable latest reading shows.
        if (settling || average.SpeedSpan > ReadingBuilder.SteadySpeed || HasBadInput(reading) || average.Seconds > 30 || (live.Latest is { } latest && Problem(live.Judge(latest)) is null))
            restart();
        return averaging = problem ?? "the speed is still settling";
    }

    /// <summary>Without a phase there is no average of vectors: two successive spectra must agree instead.</summary>
    private string? PollAmplitudes()
    {
        if (!live.Recent.Full || live.Recent.Start < from)
            return averaging;
        Reading reading = live.Judge(live.Latest);
        (Reading? before, earlier, from) = (earlier, reading, live.Now);
        if (Problem(reading) is { } problem)
            return averaging = problem;
        if (before is null || Problem(before) is not null)
            return averaging;
        foreach (int channel in channels)
        {
            (OrderReading a, OrderReading b) = (before.Channels[channel].Orders[0], reading.Channels[channel].Orders[0]);
            if (Math.Abs(a.Amplitude - b.Amplitude ?? 0) > 0.03 * b.Amplitude + 3 * b.Uncertainty || Math.Abs(before.Rpm / reading.Rpm - 1 ?? 0) > 0.01)
                return averaging = $"on '{reading.Channels[channel].Name}', the amplitude is drifting";
        }

        taken[0] = reading;
        return null;
    }

    private string? Problem(Reading reading) =>
        channels.Select(channel => reading.Channels[channel]).FirstOrDefault(channel => !channel.Stable) is { } bad ? $"on '{bad.Name}', {bad.Unstable}" : null;
}
