using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;

namespace RotorDaq.Station.Supervision;

/// <summary>
/// Runs the station's background tasks. One that fails is started again, and health says so. Thread-safe.
/// </summary>
internal sealed class Supervisor(TimeProvider time, ILogger log)
{
    /// <summary>Long enough for a dashboard that polls to see a fault that came once.</summary>
    public static readonly TimeSpan FaultIsShownFor = TimeSpan.FromMinutes(10);

    private static readonly TimeSpan RestartAfter = TimeSpan.FromSeconds(1);

    private readonly ConcurrentDictionary<string, Fault> latestByPart = [];
    private readonly long began = time.GetTimestamp();
    private long faults;

    public ILogger Log => log;

    /// <summary>Since the station started.</summary>
    public long Faults => Interlocked.Read(ref faults);

    /// <summary>A sentence for each part that has failed of late.</summary>
    public IEnumerable<string> Problems =>
        latestByPart
            .Where(part => IsRecent(part.Value))
            .OrderBy(part => part.Key, StringComparer.Ordinal)
            .Select(part => $"{part.Key} failed unexpectedly. The log has the details. ({part.Value.Message})");

    /// <param name="part">What failed, as the start of a sentence.</param>
    public void Report(string part, Exception error)
    {
        // A fault that comes back every second is logged once.
        bool isLogged =
            latestByPart.TryGetValue(part, out Fault? before) && IsRecent(before) && before.Message == error.Message;
        latestByPart[part] = new Fault(error.Message, time.GetTimestamp());
        Interlocked.Increment(ref faults);
        if (!isLogged)
            log.Unexpected(error, part);
    }

    /// <summary>Completes when the work returns or is stopped. It never faults.</summary>
    public Task KeepRunningAsync(string part, Func<Task> work, CancellationToken stopping) =>
        Task.Run(() => RestartOnFaultAsync(part, work, stopping), CancellationToken.None);

    /// <summary>Takes a step now, and again after each period, until it is stopped.</summary>
    public Task RepeatAsync(string part, TimeSpan period, Action step, CancellationToken stopping) =>
        RepeatAsync(part, () => period, step, stopping);

    /// <summary>
    /// The same, but all steps of one period fall at the same moments. Hundreds of machines then wake a thread once.
    /// </summary>
    public Task RepeatTogetherAsync(string part, TimeSpan period, Action step, CancellationToken stopping)
    {
        // To the nearest such moment, since a timer may fire a little early.
        TimeSpan UntilNext() =>
            period - TimeSpan.FromTicks((long)Math.IEEERemainder(time.GetElapsedTime(began).Ticks, period.Ticks));
        return RepeatAsync(part, UntilNext, step, stopping);
    }

    private Task RepeatAsync(string part, Func<TimeSpan> pause, Action step, CancellationToken stopping)
    {
        async Task StepForEverAsync()
        {
            while (!stopping.IsCancellationRequested)
            {
                step();
                await PauseAsync(pause(), stopping).ConfigureAwait(false);
            }
        }

        return KeepRunningAsync(part, StepForEverAsync, stopping);
    }

    private async Task RestartOnFaultAsync(string part, Func<Task> work, CancellationToken stopping)
    {
        do
        {
            try
            {
                await work().ConfigureAwait(false);
                return;
            }
            catch (OperationCanceledException) when (stopping.IsCancellationRequested)
            {
                return;
            }
            catch (Exception error)
            {
                Report(part, error);
            }

            await PauseAsync(RestartAfter, stopping).ConfigureAwait(false);
        } while (!stopping.IsCancellationRequested);
    }

    private async Task PauseAsync(TimeSpan span, CancellationToken stopping) =>
        await Task.Delay(span, time, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);

    private bool IsRecent(Fault fault) => time.GetElapsedTime(fault.Timestamp) < FaultIsShownFor;

    private sealed record Fault(string Message, long Timestamp);
}
