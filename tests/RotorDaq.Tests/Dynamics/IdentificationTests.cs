using System.Text.Json.Nodes;
using RotorDaq.Core.Json;
using RotorDaq.Dynamics.Drivelines;
using RotorDaq.Dynamics.Identification;

namespace RotorDaq.Tests.Dynamics;

public class IdentificationTests(ITestOutputHelper output)
{
    private const string OneMass = """
        "responses": [{ "radPerSec": 10, "forces": [10], "amplitudes": [[0, -0.1]] }, { "radPerSec": 20, "forces": [10], "amplitudes": [[-0.0033, -0.00022]] },
                      { "radPerSec": 30, "forces": [10], "amplitudes": [[-0.0012, -4.7e-5]] }]
        """;

    private const string Pump =
        """ "responses": [{ "radPerSec": 80, "amplitude": [1.43e-6, -1.6e-5] }, { "radPerSec": 100, "amplitude": "2e-5@90" }] """;
    private const string Gains =
        """ "responses": [{ "radPerSec": 1, "gain": [-0.041, 0.093] }, { "radPerSec": 2, "gain": [-0.37, 0.2] }] """;

    public static TheoryData<string, double[], double> Textbook =>
        new()
        {
            {
                $$"""{ "kind": "lumped", "model": { "masses": [{ "name": "m", "mass": 10 }], "links": [{ "between": ["m"], "stiffness": "c", "damping": "alpha" }] }, {{OneMass}} }""",
                [999.935, 10.001],
                2e-4
            },
            {
                $$"""{ "kind": "rotor", "mass": 10, "eccentricity": 1e-4, "stiffness": "c", "damping": "b", "whirlRatio": 0.5, {{Pump}} }""",
                [99790, 9977],
                2e-4
            },
            {
                $$"""{ "kind": "transferFunction", "numerator": ["T1*T2", "T2", 0], "denominator": ["T0*T1*T2", "T0*T2 + T1*T2", "T2", "K"], "known": { "t0": 1, "K": 10 }, {{Gains}} }""",
                [0.494, 0.808],
                1e-3
            },
            {
                """
                    { "kind": "lumped", "model": { "masses": [{ "name": "1", "mass": 20 }, { "name": "2", "mass": 20 }, { "name": "3", "mass": 10 }],
                        "links": [{ "between": ["1"], "stiffness": "c1" }, { "between": ["1", "2"], "stiffness": "c2" }, { "between": ["2", "3"], "stiffness": "c3" }] },
                      "modes": [{ "radPerSec": 12.2474487, "shape": [1, 1.346, 1.923] }, { "radPerSec": 26.2678511, "shape": [1, 0.821, -2.161] }, { "radPerSec": 48.9897949, "shape": [1, -0.922, 0.243] }] }
                    """,
                [9954, 19910, 5007],
                5e-4
            },
            {
                """
                    { "kind": "lumped", "model": { "masses": [{ "name": "1", "mass": 10 }, { "name": "2", "mass": 20 }], "links": [{ "between": ["1"], "stiffness": "c1" }, { "between": ["2"], "stiffness": "c2" }] },
                      "flexibility": [[1.43e-8, 1.46e-8], [1.46e-8, 1.87e-8]], "modes": [{ "radPerSec": 1477.4978849, "shape": [1, 1.208] }, { "radPerSec": 6768.3085036, "shape": [1, -0.414] }] }
                    """,
                [2154580, 2905000],
                2e-4
            },
            {
                """
                    { "kind": "lumped", "model": { "masses": [{ "name": "1", "mass": "m1" }, { "name": "2", "mass": "m2" }, { "name": "3", "mass": "m3" }] },
                      "flexibility": [[8.92e-8, 1.12e-7, 6.8e-8], [1.12e-7, 1.64e-7, 1.107e-7], [6.8e-8, 1.107e-7, 9.35e-8]],
                      "modes": [{ "radPerSec": 135.2092292, "shape": [1, 1.46, 1.02] }, { "radPerSec": 540.7380704, "shape": [1, 0.12, -1.047] }] }
                    """,
                [130.05, 199.191, 154.698],
                2e-4
            },
        };

