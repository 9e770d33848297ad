using RotorDaq.Core;
using RotorDaq.Dynamics.Engines;
using RotorDaq.Engines.Cycles;
using RotorDaq.Engines.Wheels;

namespace RotorDaq.Engines.Shares;

/// <param name="Basis">One of <see cref="Bases"/>.</param>
internal sealed record Verdict(
    string Basis,
    string Health,
    IReadOnlyList<CylinderReading> Cylinders,
    int? Weakest,
    IReadOnlyList<Warning> Warnings
);

/// <summary>What the cylinders were judged by, as a reading words it.</summary>
internal static class Bases
{
    public const string Model = "model";
    public const string CutOut = "cutOut";
    public const string SpeedGain = "speedGain";
    public const string None = "none";
}

/// <summary>Uses the best that is known of an engine, and names a cylinder only when the data single it out.</summary>
internal sealed class CylinderJudge(
    Engine engine,
    WheelPattern pattern,
    TorsionModel? model,
    EngineReferences references,
    CycleAverage average,
    IReadOnlyList<double> alignments
)
{
    /// <summary>
    /// Shares are ratios, so they mean nothing when the mean is lost in doubt, as in an engine without load.
    /// </summary>
    private const double LeastLoad = 0.02;

    private const double GoodMisfit = 1.5;
    private const double MostMisfit = 3;

    /// <summary>Shares with a larger standard error clear no cylinder and advise no trim.</summary>
    private const double MostError = 0.1;

    /// <summary>Shares with this standard error are not shown at all.</summary>
    private const double UselessError = 0.5;

    /// <summary>
    /// A cylinder beyond these needs repair. No trim mends it, and the others' trims would assume that one had.
    /// </summary>
    private const double LeastShareToTrim = 0.5;
    private const double MostOfMedianToTrim = 1.3;

    /// <summary>In standard errors: how far within its limits a share must be, to overrule the low orders.</summary>
    private const double ClearMargin = 2;

    /// <summary>How far the speed and the load may be from a cut-out test's, as shares of them.</summary>
    private const double MostSpeedChange = 0.05;
    private const double MostLoadChange = 0.25;

    /// <summary>An order that swings the speed by a larger share is beyond a linear model.</summary>
    private const double MostLinearSwing = 0.05;

    private readonly List<Warning> warnings = [];

    private bool Aligned => alignments.Count == 1;

    /// <summary>Whether the wheel's reference tooth is certain, so that its stored error can be laid over it.</summary>
    private bool TurnIsCertain => alignments.All(angle => angle % 360 == 0);

    /// <param name="trusted">False when there are too few cycles, or too unsteady ones, to blame any cylinder.</param>
    public Verdict Judge(bool trusted)
    {
        var wheel = WheelAllowance.Of(engine, pattern, model, average, TurnIsCertain ? references : new());
        var low = new LowOrders(engine, average, wheel);
        bool mayBlame = trusted && engine.Cylinders > 1;
        ShareFit? cutOut = CutOut(ref mayBlame);
        bool located = engine.Model.TdcAngle is not null && alignments.Count <= 2 * engine.Cylinders + 4;
        Finding[] findings = located ? FindAtEachAlignment(cutOut, wheel) : [new Finding(cutOut, Gains: null)];
        Finding best = findings[0];
        string basis = cutOut is null ? BasisOf(best) : Bases.CutOut;
        Explain(basis, best.Fit, wheel, low);

        string health = trusted ? low.Health() : EngineHealth.Unknown;
        Blame[] blames = [Blame.Nobody];
        if (mayBlame && best.Fit is { } fit)
        {
            string? byLowOrders = low.CanJudge ? health : null;
            blames =
            [
                .. findings.Select(finding => finding.Fit is null ? Blame.Nobody : Blame.In(finding.Fit, byLowOrders)),
            ];
            health = HealthBy(fit, blames[0], health);
        }
        else if (mayBlame && located && health == EngineHealth.Uneven)
        {
            // The low orders have no misfit to choose an alignment by, so each must point at a cylinder.
            Blame[] each = [.. findings.Select(finding => Blame.In(low, finding.Alignment))];
            if (each.All(blame => blame.Weak.Length > 0) || each.All(blame => blame.Strong.Length > 0))
                blames = each;
        }

        WarnOfCylinders(best, blames, wheelKnown: cutOut is not null || wheel.Known);
        if (health == EngineHealth.Uneven && !warnings.Any(warning => VerdictWarnings.Faults.Contains(warning.Code)))
            warnings.Add(VerdictWarnings.Uneven(mayBlame && located && Aligned));
        if (health == EngineHealth.Unknown && trusted && low.CanJudge && !(best.Fit?.Errors.Max() > MostError))
            warnings.Add(low.FirstOrderInDoubt ? VerdictWarnings.FirstOrderInDoubt : VerdictWarnings.Unsettled);

        int? lowest = blames.All(blame => blame.Lowest == blames[0].Lowest) ? blames[0].Lowest : null;

        // An uneven engine in which the shares single out nobody is one that they do not describe.
        bool trims = mayBlame && CanTrim(best.Fit) && !warnings.Any(warning => warning.Code == "unevenRunning");
        CylinderReading[] cylinders =
        [
            .. Enumerable.Range(0, engine.Cylinders).Select(i => Describe(best, i, basis, trims)),
        ];
        return new Verdict(basis, health, cylinders, lowest + 1, [.. warnings.Distinct()]);
    }

    private static string BasisOf(Finding finding)
    {
        if (finding.Fit is not null)
            return Bases.Model;
        return finding.Gains is null ? Bases.None : Bases.SpeedGain;
    }

    /// <summary>Shares know the engine's size, so they overrule the low orders where they are sure.</summary>
    private static string HealthBy(ShareFit fit, Blame blame, string byLowOrders)
    {
        if (blame.Weak.Length > 0 || blame.Strong.Length > 0 || blame.Unplaced)
            return EngineHealth.Uneven;
        bool Within(double margin) =>
            fit.Shares.Zip(fit.Errors, (share, error) => Math.Abs(share - 1) + margin * error).Max()
            < 1 - Blame.WeakShare;
        bool sure = fit is { Misfit: <= GoodMisfit, Coupled: false } && Within(ClearMargin);
        if (sure || (byLowOrders == EngineHealth.Even && Within(fit.Coupled ? 0 : -1)))
            return EngineHealth.Even;
        return byLowOrders == EngineHealth.Uneven ? EngineHealth.Uneven : EngineHealth.Unknown;
    }

    private static bool CanTrim(ShareFit? fit) =>
        fit is { Misfit: <= MostMisfit, Eccentric: false, Coupled: false }
        && fit.Shares.Min() >= LeastShareToTrim
        && fit.Shares.Max() <= MostOfMedianToTrim * Blame.Median(fit.Shares)
        && fit.Errors.Max() <= MostError;

    /// <summary>The best fit comes first.</summary>
    private Finding[] FindAtEachAlignment(ShareFit? cutOut, WheelAllowance wheel)
    {
        Finding At(double angle) =>
            new(cutOut ?? FromModel(wheel, angle), SpeedGains.Of(engine, average, wheel.Offsets, angle), angle);
        Finding[] all = [.. alignments.Select(At).OrderByDescending(each => each.Fit?.Evidence ?? double.MinValue)];

        // The other turn is always as likely. If it has no shares, those of this turn would name one of a pair.
        bool turnLacks = all.Any(each => each.Fit is null && (each.Alignment - all[0].Alignment) % 360 == 0);
        return turnLacks ? [.. all.Select(each => each with { Fit = null })] : all;
    }

    /// <summary>Whether a cylinder is out follows from the first alignment. Which one must hold for them all.</summary>
    private void WarnOfCylinders(Finding best, Blame[] blames, bool wheelKnown)
    {
        string Name(Func<Blame, int[]> blamed, Func<Blame, IEnumerable<int>> next, string withoutShare)
        {
            int[] named = blamed(blames[0]);
            IEnumerable<int> suspects = blames.SelectMany(blame =>
                blamed(blame).Concat(next(blame).Take(named.Length))
            );
            string Evidence(int i) =>
                best.Fit is { } fit ? $"gives {Math.Max(0, 100 * fit.Shares[i]):0} % of an even share" : withoutShare;
            return VerdictWarnings.Name(named, Aligned ? named : [.. suspects.Distinct().Order()], Evidence);
        }

        string caveat =
            wheelKnown || engine.Model.Strokes == 4
                ? ""
                : " On a two-stroke an eccentric wheel can look the same, "
                    + "unless a coast-down, a baseline or a cut-out test rules it out.";
        if (blames[0].Weak.Length > 0)
        {
            string what = Name(blame => blame.Weak, blame => blame.Ranked, "does less work than the others");
            string injectors = blames[0].Weak.Length == 1 ? "its injector" : "their injectors";
            warnings.Add(
                new Warning(
                    "weakCylinder",
                    $"{what} Check {injectors} and compression before trimming the fuel.{caveat}"
                )
            );
        }

        if (blames[0].Strong.Length > 0)
        {
            string what = Name(
                blame => blame.Strong,
                blame => Enumerable.Reverse(blame.Ranked),
                "does more work than the others"
            );
            warnings.Add(
                new Warning(
                    "strongCylinder",
                    $"{what} Too much fuel overheats a cylinder: check its injector and its pump's setting.{caveat}"
                )
            );
        }
    }

    /// <param name="trusted">
    /// Cleared when the test contradicts the engine's file, since either may be the one that is wrong.
    /// </param>
    private ShareFit? CutOut(ref bool trusted)
    {
        if (references.CutOutTest(engine) is not { } runs || !Aligned || engine.Cylinders < 2)
            return null;
        var test = new CutOutShares(engine, runs);
        trusted &= test.Consistent;
        if (CutOutProblem(test, runs) is not { } problem)
            return test.Fit(average);
        warnings.Add(new Warning("cutOutUnused", problem));
        return null;
    }

    private string? CutOutProblem(CutOutShares test, IReadOnlyList<EngineSignature> runs)
    {
        if (!test.Consistent)
        {
            return "The cut-out runs do not fit the engine's file, so no cylinder is judged. Check firingOrder "
                + "and tdcAngle, the cylinders' numbering, and that each run had its own cylinder cut and no other.";
        }

        if (runs.Any(run => Math.Abs(run.Rpm / average.Rpm - 1) > MostSpeedChange))
        {
            string speeds = Prose.List(runs.Select(run => $"{Math.Round(run.Rpm / 10) * 10:0}").Distinct());
            return $"The cut-out test was made at {speeds} rpm, "
                + "and is valid only within 5 % of that. Run at that speed, or repeat it.";
        }

        if (test.LoadChange(average) > MostLoadChange)
        {
            return "The firing order shows that the load is not that of the cut-out test. "
                + "Run at that load, or repeat the test.";
        }

        return null;
    }

    private ShareFit? FromModel(WheelAllowance wheel, double alignment)
    {
        if (model is null || ModelShares.Fit(engine, model, average, wheel, alignment) is not { } fit)
            return null;
        return fit.Coefficients.Average() > LeastLoad && fit.Errors.Max() < UselessError ? fit : null;
    }

    private void Explain(string basis, ShareFit? fit, WheelAllowance wheel, LowOrders low)
    {
        if (basis == Bases.None && engine.Model.TdcAngle is null)
            warnings.Add(VerdictWarnings.NoTdc);
        else if (basis == Bases.SpeedGain && model is not null)
            warnings.Add(VerdictWarnings.NoShares);
        else if (fit is null && !engine.EvenFiring && !low.CanJudge)
            warnings.Add(VerdictWarnings.UnevenFiring);
        if (
            basis == Bases.Model
            && model is not null
            && ModelShares.NearResonance(engine, model, average) is { } resonance
        )
            warnings.Add(resonance);
        if (fit is { Eccentric: true })
            warnings.Add(VerdictWarnings.EccentricWheel);
        if (fit is { Misfit: > MostMisfit } && Aligned)
            warnings.Add(Misfit(fit, basis, wheel.Known));
        else if (fit is { Coupled: true })
            warnings.Add(VerdictWarnings.Coupling);
        if (fit?.Errors.Max() > MostError)
            warnings.Add(VerdictWarnings.UncertainShares(fit.Errors.Max()));
        if ((references.Baseline ?? references.WheelError) is not null && !TurnIsCertain)
            warnings.Add(VerdictWarnings.ReferenceUnplaced);
    }

    private Warning Misfit(ShareFit fit, string basis, bool wheelKnown)
    {
        string advice = wheelKnown
            ? "Check tdcAngle, the firing order and the inertias."
            : "Check tdcAngle and the firing order, and take a baseline in case the wheel is eccentric.";
        if (basis == Bases.CutOut)
            advice = "Repeat the test at this load.";
        double swing = average.Orders.Select((twist, k) => (k + 1) * engine.OrderStep * twist.Magnitude).Max();
        if (basis == Bases.Model && swing > MostLinearSwing)
            advice += " The speed also swings too much for a linear model: try a higher one.";
        return new Warning(
            "modelMisfit",
            $"The orders fit the {(basis == Bases.Model ? "model" : "cut-out test")} "
                + $"{Prose.Number(fit.Misfit, 2)} times worse than they should, "
                + $"and the uncertainties were widened to match. {advice}"
        );
    }

    private CylinderReading Describe(Finding finding, int i, string basis, bool trims)
    {
        if (!Aligned)
            finding = new Finding(Fit: null, Gains: null);
        double? share = finding.Fit?.Shares[i];
        bool absolute = basis == Bases.Model && engine.Torque?.Absolute == true;
        return new CylinderReading(
            Number: i + 1,
            Share: share,
            Uncertainty: finding.Fit?.Errors[i],
            SpeedGainRpm: finding.Gains?[i],
            Coefficient: absolute ? finding.Fit?.Coefficients[i] : null,
            TrimPercent: trims ? 100 * (1 / share - 1) : null
        );
    }

    /// <summary>What one alignment of the cycle shows.</summary>
    private sealed record Finding(ShareFit? Fit, double[]? Gains, double Alignment = 0);
}
