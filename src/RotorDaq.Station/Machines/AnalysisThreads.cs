using System.Diagnostics;

namespace RotorDaq.Station.Machines;

/// <summary>
/// A few threads that do one kind of work for all of a station's machines, in the order in which it became due. With a
/// thread for each machine, hundreds would take the processors from reading and publishing. A thread is started when
/// one is needed, and all end when there has long been nothing to do. Thread-safe.
/// </summary>
internal sealed class AnalysisThreads(string name, int mostThreads)
{
    /// <summary>
    /// So much work is left to a thread that is awake, whose processor has the code in its cache. It takes a few
    /// milliseconds.
    /// </summary>
    private const int ShortQueue = 12;

    /// <summary>Idle threads look this often, in case the one that is awake has met slow work.</summary>
    private static readonly TimeSpan LookEvery = TimeSpan.FromSeconds(0.1);
    private static readonly TimeSpan LongestIdle = TimeSpan.FromSeconds(5);

    [ThreadStatic]
    private static List<Action>? wakesOfThread;

    /// <summary>It is also the lock for the counts.</summary>
    private readonly Queue<Action> due = [];
    private int threads;
    private int idle;
    private long lastRun;

    /// <summary>Each thread calls it first.</summary>
    public Action? OnStart { get; init; }

    /// <summary>
    /// On one of these threads, it wakes another thread only after some more work, and once for all of that. On any
    /// other thread it does so now.
    /// </summary>
    public static void WakeSoon(Action wake)
    {
        if (wakesOfThread is null)
            wake();
        else if (!wakesOfThread.Contains(wake))
            wakesOfThread.Add(wake);
    }

    /// <param name="work">It must not throw.</param>
    public void Run(Action work)
    {
        lock (due)
        {
            due.Enqueue(work);
            lastRun = Stopwatch.GetTimestamp();
            bool isFirst = due.Count == 1 && idle == threads;
            if (idle > 0 && (isFirst || due.Count > ShortQueue))
                Monitor.Pulse(due);
            if (due.Count <= idle || threads == mostThreads)
                return;
            threads++;
        }

        new Thread(Serve) { IsBackground = true, Name = name }.UnsafeStart();
    }

    private void Serve()
    {
        OnStart?.Invoke();
        List<Action> wakes = wakesOfThread = [];
        for (Action? work = AwaitNext(); work is not null; work = AwaitNext())
        {
            work();
            for (int done = 1; done < ShortQueue && TakeNext() is { } more; done++)
                more();
            wakes.ForEach(wake => wake());
            wakes.Clear();
        }
    }

    private Action? TakeNext()
    {
        lock (due)
            return due.TryDequeue(out Action? work) ? work : null;
    }

    /// <summary>Null when the thread should end.</summary>
    private Action? AwaitNext()
    {
        lock (due)
        {
            idle++;
            while (due.Count == 0 && Stopwatch.GetElapsedTime(lastRun) < LongestIdle)
                Monitor.Wait(due, LookEvery);
            idle--;
            if (due.TryDequeue(out Action? work))
                return work;
            threads--;
            return null;
        }
    }
}
