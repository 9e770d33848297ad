using RotorDaq.Station;
using RotorDaq.Station.Machines;

namespace RotorDaq.Web.Analyser;

/// <summary>
/// Measures frame after frame for one open page, until it is stopped. Call it from the page's thread, on which it also
/// reports. The transforms run on another.
/// </summary>
internal sealed class LiveSpectrum(MachineRuntime runtime, Action changed, Action<Exception> failed) : IDisposable
{
    /// <summary>A frame may come this much later than its own length before the last one counts as old.</summary>
    private const double LateSeconds = 4;

    private const int MostClips = 8;

    private static readonly TimeSpan ShortestPeriod = TimeSpan.FromSeconds(0.5);

    /// <summary>The whole program holds only so many clips for analysers. Further pages take turns.</summary>
    private static readonly SemaphoreSlim ClipTurn = new(MostClips);

    /// <summary>
    /// One transform at a time in the whole program, so that pages never take the cores from the samples.
    /// </summary>
    private static readonly SemaphoreSlim TransformTurn = new(1);

    private readonly MachineView machine = runtime.View;
    private CancellationTokenSource? running;
    private Measuring? measuring;

    public MeasuredSpectrum? Latest { get; private set; }

    public bool IsRunning => running is not null;

    /// <summary>Whether <see cref="Latest"/> is from before the last start.</summary>
    public bool IsFirstFrameDue { get; private set; }

    public double FrameSeconds => (measuring?.Request.Samples ?? 0) / machine.Plan.Rate;

    /// <summary>Whether a frame should have come by now.</summary>
    public bool IsLate => (DateTimeOffset.UtcNow - WaitingSince).TotalSeconds > FrameSeconds + LateSeconds;

    private DateTimeOffset WaitingSince { get; set; }

    /// <param name="keepLatest">Whether the last spectrum may stay until the first new one.</param>
    public void Start(FrameRequest request, bool keepLatest)
    {
        var reader = new FrameReader(request, machine.Setup.DiagnosisOptions.Parts);
        measuring = new Measuring(request, reader, new FrameAverage(request.Averaging));
        if (!keepLatest)
            Latest = null;
        Resume();
    }

    public void Resume()
    {
        Stop();
        if (measuring is null)
            return;
        running = new CancellationTokenSource();
        IsFirstFrameDue = true;
        WaitingSince = DateTimeOffset.UtcNow;
        _ = RunAsync(measuring, running.Token);
    }

    public void Stop()
    {
        running?.Cancel();
        running?.Dispose();
        running = null;
    }

    public void Dispose() => Stop();

    private async Task RunAsync(Measuring work, CancellationToken stopping)
    {
        try
        {
            while (true)
            {
                Task pause = Task.Delay(ShortestPeriod, stopping);
                MeasuredSpectrum? measured = await Task.Run(() => MeasureAsync(work, stopping), stopping);
                stopping.ThrowIfCancellationRequested();
                if (measured is not null)
                {
                    Latest = measured;
                    IsFirstFrameDue = false;
                    WaitingSince = measured.At;
                    changed();
                }

                await pause;
            }
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested)
        {
            // The page has closed, or wants something else.
        }
        catch (Exception error)
        {
            failed(error);
        }
    }

    /// <summary>Null if no whole frame came in time. A silent machine must not keep the others' turn.</summary>
    private async Task<MeasuredSpectrum?> MeasureAsync(Measuring work, CancellationToken stopping)
    {
        if (machine.Health.Status != MachineHealth.Online || runtime.Machine.Load.IsOverloaded)
            return null;
        await ClipTurn.WaitAsync(stopping).ConfigureAwait(false);
        try
        {
            double seconds = work.Request.Samples / machine.Plan.Rate;
            using var patience = CancellationTokenSource.CreateLinkedTokenSource(stopping);
            patience.CancelAfter(TimeSpan.FromSeconds(2 * (seconds + LateSeconds)));
            PlannedClip clip = await runtime.Machine.Clips.RecordAsync(seconds, patience.Token).ConfigureAwait(false);
            return await TransformAsync(work, clip, stopping).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (!stopping.IsCancellationRequested)
        {
            return null;
        }
        finally
        {
            ClipTurn.Release();
        }
    }

    private async Task<MeasuredSpectrum> TransformAsync(Measuring work, PlannedClip clip, CancellationToken stopping)
    {
        DateTimeOffset at = DateTimeOffset.UtcNow;
        Signals.Reading? live = machine.Reading;
        await TransformTurn.WaitAsync(stopping).ConfigureAwait(false);
        try
        {
            MeasuredSpectrum frame = work.Reader.Read(clip, live, at);
            IEnumerable<string> ofSource = runtime.Machine.SourceWarnings.Select(warning => warning.Message);
            MeasuredSpectrum measured = work.Average.Add(frame with { Faults = [.. frame.Faults, .. ofSource] });

            // The peaks are found here, and not later on the page's thread.
            _ = measured.Lines.TrueSizes;
            return measured;
        }
        finally
        {
            TransformTurn.Release();
        }
    }

    private sealed record Measuring(FrameRequest Request, FrameReader Reader, FrameAverage Average);
}
