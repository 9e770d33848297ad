using RotorDaq.Signals;

namespace RotorDaq.Acquisition;

/// <summary>Plays a recording or a simulator in real time, as a device would deliver it.</summary>
/// <param name="again">Opens the source anew when it ends, to play in a loop. The seam is a gap.</param>
public sealed class PacedSource(ISampleSource first, TimeProvider time, Func<ISampleSource>? again = null)
    : ISampleSource,
        ISteadySource
{
    /// <summary>A sleep cannot be cancelled, so longer waits use a timer.</summary>
    private const double LongestSleepSeconds = 0.1;

    /// <summary>
    /// After a longer hold-up, such as a laptop's sleep, play goes on from there instead of racing to catch up.
    /// </summary>
    private static readonly TimeSpan LongestLag = TimeSpan.FromSeconds(2);

    private readonly long began = time.GetTimestamp();
    private ISampleSource inner = first;
    private TimeSpan skipped;
    private long played;
    private long shift;
    private long end;
    private bool innerHasEnded;

    public SourceInfo Info { get; } = first.Info;

    /// <summary>Whether the source costs so little to read that one thread can play many.</summary>
    internal bool IsLight { get; init; }

    /// <summary>
    /// A simulation's clock is moved on by the waits themselves, and opening a file again may take long.
    /// </summary>
    bool ISteadySource.IsSteady => IsLight && time == TimeProvider.System && !innerHasEnded;

    bool ISteadySource.IsCrowded => false;

    public bool Read(SampleBlock block, CancellationToken cancellation = default)
    {
        bool seam = innerHasEnded || !inner.Read(block, cancellation);
        if (seam)
        {
            if (again is null)
                return false;
            inner.Dispose();
            inner = again();
            innerHasEnded = false;
            shift = end;
            if (inner.Info.Inputs.Count != Info.Inputs.Count || inner.Info.Rate != Info.Rate)
                throw new IOException("The recording was replaced by one with other inputs or another rate.");
            if (!inner.Read(block, cancellation))
                return false;
        }

        Place(block, seam);
        TimeSpan early = TimeUntil(played);

        // On the real clock a plain sleep wakes one thread, where a timer wakes three.
        if (early > TimeSpan.Zero && early.TotalSeconds < LongestSleepSeconds && time == TimeProvider.System)
            SharedBeat.Await(early);
        else if (early > TimeSpan.Zero)
            Task.Delay(early, time, cancellation).GetAwaiter().GetResult();
        return true;
    }

    public void Dispose() => inner.Dispose();

    bool ISteadySource.Poll() => false;

    bool ISteadySource.TakeWaiting(SampleBlock block)
    {
        if (innerHasEnded || TimeUntil(played + block.Capacity) > TimeSpan.Zero)
            return false;
        innerHasEnded = !inner.Read(block);
        if (!innerHasEnded)
            Place(block, seam: false);
        return !innerHasEnded;
    }

    /// <summary>Puts a block on the clock that runs on over each seam.</summary>
    private void Place(SampleBlock block, bool seam)
    {
        block.Stamp(block.FirstIndex + shift, block.Length, block.Rate, block.AfterGap || seam);
        end = block.EndIndex;
        played += block.Length;
        TimeSpan late = -TimeUntil(played);
        if (late > LongestLag)
            skipped += late;
    }

    private TimeSpan TimeUntil(long samplesPlayed) =>
        TimeSpan.FromSeconds(samplesPlayed / Info.Rate) + skipped - time.GetElapsedTime(began);
}
