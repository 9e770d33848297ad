using RotorDaq.Signals;

namespace RotorDaq.Station.Machines;

/// <summary>
/// Keeps a machine's last seconds of raw samples, to be saved around an alarm. Only the analysis thread uses it.
/// </summary>
internal sealed class SignalRing(double secondsBefore)
{
    private const double SecondsAfter = 2;

    /// <summary>What is kept from before an alarm's delay began.</summary>
    private const double LeadSeconds = 3;

    /// <summary>Of a longer delay only this much is kept, to bound the memory.</summary>
    private const double LongestDelaySeconds = 12;

    private const double BlockSeconds = 0.1;

    private readonly Queue<PackedBlock> blocks = [];

    /// <summary>The newest samples, which are packed once it is full.</summary>
    private SampleBlock? last;
    private SourceInfo? info;
    private (string Name, long End)? pending;
    private long now;

    /// <summary>The handler owns the blocks, and must not block.</summary>
    public event Action<string, SourceInfo, IReadOnlyCollection<SampleBlock>>? Captured;

    /// <summary>Long enough to show what led to the slowest alarm. Null when there are no limits to pass.</summary>
    public static SignalRing? For(MachineSetup setup)
    {
        double? delay = setup.Series.SelectMany(series => series.Alarms).Max(alarm => (double?)alarm.DelaySeconds);
        if (delay is null && setup.Engine is null && !setup.WatchesBearings)
            return null;
        return new SignalRing(Math.Min(delay ?? EngineWatch.WindowSeconds, LongestDelaySeconds) + LeadSeconds);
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
        last ??= new SampleBlock(block.Inputs, (int)Math.Ceiling(BlockSeconds * block.Rate));
        for (int done = 0; done < block.Length; )
        {
            bool gap = done == 0 && block.AfterGap;
            if (last.Length == 0 || gap || last.Length == last.Capacity || last.EndIndex != block.FirstIndex + done)
            {
                PackLast(source);
                last.Stamp(block.FirstIndex + done, 0, block.Rate, gap);
            }

            int count = Math.Min(block.Length - done, last.Capacity - last.Length);
            for (int input = 0; input < block.Inputs; input++)
                block[input].Slice(done, count).CopyTo(last.Storage(input)[last.Length..]);
            last.Stamp(last.FirstIndex, last.Length + count, block.Rate, last.AfterGap);
            done += count;
        }

        if (now >= pending?.End)
            Finish();
    }

    /// <summary>Hands over what a trigger waits for, and starts anew.</summary>
    public void Finish()
    {
        if (pending is var (name, _) && info is not null)
        {
            PackLast(info);
            Captured?.Invoke(name, info, [.. blocks.Select(block => block.Unpack())]);
        }

        blocks.Clear();
        pending = null;
        last = null;
    }

    /// <summary>Into the oldest block, if that is no longer needed, or else into a new one.</summary>
    private void PackLast(SourceInfo source)
    {
        if (last is not { Length: > 0 })
            return;
        bool oldestIsSpare =
            pending is null
            && blocks.TryPeek(out PackedBlock? oldest)
            && now - oldest.EndIndex > secondsBefore * source.Rate;
        PackedBlock packed = oldestIsSpare ? blocks.Dequeue() : new PackedBlock(source, last.Capacity);
        packed.Pack(last);
        blocks.Enqueue(packed);
    }
}
