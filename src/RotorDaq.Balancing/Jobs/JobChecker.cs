using RotorDaq.Core;

namespace RotorDaq.Balancing.Jobs;

/// <summary>Refuses a job that makes no sense, by the place of the fault.</summary>
public static class JobChecker
{
    public const int MostPlanes = 32;
    public const int MostPoints = 1000;
    public const int MostRuns = 200;

    private const int MostHarmonics = 16;

    private const int MostPeaks = 16;

    /// <summary>The sine of the angle between two adjustments, under which they act along one line.</summary>
    private const double LeastCrossing = 0.1;

    /// <summary>A job without enough runs passes: it is only unfinished.</summary>
    public static void Check(Job job)
    {
        Require.That(
            job.Units == UnitSystem.Metric || job.WeighsInOuncesOrPounds(),
            "With units inch, give massUnit as oz or lb. If the weights are in grams, leave units out."
        );
        job = job.WithPointsAtSpeeds();
        Require.That(job.Planes.Count > 0, "The job has no planes. List them, like \"planes\": [{ \"name\": \"A\" }].");
        Require.Within(job.Planes.Count, 1, MostPlanes, "The number of planes");
        Require.Within(job.Runs.Count, 0, MostRuns, "The number of runs");
        Require.Within(job.PointCount, 0, MostPoints, "The number of points");
        Require.That(job.Points is not [], "points is empty. List them, or leave the key out.");
        Require.Distinct(job.Planes.Select(plane => plane.Name), "planes");
        Require.Within(job.Repeatability, 0, 0.5, "repeatability");
        Require.Within(job.Speeds?.Count, 1, 100, "The number of speeds");
        foreach (double rpm in job.Speeds ?? [])
            Require.Within(rpm, 1, 1e7, "A speed");
        _ = job.GramsPerUnit(); // Refuses an unknown unit.
        Require.Within(job.VibrationLimit, 1e-12, 1e15, "vibrationLimit");
        foreach (string code in job.Ignore ?? [])
            InputException.At("ignore", () => WarningCodes.Known(code));
        foreach (CorrectionPlane plane in job.Planes)
            InputException.At($"Plane '{Prose.Excerpt(plane.Name)}'", () => Check(plane));
        foreach ((int index, Point point) in (job.Points ?? []).Index())
            InputException.At($"Point {index + 1}", () => Check(point));
        foreach ((int index, Run run) in job.Runs.Index())
            InputException.At($"Run {index + 1}", () => Check(job, run));
        CheckInfluence(job);
        Require.That(
            !job.PhaseUnknown || job.Influence is null,
            "Known coefficients need lag or lead. Say which the instrument shows, or start a job with trial runs."
        );
        if (job.Tolerance is { } tolerance)
            InputException.At("tolerance", () => Check(job, tolerance));

        int points = job.Points?.Count(point => point.Importance != 0) ?? job.PointCount;
        Require.That(
            job.PointCount == 0 || points >= job.Planes.Count,
            $"{Prose.Count(job.Planes.Count, "plane")} cannot be solved from {Prose.Count(points, "point")}. "
                + "Measure at least one point per plane, with more sensors or at more speeds, or drop a plane."
        );
    }

    private static void Check(CorrectionPlane plane)
    {
        Require.That(
            plane.Name.Length is > 0 and <= 100 && plane.Name.Trim() == plane.Name,
            "Give it a name of 1 to 100 characters, without spaces around it."
        );
        Require.Within(plane.RadiusMm, 0.001, 1e6, "radiusMm");
        Require.Within(plane.MaxMass, 1e-9, 1e12, "maxMass");
        Require.Within(plane.Stock?.Count, 1, 50, "The number of stock weights");
        foreach (double mass in plane.Stock ?? [])
            Require.Within(mass, 1e-9, 1e12, "A stock weight");
        Require.Within(plane.PerPosition, 1, 20, "perPosition");
        Require.Within(plane.MaxWeights, 1, 1000, "maxWeights");
        Require.That(
            plane.Stock is not null || (plane.PerPosition is null && plane.MaxWeights is null),
            "perPosition and maxWeights count stock weights. Give stock too."
        );
        Require.That(
            !(plane.Stock?.Min() > plane.MaxMass),
            $"maxMass is {plane.MaxMass}, but the lightest stock weight is {plane.Stock?.Min()}, "
                + "so no weight is light enough. Raise maxMass or add a lighter weight to stock."
        );
        CheckAdjustments(plane);
        if (plane.Drill is not { } drill)
            return;
        Require.That(
            plane.Correction == CorrectionKind.Remove,
            "A drill removes material. Add \"correction\": \"remove\"."
        );
        Require.That(plane.Stock is null, "Both drill and stock are given. Keep one.");
        Require.Within(drill.DiameterMm, 0.05, 500, "drill.diameterMm");
        Require.Within(drill.Density, 100, 25000, "drill.density, in kg/m³,");
        Require.Within(drill.PointAngle, 30, 180, "drill.pointAngle");
        Require.Within(drill.MaxDepthMm, 0.01, 1e4, "drill.maxDepthMm");
    }