    [Theory]
    [MemberData(nameof(Textbook))]
    public void The_textbook_examples_are_reproduced(string problem, double[] expected, double share)
    {
        Identified answer = Solve(problem);
        Assert.Equal(expected.Length, answer.Parameters.Count);
        Assert.All(expected.Zip(answer.Parameters.Values), pair => Near(pair.First, pair.Second.Value, share));
        Assert.InRange(Solve(problem, refine: true).Misfit!.Value, 0, answer.Misfit!.Value);
    }

    [Fact]
    public void A_weighted_line_has_the_closed_form_slope_and_errors()
    {
        double[] x = [1, 2, 3, 4, 6];
        double[] y = [2.1, 3.9, 6.2, 7.8, 12.3];
        double[] w = [1, 2, 1, 0.5, 3];
        Identified answer = Solve(
            JsonText.Write(
                new
                {
                    Kind = "linear",
                    Unknowns = (string[])["a", "b"],
                    Matrix = x.Select(each => new[] { 1, each }),
                    Observations = y,
                    Weights = w,
                }
            )
        );
        double Mean(double[] values) => values.Zip(w, (value, weight) => value * weight).Sum() / w.Sum();
        double spread = x.Select((each, i) => w[i] * Math.Pow(each - Mean(x), 2)).Sum();
        double slope = x.Select((each, i) => w[i] * (each - Mean(x)) * y[i]).Sum() / spread;
        Near(slope, answer.Parameters["b"].Value, 1e-12);
        Near(
            Math.Sqrt(
                x.Select((each, i) => w[i] * Math.Pow(y[i] - Mean(y) - slope * (each - Mean(x)), 2)).Sum() / 3 / spread
            ),
            answer.Parameters["b"].StandardError,
            1e-6
        );
    }

    [Fact]
    public void Any_chain_behind_a_rigid_gear_is_recovered_and_its_completed_model_loads()
    {
        // A wheel of inertia j1 on a spring, a pinion geared to it, and a disk on a shaft: two motions, solved by
        // Cramer's rule.
        Gen<double> stiffness = Any.Between(1e4, 1e5);
        Gen.Select(
                Any.Between(1, 5),
                Any.Between(0.1, 1),
                Any.Between(1.5, 3),
                stiffness,
                stiffness,
                Any.Between(1, 20)
            )
            .ForAll(25, (j1, j2, ratio, k1, k2, b) =>
            {
                var responses = Enumerable
                    .Range(1, 4)
                    .Select(i =>
                    {
                        double w = 70 * i;
                        Complex shaft = new(k2, w * b);
                        Complex a = k1 + ratio * ratio * shaft - w * w * (j1 + 0.2 * ratio * ratio);
                        Complex d = shaft - w * w * j2;
                        Complex determinant = a * d - ratio * ratio * shaft * shaft;
                        return new
                        {
                            Hz = w / Math.Tau,
                            Forces = (double[])[0, 0, 50],
                            Amplitudes = new[] { ratio * shaft, ratio * ratio * shaft, a }.Select(
                                each => new ComplexValue(50 * each / determinant)
                            ),
                        };
                    });
                Identified answer = Solve(
                    $$"""
                    { "kind": "lumped", "responses": {{JsonText.Write(responses)}}, "model": {
                      "masses": [{ "name": "wheel", "inertia": "J wheel" }, { "name": "pinion", "inertia": 0.2 }, { "name": "disk", "inertia": "J2" }],
                      "links": [{ "between": ["wheel"], "stiffness": "2*half" }, { "between": ["wheel", "pinion"], "kind": "gear", "ratio": {{ratio}} }, { "between": ["pinion", "disk"], "stiffness": "k", "damping": "b" }] } }
                    """
                );
                Assert.All(((double[])[j1, j2, k1 / 2, k2, b]).Zip(answer.Parameters.Values), pair =>
                    Near(pair.First, pair.Second.Value, 1e-7)
                );
                Assert.Empty(answer.Warnings);
                Near(
                    k1,
                    new Driveline(JsonText.Read<LoadedDriveline>(answer.Model.ToJsonString())).Model.Links[0].Stiffness,
                    1e-7
                );
            });
    }

