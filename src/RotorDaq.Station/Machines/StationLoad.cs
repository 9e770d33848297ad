using RotorDaq.Core;

namespace RotorDaq.Station.Machines;

/// <summary>
/// What a station's machines share of the computer, and whether they need more than it has. An overloaded station gives
/// up spectra and diagnoses, and only then samples. Thread-safe.
/// </summary>
/// <param name="budgetBytes">For all the samples that wait longer than usual.</param>
/// <param name="wallTime">
/// A simulation's fast clock says nothing of the computer's load, so this is the real one.
/// </param>
internal sealed class StationLoad(long budgetBytes = 128 << 20, TimeProvider? wallTime = null)
{
    public const string Overloaded =
        "The station is overloaded: the computer cannot analyse the samples as fast as they come. "
        + "Spectra and diagnoses are paused, so bearings are not watched. If that is not enough, samples are dropped. "
        + "Close other programs, lower the sample rates, or move some machines to another station.";

    /// <summary>Samples usually wait up to half a second.</summary>
    private static readonly TimeSpan LongWait = TimeSpan.FromSeconds(0.8);

    /// <summary>Delays in fewer seconds than this are a start or a hiccup, which the queues make good.</summary>
    private const int SecondsOfOverload = 6;

    /// <summary>The delay has ended when no sample has waited long for this time.</summary>
    private static readonly TimeSpan CaughtUpAfter = TimeSpan.FromSeconds(3);

    /// <summary>Delays count together unless they are this far apart. What was paused then starts again.</summary>
    private static readonly TimeSpan RecoveredAfter = TimeSpan.FromSeconds(30);

    private readonly TimeProvider time = wallTime ?? TimeProvider.System;
    private readonly Lock gate = new();

    private SharedReader? reader;
    private SharedReader? player;
    private long usedBytes;
    private long lastDelay;
    private long lastCounted;
    private int delayedSeconds;

    public bool IsOverloaded
    {
        get
        {
            lock (gate)
                return delayedSeconds >= SecondsOfOverload && time.GetElapsedTime(lastDelay) < RecoveredAfter;
        }
    }

    /// <summary>Whether work that can wait should do so. This begins sooner than an overload is reported.</summary>
    public bool IsBehind
    {
        get
        {
            lock (gate)
                return IsOverloaded || (delayedSeconds > 0 && time.GetElapsedTime(lastDelay) < CaughtUpAfter);
        }
    }

    /// <summary>With one to spare, a machine whose analysis is slow holds up no other, even on one processor.</summary>
    public AnalysisThreads Threads { get; } = new("Analysis", mostThreads: Environment.ProcessorCount + 1);

    public BlockPool Blocks { get; } = new();

    /// <summary>For devices.</summary>
    public SharedReader Reader => LazyInitializer.EnsureInitialized(ref reader, () => new SharedReader(NoteDelay));

    /// <summary>For recordings, so that a slow disk holds up no device.</summary>
    public SharedReader Player => LazyInitializer.EnsureInitialized(ref player, () => new SharedReader(NoteDelay));

    public long Now => time.GetTimestamp();

    /// <exception cref="InputException">The station is overloaded.</exception>
    public void RequireRoom() => Require.That(!IsOverloaded, Overloaded);

    /// <summary>Notes that samples are only now being analysed, which came at the given <see cref="Now"/>.</summary>
    public void NoteWait(long since)
    {
        if (time.GetElapsedTime(since) > LongWait)
            NoteDelay();
    }

    public bool TryTakeMemory(long bytes)
    {
        if (Interlocked.Add(ref usedBytes, bytes) <= budgetBytes)
            return true;
        ReturnMemory(bytes);
        NoteDelay();
        return false;
    }

    public void ReturnMemory(long bytes) => Interlocked.Add(ref usedBytes, -bytes);

    private void NoteDelay()
    {
        lock (gate)
        {
            long now = time.GetTimestamp();
            if (time.GetElapsedTime(lastDelay, now) >= RecoveredAfter)
                delayedSeconds = 0;
            lastDelay = now;
            if (delayedSeconds > 0 && time.GetElapsedTime(lastCounted, now).TotalSeconds < 1)
                return;
            delayedSeconds++;
            lastCounted = now;
        }
    }
}
