using RotorDaq.Core;
using RotorDaq.Engines;
using RotorDaq.Engines.Shares;
using RotorDaq.Engines.Starts;
using RotorDaq.Signals;
using RotorDaq.Station.Machines;
using RotorDaq.Station.Measurements;

namespace RotorDaq.Station.Monitoring;

/// <summary>
/// Turns a machine's readings into flat ones, and keeps its alarms. Thread-safe. Events are raised under its lock and
/// must not block.
/// </summary>
internal sealed class MachineMonitor
{
    // A reading is fresh for some seconds and some periods. After longer still, the machine is silent.
    private const double FreshSeconds = 2;
    private const double FreshPeriods = 1.5;
    private const double SilentPeriods = 2;

    private readonly Lock gate = new();
    private readonly Machine machine;
    private readonly TimeProvider time;
    private readonly long began;
    private readonly AlarmBoard board;
    private readonly SignalAlarms signals;
    private readonly LimitAlarms limits;
    private readonly LearntAlarms learnt;
    private readonly BearingAlarms bearings;
    private readonly Dictionary<string, FlatReading> latest = [];
    private IReadOnlyDictionary<string, ReferenceVector> references;
    private Reading? lastReading;
    private double lastHeard;

    public MachineMonitor(Machine machine, MonitorState? stored, TimeProvider time)
    {
        this.machine = machine;
        this.time = time;
        began = time.GetTimestamp();
        board = new AlarmBoard(machine, time, change => Changed?.Invoke(change, State)) { OpenJob = () => OpenJob() };
        signals = new SignalAlarms(machine, board);
        limits = new LimitAlarms(machine, board);
        learnt = new LearntAlarms(machine, board);
        bearings = new BearingAlarms(board);
        references = stored?.References ?? new Dictionary<string, ReferenceVector>();
        foreach (AlarmEvent last in stored?.Alarms ?? [])
            board[AlarmBoard.KeyOf(last)].Last = last;
        machine.Engine?.Alarm = board[AlarmKey.Cylinders].Level;
        machine.Read += Take;
        machine.EngineRead += Take;
        machine.Starts?.Cranked += Take;
    }

    public event Action<Series, FlatReading>? Published;

    /// <summary>With what must be stored. The event is null when only the references changed.</summary>
    public event Action<AlarmEvent?, MonitorState>? Changed;

    /// <summary>Where the bearing indicators and the bearing alarm come from.</summary>
    public DiagnosisWatch? Diagnoses { get; init; }

    /// <summary>
    /// The number of the open balancing job, or null. It is called under the lock, and must not block.
    /// </summary>
    public Func<long?> OpenJob { get; set; } = () => null;

    public MonitorState State
    {
        get
        {
            lock (gate)
                return new MonitorState(board.Active, references);
        }
    }

    /// <summary>Whether the last reading is no older than a few periods.</summary>
    public bool Fresh
    {
        get
        {
            lock (gate)
                return latest.Count > 0 && Now - lastHeard < FreshSeconds + FreshPeriods * Period;
        }
    }

    private double Now => time.GetElapsedTime(began).TotalSeconds;

    private double Period => 1 / machine.Setup.Settings.ReadingsPerSecond;

    private bool Silent => Now - lastHeard > SignalAlarms.DelaySeconds + SilentPeriods * Period;

    /// <summary>Empty once the machine has fallen silent, so that nothing stale passes for live.</summary>
    public IReadOnlyList<FlatReading> Latest()
    {
        lock (gate)
            return Silent ? [] : [.. latest.Values];
    }

    /// <summary>Silence counts from now.</summary>
    public void BeginListening()
    {
        lock (gate)
            lastHeard = Now;
    }

    /// <summary>
    /// Call it every second or so. It notices silence, and clears stored alarms that the settings no longer have.
    /// </summary>
    public void Tick()
    {
        lock (gate)
        {
            if (Silent)
            {
                string message = $"No samples are coming. {machine.Health.Problem}".TrimEnd();
                board.Set(AlarmKey.NoSamples, AlarmLevel.Danger, message);
            }

            foreach (AlarmKey key in board.Active.Select(AlarmBoard.KeyOf).Where(key => !IsInSettings(key)))
            {
                string why = LearntAlarms.IsLearnt(key)
                    ? "its limits are no longer in force"
                    : "it is no longer in the settings";
                board.Set(key, AlarmLevel.None, $"The alarm on {key.On} of '{key.Channel}' is cleared: {why}.");
            }
        }
    }

    /// <inheritdoc cref="AlarmBoard.Acknowledge"/>
    public void Acknowledge(string? channel, string? on)
    {
        lock (gate)
            board.Acknowledge(channel, on);
    }

    /// <summary>The next <see cref="Tick"/> clears the alarms of limits that are no longer among them.</summary>
    public void UseLearnt(IEnumerable<LearntLimit> inForce)
    {
        lock (gate)
            learnt.Use(inForce);
    }

    /// <summary>Takes the present 1X vectors as those that change1x is measured from.</summary>
    public void TakeReferences()
    {
        lock (gate)
        {
            Require.That(
                machine.Plan.HasPhase,
                "A reference is a vector, which needs a once-per-turn mark. Give this machine one."
            );
            Require.That(lastReading is not null && !Silent, $"No readings are coming. {machine.Health.Problem}");
            references = ReferenceVectors.From(lastReading);
            Changed?.Invoke(null, State);
        }
    }