    [Fact]
    public void A_noisy_rotor_is_refined_without_bias_and_its_errors_hold()
    {
        double[] truth = [1e6, 900, 4e4, 5e-5, 130];
        int held = 0;
        int misled = 0;
        foreach (Random random in Trials.Seeded(100))
        {
            var responses = Enumerable
                .Range(0, 40)
                .Select(i => 100.0 + 8 * i)
                .Select(w => new
                {
                    RadPerSec = w,
                    Amplitude = new ComplexValue(
                        At(15 * 5e-5 * w * w, -130) / new Complex(1e6 - 15 * w * w, 900 * w - 4e4)
                            + 8e-6 * random.NextGaussianVector()
                    ),
                });
            string problem =
                $$"""{ "kind": "rotor", "mass": 15, "stiffness": "c", "damping": "b", "crossStiffness": "q", "eccentricity": "e", "eccentricityAngle": "a", "responses": {{JsonText.Write(responses)}} }""";
            held += truth
                .Zip(Solve(problem, refine: true).Parameters.Values)
                .Count(pair => Math.Abs(pair.Second.Value - pair.First) < 2 * pair.Second.StandardError);
            Identified first = Solve(problem);
            misled += Codes(first.Warnings).Contains("biased")
                ? 0
                : truth
                    .Zip(first.Parameters.Values)
                    .Count(pair => Math.Abs(pair.Second.Value - pair.First) > 3 * pair.Second.StandardError);
        }

        output.WriteLine(
            $"Two standard errors held {held / 5.0} %; {misled / 5.0} % of first estimates were three out without a warning."
        );
        Assert.InRange(held, 455, 495);
        Assert.InRange(misled, 0, 15);
    }

    [Theory]
    [InlineData(-1.5, 0.7)]
    [InlineData(-1.9, 0.98)]
    [Trait("Category", "Long")]
    public void A_time_series_is_fitted_without_the_bias_of_plain_least_squares(double f1, double f2)
    {
        const string Problem = """{ "kind": "timeSeries", "numeratorOrder": 2, "denominatorOrder": 2 }""";
        int held = 0;
        foreach (Random random in Trials.Seeded(15))
        {
            Identified answer = Identifier.Solve(
                JsonText.Read<Problem>(Problem),
                record: Record(random, f1, f2),
                cancellation: Cancellation
            );
            Assert.Empty(answer.Warnings);
            Assert.InRange(answer.Parameters["f1"].Value - f1, -0.025, 0.025);
            held += ((double[])[1, 0.5, f1, f2])
                .Zip(answer.Parameters.Values)
                .Count(pair => Math.Abs(pair.Second.Value - pair.First) < 2 * pair.Second.StandardError);
        }

        Assert.InRange(held, 51, 60);
        Assert.Contains(
            "poorFit",
            Codes(
                Identifier
                    .Solve(
                        JsonText.Read<Problem>(Problem.Replace('2', '1')),
                        record: Record(new Random(1), f1, f2),
                        cancellation: Cancellation
                    )
                    .Warnings
            )
        );
        Refused(
            () =>
                Identifier.Solve(
                    JsonText.Read<Problem>(Problem),
                    record: [.. Enumerable.Range(0, 900).Select(t => (Math.Sin(t), Math.Cos(t)))]
                ),
            "too few frequencies",
            "1 more sine"
        );
        Refused(
            () => Identifier.Solve(JsonText.Read<Problem>(Problem), record: Record(new Random(1), f1, f2)[..20]),
            "29 more samples"
        );
    }

