using RotorDaq.Station.Measurements;
using RotorDaq.Station.Settings;

namespace RotorDaq.Station.Monitoring;

/// <summary>One alarm's level, which follows what is wanted once that has held for the delay.</summary>
internal sealed class Alarm
{
    /// <summary>Gaps on a noisy link must not keep restarting the delay, but a silence this long does.</summary>
    private const double LongSilenceSeconds = 10;

    // Since when the wanted level has been so, without a break. Null while it is not.
    private double? noneSince;
    private double? atLeastAlertSince;
    private double? underDangerSince;
    private double? dangerSince;

    private double lastKnown;
    private bool wasUnknown;

    public AlarmEvent? Last { get; set; }

    public int Level => Last?.Alarm ?? AlarmLevel.None;

    /// <summary>Whether a higher level is wanted, whose delay has not yet passed.</summary>
    public bool IsRising =>
        (Level < AlarmLevel.Alert && atLeastAlertSince is not null)
        || (Level < AlarmLevel.Danger && dangerSince is not null);

    /// <summary>Null when the value cannot be judged, which leaves the alarm as it is.</summary>
    public int? Wanted(AlarmSettings rule, double? value, double? rpm)
    {
        if (rpm < rule.MinRpm || rpm > rule.MaxRpm)
            return AlarmLevel.None;
        bool needsSpeed = (rule.MinRpm ?? rule.MaxRpm) is not null;
        if (value is not { } known || (needsSpeed && rpm is null))
            return null;
        if (IsPast(rule, known, rule.Danger, AlarmLevel.Danger))
            return AlarmLevel.Danger;
        return IsPast(rule, known, rule.Alert, AlarmLevel.Alert) ? AlarmLevel.Alert : AlarmLevel.None;
    }

    /// <summary>
    /// The level that is due. A value that flickers between alert and danger still counts as alert throughout.
    /// </summary>
    public int Follow(int? wanted, double now, double delay)
    {
        if (wanted is not { } level)
        {
            wasUnknown = true;
            return Level;
        }

        bool restarts = wasUnknown && now - lastKnown > Math.Max(delay, LongSilenceSeconds);
        lastKnown = now;
        wasUnknown = false;

        double? Track(double? since, bool holds)
        {
            if (!holds)
                return null;
            return restarts ? now : since ?? now;
        }

        noneSince = Track(noneSince, level == AlarmLevel.None);
        atLeastAlertSince = Track(atLeastAlertSince, level >= AlarmLevel.Alert);
        underDangerSince = Track(underDangerSince, level < AlarmLevel.Danger);
        dangerSince = Track(dangerSince, level == AlarmLevel.Danger);

        bool HasHeld(double? since) => now - since >= delay;
        if (HasHeld(dangerSince))
            return AlarmLevel.Danger;
        if (HasHeld(noneSince))
            return AlarmLevel.None;
        bool rises = Level == AlarmLevel.None && HasHeld(atLeastAlertSince);
        bool eases = Level == AlarmLevel.Danger && HasHeld(underDangerSince);
        return rises || eases ? AlarmLevel.Alert : Level;
    }

    private bool IsPast(AlarmSettings rule, double value, double? limit, int levelOfLimit)
    {
        if (limit is not { } set)
            return false;
        double beyond = rule.Below ? set - value : value - set;

        // Once past a limit, the value must come back by the hysteresis.
        double slack = Level >= levelOfLimit ? rule.Hysteresis * Math.Abs(set) : 0;
        return beyond >= -slack;
    }
}
