using RotorDaq.Core;

namespace RotorDaq.Engines.Finding;

/// <summary>Finds an unknown wheel from its edges.</summary>
internal static class WheelFinder
{
    private const int FewestTurns = 2;

    /// <summary>One kind of edge is the better if this much larger a share of it is clean.</summary>
    private const double ClearlyCleaner = 0.2;

    /// <summary>Or if the sensor shifts it this many pitches less.</summary>
    private const double ClearlyLessShift = 0.04;

    /// <summary>Or if its intervals scatter this many times less from turn to turn.</summary>
    private const double ClearlySteadier = 1.5;

    /// <summary>The share by which the speed may change without a warning.</summary>
    private const double SteadySpan = 0.2;

    /// <summary>In pitches. A larger difference between two intervals is the wheel's, and not the clock's.</summary>
    private const double CoarsestClock = 0.3;

    /// <summary>In seconds. Intervals that differ by less are the same but for rounding.</summary>
    private const double Rounding = 2e-9;

    /// <exception cref="InputException">The edges show no wheel, or not how many of them make a turn.</exception>
    public static FoundWheel Find(InputEdges crank, WheelClues clues)
    {
        Require.That(clues.Cam is null || clues.Strokes is 2 or 4, "With a cam, give the number of strokes: 2 or 4.");
        ToothTrain train = BetterTrain(crank) ?? throw new InputException(NoPattern(crank));
        PulseTrain? mark = Counted(clues.Mark, "mark", edges => PulseTrain.Of(train, edges, train.Edge));
        PulseTrain? cam = Counted(clues.Cam, "cam", edges => PulseTrain.Of(train, edges));
        TurnCount count = TurnCount.Of(train, clues, mark, cam);
        Require.That(
            train.Times.Length > FewestTurns * count.Teeth,
            $"The crank's signal has under {FewestTurns} turns in a row without a fault. "
                + "Record for longer, and check the pickup's gap and shielding."
        );
        Require.That(
            cam is null || 2 * cam.Teeth == count.Teeth * clues.Strokes,
            $"The mark comes every {count.Teeth} teeth and the cam repeats every {cam?.Teeth}, "
                + $"which does not fit a {clues.Strokes}-stroke. Check the number of strokes, and both inputs."
        );

        var layout = new WheelLayout(train, count.Teeth, mark?.Places[0], cam?.Places[0]);
        DamagedTooth[]? damaged = FindDamage(train, layout, crank);
        Warning?[] warnings =
        [
            count.Doubt,
            DamageWarning(damaged, train.Edge),
            .. SignalDoubts(train, count.Teeth),
            .. LayoutDoubts(layout, hasMark: mark is not null),
        ];
        return new FoundWheel(
            Rpm: 60 * train.TeethPerSecond / count.Teeth,
            Wheel: layout.Wheel,
            Cam: cam is null ? null : layout.CamOf(cam),
            CountedBy: count.By,
            Repeats: layout.Repeats,
            DamagedTeeth: damaged,
            Warnings: [.. warnings.OfType<Warning>()]
        )
        {
            LoneGap = layout.LoneGap,
        };
    }

    /// <summary>The kind of edge that follows the wheel better. Null when neither shows a wheel.</summary>
    public static ToothTrain? BetterTrain(InputEdges crank)
    {
        ToothTrain? rising = ToothTrain.Of(crank, Edge.Rising);
        ToothTrain? falling = ToothTrain.Of(crank, Edge.Falling);
        if (rising is null || falling is null)
            return rising ?? falling;
        return FallingIsBetter(rising, falling) ? falling : rising;
    }

    private static bool FallingIsBetter(ToothTrain rising, ToothTrain falling)
    {
        if (Math.Abs(falling.CleanShare - rising.CleanShare) > ClearlyCleaner)
            return falling.CleanShare > rising.CleanShare;
        ToothGrid? ofRising = rising.Grid();
        ToothGrid? ofFalling = falling.Grid();
        if (ofRising is { Gaps: 0 } != ofFalling is { Gaps: 0 })
            return ofRising is { Gaps: 0 };

        // A magnetic pickup's other edge comes in the middle of a gap, and parts it in two.
        if (ofRising is not null && ofFalling is not null && ofRising.Gaps != ofFalling.Gaps)
            return ofFalling.Gaps < ofRising.Gaps;
        double lessShift = (ofRising?.LargestShift ?? 1) - (ofFalling?.LargestShift ?? 1);
        if (Math.Abs(lessShift) > ClearlyLessShift)
            return lessShift > 0;
        return ClearlySteadier * Scatter(falling) + Rounding < Scatter(rising);
    }

    /// <summary>
    /// In seconds: how much an interval's change from one period to the next differs from its neighbour's.
    /// </summary>
    private static double Scatter(ToothTrain train) =>
        train.Times.Differences().Differences(train.Period).Differences().Average(Math.Abs);

