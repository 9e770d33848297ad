using MathNet.Numerics.Statistics;
using RotorDaq.Core;
using RotorDaq.Dynamics.Engines;

namespace RotorDaq.Engines.Starts;

/// <summary>From cycles on the starter to a verdict on the cylinders' compression.</summary>
internal static class CompressionJudge
{
    /// <summary>A cylinder under this is low, if it also differs from the median by enough standard errors.</summary>
    public const double LowLimit = 0.9;

    private const double Significance = 3;

    /// <summary>A cylinder over this shows that most of the others are low.</summary>
    private const double HighLimit = 1.2;

    /// <summary>An engine is even only if no cylinder can be under this, by two standard errors.</summary>
    private const double EvenAbove = 0.8;

    /// <summary>
    /// Nor may its cylinders differ by more than this. A load that swings on its coupling shrinks a fault and spreads
    /// it over the others, and leaves a misfit, so the spread counts for more with that.
    /// </summary>
    private const double MostEvenSpread = 0.15;
    private const double SpreadPerMisfit = 10;

    /// <summary>For the same reason, several low cylinders are named only up to this misfit.</summary>
    private const double CloseFit = 0.02;

    // And the stated errors hold a share of the largest fault, which grows with the misfit.
    private const double SmearPerMisfit = 3;
    private const double MostSmear = 0.4;

    /// <summary>The lowest is named when it is this many standard errors of the difference under the next.</summary>
    private const double NamingSignificance = 2;

    // A real fault changes the curve's shape too. That moves the cylinder's own figure by a share of its fault, and
    // the others' by a smaller one.
    private const double OwnShapeDoubt = 0.08;
    private const double OthersShapeDoubt = 0.03;

    private const int FewestIntervalsPerFiring = 3;
    private const double MostMisfit = 0.3;

    /// <summary>Cylinders that give back this much more work than they took are firing.</summary>
    private const double FiringGain = 0.25;

    /// <summary>A large engine can idle at this speed, and the little fuel that it burns then need not show.</summary>
    private const double SlowIdleRpm = 300;

    /// <summary>Top dead centre may be this many degrees from its place, and this share of a firing interval.</summary>
    private const double MostOffsetDegrees = 25;
    private const double MostOffsetShare = 0.25;

    /// <param name="unaligned">Why the cycle's start is not certain. Null when it is.</param>
    public static Outcome<CompressionReading> Judge(Engine engine, CrankingCycles cycles, string? unaligned)
    {
        if (engine.Cylinders == 1)
            return new(null, "An engine with one cylinder has no other to compare its compression with.");
        if (cycles.Angles.Length < FewestIntervalsPerFiring * (engine.Cylinders + 2))
            return new(null, "This wheel has too few teeth to follow each cylinder's compression. Use a finer one.");

        var fit = new CompressionFit(engine, cycles);
        if (ProblemOf(fit) is { } problem)
            return new(null, problem);

        double[] factors = fit.Factors;

        // Of two cylinders, the median would share one's fault between both.
        double median = factors.Length == 2 ? factors.Max() : factors.Median();
        double[] values = [.. factors.Select(factor => factor / median)];
        double[] errors = [.. values.Select((value, i) => ErrorOf(fit, values, i, median, near: value))];

        // A doubt about the common scale changes how large a difference is, and never whether there is one.
        double[] noise = [.. values.Select((_, i) => ErrorOf(fit, values, i, median, near: 1))];
        bool Differs(int i) => Math.Abs(values[i] - 1) > Significance * noise[i];
        int[] ranked = [.. Enumerable.Range(0, values.Length).OrderBy(i => values[i])];
        int[] low = [.. ranked.Where(i => values[i] + errors[i] < LowLimit && Differs(i))];
        double lead = values[ranked[1]] - values[ranked[0]];
        bool standsAlone = lead > NamingSignificance * double.Hypot(noise[ranked[0]], noise[ranked[1]]);
        Warning? unnamed = WhyUnnamed(engine, fit, unaligned);
        if (low.Length > 1 && fit.Misfit > CloseFit)
            unnamed ??= SpreadFault();
        bool named = unnamed is null;

        string health = EngineHealth.Even;
        Warning? finding = null;
        if (low.Length > 0 || ranked.Any(i => values[i] - errors[i] > HighLimit && Differs(i)))
        {
            health = EngineHealth.Uneven;
            finding = LowWarning(values, low, named);
        }
        else if (!IsSurelyEven(values, errors, fit.Misfit))
        {
            health = EngineHealth.Unknown;
            finding = new Warning(
                "uncertainCompression",
                $"The figures run from {values.Min():0.00} to {values.Max():0.00} and are uncertain by up to "
                    + $"{errors.Max():0.00}, so a low cylinder could be missed. "
                    + "Crank for longer with a charged battery, and disconnect what the engine drives."
            );
        }

        double smear = Math.Min(MostSmear, SmearPerMisfit * fit.Misfit) * values.Max(value => Math.Abs(value - 1));
        CylinderCompression Describe(int i) =>
            named ? new(i + 1, Math.Max(0, values[i]), double.Hypot(errors[i], smear)) : new(i + 1, null, null);
        var reading = new CompressionReading(
            Rpm: cycles.Rpm,
            Cycles: cycles.Count,
            Health: health,
            Lowest: Math.Max(0, values.Min()),
            Cylinders: [.. Enumerable.Range(0, values.Length).Select(Describe)],
            Weakest: named && standsAlone && low.Contains(ranked[0]) ? ranked[0] + 1 : null,
            Warnings: [.. new[] { finding, unnamed, MayBeIdling(cycles) }.OfType<Warning>()]
        )
        {
            Speeds = [.. MeanCycle(engine, cycles, fit).OrderBy(point => point.Angle)],
        };
        return new(reading, null);
    }

