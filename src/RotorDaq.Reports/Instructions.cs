using RotorDaq.Balancing;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;

namespace RotorDaq.Reports;

/// <summary>One paragraph of an answer, with the items listed under it.</summary>
public sealed record Instruction(string Text, IReadOnlyList<Instruction> Items)
{
    public Instruction(string text)
        : this(text, [])
    {
    }
}

/// <summary>A solution in a technician's words. The terminal and the printed report say the same.</summary>
public static class Instructions
{
    public static IReadOnlyList<Instruction> For(Job job, Solution solution)
    {
        (int index, Run last) = job.Runs.Index().Last(run => run.Item.Counts);
        bool loaded = job.WeightsOf(last.Weights).Any(weight => weight != 0);
        Instruction[] totals = [.. solution.Corrections.Select(correction => Total(job, correction))], trims = [.. solution.Corrections.Select(correction => Trim(job, correction))];
        List<Instruction> all = [];
        if (solution.Tolerance is { } verdict)
            all.Add(Verdict(verdict, index + 1));
        if (last.Weights.Values.Any(weights => weights.Removes))
        {
            all.Add(new Instruction($"Leave the rotor as it was in run {index + 1} ({Describe(last)}), and:", trims));
            all.Add(new Instruction("For the record, that makes in all, from as found:", [.. totals.Select(total => total with { Items = [] })]));
        }
        else
        {
            all.Add(new Instruction(loaded ? "Take off every weight fitted during this job, then:" : "Correct the rotor as it was found:", totals));
            if (loaded)
                all.Add(new Instruction($"Or leave the weights of run {index + 1} in place ({Describe(last)}), and:", trims));
        }

        if (solution.Without is { } without)
        {
            all.Add(new Instruction(
                $"Without plane {Prose.List(without.Planes)}, from as found, which leaves at most {Prose.Number(without.Residual.Max)} against {Prose.Number(solution.Residual.Max)}:",
                [.. without.Corrections.Where(correction => !without.Planes.Contains(correction.Plane)).Select(correction => Total(job, correction))]));
        }

        all.Add(new Instruction(job.HowToCount()));
        if (solution.Corrections.Any(correction => correction.Action == CorrectionKind.Remove))
            all.Add(new Instruction("In a check run, list removed material as a negative mass at the angle where it was removed."));
        return all;
    }

    /// <summary>A run's weights, or what kind of run it is.</summary>
    public static string Describe(Run run)
    {
        string weights = run.Weights.Count == 0 ? "as found" : string.Join(", ", run.Weights.Select(entry => $"{entry.Key}: {entry.Value}"));
        return run.Kind switch { RunKind.Runout => "slow roll", RunKind.Indexed => $"indexed, {weights}", _ => weights };
    }

    public static string Vector(double amplitude, double? phase) => amplitude == 0 || phase is null ? Prose.Number(amplitude) : $"{Prose.Number(amplitude)} at {Prose.Angle(phase.Value)}";

    /// <summary>Each point's vibration before, at the last run and as expected, with a row of headings.</summary>
    public static IReadOnlyList<string[]> VibrationTable(Job job, Solution solution) =>
    [
        ["Point", "Unit", "First run", "Last run", "Expected after"],
        .. solution.Before.Points.Select((before, p) => (string[])[
            before.Point, job.UnitOf(p), .. ((Vibration[])[solution.Before, solution.Latest, solution.ResidualPlaced ?? solution.Residual]).Select(state => Vector(state.Points[p].Amplitude, state.Points[p].Phase))]),
    ];

