using RotorDaq.Balancing;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;

namespace RotorDaq.Reports;

/// <summary>
/// Whether a rotor passed, in words. A verdict always speaks of the rotor as it was in one named run.
/// </summary>
internal static class Verdicts
{
    /// <summary>One for the grade and one for the vibration limit, as far as the job has them.</summary>
    public static IEnumerable<Instruction> For(Job job, Solution solution)
    {
        int run = job.Runs.Index().Last(run => run.Item.Counts).Index + 1;
        string failure = HasCheckRun(job, solution)
            ? $"FAIL: as it was in run {run}"
            : $"NOT BALANCED YET: make the correction, then a check run. As it was in run {run}";
        if (solution.Tolerance is { } grade)
            yield return OnGrade(grade, job.Units.Unbalance(), run, failure, optional: solution.Pass == true);
        if (solution.VibrationLimit is { } limit)
            yield return OnLimit(job, solution, limit, run, failure);
    }

    /// <summary>What keeps a pass from meaning that the machine runs well. Null when nothing does.</summary>
    public static string? StillRough(Job job, Solution solution) =>
        Instructions
            .OverallLevels(job, solution)
            .Where(level => level.Zone is ['C' or 'D', ..])
            .MaxBy(level => level.Latest)
            is { } worst
            ? $"The machine still runs rough: '{worst.Point}' has {Prose.Number(worst.Latest)} {worst.Unit} "
                + $"overall, which is zone {worst.Zone}."
            : null;

    /// <summary>
    /// Before a check run, the last run is the first run or a trial. Its vibration says nothing of the correction.
    /// </summary>
    public static bool HasCheckRun(Job job, Solution solution)
    {
        if (!job.LacksPhase())
            return solution.Checks.Count > 0;

        // Without phase no run is predicted, so every run after the necessary ones counts as a check.
        const int TrialsPerPlane = 3;
        return job.Runs.Count(run => run.Counts) > 1 + (TrialsPerPlane * job.Planes.Count);
    }

    private static Instruction OnGrade(ToleranceVerdict verdict, ShownUnit unit, int run, string failure, bool optional)
    {
        string rest = optional ? ", so any further weight is optional" : "";
        string text = verdict.Pass switch
        {
            null => $"Grade G{verdict.Grade} allows {unit.Text(verdict.PermissibleGmm)} in all, "
                + "but cannot be judged.",
            true => $"PASS: as it was in run {run}, the rotor meets grade G{verdict.Grade}. "
                + $"It reached {verdict.Reached()}{rest}.",
            false => $"{failure}, the rotor does not meet grade G{verdict.Grade}. It reached {verdict.Reached()}.",
        };
        string Left(PlaneVerdict plane) =>
            verdict.Pass is not null && plane.ResidualGmm is { } left
                ? $"{Prose.Number(unit.FromStored(left))} ± {unit.Text(plane.UncertaintyGmm ?? 0, 2)} left, "
                : "";
        return new Instruction(
            text,
            [
                .. verdict.Planes.Select(plane => new Instruction(
                    $"Plane {plane.Plane}: {Left(plane)}{unit.Text(plane.PermissibleGmm)} allowed"
                )),
            ]
        );
    }

    private static Instruction OnLimit(Job job, Solution solution, LimitVerdict verdict, int run, string failure)
    {
        string unit = job.UnitOf(solution.Latest.Points.ToList().FindIndex(point => point.Point == verdict.Point));
        string limit = $"the vibration limit of {Prose.Number(verdict.Limit)} ({unit})";
        string highest = $"The highest first order is {Prose.Number(verdict.Highest)}, at '{verdict.Point}'.";
        return new Instruction(
            verdict.Pass switch
            {
                null => $"Whether the rotor meets {limit} cannot be judged.",
                true => $"PASS: as it was in run {run}, the rotor meets {limit}. {highest}",
                false => $"{failure}, the rotor does not meet {limit}. {highest}",
            }
        );
    }
}
