using RotorDaq.Balancing;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;

namespace RotorDaq.Reports;

/// <summary>What to fit or remove, and where, in a technician's words.</summary>
internal static class FittingSteps
{
    /// <param name="solution">A usable one.</param>
    public static List<Instruction> For(Job job, Solution solution)
    {
        List<Instruction> all = [.. TotalsAndTrims(job, solution)];
        if (solution.Without is { } without)
            all.Add(WithoutWeakPlanes(job, solution, without));
        all.Add(new Instruction(job.HowToCount()));
        if (job.Planes.Any(plane => plane.Adjustments is not null))
            all.Add(
                new Instruction("In a check run, list each adjustment as its amount at its own angle, like -2@90.")
            );
        if (solution.Corrections.Any(correction => correction.Action == CorrectionKind.Remove))
            all.Add(
                new Instruction(
                    "In a check run, list removed material as a negative mass at the angle where it was removed."
                )
            );
        return all;
    }

    private static IEnumerable<Instruction> TotalsAndTrims(Job job, Solution solution)
    {
        (int index, Run last) = job.Runs.Index().Last(run => run.Item.Counts);
        string listed = WeightWords.OfRun(job, last);
        bool loaded = job.WeightsOf(last.Weights).Any(weight => weight != 0);
        bool worse = solution.Warnings.Any(warning => warning.Code == "worse");
        bool doubted = solution.Warnings.Any(warning => warning.Code is "worse" or "pointWorse" or "checkRunMiss");
        Instruction[] totals = [.. solution.Corrections.Select(correction => Total(job, correction))];
        Instruction[] trims = [.. solution.Corrections.Select(correction => Trim(job, correction, doubted))];
        if (last.Weights.Values.Any(weights => weights.Removes))
        {
            Instruction[] withoutPlaces = [.. totals.Select(total => total with { Items = [] })];
            yield return new Instruction($"Leave the rotor as it was in run {index + 1} ({listed}), and:", trims);
            yield return new Instruction("The total correction since the job began is then:", withoutPlaces);
            yield break;
        }

        string start = loaded ? "Take off every weight fitted during this job, then:" : "Make this correction:";
        yield return new Instruction(start, totals);
        if (loaded && !worse)
            yield return new Instruction($"Or leave the weights of run {index + 1} in place ({listed}), and:", trims);
    }

    private static Instruction WithoutWeakPlanes(Job job, Solution solution, Alternative without)
    {
        IEnumerable<Correction> kept = without.Corrections.Where(correction =>
            !without.Planes.Contains(correction.Plane)
        );
        return new Instruction(
            $"Without plane {Prose.List(without.Planes)}, use this total correction. It leaves at most "
                + $"{Prose.Number(without.Residual.Max)} against {Prose.Number(solution.Residual.Max)}:",
            [.. kept.Select(correction => Total(job, correction))]
        );
    }

    private static string Pull(Job job, double? newtons) =>
        newtons > 0 ? $", pulling with {job.Units.Force().Text(newtons.Value, 2)}" : "";

    private static Instruction Total(Job job, Correction correction)
    {
        string action = Action(job, correction, correction.Mass, correction.Angle);
        string inMass = $"±{Prose.Number(correction.Uncertainty, 2)} {job.MassUnit}";
        string inAngle = correction.AngleUncertainty is { } angle
            ? $" and ±{Prose.Number(angle, 2)}°"
            : ", at any angle";
        return new Instruction(
            $"{action}{Pull(job, correction.ForceN)}  (95 % sure within {inMass}{inAngle})",
            Places(job, correction, correction.Mass, correction.Placement)
        );
    }

    /// <param name="doubted">
    /// Whether the last run was not as it should be. A wide region is then no reason to leave it so.
    /// </param>
    private static Instruction Trim(Job job, Correction correction, bool doubted)
    {
        string action = Action(job, correction, correction.Add.Mass, correction.Add.Angle);
        return correction.Add.Mass < correction.Uncertainty && !doubted
            ? new Instruction($"{action}  (within the uncertainty, so not worth doing)")
            : new Instruction(
                action + Pull(job, correction.Add.ForceN),
                Places(job, correction, correction.Add.Mass, correction.Add.Placement)
            );
    }

    private static string Action(Job job, Correction correction, double mass, double angle)
    {
        if (mass == 0)
            return $"Plane {correction.Plane}: nothing";
        string verb = correction.Action == CorrectionKind.Add ? "add" : "remove";
        string radius = correction.RadiusMm is { } mm ? $", radius {job.Units.Length().TextAsTyped(mm)}" : "";
        return $"Plane {correction.Plane}: {verb} {job.Mass(mass)} at {Prose.Angle(angle)}{radius}";
    }

    private static Instruction[] Places(
        Job job,
        Correction correction,
        double mass,
        IReadOnlyList<PlacedWeight> placement
    ) =>
        placement switch
        {
            [{ Position: null, DepthMm: null, Weights: null }] => [],
            [] when mass > 0 => [new Instruction("this plane's positions and weights cannot make that")],
            _ => [.. placement.Select(weight => new Instruction(Place(job, correction, weight)))],
        };

    private static string Place(Job job, Correction correction, PlacedWeight weight)
    {
        if (weight is { Adjustment: { } name, Amount: { } amount })
            return $"{name}: {(amount < 0 ? "−" : "+")}{job.Mass(weight.Mass)}";
        string where = weight.Position is { } position
            ? $"position {position} ({Prose.Angle(weight.Angle)})"
            : $"at {Prose.Angle(weight.Angle)}";
        string verb = correction.Action == CorrectionKind.Remove ? "remove " : "";
        string what = weight.DepthMm is { } depth
            ? $"drill {job.Depth(depth)} deep to the tip, for {job.Mass(weight.Mass)}"
            : verb + job.Mass(weight.Mass);
        string madeOf = weight.Weights is { Count: > 1 } parts
            ? $" as {string.Join(" + ", parts.Select(part => Prose.Number(part, 4)))}"
            : "";
        return $"{where}: {what}{madeOf}";
    }
}
