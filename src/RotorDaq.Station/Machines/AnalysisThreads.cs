namespace RotorDaq.Station.Machines;

/// <summary>
/// The few threads that analyse all of a station's machines, in the order in which their samples became due. With a
/// thread for each machine, hundreds would take the processors from reading and publishing. A thread is started when
/// one is needed, and ends when it has long had nothing to do. Thread-safe.
/// </summary>
internal sealed class AnalysisThreads
{
    private static readonly TimeSpan LongestIdle = TimeSpan.FromSeconds(5);

    /// <summary>With one to spare, a machine whose analysis is slow holds up no other, even on one processor.</summary>
    private static readonly int MostThreads = Environment.ProcessorCount + 1;

    /// <summary>It is also the lock for the counts.</summary>
    private readonly Queue<Action> due = [];
    private int threads;
    private int idle;

    /// <param name="work">It must not throw.</param>
    public void Run(Action work)
    {
        lock (due)
        {
            due.Enqueue(work);
            if (idle > 0)
                Monitor.Pulse(due);
            if (due.Count <= idle || threads == MostThreads)
                return;
            threads++;
        }

        new Thread(Serve) { IsBackground = true, Name = "Analysis" }.UnsafeStart();
    }

    private void Serve()
    {
        while (Next() is { } work)
            work();
    }

    private Action? Next()
    {
        lock (due)
        {
            bool woken = true;
            idle++;
            while (due.Count == 0 && woken)
                woken = Monitor.Wait(due, LongestIdle);
            idle--;
            if (due.TryDequeue(out Action? work))
                return work;
            threads--;
            return null;
        }
    }
}
