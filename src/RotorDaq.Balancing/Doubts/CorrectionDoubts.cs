using RotorDaq.Balancing.Jobs;
using RotorDaq.Balancing.Placing;
using RotorDaq.Balancing.Solving;
using RotorDaq.Core;

namespace RotorDaq.Balancing.Doubts;

/// <summary>What is doubtful about the corrections themselves.</summary>
internal static class CorrectionDoubts
{
    /// <summary>A 95 % region is too wide from this share of the largest correction.</summary>
    private const double WideRegion = 0.5;

    /// <summary>After a weak trial, a region that reaches past zero leaves even the side of the rotor open.</summary>
    public static Finding? TooWeakToUse(RunTable table, Solved solved)
    {
        string[] weak =
        [
            .. solved.Warnings.Where(warning => warning.Code == "weakTrial").Select(warning => warning.Message),
        ];
        if (weak.Length == 0)
            return null;
        Correction[] corrections = Corrections.For(table, solved.Needed, warnings: null);
        bool open =
            corrections.Max(correction => correction.Uncertainty) > corrections.Max(correction => correction.Mass);
        return open ? new Finding("weakTrial", string.Join(' ', weak), Withholds.Answer, Remedy.Restart) : null;
    }

    public static IEnumerable<Warning> Find(RunTable table, Solved solved, Correction[] corrections, bool modelOnly)
    {
        Job job = table.Job;
        if (modelOnly)
        {
            yield return new Warning(
                "modelOnly",
                "No weight has been tried yet, so this depends on the model and on the sensors' angles and polarity. "
                    + "Fit it, run up with care, and add that run: it corrects the model."
            );
        }

        if (Outcome.FailedBefore(table, solved.Best.Total) is { } failed)
            yield return failed;
        if (solved.Best.Capped.Length > 0)
        {
            IEnumerable<string> needed = solved.Needed.Total.Select(
                (total, j) => $"{job.Mass(total.Magnitude)} in {job.Planes[j].Name}"
            );
            yield return new Warning(
                "massCapped",
                $"maxMass limits plane {Prose.List(solved.Best.Capped.Select(plane => job.Planes[plane].Name))}. "
                    + "This is the best answer within the limits; "
                    + $"without them the rotor would need {Prose.List(needed)}."
            );
        }

        double largest = corrections.Max(correction => correction.Mass);
        string[] unsure =
        [
            .. corrections
                .Where(correction => correction.Uncertainty > WideRegion * largest)
                .Select(correction => correction.Plane),
        ];
        if (unsure.Length > 0)
        {
            yield return new Warning(
                "uncertainCorrection",
                $"The 95 % region in plane {Prose.List(unsure)} is over half the size of the largest correction. "
                    + "Either the rotor is already as good as this set-up can measure, "
                    + "or it needs heavier trial weights or steadier readings."
            );
        }

        // What is on the rotor already has been run with, so only a weight that is still to be fitted is doubted.
        string? heavy = job
            .Planes.Zip(corrections, (plane, correction) =>
                Forces.Doubt(job, plane, Math.Min(correction.Mass, correction.Add.Mass))
            )
            .FirstOrDefault(doubt => doubt is not null);
        if (heavy is not null)
            yield return new Warning("heavyWeight", $"{heavy} Then run up with care.");
    }
}
