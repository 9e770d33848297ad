using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;

namespace RotorDaq.Balancing;

/// <summary>What a weight pulls with, which its fixing and the bearings must hold.</summary>
public static class Forces
{
    /// <summary>The highest speed of the job's runs and points, and in service. Null when none is known.</summary>
    public static double? HighestRpm(Job job)
    {
        IEnumerable<double> ofRuns = job.Runs.Where(run => run.Counts).SelectMany(run => run.Rpm ?? []);
        IEnumerable<double?> ofPoints = job.Points?.Select(point => point.Rpm) ?? [];
        double?[] speeds = [.. ofRuns, .. job.Speeds ?? [], .. ofPoints, job.Tolerance?.Rpm];
        return speeds.Max();
    }

    /// <summary>F = m·r·Ω² at that speed, in newtons. Null without it or the plane's radius.</summary>
    public static double? Newtons(Job job, CorrectionPlane plane, double mass) =>
        HighestRpm(job) is { } rpm
            ? 1e-6 * Math.Abs(mass) * job.GramsPerUnit() * plane.RadiusMm * Math.Pow(Speed.RadPerSec(rpm), 2)
            : null;

    /// <summary>Why a weight should be checked before the rotor is run with it. Null when it is light enough.</summary>
    public static string? Doubt(Job job, CorrectionPlane plane, double mass)
    {
        int index = job.Planes.ToList().FindIndex(known => known.Name == plane.Name);
        if (job.Tolerance is not { } tolerance || Newtons(job, plane, mass) is not { } force)
            return null;
        double load = Grades.Share(job, tolerance, index) * tolerance.RotorMassKg * VibrationUnit.StandardGravity;
        ShownUnit unit = job.Units.Force();
        return force <= load
            ? null
            : $"{job.Mass(mass)} in plane {plane.Name} pulls with {unit.Text(force, 2)}. That is more than the "
                + $"{unit.Text(load, 2)} that its bearing carries at rest, "
                + "and if it is wrong it may destroy the machine. "
                + "Check the mass, its unit and its place.";
    }
}
