using RotorDaq.Core;

namespace RotorDaq.Engines.Torsion;

/// <summary>
/// Compares a run-up with the last. More load makes a peak higher, but only less damping makes it sharper too.
/// </summary>
internal static class RunUpComparison
{
    /// <summary>A height or a sharpness has changed when it is this many times the other.</summary>
    private const double ClearRatio = 1.25;

    /// <summary>
    /// Without a peak last time, the twist must be this many times the most that was then near its speed.
    /// </summary>
    private const double NewPeakRatio = 1.5;

    /// <summary>
    /// As logarithms of frequency. A damper that seizes or loses its fluid moves a mode by about a tenth.
    /// </summary>
    private const double SameMode = 0.2;
    private const double ClearShift = 0.03;

    /// <summary>A peak under this share of the highest is too small to judge a damper by.</summary>
    private const double Minor = 0.1;

    /// <exception cref="InputException">The last one is of another engine, or is damaged.</exception>
    public static TorsionReading Compare(TorsionReading now, TorsionReading last)
    {
        Check(now, last);
        List<Warning> warnings = [];
        List<DamperVerdict> verdicts = [];
        Resonance[] resonances = [.. now.Resonances.Select(each => each with { SinceLast = Change(each, now, last) })];
        foreach (Resonance resonance in resonances)
        {
            if (resonance.SinceLast is { } change && resonance.Swing >= Minor * resonances.Max(each => each.Swing))
                verdicts.Add(Judge(resonance, change, Partner(resonance, now, last), warnings));
        }

        if (verdicts.Count == 0)
            warnings.Add(
                new Warning(
                    "notComparable",
                    "This sweep has no peak at speeds that the last one passed, so the damper is not judged. "
                        + "Sweep the same speeds, under the same load."
                )
            );

        // Sync is lost where the twist is largest, so the peak that matters may be the one that is missing.
        DamperVerdict damper = verdicts.Count == 0 || now.SyncLosses > 0 ? DamperVerdict.Unknown : verdicts.Min();
        return now with
        {
            Resonances = resonances,
            Damper = verdicts.Contains(DamperVerdict.Decaying) ? DamperVerdict.Decaying : damper,
            Warnings = [.. warnings, .. now.Warnings],
        };
    }

    private static double Apart(Resonance a, Resonance b) => Math.Abs(Math.Log(a.Hz / b.Hz));

    private static void Check(TorsionReading now, TorsionReading last)
    {
        Require.That(
            last.Strokes == now.Strokes && last.Cylinders.Count == now.Cylinders.Count,
            $"It is of a {last.Cylinders.Count}-cylinder {last.Strokes}-stroke. Give a run-up of this engine."
        );
        Require.That(
            last.Twist.All(order => order.Degrees.Count == last.SpeedsRpm.Count)
                && last.Resonances.All(resonance => resonance is { Hz: > 0, Sharpness: > 0 }),
            "Its figures do not fit together. Give the answer as it was saved, or the recording."
        );
    }

    private static Resonance? Partner(Resonance resonance, TorsionReading now, TorsionReading last)
    {
        Resonance? nearest = last.Resonances.MinBy(other => Apart(other, resonance));
        if (nearest is null || Apart(nearest, resonance) > SameMode)
            return null;
        return now.Resonances.MinBy(other => Apart(other, nearest))?.Hz == resonance.Hz ? nearest : null;
    }

    private static PeakChange? Change(Resonance resonance, TorsionReading now, TorsionReading last)
    {
        if (Partner(resonance, now, last) is not { } before)
            return ChangeWithoutPeak(resonance, now, last);
        foreach (Crossing crossing in resonance.Orders.OrderByDescending(each => each.TwistDegrees))
        {
            double? then = before.Orders.FirstOrDefault(each => each.Order == crossing.Order)?.TwistDegrees;
            if (then > 0 && crossing.TwistDegrees / then is { } ratio)
                return new PeakChange(crossing.Order, ratio, resonance.Sharpness / before.Sharpness, before.Hz);
        }

        return null;
    }

    /// <summary>
    /// A sound damper may have left no peak to find. The twist around that speed is compared instead.
    /// </summary>
    private static PeakChange? ChangeWithoutPeak(Resonance resonance, TorsionReading now, TorsionReading last)
    {
        double flank = 1 + resonance.DampingRatio;
        double from = resonance.Rpm / flank;
        double to = resonance.Rpm * flank;
        if (!last.SpeedsRpm.Any(rpm => rpm <= from) || !last.SpeedsRpm.Any(rpm => rpm >= to))
            return null;
        double Highest(TorsionReading reading) =>
            reading
                .Twist.Where(order => order.Order == resonance.Order)
                .SelectMany(order =>
                    order.Degrees.Where((_, i) => reading.SpeedsRpm[i] >= from && reading.SpeedsRpm[i] <= to)
                )
                .DefaultIfEmpty()
                .Max();
        return Highest(last) > 0 ? new PeakChange(resonance.Order, Highest(now) / Highest(last)) : null;
    }

    private static DamperVerdict Judge(
        Resonance resonance,
        PeakChange change,
        Resonance? before,
        List<Warning> warnings
    )
    {
        string peak = $"The peak at {Prose.Number(resonance.Hz, 4)} Hz";
        string height = $"{Prose.Number(change.TwistRatio, 2)} times as high";
        DamperVerdict Say(DamperVerdict verdict, string code, string message)
        {
            warnings.Add(new Warning(code, message));
            return verdict;
        }

        if (before is null)
        {
            if (change.TwistRatio < NewPeakRatio)
                return Say(
                    DamperVerdict.Unknown,
                    "notComparable",
                    $"{peak} was not clear in the last sweep, so its sharpness cannot be compared."
                );
            return Say(
                DamperVerdict.Unknown,
                "newPeak",
                $"{peak} is new: the twist there is {height} as last time. If the load and the pickup are the same, "
                    + "have the damper checked."
            );
        }

        bool moved = Apart(resonance, before) > ClearShift && !resonance.TooFast && !before.TooFast;
        if (moved)
            warnings.Add(
                new Warning(
                    "resonanceMoved",
                    $"{peak} was at {Prose.Number(before.Hz, 4)} Hz. An inertia or a stiffness has changed: "
                        + "check the damper, the coupling and their bolts."
                )
            );
        bool higher = change.TwistRatio > ClearRatio;
        bool sharper = change.SharpnessRatio > ClearRatio;
        string sharpness = $"{Prose.Number(change.SharpnessRatio ?? 1, 2)} times as sharp";

        // A fast sweep reads low and wide. So this one's can hide a decay, and the last one's can fake it.
        if (higher && sharper && !before.TooFast)
            return Say(
                DamperVerdict.Decaying,
                "damperDecay",
                $"{peak} is {height} and {sharpness} as last time. That suggests a worn damper. "
                    + $"Have it checked, and do not run near {resonance.Rpm:0} rpm until then."
            );
        if (resonance.TooFast || before.TooFast)
            return Say(
                DamperVerdict.Unknown,
                "notComparable",
                $"{peak} was passed too fast in one of the sweeps, so the damper is not judged by it."
            );
        if (higher || sharper)
            return Say(
                DamperVerdict.Unknown,
                "peakChanged",
                $"{peak} is {height} and {sharpness} as last time. A worn damper raises both, "
                    + "and more load raises only the height. "
                    + "Repeat the sweep under the last one's load."
            );
        return moved ? DamperVerdict.Unknown : DamperVerdict.NoWorse;
    }
}
