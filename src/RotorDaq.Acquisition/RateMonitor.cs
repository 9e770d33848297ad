using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition;

/// <summary>Compares the rate at which samples arrive with the configured one. Not thread-safe.</summary>
public sealed class RateMonitor(double configured, TimeProvider time)
{
    /// <summary>What had piled up before the port was opened arrives in a rush, and is not counted.</summary>
    private const double SettleSeconds = 1;
    private const double FirstSeconds = 3;
    private const double LongestSeconds = 60;

    /// <summary>How late a block may be, through buffers and scheduling.</summary>
    private const double SlackSeconds = 0.12;

    /// <summary>The share by which the rates may differ, besides the slack.</summary>
    private const double Tolerance = 0.005;
    private const double MismatchSeconds = 1;
    private const double ShortGapSeconds = 0.01;

    private const double MarkEverySeconds = 0.5;

    /// <summary>Some earlier arrivals, oldest first.</summary>
    private readonly List<(long Time, long Index)> earlier = [];
    private long? opened;
    private long? offSince;
    private bool judged;
    private long end;

    /// <summary>Samples per second over the last minute or less, once there is enough to tell.</summary>
    public double? Measured { get; private set; }

    public Warning? Mismatch { get; private set; }

    public void Arrived(SampleBlock block)
    {
        FollowGaps(block);
        Arrived(end);
    }

    /// <summary>
    /// The length of a gap is a guess, unless it is a few damaged samples. So the measurement begins anew after it.
    /// </summary>
    internal void FollowGaps(SampleBlock block)
    {
        long lost = block.FirstIndex - end;
        bool shortGap = lost > 0 && lost <= Math.Max(1, ShortGapSeconds * configured);
        if (block.AfterGap && !shortGap)
        {
            opened = null;
            earlier.Clear();
            offSince = null;
        }

        end = block.EndIndex;
    }

    /// <param name="index">The sample clock, which counts samples known to be lost too.</param>
    public void Arrived(long index)
    {
        long now = time.GetTimestamp();
        opened ??= now;
        if (Seconds(opened.Value, now) < SettleSeconds)
            return;
        if (earlier.Count == 0 || Seconds(earlier[^1].Time, now) >= MarkEverySeconds)
            earlier.Add((now, index));
        if (Seconds(earlier[0].Time, now) > LongestSeconds)
            earlier.RemoveAt(0);
        if (Seconds(earlier[0].Time, now) < FirstSeconds)
            return;
        DropLateStart();
        (long since, long from) = earlier[0];
        double elapsed = Seconds(since, now);
        Measured = (index - from) / elapsed;
        double ratio = Measured.Value / configured;

        // A stall looks like a low rate until the backlog has been read, so the difference must last.
        if (Math.Abs(ratio - 1) > Tolerance + SlackSeconds / elapsed)
            offSince ??= now;
        else
            offSince = null;
        if (offSince is null)
        {
            Mismatch = null;
            judged = false;
        }
        else if (Seconds(offSince.Value, now) >= MismatchSeconds && !judged)
        {
            Mismatch = Describe(ratio);
            judged = true;
        }
    }

    /// <summary>
    /// Samples can come late but never early. If the first were late, the backlog follows them, and the rate would read
    /// high for as long as they count.
    /// </summary>
    private void DropLateStart()
    {
        int middle = earlier.Count / 2;
        double Rate(int from, int to) =>
            (earlier[to].Index - earlier[from].Index) / Seconds(earlier[from].Time, earlier[to].Time);
        if (middle < 2)
            return;
        double caughtUpSeconds =
            (Rate(0, middle) / Rate(middle, earlier.Count - 1) - 1) * Seconds(earlier[0].Time, earlier[middle].Time);
        if (caughtUpSeconds > SlackSeconds)
            earlier.RemoveAt(0);
    }

    private double Seconds(long from, long to) => time.GetElapsedTime(from, to).TotalSeconds;

    private Warning Describe(double ratio) =>
        new(
            "rateMismatch",
            $"Samples arrive at about {Prose.Number(ratio * configured)} a second, "
                + $"but the rate is set to {Prose.Number(configured, 5)}. "
                + $"Every speed and frequency reads {Prose.Percent(Math.Abs(1 / ratio - 1))} too "
                + $"{(ratio < 1 ? "high" : "low")}, and integrated amplitudes are wrong too. "
                + "Set the rate to the device's real one, and check that the link can carry it."
        );
}
