using System.Numerics;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Balancing.Placing;
using RotorDaq.Balancing.Solving;
using RotorDaq.Core;

namespace RotorDaq.Balancing;

/// <summary>From a job's runs to its corrections.</summary>
public static class Balancer
{
    /// <param name="job">With readings in every run: recordings must be analysed first.</param>
    /// <exception cref="InputException">The job makes no sense, lacks runs, or asks for the impossible.</exception>
    public static Solution Solve(Job job)
    {
        JobChecker.Check(job);
        Require.That(job.Model is null, "The job names a model whose coefficients have not been worked out. Give them as influence.");
        var table = new RunTable(job);
        if (JobRules.Missing(table) is { } missing)
            throw new InputException($"The job has too few runs. {missing.Message}");
        List<Warning> warnings = [.. RunDoubts.Find(table)];
        return table.AmplitudesOnly ? SolveAmplitudes(table, warnings) : SolveVectors(table, warnings);
    }

    private static Solution SolveVectors(RunTable table, List<Warning> warnings)
    {
        Job job = table.Job;
        InfluenceFit fit = InfluenceFit.Of(table, table.Runs.Count);
        Trials.RequireEffect(table, fit);
        warnings.AddRange(Trials.WeakOnes(table, fit));
        var solver = new CorrectionSolver(table, fit);
        int[] weak = PlaneIndependence.Weak(fit.Influence, table.Importance), useless = PlaneIndependence.Useless(fit.Influence, table.Importance);
        Estimate best = solver.Solve(useless);
        Alternative? without = null;
        if (weak.Length > 0)
        {
            string[] names = [.. weak.Select(plane => job.Planes[plane].Name)];
            Estimate simpler = solver.Solve(weak);
            without = new Alternative(names, Corrections(table, simpler, null), table.Describe(fit.Predict(simpler.Total)));
            warnings.Add(new Warning("dependentPlanes", $"Plane {Prose.List(names)} does almost nothing at these points that the others cannot, so "
                + (useless.Length > 0 ? $"no weight was put in plane {Prose.List(useless.Select(plane => job.Planes[plane].Name))}. " : "the answer tends to large weights that oppose each other. ")
                + $"Prefer the answer without plane {Prose.List(names)}, or add a sensor or a speed that tells the planes apart."));
        }

        Correction[] corrections = Corrections(table, best, warnings);
        CheckRun[] checks = CheckRuns.Compare(table, warnings);
        Vibration residual = table.Describe(fit.Predict(best.Total));
        Vibration before = table.Describe(table.Runs[0].Readings), latest = table.Describe(table.Runs[^1].Readings);
        if (best.Capped.Length == 0 && residual.Rms > 0.6 * before.Rms && residual.Rms > 4 * table.TypicalError)
        {
            warnings.Add(new Warning("notUnbalance", $"The best weights in these planes still leave {Prose.Percent(residual.Rms / before.Rms)} of the vibration. "
                + "The rest is not unbalance that they can reach: look for runout, a bent shaft or misalignment, or add a plane."));
        }

        // A cap limits what may be fitted, not what is wrong with the rotor, so the grade is judged without it.
        Estimate needed = best.Capped.Length == 0 ? best : solver.Solve(useless, withCaps: false);
        string basis = job.Influence is null ? "runs" : job.InfluenceFrom != InfluenceSource.Model ? "given"
            : table.Runs.All(run => run.Weights.SequenceEqual(table.Runs[0].Weights)) ? "model" : "modelAndRuns";
        if (basis == "model")
            warnings.Add(new Warning("modelOnly", "No weight has been tried yet, so this rests on the model and on the sensors' angles and polarity. Fit it, run up with care, and add that run: it corrects the model."));
        return Assemble(table, best, needed, corrections, residual, warnings, basis) with
        {
            Influence = fit.ToPhasors(job),
            ResidualPlaced = table.Describe(fit.Predict(PlacedWeights(job, corrections))),
            Without = without,
            Checks = checks,
            Tooling = table.Tooling is { } tooling ? table.Describe(tooling) : null,
            UncertaintyBasis = table.ErrorBasis + (job.InfluenceFrom == InfluenceSource.Model ? " They include the model's own error." : "") + (fit.Inflation > 1 ? $" They were widened {Prose.Number(fit.Inflation, 2)} times, because the runs agree less well than that." : ""),
        };
    }

