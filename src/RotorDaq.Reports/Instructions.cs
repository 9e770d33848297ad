using RotorDaq.Balancing;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;

namespace RotorDaq.Reports;

/// <summary>One paragraph of an answer, with the items listed under it.</summary>
public sealed record Instruction(string Text, IReadOnlyList<Instruction> Items)
{
    public Instruction(string text)
        : this(text, []) { }
}

/// <summary>A solution in a technician's words. The terminal and the printed report say the same.</summary>
public static class Instructions
{
    private static Instruction Withheld { get; } =
        new("Fit nothing yet. No weight and no pass can be given until the warning above is dealt with.");

    public static IReadOnlyList<Instruction> For(Job job, Solution solution)
    {
        if (!solution.Usable)
            return [Withheld, .. Blunders(job, solution)];
        List<Instruction> all = [.. Verdicts.For(job, solution)];
        if (solution.Pass == true && Verdicts.StillRough(job, solution) is { } rough)
            all.Add(new Instruction(rough));
        return [.. all, .. FittingSteps.For(job, solution)];
    }

    /// <summary>A run's weights, or what kind of run it is.</summary>
    public static string Describe(Run run)
    {
        string weights =
            run.Weights.Count == 0
                ? "no weights"
                : string.Join(", ", run.Weights.Select(entry => $"{entry.Key}: {entry.Value}"));
        return run.Kind switch
        {
            RunKind.Runout => "slow roll",
            RunKind.Indexed => $"indexed, {weights}",
            _ => weights,
        };
    }

    public static string Vector(double amplitude, double? phase) =>
        amplitude == 0 || phase is null
            ? Prose.Number(amplitude)
            : $"{Prose.Number(amplitude)} at {Prose.Angle(phase.Value)}";

    /// <summary>
    /// Each point's vibration before, at the last run and, for a usable answer, as expected. The first row has the
    /// headings.
    /// </summary>
    public static IReadOnlyList<string[]> VibrationTable(Job job, Solution solution)
    {
        Vibration[] states = [solution.Before, solution.Latest, solution.ResidualPlaced ?? solution.Residual];
        string[] headings = ["First run", "Last run", "Expected after"];
        int shown = solution.Usable ? states.Length : states.Length - 1;
        IEnumerable<string> Cells(int p) =>
            states.Take(shown).Select(state => Vector(state.Points[p].Amplitude, state.Points[p].Phase));
        return
        [
            ["1X at point", "Unit", .. headings.Take(shown)],
            .. solution.Before.Points.Select((before, p) => (string[])[before.Point, job.UnitOf(p), .. Cells(p)]),
        ];
    }

    /// <summary>All the vibration at each point, beside the first order. Empty when the runs were typed.</summary>
    public static IReadOnlyList<string[]> OverallTable(Job job, Solution solution)
    {
        if (solution.Overall.Count == 0)
            return [];
        string[] headings = ["Overall level", "Unit", "First run", "Last run", "Zone (ISO 20816-3)"];
        return [headings, .. OverallLevels(job, solution).Select(OverallRow)];
    }

