using System.Numerics;
using System.Text.RegularExpressions;
using RotorDaq.Core;
using RotorDaq.Core.Json;

namespace RotorDaq.Dynamics.Identification;

/// <summary>
/// A problem whose experiments give equations in its unknowns. Each product of unknowns is solved for as one more, and
/// the factors are then recovered.
/// </summary>
internal abstract class EquationKind(Problem problem) : Kind
{
    private const int MostTerms = 100;

    /// <summary>
    /// A product disagrees with its factors when it is off by this share, and by this many standard errors.
    /// </summary>
    private const double MostProductGap = 0.05;
    private const double MostProductErrors = 3;

    /// <summary>The step of a finite difference: a share of the value, and a floor for a value of zero.</summary>
    private const double RelativeStep = 1e-7;
    private const double LeastStep = 1e-150;

    /// <summary>Keeps made-up equations in play where all the real ones have no weight, or are at rest.</summary>
    private const double LeastWeight = 1e-100;
    private const double LeastRadPerSec = 1e-3;

    private readonly HashSet<string> usedKnown = [];
    private readonly List<(string What, Polynomial Value)> physical = [];

    /// <summary>What one more experiment is called, and what makes it a useful one.</summary>
    protected abstract (string Noun, string Where) Another { get; }

    public override Dictionary<string, Parameter> Estimate(List<Warning> warnings, CancellationToken cancellation)
    {
        CheckKnownAreUsed();
        Require.That(Unknowns.Count > 0, "Nothing is unknown. Put a name in place of each number that is to be found.");
        List<(Polynomial Zero, double Weight)> equations = [.. Equations()];
        (string[] terms, Regression fit) = Solve(equations);
        Require.That(
            !fit.Homogeneous || fit.Rank == 0,
            $"The data determine only the ratios of {Prose.List(Unknowns)}, "
                + "since every term of the equations has an unknown factor. Give one of them its value."
        );
        string[] lacking = Lacking(terms, fit);
        if (lacking.Length > 0)
            throw Refusal(equations, lacking, ample: fit.Spare > 2 * terms.Length, cancellation);

        var products = new Products(terms, fit.Determines);
        Dictionary<string, double> values = products.Recover(fit.Values);
        Require.That(
            values.Values.All(double.IsFinite),
            $"{Prose.List(values.Where(value => !double.IsFinite(value.Value)).Select(value => value.Key))} "
                + "cannot be found: a factor beside it is zero, or its square is negative. "
                + "Check the model and the data."
        );

        // Errors pass from the terms to the unknowns by finite differences: the unknowns with each term nudged in turn.
        Dictionary<string, double> WithNudged(int t) =>
            products.Recover([.. fit.Values.Select((value, j) => j == t ? value + Step(value) : value)]);
        Dictionary<string, double>[] nudged = [.. Enumerable.Range(0, terms.Length).Select(WithNudged)];
        double[] Gradient(Func<Dictionary<string, double>, double> quantity)
        {
            double here = quantity(values);
            return [.. nudged.Select((there, t) => (quantity(there) - here) / Step(fit.Values[t]))];
        }

        foreach ((int t, string term) in terms.Index().Where(term => fit.Determines(term.Index)))
        {
            double implied = Polynomial.ValueOf(term, values);
            double gap = Math.Abs(implied - fit.Values[t]);
            if (!(gap > MostProductGap * Math.Abs(implied)))
                continue;
            double[] gapGradient = Gradient(unknowns => Polynomial.ValueOf(term, unknowns));
            gapGradient[t] -= 1;
            if (gap < MostProductErrors * fit.ErrorOf(gapGradient))
                continue;
            warnings.Add(
                new Warning(
                    "productsDisagree",
                    $"The equations give {term} as {Prose.Number(fit.Values[t])}, but its factors make "
                        + $"{Prose.Number(implied)}. Check the model and the known values, and refine the fit."
                )
            );
            break;
        }

        return Unknowns.ToDictionary(
            name => name,
            name => new Parameter(values[name], fit.ErrorOf(Gradient(unknowns => unknowns[name])))
        );
    }

    public override IEnumerable<Warning> Doubts(IReadOnlyDictionary<string, double> values, double? misfit) =>
        physical
            .Where(each => each.Value.At(values).Real < 0)
            .Select(each => new Warning(
                "negativeParameter",
                $"{each.What} comes out negative, at {Prose.Number(each.Value.At(values).Real)}, "
                    + "which no passive part can be. Check the model, the known values and the signs in the data."
            ))
            .Concat(base.Doubts(values, misfit));

    protected static Complex MadeUpValue(Random random) => random.NextGaussianVector();

    /// <summary>Anywhere from well within the measured frequencies to a little above them.</summary>
    protected static double MadeUpFrequency(Random random, double highest) =>
        (0.3 + random.NextDouble()) * Math.Max(LeastRadPerSec, highest);

    /// <summary>The size to give made-up data: the largest of the real ones, or 1 if all are zero.</summary>
    protected static double SizeOf(IEnumerable<Complex> data) =>
        data.Select(Complex.Abs).Where(size => size > 0).DefaultIfEmpty(1).Max();

    protected static IReadOnlyList<T> Listed<T>(IReadOnlyList<T>? items, string key, int most)
    {
        Require.Within(Needed(items, key).Count, 1, most, $"The number of {key}");
        return items ?? [];
    }