    private static string? ProblemOf(CompressionFit fit)
    {
        bool fits = fit.Misfit < MostMisfit && fit.Factors.Median() > 0;
        if (!fits)
        {
            return "The speed does not follow the cylinders' compression. Check that the fuel is off, "
                + "disconnect any load on a soft coupling, "
                + "and check strokes, firingOrder and wheel in the engine's file.";
        }

        bool fires = fit.Gain > FiringGain && fit.Gain > Significance * fit.GainError;
        return fires ? "The engine was firing. Turn it on the starter with the fuel off." : null;
    }

    private static Warning SpreadFault() =>
        new(
            "modelMisfit",
            "Several cylinders read low, but the speed fits them poorly, so none is given its own figure. "
                + "A load on a soft coupling spreads one cylinder's fault over others. Disconnect it, and crank again."
        );

    private static bool IsSurelyEven(double[] values, double[] errors, double misfit)
    {
        double spread = (values.Max() - values.Min()) * (1 + SpreadPerMisfit * misfit);
        return spread < MostEvenSpread
            && values.Min() >= LowLimit
            && values.Zip(errors, (value, error) => value - 2 * error).Min() >= EvenAbove;
    }

    private static Warning? MayBeIdling(CrankingCycles cycles)
    {
        if (cycles.Rpm < SlowIdleRpm)
            return null;
        return new Warning(
            "fastCranking",
            $"{cycles.Rpm:0} rpm is fast for a starter. If the engine was firing, these figures mean nothing. "
                + "Make sure that the fuel was off."
        );
    }

    /// <summary>The median is taken to err as the mean of the other cylinders does.</summary>
    /// <param name="near">The cylinder's true figure, to which the median's part of the error is proportional.</param>
    private static double ErrorOf(CompressionFit fit, double[] values, int cylinder, double median, double near)
    {
        double others = -near / (values.Length - 1);
        double fitted = fit.ErrorOf(values.Select((_, i) => (i == cylinder ? 1 : others) / median));
        double own = OwnShapeDoubt * (near - 1);
        double spread = OthersShapeDoubt * values.Max(value => Math.Abs(value - 1));
        return Math.Sqrt(fitted * fitted + own * own + spread * spread);
    }

    private static Warning? WhyUnnamed(Engine engine, CompressionFit fit, string? unaligned)
    {
        const string NoNames = "so no cylinder is given its own figure.";
        if (unaligned is not null)
            return new Warning("noCam", $"The cycle cannot be matched to the cylinders, {NoNames} {unaligned}");
        if (engine.Model.TdcAngle is null)
            return new Warning("noTdc", $"The engine's file has no tdcAngle, {NoNames} Add it.");
        double allowed = Math.Min(MostOffsetDegrees, MostOffsetShare * engine.CycleDegrees / engine.Cylinders);
        if (Math.Abs(fit.OffsetDegrees) <= allowed)
            return null;
        return new Warning(
            "modelMisfit",
            $"The compressions come {Math.Abs(fit.OffsetDegrees):0}° from the nearest top dead centres "
                + $"of the engine's file, {NoNames} Check tdcAngle."
        );
    }

    private static Warning LowWarning(double[] values, int[] low, bool named)
    {
        string Describe(int i) =>
            $"{(named ? $"Cylinder {i + 1}" : "A cylinder")} has {Prose.Percent(Math.Max(0, values[i]))} "
            + "of the usual compression.";
        string found =
            low.Length > 0
                ? string.Join(' ', low.Select(Describe))
                : "Most cylinders have much less compression than the best one.";
        return new Warning("lowCompression", $"{found} Confirm it with a gauge, then check the valves and the rings.");
    }

    private static IEnumerable<CrankingPoint> MeanCycle(Engine engine, CrankingCycles cycles, CompressionFit fit) =>
        cycles.Angles.Select(
            (angle, i) =>
                new CrankingPoint(
                    Angle: engine.InCycle(angle),
                    Rpm: cycles.Rpm * cycles.Speeds.Average(speeds => speeds[i]),
                    FittedRpm: cycles.Rpm * fit.FittedSpeeds[i]
                )
        );
}