    /// <summary>What the figures rest on, and what else the job shows.</summary>
    public static IEnumerable<string> Notes(Job job, Solution solution)
    {
        bool rose = solution.Warnings.Any(warning => warning.Code is "worse" or "pointWorse");
        foreach (CheckRun check in solution.Checks)
        {
            bool good = check.AsPredicted && solution.Usable && !rose;
            yield return $"Run {check.Run} read {Prose.Number(check.Measured.Rms)} where "
                + $"{Prose.Number(check.Predicted.Rms)} "
                + "was predicted (RMS over the points): "
                + (
                    good
                        ? "as expected, since weights and readings are never exact."
                        : $"a difference of {Prose.Number(check.Miss)}."
                );
        }

        foreach ((int index, Run run) in job.Runs.Index())
        {
            foreach (IReadOnlyList<Phasor> typed in run.EarlierReadings ?? [])
            {
                string before = Prose.List(typed.Select(reading => Vector(reading.Amplitude, reading.Degrees)));
                yield return $"The readings of run {index + 1} were corrected from {before}.";
            }
        }

        if (!solution.Usable)
            yield break;
        if (solution.Corrections.Any(correction => correction.ForceN is not null))
            yield return $"Forces are at {Forces.HighestRpm(job):0} rpm.";
        if (solution.StaticAndCouple is { Static: var even, Couple: var couple })
        {
            // Rounding leaves a trace of a part that is not there.
            const double TraceShare = 1e-6;
            double trace = TraceShare * Math.Max(even.Mass, couple.Mass);
            string Part(double mass, double angle) =>
                mass < trace ? "nothing" : $"{job.Mass(mass)} at {Prose.Angle(angle)}";
            yield return "Of the whole correction for the rotor as it was found, "
                + $"the static part is {Part(even.Mass, even.Angle)} and the "
                + $"couple {Part(couple.Mass, couple.Angle)} in plane {job.Planes[0].Name}. "
                + "These are not more weights to add.";
        }

        if (solution.Tooling is { } tooling)
            yield return "The tooling accounts for "
                + $"{Prose.List(tooling.Points.Select(point => Vector(point.Amplitude, point.Phase)))}, "
                + "which was subtracted.";
        yield return $"{Basis(job, solution)} {solution.UncertaintyBasis}";
    }

    private static string Basis(Job job, Solution solution)
    {
        string phase = job.Phase == PhaseConvention.Lag ? "lag" : "lead";
        return solution.Basis switch
        {
            "amplitudes" => "The correction was found from amplitudes alone.",
            "model" => "The coefficients come from the model alone.",
            "modelAndRuns" => "The coefficients come from the model, as corrected by the runs.",
            "given" when job.RotorType is null => "The coefficients were used as given.",
            "given" => $"The coefficients are those of the rotor type '{job.RotorType}'.",
            _ when job.PhaseUnknown => "The coefficients were fitted to the runs.",
            _ => $"The coefficients were fitted to the runs, and phase is {phase}.",
        };
    }

    /// <summary>In the job's units. A level that has a zone is a velocity in mm/s.</summary>
    internal static IEnumerable<OverallLevel> OverallLevels(Job job, Solution solution)
    {
        ShownUnit unit = job.Units.Velocity();
        OverallLevel Converted(OverallLevel level) =>
            level with
            {
                Unit = AmplitudeKind.Rms.Label(unit.Name),
                Before = level.Before is { } before ? unit.FromStored(before) : null,
                Latest = unit.FromStored(level.Latest),
            };
        return solution.Overall.Select(level => level.Zone is null ? level : Converted(level));
    }

    private static string[] OverallRow(OverallLevel level)
    {
        string before = level.Before is { } known ? Prose.Number(known) : "unknown";
        return [level.Point, level.Unit, before, Prose.Number(level.Latest), ZoneOf(level)];
    }

    private static string ZoneOf(OverallLevel level) =>
        level.Zone switch
        {
            null => "unknown",
            { Length: 1 } => level.Zone,
            _ => $"{level.Zone}, by the machine's class",
        };

    internal static IEnumerable<Instruction> Blunders(Job job, Solution solution)
    {
        foreach (Blunder blunder in solution.Blunders)
        {
            IEnumerable<string> needs = blunder.Corrections.Select(correction =>
                $"{job.Mass(correction.Mass)} "
                + $"{(correction.Action == CorrectionKind.Remove ? "removed " : "")}at "
                + $"{Prose.Angle(correction.Angle)} in plane {correction.Plane}"
            );
            yield return new Instruction(
                $"Check whether {blunder.Message}.",
                [
                    .. blunder.Runs.Select(run => new Instruction(
                        $"If so, run {run.Run} should list {Describe(new Run { Weights = run.Weights })}. "
                            + "Correct that, and solve the job again."
                    )),
                    new Instruction($"The total correction would then be {Prose.List(needs)}."),
                ]
            );
        }

        if (solution.EitherWay is { } either)
            yield return new Instruction(either);
    }
}
