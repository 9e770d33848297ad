using System.Numerics;
using RotorDaq.Balancing.Solving;
using RotorDaq.Core;

namespace RotorDaq.Balancing.Doubts;

/// <summary>
/// Runs at different speeds, and vectors that drift within a run. Both are in the 95 % regions already. They become a
/// warning when they make much of the region, and withhold the answer when they make it too wide to act on.
/// </summary>
internal static class SteadinessDoubts
{
    /// <summary>
    /// The response to an unbalance goes with the square or the cube of speed, so 3 % is already near a tenth of it.
    /// </summary>
    private const double SpeedSlack = 0.03;

    /// <summary>
    /// Runs this far apart have nothing in common, however small the error that their readings suggest.
    /// </summary>
    private const double OtherSpeed = 0.1;

    /// <summary>
    /// A cause's part of the region, as a share of the correction, from which it is named, and from which it withholds.
    /// </summary>
    private const double Noticeable = 0.07;
    private const double TooWide = 0.17;

    /// <summary>
    /// Before there is a region: an error in two runs, with a trial as large as the first run, makes √2 · 1.73 of
    /// itself.
    /// </summary>
    private const double RegionPerError = 2.5;

    /// <summary>
    /// A region is worked out to first order, which says nothing of an error over this share of the first run.
    /// </summary>
    private const double BeyondFirstOrder = 0.25;

    /// <summary>A correction counts as at least this many times what the rotor may keep.</summary>
    private const double LeastCorrection = 3;

    /// <summary>An error is blamed for at most this many times the region that it usually makes.</summary>
    private const double MostTimesUsualRegion = 3;

    /// <summary>A run does not count as drifting when the worst one drifts this many times as much.</summary>
    private const double TimesSteadier = 3;

    public static IEnumerable<Finding> Find(RunTable table, Solved? solved)
    {
        double bySpeed = ShareOfCorrection(table, solved, run => run.SpeedErrors);
        Finding?[] findings =
        [
            Drifting(table, ShareOfCorrection(table, solved, run => run.DriftErrors)),
            SpeedSensitive(table, bySpeed),
            WrongSpeed(table, bySpeed),
        ];
        return findings.OfType<Finding>();
    }

    /// <summary>Against the point's own speed, or failing that against the first run's.</summary>
    public static (int Point, double Rpm, double Wanted)? OffSpeed(RunTable table, RunRow run)
    {
        for (int p = 0; p < table.Points; p++)
        {
            double? expected = table.Job.Points?[p].Rpm ?? table.Runs[0].Rpm(p);
            if (expected is { } wanted && run.Rpm(p) is { } rpm && Math.Abs(rpm / wanted - 1) > SpeedSlack)
                return (p, rpm, wanted);
        }

        return null;
    }

    public static string WrongSpeedMessage(RunRow run, double rpm, double wanted) =>
        $"Run {run.Number} was at {Rpm(rpm)} rpm instead of {Rpm(wanted)}. Coefficients apply to one speed only. "
        + $"Repeat that run at {Rpm(wanted)} rpm.";

    private static string Rpm(double rpm) => Prose.Number(rpm, rpm < 1000 ? 3 : 4);

    private static Withholds ForShare(double share) => share > TooWide ? Withholds.Answer : Withholds.Nothing;

    private static double ShareOfCorrection(RunTable table, Solved? solved, Func<RunRow, double[]> part)
    {
        const double Negligible = 0.002;
        double error = table.Runs.Max(run => RunTable.Rms(part(run))) / RunTable.Rms(table.Runs[0].Readings);
        if (!(error > Negligible))
            return 0;
        if (solved?.Fit is null || table.AmplitudesOnly || error > BeyondFirstOrder)
            return RegionPerError * error;
        RunTable calmer = table.WithoutErrors(part);
        int[] useless = PlaneIndependence.Useless(solved.Fit.Influence, table.Importance);
        Estimate without = new CorrectionSolver(calmer, InfluenceFit.Of(calmer, calmer.Runs.Count)).Solve(useless);
        double added = Math.Sqrt(
            Math.Max(0, Math.Pow(RunTable.Rms(solved.Best.Radii), 2) - Math.Pow(RunTable.Rms(without.Radii), 2))
        );

        // A rotor that needs next to nothing is measured against what it may keep.
        double permissible = RunTable.Rms(table.Job.Planes.Select((_, j) => Grades.PermissibleMass(table.Job, j) ?? 0));
        double share = added / Math.Max(RunTable.Rms(solved.Best.Total), LeastCorrection * permissible);

        // Where a small error makes a wide region, the weak trial or the dependent plane is the cause.
        return Math.Min(share, MostTimesUsualRegion * RegionPerError * error);
    }

