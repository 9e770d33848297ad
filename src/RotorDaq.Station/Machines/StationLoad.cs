using RotorDaq.Core;

namespace RotorDaq.Station.Machines;

/// <summary>
/// What a station's machines share of the computer, and whether they need more than it has. An overloaded station gives up
/// spectra and diagnoses, and only then samples. Thread-safe.
/// </summary>
/// <param name="budgetBytes">For all the samples that wait longer than usual.</param>
/// <param name="wallTime">A simulation's fast clock says nothing of the computer's load, so this is the real one.</param>
internal sealed class StationLoad(long budgetBytes = 128 << 20, TimeProvider? wallTime = null) : IDisposable
{
    public const string Overloaded =
        "The station is overloaded: the computer cannot analyse the samples as fast as they come. "
        + "Spectra and diagnoses are paused, so bearings are not watched. If that is not enough, samples are dropped. "
        + "Close other programs, lower the sample rates, or move some machines to another station.";

    /// <summary>Samples usually wait up to half a second.</summary>
    private static readonly TimeSpan LongWait = TimeSpan.FromSeconds(1.5);

    /// <summary>A shorter delay is a start or a hiccup, which the queues make good.</summary>
    private static readonly TimeSpan OverloadedAfter = TimeSpan.FromSeconds(5);

    /// <summary>The delay has ended when no sample has waited long for this time.</summary>
    private static readonly TimeSpan CaughtUpAfter = TimeSpan.FromSeconds(3);

    /// <summary>What was paused starts again only after this time, or the station would swing between the two.</summary>
    private static readonly TimeSpan RecoveredAfter = TimeSpan.FromSeconds(30);

    private readonly TimeProvider time = wallTime ?? TimeProvider.System;
    private readonly Lock gate = new();

    /// <summary>Few analyses run at a time, so that hundreds cannot take the processors from reading and publishing.</summary>
    private readonly SemaphoreSlim turns = new(Environment.ProcessorCount + 1);
    private long usedBytes;
    private long? delayBegan;
    private long lastDelay;
    private long? lastOverload;

    public bool IsOverloaded
    {
        get
        {
            lock (gate)
                return lastOverload is { } last && time.GetElapsedTime(last) < RecoveredAfter;
        }
    }

    /// <summary>Whether work that can wait should do so. This begins sooner than an overload is reported.</summary>
    public bool IsBehind
    {
        get
        {
            lock (gate)
                return IsOverloaded || (delayBegan is not null && time.GetElapsedTime(lastDelay) < CaughtUpAfter);
        }
    }

    public long Now => time.GetTimestamp();

    /// <exception cref="InputException">The station is overloaded.</exception>
    public void RequireRoom() => Require.That(!IsOverloaded, Overloaded);

    public void BeginTurn() => turns.Wait();

    public void EndTurn() => turns.Release();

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

    public void Dispose() => turns.Dispose();

    private void NoteDelay()
    {
        lock (gate)
        {
            long now = time.GetTimestamp();
            if (delayBegan is null || time.GetElapsedTime(lastDelay, now) > CaughtUpAfter)
                delayBegan = now;
            lastDelay = now;
            if (IsOverloaded || time.GetElapsedTime(delayBegan.Value, now) >= OverloadedAfter)
                lastOverload = now;
        }
    }
}