    private static string NoPattern(InputEdges crank) =>
        $"The crank's input has {Prose.Count(crank[Edge.Rising].Count, "pulse")}, and no pattern repeats in them. "
        + "Check that the engine turns steadily, the input's number and its cable. "
        + "It takes five turns or more, with six or more samples to a tooth.";

    private static PulseTrain? Counted(InputEdges? edges, string name, Func<InputEdges, PulseTrain?> count)
    {
        if (edges is null)
            return null;
        return count(edges)
            ?? throw new InputException(
                $"The {name}'s input has {Prose.Count(edges[Edge.Rising].Count, "pulse")}, "
                    + "which do not repeat after a whole number of teeth. Check its number and its cable, "
                    + "and record five cycles or more. A cam with evenly spaced pulses cannot show the cycle."
            );
    }

    /// <summary>
    /// A bent tooth moves both of its edges, and a chipped one may move only the edge that is not timed.
    /// </summary>
    private static DamagedTooth[]? FindDamage(ToothTrain train, WheelLayout layout, InputEdges crank)
    {
        if (layout.Pitches is not { } pitches)
            return null;
        double resolution = ClockStep(train) * 360 / pitches.Sum();
        DamagedTooth[]? Among(double[] times, Edge edge) =>
            ToothDamage
                .Find(layout.Measure(times), pitches, resolution)
                ?.Select(found => new DamagedTooth(found.Key + 1, layout.AngleOf(found.Key), edge, found.Value))
                .ToArray();
        if (Among(train.Times, train.Edge) is not { } timed)
            return null;

        Edge other = train.Edge == Edge.Rising ? Edge.Falling : Edge.Rising;
        double[] following = [.. crank[other].Where(time => time > train.Times[0] && time < train.Times[^1])];
        bool alternate = following.Length == train.Times.Length - 1;
        DamagedTooth[] untimed = alternate ? Among(following, other) ?? [] : [];
        bool IsNew(DamagedTooth edge) =>
            timed.All(known => known.Tooth != edge.Tooth && known.Tooth != edge.Tooth % pitches.Length + 1);
        return [.. timed.Concat(untimed.Where(IsNew)).OrderBy(tooth => tooth.Tooth)];
    }

    /// <summary>The step of the clock that timed the edges, in pitches. It is next to 0 for a fine one.</summary>
    private static double ClockStep(ToothTrain train)
    {
        double[] intervals = [.. train.Times.Differences().Order()];
        double least = intervals.Differences().Where(step => step > Rounding).DefaultIfEmpty(0).Min();
        double pitches = least / intervals.Middle();
        return pitches < CoarsestClock ? pitches : 0;
    }

    private static Warning? DamageWarning(DamagedTooth[]? damaged, Edge timed)
    {
        if (damaged is null or [])
            return null;
        string Describe(DamagedTooth tooth) =>
            $"{(tooth.Edge == timed ? "Tooth" : $"The {FoundWheel.NameOf(tooth.Edge)} edge after tooth")} "
            + $"{tooth.Tooth}, at {tooth.Angle:0.#}°, comes {Math.Abs(tooth.ErrorDegrees):0.00}° "
            + $"{(tooth.ErrorDegrees > 0 ? "late" : "early")}.";
        return new Warning(
            "damagedTeeth",
            $"{string.Join(' ', damaged.Select(Describe))} The reference tooth is number 1. "
                + "Look for a bent or chipped tooth there."
        );
    }

    private static IEnumerable<Warning> SignalDoubts(ToothTrain train, int teeth)
    {
        if (train.Stretches.Count > 1 || train.CleanShare < 1 - ClearlyCleaner)
        {
            yield return new Warning(
                "wheelFaults",
                "The pattern was broken by false or missed edges, a stop or a break in the log. "
                    + "Those places were ignored. If the engine ran steadily, check the pickup's gap and shielding."
            );
        }

        double[] turns = train.Times.Differences(teeth);
        double span = (turns.Max() - turns.Min()) / turns.Average();
        if (span > SteadySpan)
            yield return new Warning(
                "unsteadySpeed",
                $"The speed changed by {Prose.Percent(span)}. Its mean is given."
            );
    }

    private static IEnumerable<Warning> LayoutDoubts(WheelLayout layout, bool hasMark)
    {
        if (layout.Pitches is null)
        {
            yield return new Warning(
                "measuredAngles",
                "The teeth are not equally spaced, so their angles are as measured, with the engine's speed changes "
                    + "in them. That can hide or imitate an uneven engine. Use the drawing's angles if you have them."
            );
        }

        if (hasMark && layout.Repeats == 1)
            yield return new Warning("markUnused", "This wheel shows the turn by itself. Use it without the mark.");
    }
}
