using RotorDaq.Core;
using RotorDaq.Signals;
using RotorDaq.Station.Machines;
using RotorDaq.Station.Measurements;
using RotorDaq.Station.Monitoring;

namespace RotorDaq.Station.Storage;

/// <summary>
/// Gives history each channel's spectrum once a day and at each alarm. It decides on the analysis thread, and never
/// waits there. Any thread may call <see cref="Keep"/>.
/// </summary>
internal sealed class SpectrumKeeper
{
    /// <summary>The daily spectrum waits until the speed has held for this long.</summary>
    private const double SteadySeconds = 60;

    /// <summary>Alarms of one level that come this close together share a spectrum.</summary>
    private const double SharedSeconds = 60;

    private readonly Machine machine;
    private readonly MachineMonitor monitor;
    private readonly HistoryWriter history;
    private readonly TimeProvider time;
    private readonly Dictionary<string, (long Day, double? Rms)> lastDaily = [];
    private readonly Dictionary<string, (double Seconds, int Level)> lastAlarm = [];
    private Dictionary<AlarmKey, int> levels;
    private double? steadyRpm;
    private double steadySince;

    public SpectrumKeeper(Machine machine, MachineMonitor monitor, HistoryWriter history, TimeProvider time)
    {
        this.machine = machine;
        this.monitor = monitor;
        this.history = history;
        this.time = time;
        Saved = new SavedSpectra(machine.Name, history);
        levels = monitor.State.Alarms.ToDictionary(AlarmBoard.KeyOf, alarm => alarm.Alarm);
        foreach (KeptSpectrum kept in history.FindSpectra(machine.Name).Where(kept => kept.Reason == KeptFor.Daily))
            lastDaily[kept.Channel] = (kept.Ts / TimeSpan.MillisecondsPerDay, null);

        // The monitor has subscribed before, so it has judged each reading by the time that it comes here.
        machine.Read += (reading, _) =>
        {
            KeepForAlarms();
            KeepDaily(reading);
        };
    }

    public SavedSpectra Saved { get; }

    /// <summary>
    /// In seconds. Without it, all machines would take their spectra at once, after a start and at midnight.
    /// </summary>
    private double Delay => machine.Stagger * SteadySeconds;

    /// <summary>Keeps the channel's next spectrum. Nothing is kept if the machine goes offline first.</summary>
    public void Keep(string channel, KeptFor reason, string? name = null, string? alarmEvent = null)
    {
        void Store(Reading reading)
        {
            if (reading.Channels.FirstOrDefault(each => each.Name == channel) is not { Spectrum: { } spectrum } read)
                return;
            var kept = new KeptSpectrum
            {
                Ts = time.GetUtcNow().ToUnixTimeMilliseconds(),
                Machine = machine.Name,
                Channel = channel,
                Reason = reason,
                Name = name,
                Event = alarmEvent,
                Rpm = reading.Rpm is { } rpm ? LimitLearner.Round(rpm, digits: 5) : null,
                Unit = read.Unit,
                AmplitudeKind = read.AmplitudeKind,
                Setup = machine.Setup.Describe(channel),
            };
            history.AddSpectrum(kept.WithLines(spectrum));
        }

        try
        {
            _ = machine.ReadSpectraAsync().ContinueWith(read => Store(read.Result), TaskScheduler.Default);
        }
        catch (InputException)
        {
            // The source has just closed, and health says so.
        }
    }

    private void KeepForAlarms()
    {
        IReadOnlyList<AlarmEvent> active = monitor.State.Alarms;
        if (active.Count == 0 && levels.Count == 0)
            return;
        foreach (
            AlarmEvent alarm in active.Where(alarm => alarm.Alarm > levels.GetValueOrDefault(AlarmBoard.KeyOf(alarm)))
        )
        {
            (double seconds, int level) = lastAlarm.GetValueOrDefault(alarm.Channel);
            bool isShared = level >= alarm.Alarm && machine.Seconds - seconds < SharedSeconds;
            if (isShared || machine.Load.IsOverloaded || machine.Setup.ChannelOf(alarm.Channel) is null)
                continue;
            lastAlarm[alarm.Channel] = (machine.Seconds, alarm.Alarm);
            Keep(alarm.Channel, KeptFor.Alarm, alarmEvent: alarm.Id);
        }

        levels = active.ToDictionary(AlarmBoard.KeyOf, alarm => alarm.Alarm);
    }

    private void KeepDaily(Reading reading)
    {
        if (!RunsSteadily(reading.Rpm) || time.GetUtcNow().TimeOfDay.TotalSeconds < Delay || machine.Load.IsBehind)
            return;
        long today = time.GetUtcNow().ToUnixTimeMilliseconds() / TimeSpan.MillisecondsPerDay;
        foreach (ChannelReading channel in reading.Channels)
        {
            (long day, double? keptRms) = lastDaily.GetValueOrDefault(channel.Name);

            // Without a mark, today's may turn out to be of a machine that stood.
            bool hasStarted = !machine.Plan.HasPhase && keptRms < PastRows.StoppedShare * channel.Rms;
            if ((day == today && !hasStarted) || SignalAlarms.FaultOf(channel) is not null)
                continue;
            lastDaily[channel.Name] = (today, channel.Rms);
            Keep(channel.Name, KeptFor.Daily);
        }
    }

    private bool RunsSteadily(double? rpm)
    {
        bool hasSpeed = machine.Setup.ChannelSeries[0].Values.Any(value => value.Key == MeasurementTable.Rpm);
        bool holds = rpm / steadyRpm is { } ratio && Math.Abs(ratio - 1) <= PastRows.SteadyShare;
        if (hasSpeed && !holds)
        {
            steadyRpm = rpm;
            steadySince = machine.Seconds;
        }

        return machine.Seconds - steadySince >= SteadySeconds + Delay;
    }
}
