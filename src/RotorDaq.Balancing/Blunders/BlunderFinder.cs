using System.Numerics;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Balancing.Placing;
using RotorDaq.Balancing.Solving;
using RotorDaq.Core;

namespace RotorDaq.Balancing.Blunders;

/// <param name="EitherWay">What to do whichever is true, where they all lead to the same thing.</param>
internal sealed record BlunderSearch(IReadOnlyList<Blunder> Found, string? EitherWay)
{
    public static BlunderSearch None { get; } = new([], null);
}

/// <summary>
/// When a run misses its prediction, fits the job again under each slip, and keeps those that explain the miss.
/// </summary>
internal static class BlunderFinder
{
    /// <summary>Under the true slip, every run is within this many standard errors of its prediction.</summary>
    private const double WithinNoise = 1.8;

    /// <summary>And the miss shrinks to this share of itself, or less.</summary>
    private const double MissLeft = 0.3;

    /// <summary>Or to this share, where what is left is no more than the noise.</summary>
    private const double NoiseLeft = 0.6;

    /// <summary>Weights are weighed and placed to about this share of the first run.</summary>
    private const double Placement = 0.025;

    /// <summary>Fits that are better than this share of the stated errors are all equally good.</summary>
    private const double AsGoodAsExact = 0.15;

    /// <summary>A slip is not offered when the likeliest is e to this power times as likely.</summary>
    private const double LessLikely = 2.5;

    /// <summary>However many misses there are, they weigh no more than this many against a slip's rarity.</summary>
    private const int MostMissesCounted = 4;

    /// <summary>Taken off the score of a slip that mends a list which predicted a rise.</summary>
    private const double ListedRiseBonus = 0.5;

    /// <summary>Two changes of weight are the same within this share, or this many radians.</summary>
    private const double Alike = 0.15;

    private const double OppositeDegrees = 170;

    private const int MostOffered = 4;

    /// <summary>Larger jobs, in runs times planes, and times points as well, would take too long to search.</summary>
    private const int MostWeights = 160;
    private const int MostReadings = 8000;

    public static BlunderSearch Find(RunTable table, Comparison miss)
    {
        int size = table.Runs.Count * table.Planes;
        if (size > MostWeights || size * table.Points > MostReadings)
            return BlunderSearch.None;
        var slips = new Slips(table, missed: table.Runs.ToList().IndexOf(miss.Run));
        IEnumerable<Candidate> explaining = slips.All().Select(slip => Try(table, miss, slip)).OfType<Candidate>();
        Candidate[] fitting =
        [
            .. explaining.OrderBy(candidate => candidate.Score).DistinctBy(candidate => candidate.Key),
        ];
        Candidate[] likely =
        [
            .. fitting.TakeWhile(candidate => candidate.Score < fitting[0].Score + LessLikely).Take(MostOffered),
        ];
        return new BlunderSearch([.. likely.Select(Describe)], EitherWay(table.Job, likely));
    }

    private static Candidate? Try(RunTable table, Comparison miss, Slip slip)
    {
        try
        {
            Amendment[] amendments = slip.Truth.Amendments();
            if (amendments.Length == 0)
                return null;
            Run[] runs = [.. table.Job.Runs.Select((run, i) => Amended(run, i + 1, amendments))];
            var mended = new RunTable(table.Job with { Runs = runs });
            List<double> misfits = [];
            bool explained = false;
            foreach (Comparison check in CheckRuns.All(mended))
            {
                misfits.Add(check.Miss / double.Hypot(check.Error, Placement * check.FirstRms));
                if (!(misfits[^1] < WithinNoise))
                    return null;
                double allowed = Math.Clamp(WithinNoise * check.Error, MissLeft * miss.Miss, NoiseLeft * miss.Miss);
                explained |= check.Run.Number == miss.Run.Number && check.Miss < allowed;
            }

            if (!explained)
                return null;

            // With the noise itself unknown, the likelihood of n complex misses goes as their mean square to the power
            // −n.
            double meanSquare = misfits.Average(misfit => misfit * misfit) + AsGoodAsExact * AsGoodAsExact;
            int counted = Math.Min(MostMissesCounted, table.Points * misfits.Count);
            double score = counted * Math.Log(meanSquare) + slip.Rarity - BonusForListedRise(miss, mended);
            return new Candidate(slip, amendments, mended, Solver.Solve(mended).Best, score);
        }
        catch (InputException)
        {
            // Under this slip the job cannot be solved at all.
            return null;
        }
    }