    /// <summary>Each is a polynomial that should be zero.</summary>
    protected abstract IEnumerable<(Polynomial Zero, double Weight)> Equations();

    /// <summary>
    /// The equations of a further experiment with arbitrary data, to see whether more of them could help.
    /// </summary>
    protected abstract IEnumerable<Polynomial> MadeUp(Random random);

    /// <param name="positive">What to call it if it comes out negative. Null where it may.</param>
    protected Polynomial Expand(Formula? formula, string? positive = null)
    {
        Polynomial value = formula?.Expand(Resolve) ?? 0;
        if (positive is not null && value.HasUnknowns)
            physical.Add(($"{positive}, {formula},", value));
        else if (positive is not null)
            Require.That(value.Constant.Real >= 0, $"{positive} is negative. Give 0 or more.");
        return value;
    }

    private static double Step(double value) => RelativeStep * Math.Abs(value) + LeastStep;

    private static (string[] Terms, Regression Fit) Solve(List<(Polynomial Zero, double Weight)> equations)
    {
        string[] terms =
        [
            .. equations
                .SelectMany(equation => equation.Zero.Terms.Keys)
                .Distinct()
                .Where(key => key.Length > 0)
                .DefaultIfEmpty("(none)"),
        ];
        Require.Within(terms.Length, 1, MostTerms, "The number of unknowns and of their products");
        Row Part((Polynomial Zero, double Weight) equation, Func<Complex, double> part) =>
            new(
                [.. terms.Select(term => part(equation.Zero.Terms.GetValueOrDefault(term)))],
                -part(equation.Zero.Constant),
                equation.Weight
            );
        IEnumerable<Row> rows = equations.SelectMany(equation =>
            new[] { Part(equation, z => z.Real), Part(equation, z => z.Imaginary) }
        );
        return (terms, new Regression(rows, terms.Length));
    }

    private void CheckKnownAreUsed()
    {
        if (problem.Known?.Keys.FirstOrDefault(name => !usedKnown.Contains(name)) is not { } stray)
            return;
        string advice =
            Unknowns.Count > 0 ? $"The nearest unknown is '{Prose.Nearest(stray, Unknowns)}'." : "Leave it out.";
        throw new InputException($"known gives '{Prose.Excerpt(stray)}', which the model does not use. {advice}");
    }

    private string[] Lacking(string[] terms, Regression fit) =>
        [.. Unknowns.Except(new Products(terms, fit.Determines).Recover([.. terms.Select(_ => 1.0)]).Keys)];

    private InputException Refusal(
        List<(Polynomial Zero, double Weight)> equations,
        string[] lacking,
        bool ample,
        CancellationToken cancellation
    )
    {
        var random = new Random(1);
        double weight = Math.Max(equations.Max(equation => equation.Weight), LeastWeight);
        string[] left = lacking;
        int rank = -1;
        for (int more = 1; more <= MostTerms; more++)
        {
            cancellation.ThrowIfCancellationRequested();
            equations.AddRange(MadeUp(random).Select(zero => (zero, weight)));
            (string[] terms, Regression fit) = Solve(equations);
            left = Lacking(terms, fit);
            if (left.Length == 0)
                return MoreDataWouldHelp(lacking, more, ample);
            if (fit.Rank == rank)
                break;
            rank = fit.Rank;
        }

        return new InputException(
            left.Length == 1
                ? $"{left[0]} has no effect of its own on these equations, "
                    + $"so no number of {Another.Noun}s can determine it. Give it its value, or measure something else."
                : $"{Prose.List(left)} cannot be told apart: they act together, or could change places, "
                    + $"so no number of {Another.Noun}s will help. "
                    + "Give some of them their values, or let one unknown stand for each sum or product of them."
        );
    }

    private InputException MoreDataWouldHelp(string[] lacking, int more, bool ample)
    {
        if (ample)
            return new InputException(
                $"{Prose.List(lacking)} cannot be told apart, though the data are many: "
                    + "either they repeat each other, or a simpler model fits them exactly. "
                    + $"Add {Another.Noun}s{Another.Where}, or use fewer unknowns."
            );
        return new InputException(
            $"The data are too few to determine {Prose.List(lacking)}. "
                + $"Add at least {Prose.Count(more, $"more {Another.Noun}")}{Another.Where}, "
                + $"or give {(lacking.Length > 1 ? "some of them their values" : "it its value")}."
        );
    }

    /// <summary>
    /// A known value is found under its name in any letter case, unless the model has the name in both.
    /// </summary>
    private Polynomial Resolve(string name)
    {
        string? key = problem.Known?.Keys.FirstOrDefault(known => known == name)
            ?? problem.Known?.Keys.FirstOrDefault(known =>
                known.Equals(name, StringComparison.OrdinalIgnoreCase) && !WordsInModel().Contains(known)
            );
        if (key is not null)
        {
            usedKnown.Add(key);
            return problem.Known?[key] ?? 0;
        }

        if (!Unknowns.Contains(name))
            Unknowns.Add(name);
        Require.Within(Unknowns.Count, 1, MostTerms, "The number of unknowns");
        return Polynomial.Unknown(name);
    }

    private HashSet<string> WordsInModel()
    {
        string model = JsonText.Write(problem with { Known = null, Responses = null, Modes = null });
        return [.. Regex.Matches(model, @"\w+").Select(word => word.Value)];
    }
}
