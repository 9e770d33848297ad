using System.Numerics;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;

namespace RotorDaq.Balancing.Solving;

/// <summary>Compares each run with what the runs before it predicted.</summary>
internal static class CheckRuns
{
    public static CheckRun[] Compare(RunTable table, List<Warning> warnings)
    {
        List<CheckRun> checks = [];
        for (int index = 1; index < table.Runs.Count; index++)
        {
            RunRow run = table.Runs[index];
            if (Compare(table, index) is not { } check)
            {
                if (table.Runs.Take(index).LastOrDefault(earlier => earlier.Weights.SequenceEqual(run.Weights)) is { } twin && !Agrees(table, run, twin.Readings, twin.Errors, out double wander))
                    warnings.Add(Wanders(twin, run, wander / table.Describe(twin.Readings).Rms));
                continue;
            }

            checks.Add(check);
            if (!check.AsPredicted)
                warnings.AddRange(Explain(table, index, check));
        }

        return [.. checks];
    }

    private static CheckRun? Compare(RunTable table, int index)
    {
        if (table.Job.Influence is null && (index <= table.Planes || InfluenceFit.Untried(table, index).Length > 0))
            return null;
        RunRow run = table.Runs[index];
        InfluenceFit fit = InfluenceFit.Of(table, index);
        Complex[] predicted = fit.Predict(run.Weights), change = [.. run.Weights.Zip(fit.Last.Weights, Complex.Subtract)];
        double[] errors = new double[table.Points];
        foreach (ErrorSource source in fit.Sources)
            errors[source.Point] = double.Hypot(errors[source.Point], source.Size * source.OnPrediction(change).Magnitude);
        bool agrees = Agrees(table, run, predicted, errors, out double miss);
        return new CheckRun(run.Number, table.Describe(predicted), table.Describe(run.Readings), miss, agrees);
    }

    /// <summary>A miss counts when it is beyond the errors, and also a fifth of the first run: weights are never placed exactly.</summary>
    private static bool Agrees(RunTable table, RunRow run, Complex[] expected, double[] errors, out double miss)
    {
        miss = Math.Sqrt(expected.Zip(run.Readings).Average(pair => Math.Pow((pair.First - pair.Second).Magnitude, 2)));
        double error = Math.Sqrt(errors.Zip(run.Errors).Average(pair => pair.First * pair.First + pair.Second * pair.Second));
        return miss <= Math.Max(2.5 * error, 0.2 * table.Describe(table.Runs[0].Readings).Rms);
    }

    private static IEnumerable<Warning> Explain(RunTable table, int index, CheckRun check)
    {
        RunRow run = table.Runs[index];
        double share = check.Miss / table.Describe(table.Runs[0].Readings).Rms;
        if (table.Runs.Take(index).LastOrDefault(earlier => earlier.Weights.SequenceEqual(run.Weights)) is { } twin)
        {
            yield return Wanders(twin, run, share);
            yield break;
        }

        string missed = $"Run {check.Run} misses its prediction by {(double.IsFinite(share) ? Prose.Percent(share) : "more than all")} of the first run's vibration. ";
        AngleConvention other = table.Job.Angles == AngleConvention.WithRotation ? AngleConvention.AgainstRotation : AngleConvention.WithRotation;
        if (Compare(new RunTable(table.Job with { Angles = other }), index) is { AsPredicted: true } mirrored && mirrored.Miss < check.Miss / 3)
        {
            yield return new Warning("checkRunMiss", missed + "It fits if the angles were counted the other way round from the mark. Check the direction of rotation, and the job's angles and phase.");
            yield break;
        }

        yield return new Warning("checkRunMiss", missed + "Check that its weights are on the rotor as listed, and that trial weights came off or are listed. If the list is wrong, withdraw the run.");
        yield return new Warning("notUnbalance", $"If the weights of run {check.Run} are right, the rotor does not answer in proportion to them. Look for looseness, a rub or misalignment: no weight cures those.");
    }

    private static Warning Wanders(RunRow first, RunRow second, double share) => new(
        "notUnbalance",
        $"Runs {first.Number} and {second.Number} have the same weights, yet differ by {(double.IsFinite(share) ? Prose.Percent(share) : "more than all")} of the vibration. "
        + "A vector that wanders points to a loose part, a rub or heat, and no weight cures those.");
}