    /// <summary>
    /// Nobody lists weights that are predicted to shake more. If they were listed so, the list of that run is at fault.
    /// </summary>
    private static double BonusForListedRise(Comparison miss, RunTable mended)
    {
        bool riseListed = RunTable.Rms(miss.Predicted) > miss.FirstRms;
        bool ownRunMended = !mended
            .Runs.First(run => run.Number == miss.Run.Number)
            .Weights.SequenceEqual(miss.Run.Weights);
        return riseListed && ownRunMended ? ListedRiseBonus : 0;
    }

    private static Run Amended(Run run, int number, Amendment[] amendments) =>
        Array.Find(amendments, amendment => amendment.Run == number) is { } found
            ? run with
            {
                Weights = found.Weights,
            }
            : run;

    private static Blunder Describe(Candidate candidate) =>
        new(
            Kind: candidate.Slip.Kind,
            Run: candidate.Amendments[0].Run,
            Plane: candidate.Slip.Plane is { } plane ? candidate.Mended.Job.Planes[plane].Name : null,
            Message: candidate.Slip.Message,
            Corrections: Corrections.For(candidate.Mended, candidate.Estimate, warnings: null),
            Runs: candidate.Amendments
        );

    /// <summary>Tied slips disagree on where the weights are, yet may agree on how to change what is there.</summary>
    private static string? EitherWay(Job job, Candidate[] candidates)
    {
        if (candidates.Length < 2 || job.Planes.Any(plane => plane.Correction == CorrectionKind.Remove))
            return null;
        bool BelongsInTheOther(Candidate candidate, int j) =>
            (candidate.Estimate.Total[1 - j] / candidate.Mended.Runs[^1].Weights[j] - 1).Magnitude < Alike;
        if (
            job.Planes is [var one, var other]
            && candidates.All(candidate => BelongsInTheOther(candidate, 0) && BelongsInTheOther(candidate, 1))
        )
            return $"Whichever it was, the remedy is the same: exchange what is in planes {one.Name} and {other.Name}.";
        List<string> steps = [];
        foreach ((int j, CorrectionPlane plane) in job.Planes.Index())
        {
            Complex[] changes =
            [
                .. candidates.Select(candidate => candidate.Estimate.Total[j] / candidate.Mended.Runs[^1].Weights[j]),
            ];
            if (!changes.All(change => (change / changes[0] - 1).Magnitude < Alike))
                return null;
            steps.AddRange(Steps(plane, changes[0]));
        }

        return steps.Count == 0 ? null : $"Whichever it was, the remedy is the same: {Prose.List(steps)}.";
    }

    /// <param name="change">The weight that is needed over the one that is there.</param>
    private static IEnumerable<string> Steps(CorrectionPlane plane, Complex change)
    {
        if (Math.Abs(change.Phase) > Alike)
        {
            double degrees = double.RadiansToDegrees(change.Phase);
            string sense = degrees > 0 ? "against" : "with";
            yield return Math.Abs(degrees) > OppositeDegrees
                ? $"move what is in plane {plane.Name} to the opposite side"
                : $"move what is in plane {plane.Name} by {Math.Abs(degrees):0}° {sense} rotation";
        }

        if (Math.Abs(change.Magnitude - 1) > Alike)
            yield return $"use {Prose.Number(change.Magnitude, 2)} times the mass that is really in plane {plane.Name}";
    }

    private sealed record Candidate(Slip Slip, Amendment[] Amendments, RunTable Mended, Estimate Estimate, double Score)
    {
        /// <summary>The same for two slips that put the same weights on the rotor.</summary>
        public string Key => string.Join(' ', Mended.Runs.SelectMany(run => run.Weights).Select(Rounded));

        /// <summary>Adding zero makes −0 into 0.</summary>
        private static Complex Rounded(Complex weight) =>
            new(Math.Round(weight.Real, 6) + 0.0, Math.Round(weight.Imaginary, 6) + 0.0);
    }
}