    /// <summary>What the figures rest on, and what else the job shows.</summary>
    public static IEnumerable<string> Notes(Job job, Solution solution)
    {
        foreach (CheckRun check in solution.Checks)
        {
            yield return $"Run {check.Run} read {Prose.Number(check.Measured.Rms)} where {Prose.Number(check.Predicted.Rms)} was predicted (RMS over the points): "
                + (check.AsPredicted ? "as expected." : $"a miss of {Prose.Number(check.Miss)}.");
        }

        if (solution.StaticAndCouple is { Static: var even, Couple: var couple })
            yield return $"As masses to add, the static part is {job.Mass(even.Mass)} at {Prose.Angle(even.Angle)} and the couple {job.Mass(couple.Mass)} at {Prose.Angle(couple.Angle)} in plane {job.Planes[0].Name}.";
        if (solution.Tooling is { } tooling)
            yield return $"The tooling accounts for {Prose.List(tooling.Points.Select(point => Vector(point.Amplitude, point.Phase)))}, which was subtracted.";
        yield return solution.Basis switch
        {
            "amplitudes" => "The correction was found from amplitudes alone.",
            "model" => "The coefficients rest on the model alone.",
            "modelAndRuns" => "The coefficients rest on the model, as corrected by the runs.",
            "given" => job.RotorType is null ? "The coefficients were used as given." : $"The coefficients are those of the rotor type '{job.RotorType}'.",
            _ => $"The coefficients were fitted to the runs, and phase is {(job.Phase == PhaseConvention.Lag ? "lag" : "lead")}.",
        } + $" {solution.UncertaintyBasis}";
    }

    private static Instruction Verdict(ToleranceVerdict verdict, int run) => new(
        verdict.Pass switch
        {
            null => $"Grade G{verdict.Grade} allows {Prose.Number(verdict.PermissibleGmm)} g·mm in all, but cannot be judged.",
            true => $"PASS: as it was in run {run}, the rotor meets grade G{verdict.Grade}. It reached {verdict.Reached()}, so what follows is optional.",
            false => $"FAIL: as it was in run {run}, the rotor misses grade G{verdict.Grade}. It reached {verdict.Reached()}.",
        },
        [.. verdict.Planes.Select(plane => new Instruction($"Plane {plane.Plane}: "
            + (plane.ResidualGmm is { } left ? $"{Prose.Number(left)} ± {Prose.Number(plane.UncertaintyGmm ?? 0, 2)} g·mm left, " : "") + $"{Prose.Number(plane.PermissibleGmm)} g·mm allowed"))]);

    private static Instruction Total(Job job, Correction correction) => new(
        $"{Action(job, correction, correction.Mass, correction.Angle)}  (95 % sure within ±{Prose.Number(correction.Uncertainty, 2)} {job.MassUnit}"
        + $"{(correction.AngleUncertainty is { } angle ? $" and ±{Prose.Number(angle, 2)}°" : ", at any angle")})",
        Places(job, correction, correction.Mass, correction.Placement));

    private static Instruction Trim(Job job, Correction correction) => new(
        Action(job, correction, correction.Add.Mass, correction.Add.Angle) + (correction.Add.Mass < correction.Uncertainty ? "  (within the uncertainty, so not worth doing)" : ""),
        correction.Add.Mass < correction.Uncertainty ? [] : Places(job, correction, correction.Add.Mass, correction.Add.Placement));

    private static string Action(Job job, Correction correction, double mass, double angle) => mass == 0 ? $"Plane {correction.Plane}: nothing"
        : $"Plane {correction.Plane}: {(correction.Action == CorrectionKind.Add ? "add" : "remove")} {job.Mass(mass)} at {Prose.Angle(angle)}"
            + (correction.RadiusMm is { } radius ? $", radius {Prose.Number(radius, 4)} mm" : "");

    private static Instruction[] Places(Job job, Correction correction, double mass, IReadOnlyList<PlacedWeight> placement) =>
        placement is [{ Position: null, DepthMm: null, Weights: null }] ? []
        : placement is [] && mass > 0 ? [new Instruction("this plane's positions and weights cannot make that")]
        : [.. placement.Select(weight => new Instruction(
            (weight.Position is { } position ? $"position {position} ({Prose.Angle(weight.Angle)}): " : $"at {Prose.Angle(weight.Angle)}: ")
            + (weight.DepthMm is { } depth ? $"drill {depth:0.0#} mm deep to the tip, for {job.Mass(weight.Mass)}" : $"{(correction.Action == CorrectionKind.Remove ? "remove " : "")}{job.Mass(weight.Mass)}")
            + (weight.Weights is { Count: > 1 } parts ? $" as {string.Join(" + ", parts.Select(part => Prose.Number(part, 4)))}" : "")))];
}
