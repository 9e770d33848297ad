using Microsoft.Extensions.Time.Testing;

namespace RotorDaq.Benchmarks.Plant;

/// <summary>
/// A clock that a source's own pacing moves on, as far as it has been allowed. A wait of under 0.1 s is that pacing, and
/// passes at once. One of 10 s or more is a network's deadline, and stays real.
/// </summary>
internal sealed class ReadingClock() : FakeTimeProvider(new DateTimeOffset(2030, 1, 1, 0, 0, 0, TimeSpan.Zero))
{
    private readonly object gate = new();
    private double allowed = 6;

    public void Allow(double seconds)
    {
        lock (gate)
        {
            allowed = Math.Max(allowed, seconds);
            Monitor.PulseAll(gate);
        }
    }

    public override ITimer CreateTimer(TimerCallback callback, object? state, TimeSpan dueTime, TimeSpan period)
    {
        if (dueTime.TotalSeconds >= 10)
            return System.CreateTimer(callback, state, dueTime, period);
        ITimer timer = base.CreateTimer(callback, state, dueTime, period);
        if (dueTime.TotalSeconds >= 0.1)
            return timer;
        lock (gate)
        {
            while ((GetUtcNow() - Start).TotalSeconds > allowed)
                Monitor.Wait(gate);
        }

        Advance(dueTime);
        return timer;
    }
}
