using MathNet.Numerics.Distributions;
using RotorDaq.Core;

namespace RotorDaq.Dynamics.Fatigue;

/// <summary>Null is a life without end.</summary>
/// <param name="Nominal">With every value at its mean.</param>
public sealed record LifeHours(double? Nominal, double? Median, double? AtReliability);

/// <param name="Failed">The share of parts that have broken by then.</param>
public sealed record LifePoint(double Failed, double Hours);

/// <summary>A part's life by the Palmgren–Miner sum Σ n/N, and its scatter by seeded trials.</summary>
/// <param name="Trials">Zero when nothing varies.</param>
/// <param name="EndlessShare">The share of the trials that last for ever.</param>
/// <param name="Cycles">Of the stresses taken once, before any repeats.</param>
public sealed record Life(
    double EnduranceLimit,
    double Slope,
    double PeakStress,
    double BlockHours,
    double Reliability,
    LifeHours LifeHours,
    int Trials,
    double EndlessShare,
    IReadOnlyList<CycleCount> Cycles,
    IReadOnlyList<LifePoint> Distribution,
    IReadOnlyList<Warning> Warnings
)
{
    /// <summary>
    /// How many trials must lie beyond a point for it to be plotted, and for its life to be more than rough.
    /// </summary>
    private const int FewestToPlot = 10;
    private const int FewestToTrust = 100;

    /// <summary>The damage is tabulated for slopes within this many standard deviations.</summary>
    private const int SlopeDeviations = 4;

    /// <summary>Half cycles matter if closing them makes the damage this many times as much.</summary>
    private const double NotablyMoreDamage = 1.2;

    /// <summary>A mean stress matters beyond this share of the amplitude.</summary>
    private const double NotableMean = 0.5;

    /// <summary>
    /// The stress-life method holds below this share of the ultimate strength, and from this many cycles on.
    /// </summary>
    private const double YieldShare = 0.7;
    private const double FewestCycles = 1e4;

    /// <summary>An amplitude over this share of the threshold nearly does damage.</summary>
    private const double NearThreshold = 0.8;

    /// <param name="hours">The service that the cycles stand for, with the block's repeats.</param>
    /// <exception cref="InputException">The part makes no sense.</exception>
    public static Life Of(Part part, StressCycles cycles, double hours, double reliability = 0.9)
    {
        Require.That(
            reliability is > 0 and < 1,
            $"The reliability is {reliability}. Give a share between 0 and 1, such as 0.9 for 90 %."
        );
        (double limit, double slope) = Curve(part);
        Require.That(
            !(cycles.Peak >= part.UltimateStrength),
            $"The stress reaches {Prose.Number(cycles.Peak)} MPa, and the ultimate strength is "
                + $"{part.UltimateStrength}: the part would break at once. "
                + "Check that stresses are in MPa, and any scale and diameter."
        );
        (double Amplitude, double Cycles)[] steps = cycles.Steps;
        double span = hours / part.Block.Repeats * part.DamageSum * part.KneeCycles;
        double nominal = span / new DamageTable(steps, slope, slope).Damage(limit, slope, part.Threshold * limit);
        double[] lives = part.Variation == new Variation() ? [nominal] : Draw(part, steps, limit, slope, span);
        double At(double failed) => lives[Math.Min(lives.Length - 1, (int)(failed * lives.Length))];
        static double? Finite(double life) => double.IsFinite(life) ? life : null;

        // Even steps of the normal scale, out to four standard deviations.
        LifePoint[] distribution =
        [
            .. Enumerable
                .Range(-40, 81)
                .Select(i => Normal.CDF(0, 1, i / 10.0))
                .Where(failed => Math.Min(failed, 1 - failed) * lives.Length >= FewestToPlot)
                .Select(failed => new LifePoint(failed, At(failed)))
                .Where(point => double.IsFinite(point.Hours)),
        ];
        var life = new Life(
            EnduranceLimit: limit,
            Slope: slope,
            PeakStress: cycles.Peak,
            BlockHours: hours,
            Reliability: reliability,
            LifeHours: new LifeHours(
                Finite(nominal),
                Median: Finite(At(0.5)),
                AtReliability: Finite(At(1 - reliability))
            ),
            Trials: lives.Length == 1 ? 0 : lives.Length,
            EndlessShare: (double)lives.Count(double.IsInfinity) / lives.Length,
            Cycles: cycles.Counts,
            Distribution: distribution,
            Warnings: []
        );
        return life with { Warnings = [.. CountingDoubts(part, cycles, life), .. StressDoubts(part, cycles, life)] };
    }

    /// <summary>The endurance limit and the slope, given or from the steel's strength.</summary>
    /// <exception cref="InputException">The part makes no sense.</exception>
    public static (double Limit, double Slope) Curve(Part part)
    {
        Require.Within(part.UltimateStrength, 50, 2500, "ultimateStrength, in MPa,");
        Require.Within(part.ReductionFactor, 0.5, 20, "reductionFactor");
        Require.Within(part.EnduranceLimit, 0.01, part.UltimateStrength ?? 5000, "enduranceLimit, in MPa,");
        Require.Within(part.Slope, 0.2, 60, "slope");
        Require.Within(part.KneeCycles, 1e3, 1e10, "kneeCycles");
        Require.Within(part.DamageSum, 0.01, 10, "damageSum");
        Require.Within(part.Threshold, 0, 1, "threshold, a share of the endurance limit,");
        Require.Within(part.Trials, 100, 1e7, "trials");
        Variation v = part.Variation;
        foreach (double share in (double[])[v.EnduranceLimit, v.Slope, v.KneeCycles, v.Amplitude, v.Cycles])
            Require.Within(share, 0, 0.5, "A coefficient of variation");
        double? limit = part.EnduranceLimit
            ?? (0.55 - 0.0001 * part.UltimateStrength) * part.UltimateStrength / part.ReductionFactor;
        double? slope = part.Slope ?? (5 + part.UltimateStrength / 80) / part.ReductionFactor;
        Require.That(
            limit is not null && slope is not null,
            "The part's strength is not known. Give ultimateStrength and reductionFactor, or enduranceLimit and slope."
        );
        return (limit.Value, slope.Value);
    }

    /// <summary>The trials' lives, rising.</summary>
    private static double[] Draw(
        Part part,
        (double Amplitude, double Cycles)[] steps,
        double limit,
        double slope,
        double span
    )
    {
        Variation v = part.Variation;
        var random = new Random(part.Seed);
        double[] lives = new double[part.Trials];
        double spread = SlopeDeviations * v.Slope;
        var table = new DamageTable(steps, slope * Math.Max(0, 1 - spread), slope * (1 + spread));
        double Factor(double variation)
        {
            // None of the five can be negative, so such a draw is made again.
            double factor = variation == 0 ? 1 : 1 + variation * random.NextGaussian();
            return factor > 0 ? factor : Factor(variation);
        }

        for (int i = 0; i < lives.Length; i++)
        {
            double ownLimit = limit * Factor(v.EnduranceLimit) / Factor(v.Amplitude);
            double ownSpan = span * Factor(v.KneeCycles) / Factor(v.Cycles);
            double ownSlope = slope * Factor(v.Slope);
            lives[i] = ownSpan / table.Damage(ownLimit, ownSlope, part.Threshold * ownLimit);
        }

        Array.Sort(lives);
        return lives;
    }

    private static IEnumerable<Warning> CountingDoubts(Part part, StressCycles cycles, Life life)
    {
        if (life.Trials == 0)
            yield return new Warning(
                "noVariation",
                "Nothing is said to vary, so all three lives are the nominal one, "
                    + "which about half of real parts would not reach. Give variation for a life at a reliability."
            );
        else if (life.Trials * Math.Min(life.Reliability, 1 - life.Reliability) < FewestToTrust)
            yield return new Warning(
                "fewTrials",
                "Under 100 trials lie beyond this reliability, so its life is rough. "
                    + "Give more trials, or a less extreme reliability."
            );
        double Damage(StressCycles counted) =>
            new DamageTable(counted.Steps, life.Slope, life.Slope).Damage(
                life.EnduranceLimit,
                life.Slope,
                part.Threshold * life.EnduranceLimit
            );
        if (cycles.Closed is { } closed && Damage(closed) > NotablyMoreDamage * Damage(cycles))
        {
            yield return new Warning(
                "openCycles",
                "Half cycles cause much of this short block's damage. "
                    + "If each block follows on from the last they close, and the nominal life is "
                    + $"{Prose.Number(life.BlockHours * part.DamageSum * part.KneeCycles / Damage(closed))} h. "
                    + "To count so, give repeats and the hours that they take."
            );
        }
    }

    private static IEnumerable<Warning> StressDoubts(Part part, StressCycles cycles, Life life)
    {
        (double amplitude, double mean) = cycles.Largest;
        if (amplitude == 0)
            yield return new Warning(
                "noCycles",
                "The stress does not vary, so there is no fatigue. Check the block's data."
            );
        else if (part.MeanStressFactor is null && Math.Abs(mean) > NotableMean * amplitude)
            yield return new Warning(
                "meanStress",
                $"The largest cycle has a mean of {Prose.Number(Math.Abs(mean))} MPa, which is ignored, "
                    + "so the life may be too long. Give meanStressFactor, or 0 to confirm."
            );
        if (
            life.PeakStress > YieldShare * part.UltimateStrength
            || part.KneeCycles * Math.Pow(life.EnduranceLimit / amplitude, life.Slope) < FewestCycles
        )
            yield return new Warning(
                "lowCycle",
                $"At {Prose.Number(life.PeakStress)} MPa the part may yield, or last under 10,000 of its "
                    + "largest cycles. This method is not valid there: use a strain-life one."
            );
        if (
            life.LifeHours.Nominal is null
            && cycles.Steps is [var top, ..]
            && top.Amplitude > NearThreshold * part.Threshold * life.EnduranceLimit
        )
            yield return new Warning(
                "nearLimit",
                $"The largest amplitude is {Prose.Percent(top.Amplitude / life.EnduranceLimit)} of the "
                    + "endurance limit, so a small error in either would make the life finite."
            );
    }
}