    private static Solution SolveAmplitudes(RunTable table, List<Warning> warnings)
    {
        var solver = new AmplitudeSolver(table);
        Estimate needed = solver.Solve(warnings), best = needed;

        // With one plane the vibration grows with the distance from the best weight, so the nearest allowed one is the optimum.
        if (table.Job.Planes[0].MaxMass is { } cap && needed.Total[0].Magnitude > cap)
            best = needed with { Total = [needed.Total[0] * (cap / needed.Total[0].Magnitude)], Capped = [0] };
        Correction[] corrections = Corrections(table, best, warnings);
        return Assemble(table, best, needed, corrections, table.Describe(solver.Predict(needed.Total[0], best.Total[0])), warnings, "amplitudes") with
        {
            ResidualPlaced = table.Describe(solver.Predict(needed.Total[0], PlacedWeights(table.Job, corrections)[0])),
        };
    }

    private static Solution Assemble(RunTable table, Estimate best, Estimate needed, Correction[] corrections, Vibration residual, List<Warning> warnings, string basis)
    {
        Job job = table.Job;
        if (best.Capped.Length > 0)
        {
            warnings.Add(new Warning("massCapped", $"maxMass holds back plane {Prose.List(best.Capped.Select(plane => job.Planes[plane].Name))}. "
                + $"This is the best answer within the caps; without them the rotor would take {Prose.List(needed.Total.Select((total, j) => $"{job.Mass(total.Magnitude)} in {job.Planes[j].Name}"))}."));
        }

        string[] unsure = [.. corrections.Where(c => c.Uncertainty > 0.5 * corrections.Max(other => other.Mass)).Select(c => c.Plane)];
        if (unsure.Length > 0)
        {
            warnings.Add(new Warning("uncertainCorrection", $"The 95 % region in plane {Prose.List(unsure)} is over half the size of the largest correction. "
                + "Either the rotor is already as good as this set-up can measure, or it needs heavier trial weights or steadier readings."));
        }

        return new Solution(corrections, null, residual)
        {
            Before = table.Describe(table.Runs[0].Readings),
            Latest = table.Describe(table.Runs[^1].Readings),
            Tolerance = Grades.Judge(table, needed, warnings),
            StaticAndCouple = Split(job, best.Total),
            Basis = basis,
            UncertaintyBasis = table.ErrorBasis,
            MassUnit = job.MassUnit,
            Phase = job.Phase,
            Angles = job.Angles,
            Warnings = warnings,
        };
    }

    /// <param name="warnings">Null for an alternative, which is offered even where it cannot be placed.</param>
    private static Correction[] Corrections(RunTable table, Estimate estimate, List<Warning>? warnings) => [.. table.Job.Planes.Select((plane, j) =>
    {
        Job job = table.Job;
        Complex total = AsInstructed(job, plane, estimate.Total[j]), add = AsInstructed(job, plane, estimate.Total[j] - table.Runs[^1].Weights[j]);
        IReadOnlyList<PlacedWeight> placement = warnings is null ? Placer.TryPlace(job, plane, total) : Placer.Place(job, plane, total, warnings);
        return new Correction(
            plane.Name, plane.Correction, total.Magnitude, Phasor.DegreesOf(total), estimate.Radii[j], plane.RadiusMm, placement, Weight.From(Placer.Sum(placement)),
            new Trim(add.Magnitude, Phasor.DegreesOf(add), add == total ? placement : Placer.TryPlace(job, plane with { MaxMass = null }, add)));
    })];

    /// <summary>Between a weight to add and what the technician is told. Removing is adding on the far side.</summary>
    private static Complex AsInstructed(Job job, CorrectionPlane plane, Complex weight) => job.ConvertWeight(plane.Correction == CorrectionKind.Remove ? -weight : weight);

    private static Complex[] PlacedWeights(Job job, Correction[] corrections) =>
        [.. corrections.Select((correction, j) => AsInstructed(job, job.Planes[j], Placer.Sum(correction.Placement)))];

    private static StaticAndCouple? Split(Job job, Complex[] total)
    {
        if (total.Length != 2 || job.Planes[0].RadiusMm.HasValue != job.Planes[1].RadiusMm.HasValue)
            return null;
        Complex second = total[1] * (job.Planes[1].RadiusMm / job.Planes[0].RadiusMm ?? 1);
        return new StaticAndCouple(Weight.From(job.ConvertWeight(total[0] + second)), Weight.From(job.ConvertWeight((total[0] - second) / 2)));
    }
}
