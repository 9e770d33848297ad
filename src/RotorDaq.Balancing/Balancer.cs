using System.Numerics;
using RotorDaq.Balancing.Doubts;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Balancing.Placing;
using RotorDaq.Balancing.Solving;
using RotorDaq.Core;

namespace RotorDaq.Balancing;

/// <summary>From a job's runs to its corrections.</summary>
public static class Balancer
{
    /// <summary>Look at <see cref="Solution.Usable"/> before fitting anything.</summary>
    /// <param name="job">With readings in every run: recordings must be analysed first.</param>
    /// <exception cref="InputException">The job makes no sense, lacks runs, or asks for the impossible.</exception>
    public static Solution Solve(Job job)
    {
        JobChecker.Check(job);
        Require.That(
            job.Model is null,
            "The job names a model whose coefficients have not been worked out. Give them as influence."
        );
        var table = new RunTable(job);
        string? cause = Verdict.OnRuns(table).Cause;
        if (MissingRuns.Next(table) is { } missing)
            throw new InputException(cause ?? $"The job has too few runs. {missing.Message}");

        Solved solved = Solver.Solve(table, cause);
        var outcome = new Outcome(table);
        List<Finding> findings = [.. RunDoubts.Find(table, solved, outcome.Confirmed), .. outcome.Findings];
        List<Warning> warnings = [.. solved.Warnings];
        if (!outcome.Confirmed && CorrectionDoubts.TooWeakToUse(table, solved) is { } weak)
        {
            findings.Add(weak);
            warnings.RemoveAll(warning => warning.Code == weak.Code);
        }

        var verdict = new Verdict(table.Job, findings);
        Correction[] corrections = Corrections.For(table, solved.Best, verdict.Usable ? warnings : null);
        ToleranceVerdict? tolerance = Acceptance.JudgeGrade(table, solved.Needed, verdict.MayPass, warnings);
        warnings.AddRange(CorrectionDoubts.Find(table, solved, corrections, modelOnly: Basis(table) == "model"));
        verdict = new Verdict(table.Job, [.. findings, .. warnings.Select(Finding.Note)]);

        bool missExplainedOtherwise = verdict.Warnings.All(warning => warning.Code != "checkRunMiss");
        return Describe(table, solved, corrections) with
        {
            Usable = verdict.Usable,
            Obstacles = verdict.Obstacles,
            Warnings = verdict.Warnings,
            Blunders = missExplainedOtherwise ? [] : outcome.Blunders.Found,
            EitherWay = missExplainedOtherwise ? null : outcome.Blunders.EitherWay,
            Checks = outcome.Checks,
            Tolerance = tolerance,
            VibrationLimit = Acceptance.JudgeLimit(table, verdict.MayPassLimit),
        };
    }

    private static Solution Describe(RunTable table, Solved solved, Correction[] corrections)
    {
        Job job = table.Job;
        IReadOnlyList<IReadOnlyList<Phasor>>? influence = table.AmplitudesOnly ? null : solved.Fit?.ToPhasors(job);
        return new Solution(corrections, influence, table.Describe(solved.Predict(solved.Best.Total)))
        {
            ResidualPlaced = table.Describe(solved.Predict(Corrections.AsPlaced(job, corrections))),
            Before = table.Describe(table.Runs[0].Measured),
            Latest = table.Describe(table.Runs[^1].Measured),
            Overall = OverallLevels.Of(table),
            StaticAndCouple = AsStaticAndCouple(job, solved.Best.Total),
            Without = WithoutWeakPlanes(table, solved),
            Tooling = table.Tooling is { } tooling ? table.Describe(tooling) : null,
            Basis = Basis(table),
            UncertaintyBasis = UncertaintyBasis(table, solved.Fit?.Inflation ?? 1),
            MassUnit = job.MassUnit,
            Phase = job.Phase,
            Angles = job.Angles,
        };
    }

    private static Alternative? WithoutWeakPlanes(RunTable table, Solved solved)
    {
        if (solved.Without is not var (planes, estimate))
            return null;
        string[] names = [.. planes.Select(plane => table.Job.Planes[plane].Name)];
        return new Alternative(
            names,
            Corrections.For(table, estimate, warnings: null),
            table.Describe(solved.Predict(estimate.Total))
        );
    }

    private static string Basis(RunTable table)
    {
        if (table.AmplitudesOnly)
            return "amplitudes";
        if (table.Job.Influence is null)
            return "runs";
        if (table.Job.InfluenceFrom != InfluenceSource.Model)
            return "given";
        return table.Runs.All(run => run.Weights.SequenceEqual(table.Runs[0].Weights)) ? "model" : "modelAndRuns";
    }

    private static string UncertaintyBasis(RunTable table, double inflation)
    {
        const double WorthSaying = 0.5;
        bool Matters(Func<RunRow, double[]> part) =>
            table.Runs.Any(run => RunTable.Rms(part(run)) > WorthSaying * RunTable.Rms(run.Errors));
        List<string> sentences = [table.ErrorBasis];
        if (Matters(run => run.SpeedErrors))
            sentences.Add("They allow for the difference in speed between the runs.");
        if (Matters(run => run.DriftErrors))
            sentences.Add("They allow for the drift within the runs.");
        if (table.Job.InfluenceFrom == InfluenceSource.Model)
            sentences.Add("They include the model's own error.");
        if (inflation > 1)
            sentences.Add(
                $"They were widened {Prose.Number(inflation, 2)} times, because the runs differ by more than that."
            );
        return string.Join(' ', sentences);
    }

    private static StaticAndCouple? AsStaticAndCouple(Job job, Complex[] total)
    {
        if (total.Length != 2 || job.Planes[0].RadiusMm.HasValue != job.Planes[1].RadiusMm.HasValue)
            return null;
        Complex second = total[1] * (job.Planes[1].RadiusMm / job.Planes[0].RadiusMm ?? 1);
        return new StaticAndCouple(
            Weight.From(job.ConvertWeight(total[0] + second)),
            Weight.From(job.ConvertWeight((total[0] - second) / 2))
        );
    }
}
