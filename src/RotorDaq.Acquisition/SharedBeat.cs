using System.Diagnostics;
using System.Runtime.InteropServices;

namespace RotorDaq.Acquisition;

/// <summary>
/// The moments at which every source's thread wakes. Waking an idle processor costs more than reading a source, so a
/// hundred that wake together cost far less than a hundred that each keep their own time.
/// </summary>
internal static partial class SharedBeat
{
    public const int PerSecond = 40;
    public const double Milliseconds = 1000.0 / PerSecond;

    private const int MonotonicClock = 1;
    private const int AbsoluteTime = 1;
    private const int Interrupted = 4;

    /// <summary>The number of the latest beat.</summary>
    public static long Count => Stopwatch.GetTimestamp() / Period;

    private static long Period => Stopwatch.Frequency / PerSecond;

    /// <summary>Sleeps until the first beat after so long.</summary>
    public static void Await(TimeSpan atLeast = default)
    {
        long now = Stopwatch.GetTimestamp();
        long earliest = now + (long)(atLeast.TotalSeconds * Stopwatch.Frequency);
        long beat = (earliest / Period + 1) * Period;
        if (!OperatingSystem.IsLinux())
        {
            Thread.Sleep((int)Math.Ceiling(Stopwatch.GetElapsedTime(now, beat).TotalMilliseconds));
            return;
        }

        // On Linux the stopwatch counts the monotonic clock's nanoseconds. Thread.Sleep would round to a millisecond.
        var until = new Moment((nint)(beat / Stopwatch.Frequency), (nint)(beat % Stopwatch.Frequency));
        while (Sleep(MonotonicClock, AbsoluteTime, in until, remaining: 0) == Interrupted)
            continue;
    }

    [LibraryImport("libc", EntryPoint = "clock_nanosleep")]
    private static partial int Sleep(int clock, int flags, in Moment until, nint remaining);

    /// <summary>C's struct timespec.</summary>
    private readonly record struct Moment(nint Seconds, nint Nanoseconds);
}