    [Theory]
    [InlineData(5, 305, 0.95, 0)]
    [InlineData(30, 400, 0.95, 0.01)]
    [InlineData(200, 1000, 0.99, 0)]
    [InlineData(200, 1000, 0.99, 0.01)]
    public void A_step_test_gives_its_gain_wherever_the_step_lies(int at, int length, double pole, double noise)
    {
        var random = new Random(at);
        double y = 0;
        (double, double)[] record =
        [
            .. Enumerable
                .Range(0, length)
                .Select(t =>
                    (
                        t < at ? 4.0 : 5,
                        1000 + (y = pole * y + (t > at ? 2 * (1 - pole) : 0)) + noise * random.NextGaussian()
                    )
                ),
        ];
        Identified answer = Identifier.Solve(
            JsonText.Read<Problem>("""{ "kind": "timeSeries", "numeratorOrder": 1, "denominatorOrder": 1 }"""),
            refine: true,
            record,
            Cancellation
        );
        Near(2 * (1 - pole), answer.Parameters["b1"].Value, 1e-6 + noise);
        Near(-pole, answer.Parameters["f1"].Value, 1e-6 + noise / 10);
        Assert.InRange(answer.Misfit!.Value, noise, 5 * noise + 1e-5);
        Refused(
            () =>
                Identifier.Solve(
                    JsonText.Read<Problem>("""{ "kind": "timeSeries", "numeratorOrder": 1, "denominatorOrder": 1 }"""),
                    record: record[(at - 2)..]
                ),
            "at rest first"
        );
    }

    [Fact]
    public void Exact_data_and_a_wrong_sign_get_the_right_words()
    {
        string Data(int sign) =>
            JsonText.Write(
                Enumerable
                    .Range(1, 30)
                    .Select(w => new { RadPerSec = w, Gain = new ComplexValue(3 / new Complex(1, sign * 0.1 * w)) })
            );
        Identified Fit(string top, string bottom, int sign = 1) =>
            Solve(
                $$"""{ "kind": "transferFunction", "numerator": [{{top}}], "denominator": [{{bottom}}], "responses": {{Data(sign)}} }"""
            );
        Refused(() => Fit("\"K\"", "\"a\", \"b\""), "only the ratios");
        Refused(() => Fit("\"c\", \"K\"", "\"a\", \"b\", 1"), "a simpler model");
        Assert.Equal(["unstableModel"], Codes(Fit("\"K\"", "\"T\", 1", sign: -1).Warnings));
    }

    [Theory]
    [InlineData(
        $$"""{ "kind": "lumped", "model": { "masses": [{ "name": "m", "mass": 10 }], "links": [{ "between": ["m"], "stiffness": "left" }, { "between": ["m"], "stiffness": "right" }] }, {{OneMass}} }""",
        "left and right cannot be told apart"
    )]
    [InlineData(
        $$"""{ "kind": "rotor", "mass": 10, "eccentricity": 1e-4, "stiffness": "c", "damping": "b", "whirlRatio": "w", {{Pump}} }""",
        "b and w cannot be told apart"
    )]
    [InlineData(
        $$"""{ "kind": "rotor", "mass": "m", "eccentricity": 1e-4, "stiffness": "c", "damping": "b", {{Pump}} }""",
        "only the ratios of m, c and b"
    )]
    [InlineData(
        $$"""{ "kind": "transferFunction", "numerator": [1], "denominator": ["T1*T2", "T1+T2", 1], {{Gains}} }""",
        "T1 and T2 cannot be told apart"
    )]
    [InlineData(
        $$"""{ "kind": "transferFunction", "numerator": ["a", "b", "c"], "denominator": ["d", "e", "f", "g", 1], {{Gains}} }""",
        "at least 2 more responses"
    )]
    [InlineData(
        $$"""{ "kind": "transferFunction", "numerator": ["K*(1+T)"], "denominator": [1], {{Gains}} }""",
        "Multiply out"
    )]
    [InlineData(
        $$"""{ "kind": "transferFunction", "numerator": ["K"], "denominator": [1], "known": { "L": 1 }, {{Gains}} }""",
        "known gives 'L'"
    )]
    [InlineData(
        $$"""{ "kind": "transferFunction", "numerator": ["K"], "denominator": [1], "mass": 1, {{Gains}} }""",
        "'mass' does not belong"
    )]
    [InlineData(
        """{ "kind": "linear", "unknowns": ["a", "b", "c"], "matrix": [[1, 0, 0], [0, 1, 1], [0, 2, 2]], "observations": [1, 2, 4] }""",
        "determine b and c. Add at least 1 more equation"
    )]
    [InlineData(
        """{ "kind": "lumped", "model": { "masses": [{ "name": "m", "mass": 1 }], "links": [{ "between": ["m"], "stiffness": "k", "damping": "b" }] }, "modes": [{ "hz": 5, "shape": [1] }] }""",
        "b has no effect"
    )]
    [InlineData(
        """{ "kind": "lumped", "model": { "masses": [{ "name": "m", "mass": "m" }], "links": [{ "between": ["m"], "stiffness": "k" }] }, "responses": [{ "hz": 5, "forces": [1], "amplitudes": [0.1] }] }""",
        "determine m and k. Add at least 1 more response"
    )]
    public void What_the_data_cannot_fix_is_refused_by_name(string problem, string words) =>
        Refused(() => Solve(problem), words);

