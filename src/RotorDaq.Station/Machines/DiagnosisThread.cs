using RotorDaq.Acquisition;

namespace RotorDaq.Station.Machines;

/// <summary>Does one piece of work at a time, on a thread that gives way to reading and publishing.</summary>
internal static class DiagnosisThread
{
    private static readonly AnalysisThreads Worker = new("Diagnosis", mostThreads: 1) { OnStart = ThreadUrgency.Lower };

    /// <summary>
    /// Completing a task may start a thread of the pool, which would inherit the low priority. So a usual thread waits
    /// for the worker, and does that.
    /// </summary>
    private static readonly AnalysisThreads Waiter = new("Diagnosis waiter", mostThreads: 1);

    public static Task<T> RunAsync<T>(Func<T> work)
    {
        var outcome = new TaskCompletionSource<T>();
        var done = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        void Work()
        {
            try
            {
                outcome.SetResult(work());
            }
            catch (Exception error)
            {
                outcome.SetException(error);
            }
        }

        Waiter.Run(() =>
        {
            Worker.Run(Work);
            Task.WaitAny(outcome.Task);
            done.SetFromTask(outcome.Task);
        });
        return done.Task;
    }
}
