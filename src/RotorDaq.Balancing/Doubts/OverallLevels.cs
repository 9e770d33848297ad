using System.Numerics;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Balancing.Solving;
using RotorDaq.Core;

namespace RotorDaq.Balancing.Doubts;

/// <summary>All the vibration at a job's points, and how much of it balancing can reach.</summary>
internal static class OverallLevels
{
    /// <summary>The second and third orders point to another fault from this share of the first.</summary>
    private const double StrongHarmonics = 0.75;

    /// <summary>Balancing cannot remove most of the vibration when this share of its RMS would stay.</summary>
    private const double MostOfIt = 0.6;

    /// <summary>The first order of a slower shaft lies under the band of the overall velocity.</summary>
    private const double SlowestRpm = 150;

    /// <summary>
    /// The vector and the overall level may differ by this share, as when a resonance makes the 1X swing.
    /// </summary>
    private const double FirstOrderError = 0.03;

    private const int ZoneC = 2;

    /// <summary>
    /// The limits of ISO 20816-3 for its strictest and its mildest class of machine, from secondary sources.
    /// </summary>
    private static readonly double[] Strictest = [1.4, 2.8, 4.5];
    private static readonly double[] Mildest = [3.5, 7.1, 11];

    public static OverallLevel[] Of(RunTable table) =>
        [.. Enumerable.Range(0, table.Points).Select(p => At(table, p)).OfType<OverallLevel>()];

    public static IEnumerable<Finding> Doubts(RunTable table)
    {
        string? message = StillRough(table) ?? Harmonics(table) ?? LittleToGain(table);
        return message is null ? [] : [new Finding("notUnbalance", message, Withholds.Nothing)];
    }

    private static OverallLevel? At(RunTable table, int point)
    {
        Evidence? first = table.Runs[0].Evidence(point);
        Evidence? last = table.Runs[^1].Evidence(point);
        string name = table.Job.PointName(point);
        if (last?.VelocityRms is { } velocity)
        {
            string zone = ZoneName(table, point, velocity);
            return new OverallLevel(name, AmplitudeKind.Rms.Label("mm/s"), first?.VelocityRms, velocity, zone);
        }

        if (last?.Rms is not { } rms)
            return null;
        string unit = AmplitudeKind.Rms.Label(table.Job.Points?[point].Unit);
        return new OverallLevel(name, unit, first?.Rms, rms, Zone: null);
    }

    /// <summary>From 0 for zone A. The two differ where the machine's class is not known.</summary>
    private static (int AtBest, int AtWorst) Zone(RunTable table, int point, double velocity)
    {
        IReadOnlyList<double>? own = table.Job.Points?[point].ZoneLimits;
        int atBest = (own ?? Mildest).Count(limit => velocity > limit);
        int atWorst = (own ?? Strictest).Count(limit => velocity > limit);
        return (atBest, atWorst);
    }

    private static string Level(RunTable table, double velocity) => table.Job.Units.Velocity().Text(velocity);

    private static string ZoneName(RunTable table, int point, double velocity)
    {
        (int atBest, int atWorst) = Zone(table, point, velocity);
        static char Letter(int zone) => (char)('A' + zone);
        return atBest == atWorst ? $"{Letter(atBest)}" : $"{Letter(atBest)} to {Letter(atWorst)}";
    }

    /// <summary>
    /// The point with the highest overall velocity, that velocity, and what would stay without the first order.
    /// </summary>
    private static (int Point, double Overall, double Remainder)? Roughest(RunTable table, RunRow run)
    {
        int point = Enumerable.Range(0, table.Points).MaxBy(p => run.Evidence(p)?.VelocityRms);
        double? firstOrder = run.Measured[point].Magnitude * Plausibility.ToVelocity(table, run, point) / Math.Sqrt(2);
        if (run.Evidence(point)?.VelocityRms is not { } overall || firstOrder is not { } own)
            return null;
        if (!(run.Rpm(point) > SlowestRpm))
            return null;
        double remainder = Math.Sqrt(Math.Max(0, overall * overall - Math.Pow((1 + FirstOrderError) * own, 2)));
        return (point, overall, remainder);
    }

    private static string? StillRough(RunTable table)
    {
        RunRow last = table.Runs[^1];
        if (Roughest(table, last) is not var (point, overall, rest) || Zone(table, point, rest).AtBest < ZoneC)
            return null;
        return $"In run {last.Number}, '{table.Job.PointName(point)}' has {Level(table, overall)} RMS overall. "
            + "Without any unbalance "
            + $"{Level(table, rest)} would stay, which is zone {ZoneName(table, point, rest)}. "
            + "Balancing cannot remove that: "
            + "look for misalignment, looseness or a bad bearing.";
    }

    private static string? Harmonics(RunTable table)
    {
        RunRow first = table.Runs[0];
        double loudest = first.Measured.Max(Complex.Abs);
        if (
            first.Run.Harmonics?.Max() is not { } harmonics
            || harmonics <= StrongHarmonics * loudest
            || table.Job.RotorType is not null
        )
            return null;
        return $"In run {first.Number} the second and third orders reach {Prose.Number(harmonics)}, "
            + $"beside a first order of {Prose.Number(loudest)}. "
            + "That suggests misalignment or looseness. Balancing lowers only the first order.";
    }

    private static string? LittleToGain(RunTable table)
    {
        RunRow first = table.Runs[0];
        if (
            Roughest(table, first) is not var (point, overall, rest)
            || rest < MostOfIt * overall
            || Zone(table, point, rest).AtWorst == 0
        )
            return null;
        return $"In run {first.Number}, '{table.Job.PointName(point)}' has {Level(table, overall)} RMS overall, "
            + "and balancing can bring that "
            + $"down to {Level(table, rest)} at best. "
            + "Most of the vibration is not unbalance: look at the spectrum for its cause.";
    }
}