    private static void CheckAdjustments(CorrectionPlane plane)
    {
        if (plane.Adjustments is not { } adjustments)
            return;
        Require.That(
            plane is { Positions: null, Stock: null, Drill: null, Correction: CorrectionKind.Add },
            "adjustments take the place of positions, stock and removal. Keep one or the other."
        );
        Require.Within(adjustments.Count, 2, 2, "The number of adjustments");
        Require.Distinct(adjustments.Select(adjustment => adjustment.Name), "adjustments");
        foreach (Adjustment adjustment in adjustments)
            Require.Within(adjustment.Angle, -360, 720, "An adjustment's angle");
        Require.That(
            Math.Abs(double.SinPi((adjustments[0].Angle - adjustments[1].Angle) / 180)) > LeastCrossing,
            "The two adjustments act along one line, so they cannot reach every angle. "
                + "Give two that cross, such as 0 and 90."
        );
    }

    private static void Check(Point point)
    {
        Require.That(
            point.ZoneLimits is null || (point.ZoneLimits is [> 0 and var b, var c, var d] && b < c && c < d),
            "zoneLimits needs three rising velocities in mm/s, such as [1.4, 2.8, 4.5]."
        );
        Require.Within(point.Rpm, 1, 1e7, "rpm");
        Require.Within(point.SensorAngle, -360, 360, "sensorAngle");
        Require.Within(point.Importance, 0, 1e12, "importance");
        Require.That(
            point.Runout is null or { Degrees: not null } or { Amplitude: 0 },
            "The runout has no angle. Type it like 12@30."
        );
    }

    private static void Check(Job job, Run run)
    {
        _ = job.WeightsOf(run.Weights); // Refuses an unknown plane or position.
        Require.That(
            run.Readings is not null || run.Recording is not null,
            "It has no readings. Give readings, or name a recording."
        );
        Require.That(run.Readings is null || run.Recording is null, "It has both readings and a recording. Keep one.");
        Require.That(
            run.MarkTimes is null || run.Recording is not null,
            "It has markTimes but no recording. Name the recording, or remove markTimes."
        );
        Require.That(run.Readings is not [], "readings is empty. Give one per point.");
        Require.That(
            run.Readings is null || run.Readings.Count == job.PointCount,
            $"It has {Prose.Count(run.Readings?.Count ?? 0, "reading")}, but the job has "
                + $"{Prose.Count(job.PointCount, "point")}. "
                + "Give one reading per point, in the same order in every run."
        );
        Require.That(
            run.Readings?.All(reading => reading.Amplitude >= 0) != false,
            "A reading's amplitude is negative. Give it as positive, with 180° added to its phase."
        );
        CheckPerPoint(job, run.Uncertainty, "uncertainty");
        CheckPerPoint(job, run.Harmonics, "harmonics");
        CheckPerPoint(job, run.Evidence?.Select(evidence => evidence.Drift ?? 0).ToArray(), "evidence");
        foreach (Evidence evidence in run.Evidence ?? [])
        {
            Require.That(
                evidence.Harmonics?.Count == evidence.HarmonicErrors?.Count
                    && evidence.Harmonics is not { Count: > MostHarmonics },
                $"Its evidence needs an error for each harmonic, and {MostHarmonics} of them at most. "
                    + "Leave evidence out of a typed run."
            );
            Require.That(
                evidence.Peaks is not { Count: > MostPeaks },
                $"Its evidence has over {MostPeaks} peaks. Leave evidence out of a typed run."
            );
        }

        CheckPerPoint(job, run.Rpm is [var only] ? [.. Enumerable.Repeat(only, job.PointCount)] : run.Rpm, "rpm");
    }

    private static void CheckPerPoint(Job job, IReadOnlyList<double>? values, string name)
    {
        Require.That(
            values is null || values.Count == job.PointCount,
            $"{name} lists {values?.Count}, but the job has {Prose.Count(job.PointCount, "point")}. Give one per point."
        );
        foreach (double value in values ?? [])
            Require.Within(value, 0, 1e15, name);
    }

    private static void CheckInfluence(Job job)
    {
        string shape = $"Give a row per point ({job.PointCount}), each with a value per plane ({job.Planes.Count}).";
        bool Fits<T>(IReadOnlyList<IReadOnlyList<T>>? rows) =>
            rows is null
            || (rows.Count == job.PointCount && rows.Count > 0 && rows.All(row => row.Count == job.Planes.Count));
        Require.That(Fits(job.Influence), $"influence has the wrong shape. {shape}");
        Require.That(Fits(job.InfluenceUncertainty), $"influenceUncertainty has the wrong shape. {shape}");
        Require.That(
            (job.InfluenceUncertainty is null && job.InfluenceFrom is null) || job.Influence is not null,
            "influenceUncertainty and influenceFrom describe influence. Add the coefficients, or remove them."
        );
        Require.That(
            job.Influence?.All(row => row.All(value => value.Degrees is not null || value.Amplitude == 0)) != false,
            "A coefficient in influence has no angle. Type it like 78@58."
        );
        foreach (double error in job.InfluenceUncertainty?.SelectMany(row => row) ?? [])
            Require.Within(error, 0, 1e15, "influenceUncertainty");
    }

    private static void Check(Job job, Tolerance tolerance)
    {
        Require.Within(tolerance.Grade, 0.01, 10000, "grade");
        Require.Within(tolerance.RotorMassKg, 1e-6, 1e7, "rotorMassKg");
        Require.Within(tolerance.Rpm, 1, 1e7, "rpm");
        Require.That(
            tolerance.ToBearingsMm is null
                || (tolerance.ToBearingsMm is [var a, var b] && a + b > 0 && job.Planes.Count == 2),
            "toBearingsMm needs two planes and two distances, which add up to the span between the bearings. "
                + "On an overhung rotor the nearer one is negative. Leave it out to share the tolerance equally."
        );
    }
}
