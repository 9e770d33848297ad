using RotorDaq.Balancing.Jobs;
using RotorDaq.Balancing.Solving;
using RotorDaq.Core;

namespace RotorDaq.Balancing.Doubts;

/// <summary>Gathers what is doubtful about a job's runs, whatever is made of them.</summary>
internal static class RunDoubts
{
    /// <summary>A slow roll above this share of the balancing speed holds unbalance as well as runout.</summary>
    private const double FastestSlowRoll = 0.3;

    /// <param name="solved">Null while the job cannot be solved yet.</param>
    /// <param name="confirmed">Whether a check run has shown that the weights work as they are listed.</param>
    public static IEnumerable<Finding> Find(RunTable table, Solved? solved, bool confirmed)
    {
        if (table.Runs.Count == 0)
            return FromMeasuring(table);
        return
        [
            .. FromMeasuring(table),
            .. FromProcedure(table),
            .. TypingDoubts.Find(table, confirmed),
            .. MarkDoubts.Find(table),
            .. SetupDoubts.Find(table),
            .. SteadinessDoubts.Find(table, solved),
            .. Plausibility.Find(table, confirmed),
            .. OverallLevels.Doubts(table),
        ];
    }

    /// <summary>The runs' own warnings. One that several runs have is given once.</summary>
    private static IEnumerable<Finding> FromMeasuring(RunTable table)
    {
        bool anyMeasured = table.Runs.Any(run => run.Run.Uncertainty is not null);
        List<(int Run, Warning Warning)> all = [];
        foreach ((int index, Run run) in table.Job.Runs.Index().Where(run => !run.Item.Withdrawn))
        {
            foreach (Warning warning in run.Warnings ?? [])
            {
                if (anyMeasured || warning.Code != "mixedReadings")
                    all.Add((index + 1, warning));
            }
        }

        return all.GroupBy(found => found.Warning.Code).Select(kind => Combine(table, kind));
    }

    private static Finding Combine(RunTable table, IGrouping<string, (int Run, Warning Warning)> kind)
    {
        int[] runs = [.. kind.Select(found => found.Run).Distinct()];
        string[] inFirst = [.. kind.Where(found => found.Run == runs[0]).Select(found => found.Warning.Message)];
        bool othersDiffer = kind.Select(found => found.Warning.Message).Distinct().Count() > inFirst.Length;
        bool inLastRun = table.Runs.Count > 0 && runs.Contains(table.Runs[^1].Number);
        Withholds withholds = kind.Key switch
        {
            "clipping" or "deadInput" or "markShape" or "unsteadySpeed" => Withholds.Answer,
            "markNarrow" when inLastRun => Withholds.Pass,
            _ => Withholds.Nothing,
        };
        Remedy remedy = runs.Length == 1 ? Remedy.RepeatRun : Remedy.Restart;

        string which = $"{(runs.Length == 1 ? "Run" : "Runs")} {Prose.List(runs.Select(run => $"{run}"))}";
        string example = othersDiffer ? $", for example in run {runs[0]}" : "";
        string next = withholds == Withholds.Nothing ? "" : " Then measure again.";
        string message = $"{which}{example}: {string.Join(' ', inFirst)}{next}";
        return new Finding(kind.Key, message, withholds, remedy, runs[0]);
    }

    private static IEnumerable<Finding> FromProcedure(RunTable table)
    {
        RunRow first = table.Runs[0];
        if (
            first.Run.Edge is { } edge
            && table.Runs.FirstOrDefault(run => run.Run.Edge is { } own && own != edge) is { } other
        )
        {
            yield return new Finding(
                "markPolarity",
                $"Runs {first.Number} and {other.Number} timed opposite edges of the mark, "
                    + "so their phases cannot be compared. "
                    + "Set the mark's edge, and repeat one of them.",
                Withholds.Answer,
                Remedy.RepeatRun,
                other.Number
            );
        }

        if (table.SlowRoll is { } slow && slow.Rpm(0) > FastestSlowRoll * first.Run.Rpm?.Min())
        {
            yield return new Finding(
                "wrongSpeed",
                $"Run {slow.Number} is a slow roll, but at {slow.Rpm(0):0} rpm it shows unbalance as well as runout. "
                    + "Repeat it at under a fifth of the balancing speed.",
                Withholds.Answer,
                Remedy.RepeatRun,
                slow.Number
            );
        }

        if (table.EndsIndexed)
        {
            yield return new Finding(
                "partIndexed",
                "The last run had the part turned 180°. "
                    + "The angles are for its first position on the arbor: turn it back before correcting.",
                Withholds.Nothing
            );
        }
    }
}
