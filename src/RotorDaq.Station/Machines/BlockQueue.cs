using System.Collections.Concurrent;
using RotorDaq.Signals;

namespace RotorDaq.Station.Machines;

/// <summary>
/// Carries blocks from the one thread that reads a source to the one that analyses it. The reader never waits: when
/// every block is in use, its samples are dropped and counted, and the next block follows a gap.
/// </summary>
internal sealed class BlockQueue(SourceInfo info, int mostBlocks = 512) : IDisposable
{
    private readonly BlockingCollection<SampleBlock> filled = [];
    private readonly ConcurrentStack<SampleBlock> free = [];
    private SampleBlock next = MachineSetup.NewBlock(info);
    private int made = 1;
    private bool overflowed;
    private long clock;
    private long dropped;

    /// <summary>The block for the reader to fill.</summary>
    public SampleBlock Next => next;

    /// <summary>The sample clock at the reader, which is ahead of the analysis by what is queued.</summary>
    public long Clock => Interlocked.Read(ref clock);

    public long DroppedSamples => Interlocked.Read(ref dropped);

    /// <summary>Passes <see cref="Next"/> on.</summary>
    public void Push()
    {
        Interlocked.Exchange(ref clock, next.EndIndex);
        if (!free.TryPop(out SampleBlock? spare))
        {
            if (made == mostBlocks)
            {
                Interlocked.Add(ref dropped, next.Length);
                overflowed = true;
                return;
            }

            (spare, made) = (MachineSetup.NewBlock(info), made + 1);
        }

        next.Stamp(next.FirstIndex, next.Length, next.Rate, next.AfterGap || overflowed);
        filled.Add(next);
        (next, overflowed) = (spare, false);
    }

    public void Complete() => filled.CompleteAdding();

    /// <summary>Ends after <see cref="Complete"/>. Each block is reused once the next is asked for.</summary>
    public IEnumerable<SampleBlock> Blocks()
    {
        foreach (SampleBlock block in filled.GetConsumingEnumerable())
        {
            yield return block;
            free.Push(block);
        }
    }

    public void Dispose() => filled.Dispose();
}
