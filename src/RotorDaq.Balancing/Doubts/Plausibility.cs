using RotorDaq.Balancing.Jobs;
using RotorDaq.Balancing.Solving;
using RotorDaq.Core;

namespace RotorDaq.Balancing.Doubts;

/// <summary>Holds a job's numbers against physics, wherever a point's unit of motion is known.</summary>
internal static class Plausibility
{
    /// <summary>Only a resonance makes a rotor move this many times as much as it would if it were free.</summary>
    private const double MostTimesFree = 10;

    /// <summary>No bearing housing survives this velocity, in mm/s peak.</summary>
    private const double ImpossibleVelocity = 200;

    /// <summary>So many standard errors of a trial's effect are put down to noise.</summary>
    private const double NoiseErrors = 2;

    /// <param name="confirmed">Whether a check run has shown that the weights work as they are listed.</param>
    public static IEnumerable<Finding> Find(RunTable table, bool confirmed)
    {
        Finding? finding = ImpossibleVibration(table) ?? ImpossibleResponse(table, confirmed);
        return finding is null ? [] : [finding];
    }

    /// <summary>
    /// What turns a point's first order into mm/s peak. Null when its unit or its speed is not known.
    /// </summary>
    public static double? ToVelocity(RunTable table, RunRow run, int point)
    {
        if (table.Job.Points?[point] is not { } known || VibrationUnit.Find(known.Unit) is not { } unit)
            return null;
        double? byDerivative = unit.Derivative switch
        {
            0 => RadPerSec(table, run, point),
            1 => 1,
            _ => 1 / RadPerSec(table, run, point),
        };
        return 1000 * unit.InSi * byDerivative / (known.Amplitude ?? AmplitudeKind.Peak).PerPeak();
    }

    private static double? RadPerSec(RunTable table, RunRow run, int point)
    {
        double? rpm = run.Rpm(point) ?? table.Job.Points?[point].Rpm ?? table.Job.Tolerance?.Rpm;
        return rpm is null ? null : Speed.RadPerSec(rpm.Value);
    }

    /// <summary>A displacement is mostly a shaft's, which may move that fast.</summary>
    private static Finding? ImpossibleVibration(RunTable table)
    {
        RunRow first = table.Runs[0];
        for (int p = 0; p < table.Points; p++)
        {
            double? velocity = first.Measured[p].Magnitude * ToVelocity(table, first, p);
            if (velocity > ImpossibleVelocity && VibrationUnit.Find(table.Job.Points?[p].Unit)?.Derivative > 0)
            {
                return new Finding(
                    "implausibleResponse",
                    $"'{table.Job.PointName(p)}' reads "
                        + $"{table.Job.Units.Velocity().Text(velocity.Value)} in run "
                        + $"{first.Number}, which is too much for any bearing housing. "
                        + "Check the sensor's sensitivity and the unit. "
                        + "The weights do not depend on those, but no pass can be given.",
                    Withholds.Pass
                );
            }
        }

        return null;
    }

    private static Finding? ImpossibleResponse(RunTable table, bool confirmed)
    {
        Job job = table.Job;
        if (job.Tolerance is null || job.InfluenceFrom == InfluenceSource.Model || Grades.RadiusDoubt(job) is not null)
            return null;
        for (int plane = 0; plane < table.Planes; plane++)
        {
            RunRow? trial = table.Runs.FirstOrDefault(run => Against(table, run, plane) is not null);

            // A wrong mass shows at every speed, and a resonance at some.
            double times = Enumerable
                .Range(0, table.Points)
                .GroupBy(p => job.Points?[p].Rpm)
                .Min(atOneSpeed => atOneSpeed.Max(p => TimesFree(table, trial, plane, p)));
            if (!(times > MostTimesFree))
                continue;
            bool resonant = table.Speeds.Powers.Any(power => power.IsResonant);
            string source = job.Influence is null
                ? $"The trial weight of run {trial?.Number}"
                : $"By its coefficients, a weight in plane {job.Planes[plane].Name}";
            string advice = resonant
                ? "It runs near a resonance, which may explain that. For a grade, balance it at another speed."
                : "Check that mass and its unit, the radius, the rotor's mass and the sensor's calibration. "
                    + "If all are right, the rotor runs at a resonance.";
            return new Finding(
                "implausibleResponse",
                $"{source} changes the vibration {Prose.Number(times, 2)} times as much as it could "
                    + "move a free rotor of "
                    + $"{job.Units.RotorMass().Text(job.Tolerance.RotorMassKg)}. {advice}",
                resonant || confirmed ? Withholds.Pass : Withholds.Answer,
                Remedy.Check,
                job.Influence is null ? trial?.Number : null
            );
        }

        return null;
    }

    /// <summary>The latest earlier run that differs from this one in this plane alone.</summary>
    private static RunRow? Against(RunTable table, RunRow run, int plane) =>
        table.Runs.LastOrDefault(earlier =>
            earlier.Number < run.Number
            && Enumerable.Range(0, table.Planes).All(j => (earlier.Weights[j] != run.Weights[j]) == (j == plane))
        );

    /// <summary>A free rotor of mass M moves at v = U·Ω/M.</summary>
    private static double TimesFree(RunTable table, RunRow? trial, int plane, int point)
    {
        Job job = table.Job;
        double? perMass = job.Influence?[point][plane].Amplitude;
        if (perMass is null && trial is not null && Against(table, trial, plane) is { } earlier)
        {
            double beyondNoise =
                (trial.Readings[point] - earlier.Readings[point]).Magnitude
                - NoiseErrors * double.Hypot(trial.Errors[point], earlier.Errors[point]);
            perMass = beyondNoise / (trial.Weights[plane] - earlier.Weights[plane]).Magnitude;
        }

        RunRow run = trial ?? table.Runs[0];
        double? free =
            1e-3
            * job.GramsPerUnit()
            * job.Planes[plane].RadiusMm
            * RadPerSec(table, run, point)
            / job.Tolerance?.RotorMassKg;
        return (perMass * ToVelocity(table, run, point) / free) ?? 0;
    }
}
