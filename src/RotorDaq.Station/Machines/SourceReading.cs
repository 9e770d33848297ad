using RotorDaq.Acquisition;
using RotorDaq.Signals;

namespace RotorDaq.Station.Machines;

/// <summary>
/// Reads one opening of a source into its queue. Each visit to a machine must fetch its objects from memory, which
/// costs more than the work itself. So the samples are left with the source, where it can hold them, until the analysis
/// wants them. The machine's own thread and the shared reader use it in turn.
/// </summary>
internal sealed class SourceReading(
    ISampleSource source,
    BlockQueue queue,
    RateMonitor? monitor,
    CancellationToken stopping
)
{
    /// <summary>A very fast recording fills many on each beat, and must not fill its queue at once.</summary>
    private const int MostGatheredBlocks = 24;

    private readonly long samplesPerBeat = (long)Math.Ceiling(source.Info.Rate / SharedBeat.PerSecond);
    private long beatOfLastPass;

    /// <summary>
    /// Reads on the caller's thread. Returns null when the source has ended or the analysis has failed. While the
    /// source is steady a shared reader takes over, and this returns a task for that. Call it again when that has
    /// completed.
    /// </summary>
    public Task? ReadUntilShared(StationLoad load)
    {
        while (!queue.Ended.IsCompleted && source.Read(queue.Next, stopping))
        {
            PassOn();
            monitor?.Arrived(queue.Clock);
            if (source is not ISteadySource { IsSteady: true } steady)
                continue;
            beatOfLastPass = SharedBeat.Count;
            SharedReader shared = source is PacedSource ? load.Player : load.Reader;
            return shared.RepeatAsync(() => ReadOnBeat(steady, shared.IsBeatForWork));
        }

        return null;
    }

    private void PassOn()
    {
        stopping.ThrowIfCancellationRequested();
        monitor?.FollowGaps(queue.Next);
        queue.Push();
    }

    private ReadStep ReadOnBeat(ISteadySource steady, bool isBeatForWork)
    {
        bool moreWaiting;
        try
        {
            moreWaiting = steady.Poll();
        }
        catch (IOException)
        {
            PassGatheredOn(steady);
            throw;
        }

        queue.Gathered = (SharedBeat.Count - beatOfLastPass) * samplesPerBeat;

        // Half a beat early, since devices send in packets.
        bool isWanted = queue.Clock + queue.Gathered + samplesPerBeat / 2 >= queue.WakeAt;
        bool isCrowded = steady.IsCrowded || queue.Gathered > MostGatheredBlocks * queue.Next.Capacity;
        if ((isWanted && isBeatForWork) || isCrowded || !steady.IsSteady)
        {
            PassGatheredOn(steady);
            if (!steady.IsSteady || queue.Ended.IsCompleted)
                return ReadStep.Ended;
        }

        stopping.ThrowIfCancellationRequested();
        return moreWaiting ? ReadStep.MoreWaiting : ReadStep.CaughtUp;
    }

    /// <summary>Only the last of these blocks tells when samples arrive.</summary>
    private void PassGatheredOn(ISteadySource steady)
    {
        long before = queue.Clock;
        while (steady.TakeWaiting(queue.Next))
            PassOn();
        if (queue.Clock == before)
            return;
        beatOfLastPass = SharedBeat.Count;
        queue.Gathered = 0;
        monitor?.Arrived(queue.Clock);
    }
}
