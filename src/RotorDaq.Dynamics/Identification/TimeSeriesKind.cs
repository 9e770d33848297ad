using System.Text.Json.Nodes;
using MathNet.Numerics.LinearAlgebra;
using RotorDaq.Core;

namespace RotorDaq.Dynamics.Identification;

/// <summary>
/// y = (b₁q⁻¹ + …)/(1 + f₁q⁻¹ + …)·u + noise, by weighted null-space fitting. F·Ĝ − B = 0 is linear in b and f, and is
/// solved again and again with the weight T⁻ᵀ·ΦᵀΦ·T⁻¹, where T multiplies by the last F.
/// The method is that of Galrinho, Rojas and Hjalmarsson, "Parametric Identification Using Weighted Null-Space
/// Fitting".
/// </summary>
internal sealed class TimeSeriesKind : Kind
{
    private const int LongestImpulse = 1000;
    private const int FirstImpulse = 40;
    private const int SamplesPerImpulseValue = 4;

    /// <summary>A step test begins with this many samples at rest, and then changes no more often than this.</summary>
    private const int FewestAtRest = 5;
    private const int MostLaterChanges = 3;

    /// <summary>
    /// What is left of the model's response at the impulse's end: as good as nothing, and enough to warn of.
    /// </summary>
    private const double DiedAway = 0.002;
    private const double StillRinging = 0.05;

    /// <summary>With this share of the output as noise, the input explains too little.</summary>
    private const double MostNoiseShare = 0.9;

    private const int MostRounds = 50;
    private const double Converged = 1e-9;

    /// <summary>The weight needs a stable F, so an unstable one has its poles drawn in to this radius.</summary>
    private const double StableRadius = 0.9999;

    private readonly double[] u;
    private readonly double[] y;
    private readonly int zeros;
    private readonly int poles;
    private readonly int delay;
    private readonly bool rest;
    private ImpulseFit? impulse;

    public TimeSeriesKind(Problem problem, IReadOnlyList<double> input, IReadOnlyList<double> output)
    {
        zeros = Needed(problem.NumeratorOrder, "numeratorOrder");
        poles = Needed(problem.DenominatorOrder, "denominatorOrder");
        delay = problem.Delay ?? 1;
        Require.Within(zeros, 1, 20, "numeratorOrder");
        Require.Within(poles, 0, 20, "denominatorOrder");
        Require.Within(delay, 0, 10_000, "delay");
        Unknowns.AddRange([
            .. Enumerable.Range(1, zeros).Select(i => $"b{i}"),
            .. Enumerable.Range(1, poles).Select(i => $"f{i}"),
        ]);
        int needed = SamplesPerImpulseValue * ShortestImpulse + delay;
        Require.That(
            input.Count >= needed,
            $"The record is too short to determine {Prose.List(Unknowns)}. "
                + $"Add at least {Prose.Count(needed - input.Count, "more sample")}."
        );

        // An input that has stood still at first is taken to have done so before, so that a step early in the record
        // can be used.
        int still = input.TakeWhile(value => value == input[0]).Count();
        int laterChanges = input.Skip(still).Zip(input.Skip(still + 1)).Count(pair => pair.First != pair.Second);
        rest = still >= FewestAtRest && laterChanges <= MostLaterChanges;
        double level = rest ? input[0] : input.Average();
        u = [.. input.Select(value => value - level)];
        y = [.. output];
        Require.That(y.Max() > y.Min(), "The output does not move. Check its column.");
    }

    public override string Method => "nullSpace";

    /// <summary>
    /// Then nothing is left out for its unknown past, and a refinement is exact however slow the response is.
    /// </summary>
    public bool BeginsAtRest => rest;

    public override double Cost => 200.0 * u.Length;

    private int ShortestImpulse => Math.Max(12, 3 * (zeros + poles));

    /// <summary>The impulse response is doubled in length until the model's own has died away within it.</summary>
    public override Dictionary<string, Parameter> Estimate(List<Warning> warnings, CancellationToken cancellation)
    {
        int most = Math.Min(LongestImpulse, (u.Length - delay) / SamplesPerImpulseValue);

        // What is left out at the start must not hold the input's only changes.
        while (!rest && most / 2 >= ShortestImpulse && u.Skip(most + delay).Distinct().Take(2).Count() < 2)
            most /= 2;
        int length = Math.Min(most, Math.Max(FirstImpulse, ShortestImpulse));
        Regression fit;
        double left;
        while (true)
        {
            impulse = FitImpulse(length);
            fit = NullSpace(impulse, cancellation);
            left = Math.Pow(Radius(fit.Values[zeros..]), length);
            if (left < DiedAway || length == most)
                break;
            length = Math.Min(most, 2 * length);
        }

        if (left > StillRinging)
            warnings.Add(
                new Warning(
                    "slowResponse",
                    $"The model's response has not died away in the {length} samples that can be fitted. "
                        + $"{(rest ? "Refine the fit" : "Record for longer, or at a lower rate")}."
                )
            );
        string[] lacking = [.. Unknowns.Where((_, j) => !fit.Determines(j))];
        Require.That(
            lacking.Length == 0,
            $"{Prose.List(lacking)} cannot be told apart: a lower order fits the record as well. "
                + "Lower numeratorOrder and denominatorOrder."
        );
        return Unknowns
            .Index()
            .ToDictionary(
                unknown => unknown.Item,
                unknown => new Parameter(fit.Values[unknown.Index], fit.ErrorOf(unknown.Index))
            );
    }