    [Fact]
    public void A_negative_stiffness_and_an_unchecked_fit_are_flagged()
    {
        Identified answer = Solve(
            """
            { "kind": "lumped", "model": { "masses": [{ "name": "m", "mass": 1 }], "links": [{ "between": ["m"], "stiffness": "k" }] }, "responses": [{ "radPerSec": 1, "forces": [1], "amplitudes": [-0.1] }] }
            """
        );
        Assert.Equal(["negativeParameter", "noRedundancy"], Codes(answer.Warnings));
        Assert.Equal(
            new Parameter(-9, null),
            answer.Parameters["k"] with
            {
                Value = Math.Round(answer.Parameters["k"].Value, 9),
            }
        );
    }

    [Fact]
    public void Factors_that_stand_only_in_products_are_recovered()
    {
        var responses = Enumerable
            .Range(1, 4)
            .Select(w => new { RadPerSec = w, Gain = new ComplexValue(10 / new Complex(1 - 6 * w * w, 15 * w)) });
        Identified answer = Solve(
            $$"""{ "kind": "transferFunction", "numerator": ["a*c"], "denominator": ["a*b", "b*c", 1], "responses": {{JsonText.Write(responses)}} }"""
        );
        Assert.All(((double[])[2, 5, 3]).Zip(answer.Parameters.Values), pair =>
            Near(pair.First, pair.Second.Value, 1e-9)
        );
    }

    [Fact]
    public void Mangled_problems_give_answers_or_refusals()
    {
        Gen<Damaged> problems = Gen.OneOf<Damaged>([.. Textbook.Select(row => Damaged.From(row.Data.Item1))]);
        problems.AcceptedOrRefused(1500, leastAccepted: 0.015, file =>
        {
            Identified answer = Identifier.Solve(JsonText.Read<Problem>(JsonText.Parse(file.Bytes)), refine: true);
            Assert.NotEmpty(answer.Parameters);
            Assert.All(answer.Parameters.Values, parameter => Assert.True(double.IsFinite(parameter.Value)));
            Assert.NotNull(JsonNode.Parse(JsonText.Write(answer)));
        });
    }

    private static Identified Solve(string problem, bool refine = false) =>
        Identifier.Solve(JsonText.Read<Problem>(problem), refine);

    /// <summary>With offsets on both, and noise of half the output's size.</summary>
    private static (double Input, double Output)[] Record(Random random, double f1, double f2)
    {
        double[] u = [.. Enumerable.Range(0, 4000).Select(_ => random.NextGaussian())];
        double[] y = new double[4000];
        for (int t = 2; t < y.Length; t++)
            y[t] = u[t - 1] + 0.5 * u[t - 2] - f1 * y[t - 1] - f2 * y[t - 2];
        double noise = 0.5 * Math.Sqrt(y.Average(value => value * value));
        return [.. u.Zip(y, (input, clean) => (input + 3, clean - 40 + noise * random.NextGaussian()))];
    }
}