    private static Finding? Drifting(RunTable table, double share)
    {
        if (!(share > Noticeable))
            return null;
        RunRow worst = table.Runs.MaxBy(run => RunTable.Rms(run.DriftErrors)) ?? table.Runs[0];
        (int point, double drift) = worst.DriftErrors.Index().MaxBy(error => error.Item);
        RunRow[] drifting =
        [
            .. table.Runs.Where(run => RunTable.Rms(run.DriftErrors) > RunTable.Rms(worst.DriftErrors) / TimesSteadier),
        ];
        bool circles = drifting.Any(run => run.Run.Evidence?.Any(evidence => evidence.Circles) == true);
        string cause = circles
            ? "It goes round in a circle, so another machine at nearly the same speed is more likely than heat. "
                + "Stop that machine, or measure through two whole beats."
            : "It moves one way, so the rotor is probably warming up. Another machine is less likely. "
                + "Keep it running until the vector stops moving, then measure again.";
        return new Finding(
            "drifting",
            $"During run {worst.Number}, the vector at '{table.Job.PointName(point)}' drifted by "
                + $"{Prose.Number(drift, 2)}, "
                + $"beside a reading of {Prose.Number(worst.Measured[point].Magnitude)}. {cause}",
            ForShare(share),
            drifting.Length == 1 ? Remedy.RepeatRun : Remedy.Restart,
            worst.Number
        );
    }

    private static Finding? SpeedSensitive(RunTable table, double share)
    {
        int[] resonant = [.. Enumerable.Range(0, table.Points).Where(p => table.Speeds.Powers[p].IsResonant)];
        if (!(share > Noticeable) || resonant.Length == 0)
            return null;
        int point = resonant.MaxBy(p => table.Runs.Max(run => run.SpeedErrors[p]));
        double? ofCoefficients = table.Job.Influence is null ? null : table.Job.Points?[point].Rpm;
        double wanted = ofCoefficients ?? table.Runs[0].Rpm(point) ?? 0;
        RunRow furthest = table.Runs.MaxBy(run => Math.Abs((run.Rpm(point) - wanted) ?? 0)) ?? table.Runs[0];
        Complex power = table.Speeds.Powers[point].Value;
        return new Finding(
            "speedSensitive",
            $"The rotor is near a resonance: at '{table.Job.PointName(point)}', 1 % of speed changes the amplitude by "
                + $"{Prose.Percent(Math.Abs(power.Real) / 100)} and the phase by "
                + $"{Prose.Number(double.RadiansToDegrees(Math.Abs(power.Imaginary) / 100), 2)}°. "
                + $"Run {furthest.Number} was at {Rpm(furthest.Rpm(point) ?? 0)} rpm instead of {Rpm(wanted)}. "
                + $"Repeat it at {Rpm(wanted)} rpm to within 0.2 %, "
                + "or start again at a speed further from the resonance.",
            ForShare(share),
            Remedy.RepeatRun,
            furthest.Number
        );
    }

    private static Finding? WrongSpeed(RunTable table, double share)
    {
        RunRow[] off = [.. table.Runs.Where(run => OffSpeed(table, run) is not null)];
        if (off.Length == 0 || OffSpeed(table, off[^1]) is not var (point, rpm, wanted))
            return null;

        // Runs that agree with each other give the right weights for their own speed, and so do runs that were brought
        // to one. Without a measured slope the error is only a guess, so less of it is borne.
        double[] speeds =
        [
            .. table.Runs.Select(run => run.Rpm(point)).Append(table.Speeds.SharedRpm[point]).OfType<double>(),
        ];
        double spread = Math.Log(speeds.Max() / speeds.Min());
        double bearable = table.Speeds.Powers.All(power => power.IsMeasured) ? TooWide : Noticeable;
        Withholds withholds = off[^1] == table.Runs[^1] ? Withholds.Pass : Withholds.Nothing;
        if (spread > OtherSpeed || (spread > SpeedSlack && share > bearable))
            withholds = Withholds.Answer;
        return new Finding(
            "wrongSpeed",
            WrongSpeedMessage(off[^1], rpm, wanted),
            withholds,
            Remedy.RepeatRun,
            off[^1].Number
        );
    }
}
