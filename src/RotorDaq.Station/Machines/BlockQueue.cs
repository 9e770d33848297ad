using RotorDaq.Signals;

namespace RotorDaq.Station.Machines;

/// <summary>
/// Carries blocks from a source's reader to its analysis, which runs on one of the station's threads at a time. The
/// reader never waits. When there is no room, its samples are dropped and counted until the analysis has caught up. So
/// an overload leaves long stretches with one gap between them, where single blocks between many gaps could give no
/// reading at all.
/// </summary>
/// <param name="first">The other blocks are made like it.</param>
internal sealed class BlockQueue(SampleBlock first, StationLoad load, int mostBlocks = 400)
{
    /// <summary>Any machine may hold so many blocks. More are charged to the station's budget.</summary>
    private const int Usual = 30;

    /// <summary>After so many blocks, the other machines have their turn.</summary>
    private const int LongestTurn = 80;

    private readonly long blockBytes = BlockPool.BytesOf(first);

    /// <summary>It is also the lock for the other fields.</summary>
    private readonly Queue<(SampleBlock Block, long Since)> filled = [];
    private readonly TaskCompletionSource ended = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private SampleBlock next = first;
    private bool isScheduled;
    private int held = 1;
    private int charged;
    private bool overflowed;
    private bool complete;
    private long clock;
    private long gathered;
    private long dropped;
    private long wanted;

    /// <summary>Takes each block, which is reused once it returns. Set it before the first is pushed.</summary>
    public Action<SampleBlock> Analyse { get; set; } = _ => { };

    /// <summary>Completes when all is analysed after <see cref="Complete"/>, or when the analysis fails.</summary>
    public Task Ended => ended.Task;

    /// <summary>The block for the reader to fill.</summary>
    public SampleBlock Next => next;

    /// <summary>The sample clock at the reader, which is ahead of the analysis by what is queued.</summary>
    public long Clock => Volatile.Read(ref clock);

    /// <summary>About how many samples past the <see cref="Clock"/> the source has read, but not yet decoded.</summary>
    public long Gathered
    {
        get => Volatile.Read(ref gathered);
        set => Volatile.Write(ref gathered, value);
    }

    public long DroppedSamples => Interlocked.Read(ref dropped);

    /// <summary>
    /// Waking a thread costs more than analysing a block. So the analysis sleeps until the sample clock reaches this,
    /// or blocks pile up.
    /// </summary>
    public long WakeAt
    {
        get => Volatile.Read(ref wanted);
        set => Volatile.Write(ref wanted, value);
    }

    /// <summary>Passes <see cref="Next"/> on.</summary>
    public void Push()
    {
        long end = next.EndIndex;
        Volatile.Write(ref clock, end);
        lock (filled)
        {
            bool catchingUp = overflowed && filled.Count > 0;
            SampleBlock? spare = catchingUp ? null : TakeSpare();
            if (spare is null)
            {
                Interlocked.Add(ref dropped, next.Length);
            }
            else
            {
                next.Stamp(next.FirstIndex, next.Length, next.Rate, next.AfterGap || overflowed);
                filled.Enqueue((next, load.Now));
                next = spare;
            }

            overflowed = spare is null;
            if (end >= WakeAt || overflowed || filled.Count >= Math.Min(Usual, mostBlocks) * 3 / 4)
                Schedule();
        }
    }

    /// <summary>What is still queued is analysed, unless the analysis has failed.</summary>
    public void Complete()
    {
        lock (filled)
        {
            complete = true;
            load.ReturnMemory(charged * blockBytes);
            charged = 0;
            Schedule();
        }
    }

    private void Schedule()
    {
        if (isScheduled)
            return;
        isScheduled = true;
        load.Threads.Run(TakeTurn);
    }

    /// <summary>After a failure it stays scheduled, and so never runs again.</summary>
    private void TakeTurn()
    {
        try
        {
            for (int count = 0; count < LongestTurn && Take() is { } block; count++)
            {
                Analyse(block);
                Recycle(block);
            }
        }
        catch (Exception error)
        {
            ended.SetException(error);
            return;
        }

        lock (filled)
        {
            isScheduled = false;
            if (filled.Count > 0)
                Schedule();
            else if (complete)
                ended.TrySetResult();
        }
    }

    private SampleBlock? TakeSpare()
    {
        if (held >= mostBlocks)
            return null;
        if (held >= Usual)
        {
            if (!load.TryTakeMemory(blockBytes))
                return null;
            charged++;
        }

        held++;
        return load.Blocks.TakeLike(next);
    }

    private void Recycle(SampleBlock block)
    {
        load.Blocks.GiveBack(block);
        lock (filled)
        {
            held--;
            if (charged == 0)
                return;
            charged--;
            load.ReturnMemory(blockBytes);
        }
    }

    private SampleBlock? Take()
    {
        lock (filled)
        {
            if (!filled.TryDequeue(out (SampleBlock Block, long Since) oldest))
                return null;

            // In a short queue, a block may have waited for a slow source and not for the computer.
            if (filled.Count >= Usual)
                load.NoteWait(oldest.Since);
            return oldest.Block;
        }
    }
}