    /// <summary>The reading's warnings, without those about its other channels.</summary>
    private static List<string> WarningCodesOf(Reading reading, ChannelReading channel)
    {
        if (reading.Warnings.Count == 0)
            return [];
        IEnumerable<Warning> ofOthers = reading
            .Channels.Where(other => !ReferenceEquals(other, channel))
            .SelectMany(other => other.Warnings);
        return [.. reading.Warnings.Except(ofOthers).Select(warning => warning.Code).Distinct()];
    }

    private static Trust TrustUnder(Warning? fault)
    {
        if (fault is null)
            return Trust.Whole;
        return SignalAlarms.IsDead(fault) ? Trust.None : Trust.ReadsLow;
    }

    private bool IsInSettings(AlarmKey key)
    {
        if (key.Channel.Length == 0 || learnt.Has(key))
            return true;
        if (machine.Setup.Series.FirstOrDefault(each => each.Name == key.Channel) is not { } series)
            return false;
        if (key.On == BearingAlarms.On)
            return machine.Setup.WatchesBearings;
        bool isEngines = key == AlarmKey.Cylinders || key == AlarmKey.Compression;
        return key.On == AlarmKey.Signal || isEngines || series.Alarms.Any(rule => rule.On == key.On);
    }

    private void Take(Reading reading, DateTimeOffset at)
    {
        lock (gate)
        {
            lastReading = reading;
            signals.WatchMark(reading);
            if (machine.Setup.WatchesBearings)
                bearings.Watch(Diagnoses?.Latest);
            foreach ((int index, ChannelReading channel) in reading.Channels.Index())
            {
                ChannelSeries series = machine.Setup.ChannelSeries[index];
                Warning? fault = SignalAlarms.FaultOf(channel);
                signals.WatchChannel(series.Name, fault, reading.Rpm);
                FlatReading flat = Flatten(series, reading, index, fault, at);
                Publish(series, flat, TrustUnder(fault), canBeJudged: fault is null);
            }

            machine.Ring?.IsAlarmComing = board.AnyIsRising;
        }
    }

    private FlatChannelReading Flatten(
        ChannelSeries series,
        Reading reading,
        int index,
        Warning? fault,
        DateTimeOffset at
    )
    {
        ChannelReading channel = reading.Channels[index];
        List<string> codes = WarningCodesOf(reading, channel);
        double? change = null;
        if (references.GetValueOrDefault(channel.Name) is { } reference && reference.HoldsFor(channel, reading.Rpm))
            change = reference.DistanceTo(channel);
        else if (reading.Rpm is not null && series.Alarms.Any(rule => rule.On == MeasurementTable.Change1x))
            codes.Add("noReference");
        int? zone = fault is null ? series.Zone(channel.VelocityRms) : null;
        var sample = new ChannelSample(channel, reading.Rpm, zone, change)
        {
            HighBand = fault is null ? Diagnoses?.IndicatorsOf(index, reading.Rpm) : null,
        };
        return series.Flatten(sample, codes, at);
    }

    private void Take(CompressionReading start)
    {
        if (CompressionAlarm.Of(start) is not { } alarm)
            return;
        lock (gate)
            board.Set(AlarmKey.Compression, alarm.Level, alarm.Message, start.Lowest);
    }

    private void Take(EngineStatus status, DateTimeOffset at)
    {
        if (machine.Setup.EngineSeries is not { } series)
            return;
        string? fault = status.Warnings.FirstOrDefault(each => VerdictWarnings.Faults.Contains(each.Code))?.Message;
        string message = status.Alarm == AlarmLevel.None ? "No cylinder is weak." : fault ?? "A cylinder is still low.";
        double? lowestShare = status.Reading?.Cylinders.Min(cylinder => cylinder.Share);
        bool canBeJudged = status.Reading is { Basis: not Bases.None } or { Health: not EngineHealth.Unknown };
        FlatReading flat = series.Flatten(status.Reading, status.Warnings, at);
        lock (gate)
        {
            board.Set(AlarmKey.Cylinders, status.Alarm, message, lowestShare);
            if (status.PickupFault is { } lost)
                board.Set(AlarmKey.Pickup, AlarmLevel.Danger, lost.Message);
            else if (status.TeethCome)
                board.Set(AlarmKey.Pickup, AlarmLevel.None, "The crank's teeth are coming again.");
            Publish(series, flat, Trust.Whole, canBeJudged);
        }
    }

    /// <param name="canBeJudged">False when no alarm would not mean that all is well.</param>
    private void Publish(Series series, FlatReading reading, Trust trust, bool canBeJudged)
    {
        lastHeard = Now;
        board.Set(AlarmKey.NoSamples, AlarmLevel.None, "Samples are coming again.");
        bool limitsJudged = limits.Watch(series, reading, trust);
        limitsJudged &= learnt.Watch(series, reading, trust);
        if (learnt.MissesSpeed(series, reading[MeasurementTable.Rpm]))
            reading = reading with { WarningCodes = [.. reading.WarningCodes, LearntAlarms.SpeedNotLearnt] };
        int worst = board.WorstOf(series.Name);
        if (worst > AlarmLevel.None || (canBeJudged && limitsJudged))
            reading = reading with { Alarm = worst };
        latest[series.Name] = reading;
        Published?.Invoke(series, reading);
    }
}
