using System.Numerics;
using RotorDaq.Core;

namespace RotorDaq.Balancing.Solving;

/// <summary>What is doubtful about the runs themselves, whatever is made of them.</summary>
internal static class RunDoubts
{
    /// <summary>The response to an unbalance goes with the square or the cube of speed, so 3 % is already near a tenth of it.</summary>
    private const double SpeedSlack = 0.03;

    public static IEnumerable<Warning> Find(RunTable table)
    {
        foreach ((int index, Jobs.Run run) in table.Job.Runs.Index().Where(run => !run.Item.Withdrawn))
        {
            foreach (Warning warning in run.Warnings ?? [])
                yield return warning with { Message = $"Run {index + 1}: {warning.Message}" };
        }

        RunRow first = table.Runs[0];
        foreach (RunRow run in table.Runs)
        {
            if (WrongSpeed(table, run) is { } wrong)
                yield return wrong;
            if (run.Run.Edge is not null && first.Run.Edge is not null && run.Run.Edge != first.Run.Edge)
                yield return new Warning("markPolarity", $"Runs {first.Number} and {run.Number} timed opposite edges of the mark, so their phases do not compare. Set the mark's edge, and repeat one of them.");
        }

        int loudest = Array.IndexOf(first.Readings, first.Readings.MaxBy(Complex.Abs));
        if (first.Run.Harmonics?.Max() is { } harmonics && harmonics > 0.75 * first.Readings[loudest].Magnitude && table.Job.RotorType is null)
        {
            yield return new Warning("notUnbalance", $"In run {first.Number} the second and third orders reach {Prose.Number(harmonics)}, beside a first order of {Prose.Number(first.Readings[loudest].Magnitude)}. "
                + "That points to misalignment or looseness. Balancing lowers only the first order.");
        }

        if (table.SlowRoll is { } slow && slow.Rpm(0) > 0.3 * first.Run.Rpm?.Min())
            yield return new Warning("wrongSpeed", $"Run {slow.Number} is a slow roll, but at {slow.Rpm(0):0} rpm it holds unbalance as well as runout. Repeat it at under a fifth of the balancing speed.");
        if (table.EndsIndexed)
            yield return new Warning("partIndexed", "The last run had the part turned 180°. The angles hold for its first position on the arbor: turn it back before correcting.");
    }

    /// <summary>Against the point's own speed, or failing that against the first run's.</summary>
    public static Warning? WrongSpeed(RunTable table, RunRow run)
    {
        for (int p = 0; p < table.Points; p++)
        {
            if ((table.Job.Points?[p].Rpm ?? table.Runs[0].Rpm(p)) is { } wanted && run.Rpm(p) is { } rpm && Math.Abs(rpm / wanted - 1) > SpeedSlack)
            {
                return new Warning("wrongSpeed", $"Run {run.Number} was at {rpm:0} rpm instead of {wanted:0}. Coefficients hold for one speed only, so the correction is off. "
                    + $"Repeat that run at {wanted:0} rpm.");
            }
        }

        return null;
    }
}
