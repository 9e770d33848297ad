using System.Numerics;
using System.Text.Json;
using RotorDaq.Core;
using RotorDaq.Core.Json;

namespace RotorDaq.Dynamics.Identification;

/// <summary>From a problem to its unknowns, with the reasons to doubt them.</summary>
public static class Identifier
{
    public const int MostSamples = 200_000;
    public const int MostResponses = 20_000;

    /// <summary>
    /// Below this many multiplications a refinement is tried unasked, to see whether the first estimate is biased.
    /// </summary>
    private const double Cheap = 2e7;

    /// <summary>It takes this many points in a series to see a pattern in them.</summary>
    private const int FewestForPattern = 20;

    /// <summary>
    /// Residuals that resemble their neighbours less may do so by chance. The cap keeps 1 − ρ from zero.
    /// </summary>
    private const double LeastLikeness = 0.25;
    private const double MostLikeness = 0.999;

    /// <summary>
    /// A pattern is named when it widens the errors this much, with a misfit that is neither negligible nor poor.
    /// </summary>
    private const double NotableWidening = 2.5;
    private const double NegligibleMisfit = 0.01;
    private const double PoorMisfit = 0.1;

    /// <summary>
    /// An estimate is biased if refining moves it by this many standard errors, and by this share of itself.
    /// </summary>
    private const double BiasErrors = 2;
    private const double BiasShare = 0.01;

    /// <summary>A value with a standard error of over this share cannot be told from zero.</summary>
    private const double MostRelativeError = 0.5;

    private static readonly Dictionary<ProblemKind, string[]> Keys = new()
    {
        [ProblemKind.Linear] = ["unknowns", "matrix", "observations", "weights"],
        [ProblemKind.Lumped] = ["model", "state", "flexibility", "modes", "responses", "known"],
        [ProblemKind.Rotor] =
        [
            "mass",
            "stiffness",
            "damping",
            "crossStiffness",
            "whirlRatio",
            "eccentricity",
            "eccentricityAngle",
            "responses",
            "runUp",
            "known",
        ],
        [ProblemKind.TransferFunction] = ["numerator", "denominator", "responses", "known"],
        [ProblemKind.TimeSeries] = ["recording", "input", "output", "numeratorOrder", "denominatorOrder", "delay"],
    };

    /// <exception cref="InputException">A key belongs to another kind.</exception>
    public static void CheckKeys(Problem problem)
    {
        string[] allowed = Keys[problem.Kind];
        JsonElement given = JsonSerializer.SerializeToElement(problem, JsonText.Options);
        foreach (JsonProperty key in given.EnumerateObject().Where(key => key.Name is not ("kind" or "name")))
            Require.That(
                allowed.Contains(key.Name),
                $"'{key.Name}' does not belong to a problem of kind "
                    + $"{JsonNamingPolicy.CamelCase.ConvertName(problem.Kind.ToString())}, "
                    + $"which takes {Prose.List(allowed)}."
            );
    }

    /// <param name="problem">With a run-up's rows already among its responses.</param>
    /// <param name="refine">Whether to go on to minimise the error in the measured quantities themselves.</param>
    /// <param name="record">The samples of a time series.</param>
    /// <exception cref="InputException">The problem makes no sense, or its data cannot fix its unknowns.</exception>
    public static Identified Solve(
        Problem problem,
        bool refine = false,
        IReadOnlyList<(double Input, double Output)>? record = null,
        CancellationToken cancellation = default
    )
    {
        CheckKeys(problem);
        Require.Within(record?.Count, 0, MostSamples, "The number of samples");
        Kind kind = KindOf(problem, record ?? []);
        List<Warning> warnings = [];
        Dictionary<string, Parameter> first = kind.Estimate(warnings, cancellation);
        Dictionary<string, Parameter>? refined = null;
        if (problem.Kind == ProblemKind.Linear)
            refined = first;
        else if (refine || kind.Cost * first.Count < Cheap)
            refined = Refiner.Refine(kind, first, cancellation);

        if (refine && refined is null)
            warnings.Add(
                new Warning(
                    "notRefined",
                    "The refinement did not converge, so this is the first estimate. Check the model against the plot."
                )
            );
        else if (refine)
            warnings.RemoveAll(warning =>
                warning.Code == "productsDisagree"
                || (warning.Code == "slowResponse" && kind is TimeSeriesKind { BeginsAtRest: true })
            );
        else if (refined is not null)
            warnings.AddRange(Bias(first, refined));

        Dictionary<string, Parameter> chosen = refine ? refined ?? first : first;
        Dictionary<string, double> values = chosen.ToDictionary(each => each.Key, each => each.Value.Value);
        IReadOnlyList<FitSeries> series = kind.Compare(values);
        double widening = Widening(series);
        double? misfit = Misfit(series);
        chosen = chosen.ToDictionary(
            each => each.Key,
            each => each.Value with { StandardError = each.Value.StandardError * widening }
        );
        return new Identified(
            problem.Kind,
            refine && refined is not null ? "refined" : kind.Method,
            chosen,
            misfit,
            series,
            [.. kind.Doubts(values, misfit), .. warnings, .. Pattern(widening, misfit, problem.Kind), .. Unsure(chosen)]
        )
        {
            Model = kind.Completed(values),
        };
    }

