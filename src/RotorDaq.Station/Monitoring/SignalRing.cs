using RotorDaq.Signals;

namespace RotorDaq.Station.Monitoring;

/// <summary>Keeps a machine's last seconds of raw samples, to be saved around an alarm. Only the analysis thread uses it.</summary>
internal sealed class SignalRing(double secondsBefore)
{
    private const double SecondsAfter = 2;

    private Queue<SampleBlock> blocks = [];
    private SourceInfo? info;
    private (string Name, long End)? pending;
    private long now;

    /// <summary>The handler owns the blocks, and must not block.</summary>
    public event Action<string, SourceInfo, IReadOnlyCollection<SampleBlock>>? Captured;

    /// <summary>Returns the name of the file that will hold this moment: alarms that come together share one.</summary>
    public string Trigger(string name) => (pending ??= (name, now + (long)(SecondsAfter * info?.Rate ?? 0))).Name;

    public void Add(SourceInfo source, SampleBlock block)
    {
        (info, now) = (source, block.EndIndex);
        SampleBlock copy = pending is null && blocks.TryPeek(out SampleBlock? oldest) && now - oldest.EndIndex > secondsBefore * block.Rate ? blocks.Dequeue() : new SampleBlock(block.Inputs, block.Capacity);
        copy.Stamp(block.FirstIndex, block.Length, block.Rate, block.AfterGap);
        for (int input = 0; input < block.Inputs; input++)
            block[input].CopyTo(copy.Storage(input));
        blocks.Enqueue(copy);
        if (now >= pending?.End)
            Finish();
    }

    /// <summary>Hands over what a trigger waits for, and starts anew.</summary>
    public void Finish()
    {
        if (pending is var (name, _) && info is not null)
            Captured?.Invoke(name, info, blocks);
        (blocks, pending) = ([], null);
    }
}
