using RotorDaq.Core;

namespace RotorDaq.Diagnosis.Resonances;

/// <summary>What a bump test means for the machine, and what casts doubt on it, each with its remedy.</summary>
internal static class BumpWarnings
{
    private const int EnoughBlows = 3;

    /// <summary>A tone within this share of the stated speed is taken for the machine itself.</summary>
    private const double SameSpeedShare = 0.04;

    /// <summary>Twice the speed drives a mode less strongly, so it must lie closer to matter.</summary>
    private const double NearTwiceShare = 0.1;

    /// <summary>A mode can be told from a drift only when the ringing holds this many of its cycles.</summary>
    private const double FewestCycles = 3;

    public static IEnumerable<Warning> Of(BumpReading reading, IEnumerable<BumpChannel> channels) =>
        [
            .. reading.Rpm is { } rpm ? OfSpeed(reading, rpm) : [],
            .. OfModes(reading),
            .. OfBlows(reading.Blows),
            .. channels
                .Where(channel => channel.Problem is not null)
                .Select(channel => new Warning(
                    "channelLeftOut",
                    $"'{channel.Name}' {channel.Problem}, so it was left out. If it is a vibration sensor, check it."
                )),
        ];

    private static string Hz(double hz) => $"{Prose.Number(hz)} Hz";

    private static string Side(double margin) =>
        $"{Prose.Percent(Math.Abs(margin))} {(margin < 0 ? "below" : "above")}";

    private static IEnumerable<Warning> OfSpeed(BumpReading reading, double rpm)
    {
        foreach (BumpMode mode in reading.Modes)
        {
            if (mode.Margin is { } margin && Math.Abs(margin) <= BumpTest.NearShare)
                yield return new Warning(
                    "nearResonance",
                    $"The mode at {Hz(mode.Hz)} lies {Side(margin)} the running speed. It amplifies unbalance, and "
                        + "phase will move with small changes of speed. Change the speed, the stiffness or the mass."
                );
            if (mode.Margin2x is { } twice && Math.Abs(twice) <= NearTwiceShare)
                yield return new Warning(
                    "nearResonance2x",
                    $"The mode at {Hz(mode.Hz)} lies {Side(twice)} twice the running speed. "
                        + "It amplifies 2X, as from misalignment. If 2X is high, look here first."
                );
        }

        foreach (LeftOutPeak peak in reading.LeftOut)
        {
            double away = Math.Abs(60 * peak.Hz / rpm - 1);
            if (peak.Reason == LeftOutReason.SteadyTone && away < SameSpeedShare)
                yield return new Warning(
                    "stillRunning",
                    $"There is a steady tone at {Hz(peak.Hz)}, the running speed. This machine or one like it is "
                        + "running, which can hide a mode there. Stop it and strike again."
                );
            if (peak.Reason != LeftOutReason.SteadyTone && away <= BumpTest.NearShare)
                yield return new Warning(
                    "possibleResonance",
                    $"Something rings at {Hz(peak.Hz)}, near the running speed, but it could not be measured. "
                        + "Strike harder, at one place, and wait longer between blows."
                );
        }

        double longest = reading.Blows.Max(blow => blow.FittedTo - blow.FittedFrom);
        if ((1 + BumpTest.NearShare) * rpm / 60 > reading.HighestHz)
            yield return new Warning(
                "speedNotCovered",
                $"Modes were looked for only up to {Hz(reading.HighestHz)}, so one near the running speed "
                    + "may be missed. Check the speed and the sample rate."
            );
        if ((1 - BumpTest.NearShare) * rpm / 60 * longest < FewestCycles)
            yield return new Warning(
                "speedNotCovered",
                "The ringing is too short to show a mode as slow as the running speed. Wait longer after each blow."
            );
    }

    private static IEnumerable<Warning> OfModes(BumpReading reading)
    {
        int used = reading.Blows.Count(blow => blow.Used);
        if (reading.Modes.Count == 0)
            yield return new Warning(
                "noModes",
                "No ringing could be measured, which does not show that there is no resonance. Put the sensor "
                    + "where the part moves most, strike along its axis with a soft, heavy hammer, "
                    + "and wait after each blow."
            );
        else if (used < EnoughBlows)
            yield return new Warning(
                "fewBlows",
                $"Only {Prose.Count(used, "blow")} could be used, so the uncertainties do not show how the "
                    + "modes vary from blow to blow. Strike three to five times."
            );
        if (reading.Modes.Count + reading.LeftOut.Count >= RingingFit.MostWaves)
            yield return new Warning(
                "manyModes",
                $"Only the strongest {RingingFit.MostWaves} modes and tones of a blow are fitted, "
                    + "so weaker ones may be missing. A softer hammer excites fewer of the high modes."
            );
        foreach (BumpMode mode in reading.Modes.Where(mode => mode.Unresolved))
            yield return new Warning(
                "closeModes",
                $"The ringing at {Hz(mode.Hz)} is not that of one mode. Two may lie close together, or a joint may "
                    + "slip. Strike more gently, and in one direction at a time."
            );
    }

    private static IEnumerable<Warning> OfBlows(IReadOnlyList<Blow> blows)
    {
        int clipped = blows.Count(blow => blow.Clipped);
        int doubled = blows.Count(blow => blow.DoubleHit);
        if (clipped > 0)
            yield return new Warning(
                "clipping",
                $"The signal is clipped in {Prose.Count(clipped, "blow")}. Only the ringing after the clipping was "
                    + "used, so modes that fade fast may be missed. Strike more gently, or lower the gain."
            );
        if (doubled > 0)
            yield return new Warning(
                "doubleHit",
                $"The hammer hit more than once in {Prose.Count(doubled, "blow")}. Only the ringing after the last "
                    + "hit was used. Let the hammer spring back."
            );
        if (blows.Count > BumpTest.MostBlows)
            yield return new Warning(
                "manyBlows",
                $"There are {blows.Count} blows, and at most {BumpTest.MostBlows} are used. "
                    + "If you struck fewer, something else knocks. Stop it and strike again."
            );
    }
}