    private static Kind KindOf(Problem problem, IReadOnlyList<(double Input, double Output)> record) =>
        problem.Kind switch
        {
            ProblemKind.Linear => new LinearKind(problem),
            ProblemKind.Lumped => new LumpedKind(problem),
            ProblemKind.Rotor => new RotorKind(problem),
            ProblemKind.TransferFunction => new TransferKind(problem),
            _ => new TimeSeriesKind(
                problem,
                [.. record.Select(sample => sample.Input)],
                [.. record.Select(sample => sample.Output)]
            ),
        };

    private static double? Misfit(IReadOnlyList<FitSeries> series)
    {
        FitPoint[] points = [.. series.SelectMany(each => each.Points).Where(point => point.Weight > 0)];
        double missed = points.Sum(point => point.Weight * Power(point.Measured - point.Fitted));
        double measured = points.Sum(point => point.Weight * Power(point.Measured));
        double ratio = Math.Sqrt(missed / measured);
        return double.IsFinite(ratio) ? ratio : null;
    }

    private static double Power(Complex z) => z.Real * z.Real + z.Imaginary * z.Imaginary;

    /// <summary>
    /// Residuals that resemble their neighbours by ρ are fewer independent ones: √((1 + ρ)/(1 − ρ)) times the error.
    /// </summary>
    private static double Widening(IReadOnlyList<FitSeries> series)
    {
        static bool CanShowPattern(FitSeries each) =>
            each.Axis is FitAxis.RadPerSec or FitAxis.Rpm or FitAxis.Sample && each.Points.Count >= FewestForPattern;
        static Complex[] MissesOf(FitSeries each) =>
            [.. each.Points.OrderBy(point => point.At).Select(point => point.WeightedMiss)];
        Complex[][] misses = [.. series.Where(CanShowPattern).Select(MissesOf)];
        double likeness =
            misses.Sum(each => each.Zip(each.Skip(1), (a, b) => (a * Complex.Conjugate(b)).Real).Sum())
            / misses.Sum(each => each.Sum(Power));
        if (!(likeness > LeastLikeness))
            return 1;
        double widening = Math.Sqrt((1 + likeness) / (1 - Math.Min(likeness, MostLikeness)));

        // A series counts as one independent residual at the least.
        return Math.Min(widening, Math.Sqrt(misses.Max(each => each.Length)));
    }

    private static IEnumerable<Warning> Pattern(double widening, double? misfit, ProblemKind kind)
    {
        if (
            widening > NotableWidening
            && misfit is > NegligibleMisfit and <= PoorMisfit
            && kind != ProblemKind.TimeSeries
        )
            yield return new Warning(
                "modelIncomplete",
                "The residuals follow a pattern instead of scattering, so the model lacks something, "
                    + "such as a second mode or runout. Its values may be further out than their errors say."
            );
    }

    private static IEnumerable<Warning> Bias(Dictionary<string, Parameter> first, Dictionary<string, Parameter> refined)
    {
        string[] moved =
        [
            .. first.Keys.Where(name =>
                Math.Abs(refined[name].Value - first[name].Value)
                > Math.Max(BiasErrors * (first[name].StandardError ?? 0), BiasShare * Math.Abs(first[name].Value))
            ),
        ];
        if (moved.Length > 0)
            yield return new Warning(
                "biased",
                "Noise or a fault in the model biases this estimate: refined, "
                    + $"{Prose.List(moved.Select(name => $"{name} is {Prose.Number(refined[name].Value, 4)}"))}. "
                    + "Prefer --refine."
            );
    }

    private static IEnumerable<Warning> Unsure(Dictionary<string, Parameter> parameters)
    {
        if (parameters.Values.Any(parameter => parameter.StandardError is null))
            yield return new Warning(
                "noRedundancy",
                "No equation is left over to check the fit by, so there are no standard errors. Add another experiment."
            );
        static bool IsUnsure(Parameter parameter) =>
            parameter.StandardError > MostRelativeError * Math.Abs(parameter.Value);
        string[] unsure = [.. parameters.Keys.Where(name => IsUnsure(parameters[name]))];
        if (unsure.Length > 0)
            yield return new Warning(
                "uncertainParameter",
                $"The data cannot tell {Prose.List(unsure)} from zero. Add experiments that depend more on "
                    + $"{(unsure.Length > 1 ? "them" : "it")}, or give known values."
            );
    }
}
