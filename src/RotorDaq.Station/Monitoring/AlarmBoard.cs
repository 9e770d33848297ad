using RotorDaq.Core;
using RotorDaq.Files;
using RotorDaq.Station.Machines;
using RotorDaq.Station.Measurements;

namespace RotorDaq.Station.Monitoring;

/// <param name="Channel">A series' name, or empty for the machine as a whole.</param>
/// <param name="On">A measurement's key, or one of the names here.</param>
internal readonly record struct AlarmKey(string Channel, string On)
{
    public const string Signal = "signal";

    public static AlarmKey NoSamples { get; } = new("", Signal);

    public static AlarmKey LostMark { get; } = new("", "mark");

    public static AlarmKey Cylinders { get; } = new(EngineSeries.FixedName, "cylinders");

    public static AlarmKey Compression { get; } = new(EngineSeries.FixedName, "compression");

    public static AlarmKey Pickup { get; } = new(EngineSeries.FixedName, Signal);
}

/// <summary>One machine's alarms, and the event that each change makes. Not thread-safe.</summary>
internal sealed class AlarmBoard(Machine machine, TimeProvider time, Action<AlarmEvent> onChange)
{
    private readonly Dictionary<AlarmKey, Alarm> alarms = [];

    /// <summary>The number of the open balancing job, or null.</summary>
    public Func<long?> OpenJob { get; init; } = () => null;

    public AlarmEvent[] Active
    {
        get
        {
            List<AlarmEvent> active = [];
            foreach (Alarm alarm in alarms.Values)
            {
                if (alarm.Last is { Alarm: > AlarmLevel.None } last)
                    active.Add(last);
            }

            return [.. active];
        }
    }

    /// <inheritdoc cref="Alarm.IsRising"/>
    public bool AnyIsRising => alarms.Values.Any(alarm => alarm.IsRising);

    public Alarm this[AlarmKey key]
    {
        get
        {
            if (!alarms.TryGetValue(key, out Alarm? alarm))
            {
                alarm = new Alarm();
                alarms[key] = alarm;
            }

            return alarm;
        }
    }

    public static AlarmKey KeyOf(AlarmEvent change) => new(change.Channel, change.On);

    public int WorstOf(string channel)
    {
        int worst = AlarmLevel.None;
        foreach ((AlarmKey key, Alarm alarm) in alarms)
        {
            if (alarm.Level > worst && key.Channel == channel)
                worst = alarm.Level;
        }

        return worst;
    }

    /// <summary>It does nothing when the alarm is at that level already.</summary>
    public void Set(AlarmKey key, int level, string message, double? value = null)
    {
        Alarm alarm = this[key];
        if (level == alarm.Level)
            return;
        string id = NewId();
        long ts = time.GetUtcNow().ToUnixTimeMilliseconds();
        bool worsens = level > alarm.Level;
        Record(
            new AlarmEvent
            {
                Id = id,
                Ts = ts,
                Machine = machine.Name,
                Channel = key.Channel,
                On = key.On,
                Alarm = level,
                Acknowledged = !worsens && alarm.Last?.Acknowledged == true,
                Message = message,
                Value = value is { } number ? SixDigits.Round(number) : null,
                Recording = worsens ? StartRecording(key, id) : alarm.Last?.Recording,
                Since = alarm.Level == AlarmLevel.None ? ts : alarm.Last?.Since,
                DuringJob = worsens ? OpenJob() : alarm.Last?.DuringJob,
            }
        );
    }

    /// <summary>Without a channel or a value, it takes all.</summary>
    public void Acknowledge(string? channel, string? on)
    {
        static bool Matches(string? asked, string name) =>
            asked is null || asked.Equals(name, StringComparison.OrdinalIgnoreCase);
        AlarmEvent[] chosen = [.. Active.Where(each => Matches(channel, each.Channel) && Matches(on, each.On))];
        Require.That(chosen.Length > 0, "No such alarm is active. The alarms topic lists those that are.");
        long ts = time.GetUtcNow().ToUnixTimeMilliseconds();
        foreach (AlarmEvent each in chosen.Where(each => !each.Acknowledged))
            Record(each with { Id = NewId(), Ts = ts, Acknowledged = true });
    }

    private static string NewId() => Guid.NewGuid().ToString("N");

    /// <summary>
    /// An alarm of the whole machine is about a signal that is missing, so there is nothing to record.
    /// </summary>
    private string? StartRecording(AlarmKey key, string id) =>
        key.Channel.Length > 0 ? machine.Ring?.Trigger($"alarms/{id}.wav") : null;

    private void Record(AlarmEvent change)
    {
        this[KeyOf(change)].Last = change;
        onChange(change);
    }
}
