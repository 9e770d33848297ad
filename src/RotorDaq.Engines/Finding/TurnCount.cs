using RotorDaq.Core;

namespace RotorDaq.Engines.Finding;

/// <summary>How many edges make a turn. The wheel's signal alone cannot tell, if its pattern repeats.</summary>
/// <param name="By">What they were counted against: mark, cam, rpm or pattern.</param>
/// <param name="Doubt">Why the count may be wrong.</param>
internal sealed record TurnCount(int Teeth, string By, Warning? Doubt = null)
{
    private const string Remedy =
        "Give a once-per-turn mark, or the cam with the number of strokes, or the speed from a tachometer.";

    /// <summary>Shorter patterns are seldom a whole turn.</summary>
    private const int FewestForATurn = 8;

    /// <summary>The share by which a given speed may be wrong.</summary>
    private const double RpmTolerance = 0.06;

    /// <summary>In teeth: how far a count from the speed alone may be from a whole number.</summary>
    private const double MostFraction = 0.3;

    /// <exception cref="InputException">Nothing settles the count, or two things contradict each other.</exception>
    public static TurnCount Of(ToothTrain train, WheelClues clues, PulseTrain? mark, PulseTrain? cam)
    {
        TurnCount count = FromPulses(train, clues, mark, cam) ?? FromWheel(train, clues.Rpm);
        double rpm = 60 * train.TeethPerSecond / count.Teeth;
        Require.That(
            clues.Rpm is not { } given || Math.Abs(rpm / given - 1) <= RpmTolerance,
            $"Counted against the {count.By}, the speed is {rpm:0} rpm, and not the {clues.Rpm:0} that was given. "
                + "Check that speed, the inputs and the number of strokes."
        );
        Require.That(
            count.Teeth is >= 2 and <= ToothTrain.MostTeeth,
            $"A turn would have {count.Teeth} edges, and a wheel needs 2 to 1,024. Check which input is the crank's."
        );
        if (clues.Rpm is null && new PitchErrors(train).RepeatsOf(count.Teeth) is { } repeats)
        {
            throw new InputException(
                $"The {count.By} repeats after {count.Teeth} edges, but the teeth's own small errors repeat only after "
                    + $"{repeats * count.Teeth}. So the speed may be {rpm / repeats:0} rpm, and not {rpm:0}. "
                    + "Give the speed from a tachometer, or a mark that comes once a turn."
            );
        }

        return count;
    }

    private static TurnCount? FromPulses(ToothTrain train, WheelClues clues, PulseTrain? mark, PulseTrain? cam)
    {
        if (mark is not null)
        {
            Require.That(
                mark.Pulses == 1 && mark.Teeth % train.Period == 0,
                "The mark does not come once a turn. Check its input. If it is a cam, give it as the cam."
            );
            return new TurnCount(mark.Teeth, "mark");
        }

        if (cam is null)
            return null;
        int turns = clues.Strokes == 4 ? 2 : 1;
        Require.That(
            cam.Teeth % (turns * train.Period) == 0,
            $"The cam repeats after {cam.Teeth} of the wheel's edges, which cannot be {Prose.Count(turns, "turn")}. "
                + "Check the number of strokes. A cam with evenly spaced pulses cannot show the cycle: leave it out."
        );
        int teeth = cam.Teeth / turns;
        bool mayBeFourStroke = turns == 1 && train.Period >= FewestForATurn && teeth == 2 * train.Period;
        var doubt = new Warning(
            "turnAssumed",
            "The pattern comes twice for each round of the cam, as it does on a four-stroke. "
                + "Check the number of strokes, and the speed against a tachometer."
        );
        return new TurnCount(teeth, "cam", mayBeFourStroke && clues.Rpm is null ? doubt : null);
    }

    private static TurnCount FromWheel(ToothTrain train, double? givenRpm)
    {
        if (givenRpm is { } rpm)
            return FromRpm(train, rpm);
        Require.That(
            train.Period > 1,
            $"The teeth are even, at {Prose.Number(train.TeethPerSecond, 5)} a second, "
                + $"so nothing shows how many make a turn. {Remedy}"
        );
        Require.That(
            train.Period >= FewestForATurn,
            $"The pattern repeats after only {train.Period} edges, so it may come several times a turn. {Remedy}"
        );
        int? places = train.Grid()?.Places;
        var doubt = new Warning(
            "turnAssumed",
            "The pattern is assumed to come once a turn. If the speed is really a half or a third of this, "
                + $"it comes more often, and this wheel is wrong. {Remedy}"
        );

        // Wheels of 36 and 60 places are far commoner than those with such a pattern twice.
        bool isSafe = places is 36 or 60 || new PitchErrors(train).Confirm(train.Period);
        return new TurnCount(train.Period, "pattern", isSafe ? null : doubt);
    }

    private static TurnCount FromRpm(ToothTrain train, double rpm)
    {
        double teeth = Math.Min(60 * train.TeethPerSecond / rpm, 2 * ToothTrain.MostTeeth);
        int nearest = Math.Max(1, (int)Math.Round(teeth / train.Period)) * train.Period;
        if (train.Period > 2 * RpmTolerance * teeth)
            return new TurnCount(nearest, "rpm");
        int fewest = (int)Math.Ceiling(teeth * (1 - RpmTolerance));
        if (new PitchErrors(train).CountBetween(fewest, (int)(teeth * (1 + RpmTolerance))) is { } shown)
            return new TurnCount(shown, "rpm");
        string needed = $"It needs the speed to within {Prose.Percent(MostFraction * train.Period / teeth)}";
        Require.That(
            Math.Abs(teeth - nearest) < MostFraction * train.Period,
            $"At {rpm:0.#} rpm a turn would have {teeth:0.0} teeth, which gives no clear count. "
                + $"{needed}, or else a once-per-turn mark or the cam."
        );
        var doubt = new Warning(
            "countFromRpm",
            $"The count depends on the given speed alone. {needed}, which a rated speed is not. "
                + "Confirm it with a mark or the cam, or count the teeth."
        );
        return new TurnCount(nearest, "rpm", doubt);
    }
}
