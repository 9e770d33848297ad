using RotorDaq.Signals;

namespace RotorDaq.Station.Machines;

/// <summary>
/// Keeps a machine's last seconds of raw samples, to be saved around an alarm. Only the analysis thread uses it.
/// </summary>
/// <param name="secondsBefore">The most that is kept.</param>
/// <param name="alarmsGiveNotice">Whether every alarm is announced by <see cref="IsAlarmComing"/>.</param>
internal sealed class SignalRing(double secondsBefore, bool alarmsGiveNotice)
{
    private const double SecondsAfter = 2;

    /// <summary>What is kept from before an alarm's delay began.</summary>
    private const double LeadSeconds = 3;

    /// <summary>Of a longer delay only this much is kept, to bound the memory.</summary>
    private const double LongestDelaySeconds = 12;

    private const double BlockSeconds = 0.125;

    private readonly Queue<PackedBlock> blocks = [];

    /// <summary>The newest of the blocks.</summary>
    private PackedBlock? last;
    private SourceInfo? info;
    private (string Name, long End)? pending;
    private long now;

    /// <summary>The handler owns the blocks, and must not block.</summary>
    public event Action<string, SourceInfo, IReadOnlyCollection<SampleBlock>>? Captured;

    /// <summary>
    /// Whether an alarm's delay is running. The samples of that time are kept only then, which halves the memory of a
    /// healthy machine.
    /// </summary>
    public bool IsAlarmComing { get; set; }

    private double SecondsKept => IsAlarmComing || !alarmsGiveNotice ? secondsBefore : LeadSeconds;

    /// <summary>Long enough to show what led to the slowest alarm. Null when there are no limits to pass.</summary>
    public static SignalRing? For(MachineSetup setup)
    {
        double? delay = setup.Series.SelectMany(series => series.Alarms).Max(alarm => (double?)alarm.DelaySeconds);
        if (delay is null && setup.Engine is null && !setup.WatchesBearings)
            return null;
        return new SignalRing(
            secondsBefore: Math.Min(delay ?? EngineWatch.WindowSeconds, LongestDelaySeconds) + LeadSeconds,
            alarmsGiveNotice: setup.Engine is null && !setup.WatchesBearings
        );
    }

    /// <summary>Returns the name of the file that will hold this moment: alarms that come together share one.</summary>
    public string Trigger(string name)
    {
        long samplesAfter = (long)(SecondsAfter * info?.Rate ?? 0);
        pending ??= (name, now + samplesAfter);
        return pending.Value.Name;
    }

    public void Add(SourceInfo source, SampleBlock block)
    {
        info = source;
        now = block.EndIndex;
        for (int done = 0; done < block.Length; )
        {
            bool gap = done == 0 && block.AfterGap;
            if (last is null || gap || last.IsFull || last.EndIndex != block.FirstIndex + done)
            {
                last = TakeSpare(source) ?? new PackedBlock(source, (int)Math.Ceiling(BlockSeconds * block.Rate));
                last.Restart(block.FirstIndex + done, gap);
                blocks.Enqueue(last);
            }

            done += last.Append(block, done);
        }

        if (now >= pending?.End)
            Finish();
    }

    /// <summary>Hands over what a trigger waits for, and starts anew.</summary>
    public void Finish()
    {
        if (pending is var (name, _) && info is not null)
            Captured?.Invoke(name, info, [.. blocks.Select(block => block.Unpack())]);
        blocks.Clear();
        pending = null;
        last = null;
    }

    /// <summary>Drops the blocks that are no longer needed, and returns one of them.</summary>
    private PackedBlock? TakeSpare(SourceInfo source)
    {
        PackedBlock? spare = null;
        double oldestNeeded = now - SecondsKept * source.Rate;
        while (pending is null && blocks.TryPeek(out PackedBlock? oldest) && oldest.EndIndex < oldestNeeded)
            spare = blocks.Dequeue();
        return spare;
    }
}
