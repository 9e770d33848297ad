using RotorDaq.Diagnosis;
using RotorDaq.Diagnosis.Bearings;

namespace RotorDaq.Station.Machines;

/// <param name="SampleSeconds">The machine's sample clock when it was made.</param>
internal sealed record TimedDiagnosis(MachineDiagnosis Diagnosis, DateTimeOffset At, double SampleSeconds);

/// <summary>
/// Diagnoses a machine again and again, away from its analysis thread. Any thread may read it, and the event must not
/// block.
/// </summary>
internal sealed class DiagnosisWatch
{
    private const double ShortestClipSeconds = 4;
    private const double LongestClipSeconds = 60;

    /// <summary>
    /// A clip is no longer than this unless a slow shaft needs it, since the cost goes with the samples.
    /// </summary>
    private const int UsualSamples = (1 << 19) - 1;

    /// <summary>The first diagnosis waits this long, so that the speed is known and its clip is long enough.</summary>
    private const double SettleSeconds = 3;

    /// <summary>Indicators hold through one diagnosis that is missed.</summary>
    private const double PeriodsHeld = 2.5;

    /// <summary>Indicators hold while the speed stays within this share of the diagnosis's.</summary>
    private const double SameSpeedShare = 0.1;

    private const int MostWaiting = 8;

    /// <summary>
    /// One at a time in the whole program, so that many machines never take the cores from the samples.
    /// </summary>
    private static readonly SemaphoreSlim Turn = new(1);
    private static int waiting;

    private readonly Machine machine;
    private readonly TimeProvider time;
    private volatile TimedDiagnosis? latest;
    private volatile TimedDiagnosis? lastRunning;
    private double rpmNow;

    public DiagnosisWatch(Machine machine, TimeProvider time)
    {
        this.machine = machine;
        this.time = time;
        machine.Read += (reading, _) => Volatile.Write(ref rpmNow, reading.Rpm ?? 0);
    }

    public event Action<TimedDiagnosis>? Made;

    public TimedDiagnosis? Latest => latest;

    /// <summary>The latest for which the shaft was seen to turn. It outlasts a stop.</summary>
    public TimedDiagnosis? LastRunning => lastRunning;

    public bool MarkShowsTurning => machine.Plan.Mark is not null && Volatile.Read(ref rpmNow) > 0;

    /// <summary>How long the next diagnosis listens.</summary>
    public double ClipSeconds
    {
        get
        {
            double rpm = Volatile.Read(ref rpmNow);
            double? expected = rpm > 0 ? rpm : machine.Setup.Settings.Rpm;

            // The mark loses a few turns at each end.
            const int SpareTurns = 8;
            double turnSeconds = 60 / expected ?? 0;
            double wanted = Math.Min(
                turnSeconds * (Diagnoser.WantedTurns + SpareTurns),
                UsualSamples / machine.Plan.Rate
            );
            double needed = turnSeconds * (Diagnoser.TurnsToRuleOutBearings + SpareTurns);
            return Math.Clamp(Math.Max(wanted, needed), ShortestClipSeconds, LongestClipSeconds);
        }
    }

    private double Period => machine.Setup.Settings.DiagnosisSeconds;

    /// <summary>The samples come first, and the clips that wait for their turn take memory.</summary>
    private bool MustYield => machine.Load.IsBehind || Volatile.Read(ref waiting) > MostWaiting;

    public async Task RunAsync(CancellationToken stopping)
    {
        // It differs between machines, so that they do not all begin at once.
        const double LongestStaggerSeconds = 60;
        double firstPause = SettleSeconds + machine.Stagger * Math.Min(Period, LongestStaggerSeconds);
        double pause = firstPause;
        while (true)
        {
            await Task.Delay(TimeSpan.FromSeconds(pause), time, stopping).ConfigureAwait(false);
            pause = firstPause;
            if (MustYield)
                continue;
            PlannedClip clip = await machine.Clips.RecordAsync(ClipSeconds, stopping).ConfigureAwait(false);
            if (MustYield)
            {
                clip.Samples.Recycle();
                continue;
            }

            pause = Math.Max(0, Period - ClipSeconds);
            await DiagnoseAsync(clip, stopping).ConfigureAwait(false);
        }
    }

    /// <summary>From the samples that come next. It waits for as long as none do.</summary>
    public async Task<TimedDiagnosis> DiagnoseAsync(CancellationToken cancellation)
    {
        PlannedClip clip = await machine.Clips.RecordAsync(ClipSeconds, cancellation).ConfigureAwait(false);
        return await DiagnoseAsync(clip, cancellation).ConfigureAwait(false);
    }

    private async Task<TimedDiagnosis> DiagnoseAsync(PlannedClip clip, CancellationToken cancellation)
    {
        DateTimeOffset at = time.GetUtcNow();
        double sampleSeconds = machine.Seconds;
        await AwaitTurnAsync(cancellation).ConfigureAwait(false);
        try
        {
            MachineDiagnosis diagnosis = await DiagnosisThread
                .RunAsync(() => Diagnoser.Diagnose(clip.Samples, clip.Plan, machine.Setup.DiagnosisOptions))
                .ConfigureAwait(false);
            diagnosis = diagnosis with { Warnings = [.. machine.SourceWarnings, .. diagnosis.Warnings] };
            var made = new TimedDiagnosis(diagnosis, at, sampleSeconds);
            latest = made;
            if (diagnosis.RpmFrom is SpeedSource.Mark or SpeedSource.Vibration)
                lastRunning = made;
            Made?.Invoke(made);
            return made;
        }
        finally
        {
            Turn.Release();
            clip.Samples.Recycle();
        }
    }

    /// <summary>Null once they are old, or the machine has stopped or changed its speed since.</summary>
    public BearingIndicators? IndicatorsOf(int channel, double? rpm)
    {
        if (latest is not { Diagnosis: var diagnosis } made)
            return null;
        bool isOld = machine.Seconds - made.SampleSeconds > PeriodsHeld * Math.Max(Period, ClipSeconds);
        bool hasStopped = rpm is null && machine.Plan.Mark is not null;
        bool speedChanged = rpm / diagnosis.Rpm is { } ratio && Math.Abs(ratio - 1) > SameSpeedShare;
        return isOld || hasStopped || speedChanged ? null : diagnosis.Channels[channel].Indicators;
    }

    private static async Task AwaitTurnAsync(CancellationToken cancellation)
    {
        Interlocked.Increment(ref waiting);
        try
        {
            await Turn.WaitAsync(cancellation).ConfigureAwait(false);
        }
        finally
        {
            Interlocked.Decrement(ref waiting);
        }
    }
}
