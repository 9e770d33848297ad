using System.Numerics;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;

namespace RotorDaq.Balancing.Solving;

/// <summary>Which trial runs a job without phase still needs. Each plane takes three positions, on its own.</summary>
internal static class AmplitudeTrials
{
    private const int Needed = 3;

    /// <summary>Trials lie on one line when the sine of the angle between them is under this.</summary>
    private const double OnOneLine = 0.1;

    /// <summary>Without positions, the deciding trial is chosen among this many even angles.</summary>
    private const int FreeAngles = 12;

    /// <summary>The runs that differ from the first in this plane alone.</summary>
    public static RunRow[] InPlane(RunTable table, int plane) =>
        [
            .. table.Runs.Where(run =>
                Enumerable.Range(0, table.Planes).All(j => (Trial(table, run, j) != 0) == (j == plane))
            ),
        ];

    public static Complex Trial(RunTable table, RunRow run, int plane) =>
        run.Weights[plane] - table.Runs[0].Weights[plane];

    /// <summary>The first plane that lacks a run, and what to do. Null when none does.</summary>
    public static (int Plane, string Message)? Missing(RunTable table)
    {
        Require.That(
            table.Job.Influence is null,
            "Known coefficients need readings with a phase. Give each reading its phase, like 3.4@116."
        );
        for (int plane = 0; plane < table.Planes; plane++)
        {
            if (Missing(table, plane) is { } message)
                return (plane, message);
        }

        return null;
    }

    private static string? Missing(RunTable table, int plane)
    {
        RunRow[] runs = [.. InPlane(table, plane).DistinctBy(run => run.Weights[plane])];
        Complex[] trials = [.. runs.Select(run => Trial(table, run, plane))];
        string where = table.Planes == 1 ? "" : $" in plane {table.Job.Planes[plane].Name} alone,";
        if (trials.Length < Needed)
        {
            string count =
                $"Without a phase, three trial runs are needed{where} and there "
                + $"{(trials.Length == 1 ? "is" : "are")} {trials.Length}. ";
            return count
                + (TwoCandidates(table, plane, runs) ?? "Put the same trial weight at 0°, 120° and 240° in turn.");
        }

        return trials.All(trial => Math.Abs(Math.Sin((trial / trials[0]).Phase)) < OnOneLine)
            ? $"The trial weights{where} all lie on one line through the shaft, "
                + "so the two sides of it cannot be told apart. Make a trial run at 90° to them."
            : null;
    }

    /// <summary>
    /// With z = 1/w*, a trial d reads a₀·|1 − d·z|, so z lies on a circle about 1/d. Two circles cross twice.
    /// </summary>
    private static string? TwoCandidates(RunTable table, int plane, RunRow[] runs)
    {
        if (runs.Length != 2 || table.Planes > 1)
            return null;
        Complex[] centres = [.. runs.Select(run => 1 / Trial(table, run, plane))];
        double first = RunTable.Rms(table.Runs[0].Readings);
        double[] radii = [.. runs.Zip(centres, (run, centre) => RunTable.Rms(run.Readings) / first * centre.Magnitude)];
        Complex between = centres[1] - centres[0];
        double along = (radii[0] * radii[0] - radii[1] * radii[1]) / (2 * between.Magnitude) + between.Magnitude / 2;
        double across = Math.Sqrt(radii[0] * radii[0] - along * along);
        if (!(across > 0 && double.IsFinite(across)))
            return null;
        Complex Crossing(int side) => centres[0] + between / between.Magnitude * new Complex(along, side * across);
        Complex[] z = [Crossing(1), Crossing(-1)];

        // The run that decides is the one for which the two predict the most different amplitudes.
        Job job = table.Job;
        double mass = 1 / centres[0].Magnitude;
        IReadOnlyList<double> angles = job.Planes[plane].Positions?.Angles ?? new Positions(FreeAngles).Angles;
        double Reads(double angle, Complex candidate) =>
            (1 - job.ConvertWeight(Phasor.Polar(mass, angle)) * candidate).Magnitude;
        double deciding = angles.MaxBy(angle => Math.Abs(Reads(angle, z[0]) - Reads(angle, z[1])));
        IEnumerable<string> candidates = z.Select(candidate =>
                job.ConvertWeight(table.Runs[0].Weights[plane] + 1 / candidate)
            )
            .Select(weight => $"{job.Mass(weight.Magnitude)} at {Prose.Angle(Phasor.DegreesOf(weight))}");
        return $"These leave two possible answers, {Prose.List(candidates)}, so fit neither. "
            + $"A trial run with {job.Mass(mass)} at {Prose.Angle(deciding)} decides between them best.";
    }
}