    /// <summary>
    /// Unless the system began at rest, the first samples hang on the unknown past and are left out. An offset of the
    /// output is no error.
    /// </summary>
    public override IReadOnlyList<FitSeries> Compare(IReadOnlyDictionary<string, double> values)
    {
        double[] theta = [.. Unknowns.Select(name => values[name])];
        double[] driven = new double[u.Length];
        for (int t = 0; t < u.Length; t++)
        {
            for (int i = 0; i < zeros && t - delay - i >= 0; i++)
                driven[t] += theta[i] * u[t - delay - i];
        }

        double[] fitted = Divide(driven, theta[zeros..]);
        int from = rest ? 0 : impulse?.Skipped ?? 0;
        double measured = y.Skip(from).Average();
        double modelled = fitted.Skip(from).Average();
        return
        [
            new FitSeries(
                "output minus its mean",
                FitAxis.Sample,
                [
                    .. Enumerable
                        .Range(from, u.Length - from)
                        .Select(t => new FitPoint(t + 1, y[t] - measured, fitted[t] - modelled, 1)),
                ]
            ),
        ];
    }

    public override JsonNode Completed(IReadOnlyDictionary<string, double> values) =>
        new JsonObject
        {
            ["delay"] = delay,
            ["numerator"] = new JsonArray([.. Unknowns[..zeros].Select(name => (JsonNode)values[name])]),
            ["denominator"] = new JsonArray([1, .. Unknowns[zeros..].Select(name => (JsonNode)values[name])]),
        };

    /// <summary>
    /// Noise may be any size here, so the model is held against the long impulse response, which has no order to be
    /// wrong.
    /// </summary>
    public override IEnumerable<Warning> Doubts(IReadOnlyDictionary<string, double> values, double? misfit)
    {
        if (Radius([.. Unknowns[zeros..].Select(name => values[name])]) >= 1)
            yield return new Warning(
                "unstableModel",
                "The model is unstable, which the recorded system cannot have been. Try other orders or another delay."
            );
        FitSeries output = Compare(values)[0];
        double noise = impulse?.Variance ?? 0;
        double mean = y.Average();
        double power = y.Average(value => (value - mean) * (value - mean));

        // The squared error may exceed the noise by 2 %, by the chance in fitting the impulse, and by a trace of the
        // output.
        double chance = 6 * Math.Sqrt(2.0 * (impulse?.Response.Length ?? 0)) / output.Points.Count;
        double allowed = noise * (1.02 + chance) + 1e-4 * power;
        if (noise > MostNoiseShare * power)
            yield return new Warning(
                "poorFit",
                "The input explains under a tenth of the output. Check the columns, and which of them is the input."
            );
        else if (!(output.Rms * output.Rms < allowed))
            yield return new Warning(
                "poorFit",
                $"The model leaves {Prose.Number(output.Rms)} RMS, where the noise is only "
                    + $"{Prose.Number(Math.Sqrt(noise))}. Try higher orders or another delay, or refine the fit."
            );
    }

    /// <summary>Filters by 1/F.</summary>
    private static double[] Divide(double[] x, double[] f)
    {
        double[] result = [.. x];
        for (int t = 0; t < x.Length; t++)
        {
            for (int i = 0; i < f.Length && i < t; i++)
                result[t] -= f[i] * result[t - 1 - i];
        }

        return result;
    }

    /// <summary>The size of the largest pole.</summary>
    private static double Radius(double[] f)
    {
        if (f.Length == 0)
            return 0;
        Matrix<double> companion = Matrix<double>.Build.Dense(f.Length, f.Length, (i, j) => i == j + 1 ? 1 : 0);
        for (int j = 0; j < f.Length; j++)
            companion[0, j] = -f[j];
        return companion.Evd().EigenValues.Max(pole => pole.Magnitude);
    }

    private ImpulseFit FitImpulse(int length)
    {
        double[] WithPast(double[] samples) => rest ? [.. new double[length - 1 + delay], .. samples] : samples;
        var fit = new ImpulseFit(WithPast(u), WithPast(y), length, delay);
        Require.That(
            fit.Excited >= Unknowns.Count,
            $"The input has too few frequencies to determine {Prose.List(Unknowns)}. Add at least "
                + $"{Prose.Count((Unknowns.Count - fit.Excited + 1) / 2, "more sine")}, or use noise or a sweep."
        );
        return fit;
    }

    private Regression NullSpace(ImpulseFit fit, CancellationToken cancellation)
    {
        // Row k: g[k] = b[k] − Σ f[i]·g[k − 1 − i]. The last column is the left-hand side.
        double[] g = fit.Response;
        double[][] columns =
        [
            .. Enumerable.Range(0, zeros).Select(j => g.Select((_, k) => k == j ? 1.0 : 0).ToArray()),
            .. Enumerable.Range(1, poles).Select(i => g.Select((_, k) => k >= i ? -g[k - i] : 0).ToArray()),
            g,
        ];
        Regression Solve(double[][] parts) =>
            new(
                g.Select((_, k) => new Row([.. parts[..^1].Select(column => column[k])], parts[^1][k])),
                Unknowns.Count
            );
        Regression best = Solve(columns);
        for (int round = 0; round < MostRounds; round++)
        {
            cancellation.ThrowIfCancellationRequested();
            double shrink = Math.Min(1, StableRadius / Radius(best.Values[zeros..]));
            double[] f = [.. best.Values[zeros..].Select((value, i) => value * Math.Pow(shrink, i + 1))];
            double[] before = best.Values;
            Matrix<double> filtered = Matrix<double>.Build.DenseOfColumnArrays(
                columns.Select(column => Divide(column, f))
            );
            best = Solve((fit.Root * filtered).ToColumnArrays());
            if (best.Values.Zip(before).Skip(zeros).All(pair => Math.Abs(pair.First - pair.Second) < Converged))
                break;
        }

        return best;
    }
}
