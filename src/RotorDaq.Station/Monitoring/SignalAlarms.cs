using RotorDaq.Core;
using RotorDaq.Signals;
using RotorDaq.Station.Machines;
using RotorDaq.Station.Measurements;

namespace RotorDaq.Station.Monitoring;

/// <summary>The alarms on a machine's sensors, which need no setting. Not thread-safe.</summary>
internal sealed class SignalAlarms(Machine machine, AlarmBoard board)
{
    /// <summary>How long a fault of a signal must last, or be gone.</summary>
    public const double DelaySeconds = 5;

    /// <summary>
    /// A channel can tell a lost mark from a stop when its 1X peak amplitude is above this share of its RMS.
    /// </summary>
    private const double DominantShare = 0.7;

    /// <summary>The machine still runs while such a channel keeps this share of its RMS.</summary>
    private const double UnchangedShare = 0.8;

    private Reading? lastTurning;

    /// <summary>Null when the channel's levels can be trusted.</summary>
    public static Warning? FaultOf(ChannelReading channel)
    {
        if (channel.Warnings is [var first, ..])
            return first;
        if (channel.Severity is not null)
            return null;
        return new Warning(
            "gaps",
            $"'{channel.Name}' has too many gaps for its levels to be measured. Check the cable and the baud rate."
        );
    }

    public static bool IsDead(Warning? fault) => fault?.Code == "deadInput";

    public void WatchChannel(string channel, Warning? fault, double? rpm)
    {
        var key = new AlarmKey(channel, AlarmKey.Signal);
        int level = board[key].Follow(WantedFor(fault, rpm), machine.Seconds, DelaySeconds);
        board.Set(key, level, fault?.Message ?? "The signal is good again.");
    }

    /// <summary>A lost mark looks like a stop, unless the running speed's vibration goes on as before.</summary>
    public void WatchMark(Reading reading)
    {
        if (reading.Rpm is not null && reading.Channels.All(channel => channel.Rms is not null))
            lastTurning = reading;
        int level = board[AlarmKey.LostMark].Follow(WantedForMark(reading), machine.Seconds, DelaySeconds);
        string message =
            level == AlarmLevel.None
                ? "The mark is back, or the machine has stopped."
                : "The mark is lost while the machine still vibrates, so no alarm on an order is judged. "
                    + "Check the pickup and its tape.";
        board.Set(AlarmKey.LostMark, level, message);
    }

    private static bool StillShakes(ChannelReading turning, ChannelReading now)
    {
        double? peak1x = turning.Orders[0].Amplitude / turning.AmplitudeKind.PerPeak();
        return peak1x > DominantShare * turning.Rms && now.Rms > UnchangedShare * turning.Rms;
    }

    private int? WantedFor(Warning? fault, double? rpm)
    {
        if (fault is null)
            return AlarmLevel.None;

        // Gaps that an overload has made are no fault of the signal, and the station's health reports them.
        if (fault.Code == "gaps" && machine.Load.IsBehind)
            return null;
        if (!IsDead(fault))
            return AlarmLevel.Alert;

        // A quiet sensor on a machine that is seen to stand still is no fault.
        bool standsStill = rpm is null && machine.Plan.Mark is not null;
        return standsStill ? null : AlarmLevel.Danger;
    }

    private int? WantedForMark(Reading reading)
    {
        if (machine.Plan.Mark is null || reading.Rpm is not null)
            return AlarmLevel.None;
        if (lastTurning is null)
            return null;
        bool shakes = lastTurning.Channels.Zip(reading.Channels, StillShakes).Contains(true);
        return shakes ? AlarmLevel.Alert : AlarmLevel.None;
    }
}
