using RotorDaq.Signals;

namespace RotorDaq.Acquisition;

/// <summary>Plays a recording or a simulator in real time, as a device would deliver it.</summary>
/// <param name="again">Opens the source anew when it ends, to play in a loop. The seam is a gap.</param>
public sealed class PacedSource(ISampleSource first, TimeProvider time, Func<ISampleSource>? again = null)
    : ISampleSource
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

    public SourceInfo Info { get; } = first.Info;

    public bool Read(SampleBlock block, CancellationToken cancellation = default)
    {
        bool seam = !inner.Read(block, cancellation);
        if (seam)
        {
            if (again is null)
                return false;
            inner.Dispose();
            inner = again();
            shift = end;
            if (inner.Info.Inputs.Count != Info.Inputs.Count || inner.Info.Rate != Info.Rate)
                throw new IOException("The recording was replaced by one with other inputs or another rate.");
            if (!inner.Read(block, cancellation))
                return false;
        }

        block.Stamp(block.FirstIndex + shift, block.Length, block.Rate, block.AfterGap || seam);
        end = block.EndIndex;
        played += block.Length;
        TimeSpan early = TimeSpan.FromSeconds(played / Info.Rate) + skipped - time.GetElapsedTime(began);

        // On the real clock a plain sleep wakes one thread, where a timer wakes three.
        if (early > TimeSpan.Zero && early.TotalSeconds < LongestSleepSeconds && time == TimeProvider.System)
            SharedBeat.Await(early);
        else if (early > TimeSpan.Zero)
            Task.Delay(early, time, cancellation).GetAwaiter().GetResult();
        else if (-early > LongestLag)
            skipped -= early;
        return true;
    }

    public void Dispose() => inner.Dispose();
}
