using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;

namespace RotorDaq.Balancing;

/// <summary>
/// Balance tolerances after ISO 21940-11, and the trial weights that follow from a rotor's mass and speed.
/// </summary>
public static class Grades
{
    private const double TrialShareOfLoad = 0.1;
    private const double MostTimesPermissible = 10;

    private const double SteelKgPerM3 = 7850;
    private const double MostRadiiLong = 20_000;

    private const double LeastShare = 0.3;
    private const double MostShare = 0.7;
    private const double MostOverhungShare = 1.3;

    /// <summary>U = G·m/Ω, for the whole rotor.</summary>
    public static double PermissibleGmm(Tolerance tolerance) =>
        1000 * tolerance.Grade * tolerance.RotorMassKg / Speed.RadPerSec(tolerance.Rpm);

    /// <summary>
    /// A weight whose force is a tenth of the load on its bearing, m = 0.1·M·g/(r·Ω²). At low speed that is far too
    /// much, so it is held to ten times the permissible residual; at high speed it is too little to measure, so it is
    /// never under that residual. Null without the rotor's mass or a credible radius.
    /// </summary>
    /// <param name="plane">Counts from 0.</param>
    public static double? TrialMass(Job job, int plane)
    {
        if (job.Tolerance is not { } tolerance || job.Planes[plane].RadiusMm is not { } radiusMm)
            return null;
        if (RadiusDoubt(job) is not null)
            return null;
        double share = Share(job, tolerance, plane);
        double radPerSec = Speed.RadPerSec(job.Points?.Max(point => point.Rpm) ?? job.Speeds?.Max() ?? tolerance.Rpm);
        double byForceGmm =
            1e6
            * TrialShareOfLoad
            * share
            * tolerance.RotorMassKg
            * VibrationUnit.StandardGravity
            / (radPerSec * radPerSec);
        double permissibleGmm = share * PermissibleGmm(tolerance);
        double mass =
            Math.Clamp(byForceGmm, permissibleGmm, MostTimesPermissible * permissibleGmm)
            / radiusMm
            / job.GramsPerUnit();
        return Math.Min(mass, job.Planes[plane].MaxMass ?? mass);
    }

    /// <summary>
    /// The residual that one plane may keep, as a mass at its radius. Null without a grade or a radius.
    /// </summary>
    /// <param name="plane">Counts from 0.</param>
    public static double? PermissibleMass(Job job, int plane) =>
        job.Tolerance is { } tolerance && RadiusDoubt(job) is null
            ? Share(job, tolerance, plane) * PermissibleGmm(tolerance) / job.Planes[plane].RadiusMm / job.GramsPerUnit()
            : null;

    /// <summary>
    /// A radius typed in metres would pass any grade. It shows where a steel bar of that radius and the rotor's mass
    /// would be over 20,000 radii long: under 3.4 mm for 20 kg. Null when all is credible.
    /// </summary>
    public static string? RadiusDoubt(Job job)
    {
        if (job.Tolerance is not { } tolerance || job.Planes.Min(plane => plane.RadiusMm) is not { } least)
            return null;
        double leastCredibleMm = 1000 * Math.Cbrt(tolerance.RotorMassKg / (SteelKgPerM3 * Math.PI * MostRadiiLong));
        string remedy =
            job.Units == UnitSystem.Inch
                ? "Check both. In a job file, radiusMm and rotorMassKg are metric"
                : "Give the radius in millimetres and the mass in kilograms";
        return least < leastCredibleMm
            ? $"a radius of {job.Units.Length().Text(least)} is not realistic on a rotor of "
                + $"{job.Units.RotorMass().Text(tolerance.RotorMassKg)}. "
                + remedy
            : null;
    }

    /// <summary>By the lever rule, within 30 to 70 %. A bearing of an overhung rotor may carry up to 130 %.</summary>
    internal static double Share(Job job, Tolerance tolerance, int plane)
    {
        if (tolerance.ToBearingsMm is not [var a, var b])
            return 1.0 / job.Planes.Count;
        bool overhung = a < 0 || b < 0;
        return Math.Clamp(Math.Abs(plane == 0 ? b : a) / (a + b), LeastShare, overhung ? MostOverhungShare : MostShare);
    }
}
