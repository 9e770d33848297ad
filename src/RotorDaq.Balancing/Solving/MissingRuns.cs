using System.Numerics;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;

namespace RotorDaq.Balancing.Solving;

/// <summary>Which runs a job still needs before it can be solved.</summary>
internal static class MissingRuns
{
    /// <summary>The run to make next. Null when there are enough.</summary>
    public static NextStep? Next(RunTable table)
    {
        Job job = table.Job;
        if (table.Runs.Count == 0)
            return new NextStep("firstRun", "Make the first run, before you add or remove any weight.");
        if (table.AmplitudesOnly)
            return AmplitudeTrials.Missing(table) is var (lacking, advice) ? Trial(job, lacking, advice) : null;
        if (job.Influence is not null)
            return null;
        if (job.PhaseUnknown && PhaseDirection.PlaneTried(table) is { } tried)
        {
            return new NextStep(
                "trial",
                "It is not known yet whether the instrument shows lag or lead. To find out, move the trial weight in "
                    + $"plane {job.Planes[tried].Name} a quarter of a turn further, and make one more run.",
                job.Planes[tried].Name
            );
        }

        int[] untried = InfluenceFit.Untried(table, table.Runs.Count);
        if (untried.Length == 0)
            return null;

        bool NeverChanged(int j) => table.Runs.All(run => Complex.Abs(run.Weights[j] - table.Runs[0].Weights[j]) == 0);
        int plane = untried.FirstOrDefault(NeverChanged, untried[0]);
        string names = Prose.List(untried.Select(j => job.Planes[j].Name), "or");
        return Trial(
            job,
            plane,
            $"The runs do not show the effect of plane {names} on its own. "
                + $"Make a trial run with a weight in plane {job.Planes[plane].Name}."
        );
    }

    private static NextStep Trial(Job job, int plane, string message)
    {
        double? mass = Grades.TrialMass(job, plane);
        if (mass is not null)
            message += $" About {job.Mass(mass.Value)} should do.";
        return new NextStep("trial", message, job.Planes[plane].Name, mass);
    }
}
