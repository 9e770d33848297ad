using RotorDaq.Balancing;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core.Json;
using static RotorDaq.Tests.Balancing.Jobs;

namespace RotorDaq.Tests.Balancing;

public class PlacementTests
{
    private const string Steel = """ "correction": "remove", "drill": {"diameterMm": 10, "density": 7850""";

    private static Solution Needing(Complex correction, string plane) =>
        Solve(
            $$"""[{"name": "A", {{plane}} }]""",
            [$"| {Phasor.From(plane.Contains("remove", StringComparison.Ordinal) ? correction : -correction)}"],
            Influence("1@0")
        );

    private static Complex Placed(Solution solution) =>
        solution.Corrections[0].Placement.Aggregate(Complex.Zero, (sum, weight) => sum + At(weight.Mass, weight.Angle));

    [Fact]
    public void A_split_sums_to_the_correction_on_at_most_two_positions()
    {
        Gen.Select(Any.Vector(1, 100), Gen.Int[3, 39])
            .ForAll(200, (target, positions) =>
            {
                Solution solution = Needing(target, $"\"positions\": {positions}");
                Near(target, Placed(solution), 2e-4);
                Assert.InRange(solution.Corrections[0].Placement.Count(weight => weight.Mass > 0), 1, 2);
            });
    }

    [Fact]
    public void A_weight_on_a_position_is_not_split() =>
        Assert.Equal(4, Assert.Single(Needing(At(5, 90), "\"positions\": 12").Corrections[0].Placement).Position);

    [Fact]
    public void Stock_weights_are_as_near_as_the_best_of_all_combinations()
    {
        Gen.Select(Any.Vector(2, 12), Gen.Int[0, 19].Array[8])
            .ForAll(25, (target, offsets) =>
            {
                double[] stock = [0, 2, 5];
                double[] angles = [.. offsets.Select((offset, i) => 45.0 * i + offset)];
                double best = angles
                    .Aggregate((Complex[])[0], (sums, angle) =>
                        [.. sums.SelectMany(sum => stock.Select(mass => sum + At(mass, angle)))]
                    )
                    .Min(sum => (sum - target).Magnitude);
                Solution solution = Needing(target, $"\"stock\": [2, 5], \"positions\": {JsonText.Write(angles)}");
                Assert.InRange((Placed(solution) - target).Magnitude, best - 1e-9, best + 0.008 * target.Magnitude);
                Near((Placed(solution) - target).Magnitude, solution.ResidualPlaced!.Max, 1e-6);
            });
    }

    [Fact]
    public void A_large_search_comes_near_within_its_limits_and_wastes_little()
    {
        Any.Vector(8, 30)
            .ForAll(8, target =>
            {
                Solution solution = Needing(
                    target,
                    "\"stock\": [1, 2, 5], \"perPosition\": 2, \"maxWeights\": 8, \"positions\": 36"
                );
                IReadOnlyList<PlacedWeight> placement = solution.Corrections[0].Placement;
                Near(target, Placed(solution), 0.015);
                Assert.All(placement, weight => Assert.InRange(weight.Weights!.Count, 1, 2));
                Assert.InRange(placement.Sum(weight => weight.Weights!.Count), 1, 8);
                Assert.InRange(placement.Sum(weight => weight.Mass), 0, 1.3 * target.Magnitude);
            });
    }

    [Fact]
    public void Stock_stays_under_the_cap_and_says_when_it_falls_short()
    {
        Assert.Equal(7, Placed(Needing(At(9, 30), "\"stock\": [2, 5], \"maxMass\": 7.9")).Magnitude, 9);
        Assert.Contains("placementShort", Codes(Needing(At(90, 30), "\"stock\": [2], \"positions\": 8").Warnings));
    }

    [Theory]
    [InlineData(6, 118)]
    [InlineData(0.1, 118)]
    [InlineData(6, 180)]
    public void A_hole_of_the_given_depth_holds_the_mass(double grams, double point)
    {
        PlacedWeight hole = Assert.Single(
            Needing(At(grams, 70), $"{Steel}, \"pointAngle\": {point} }}").Corrections[0].Placement
        );

        // Slices from the tip upward, each as wide as the cone or the drill.
        double slice = hole.DepthMm!.Value / 20000;
        double volume = Enumerable
            .Range(0, 20000)
            .Sum(i => slice * Math.PI * Math.Pow(Math.Min(5, (i + 0.5) * slice * Math.Tan(point / 360 * Math.PI)), 2));
        Near(grams, volume * 7850e-6, 1e-6);
        NearAngle(70, hole.Angle, 1e-6);
    }

    [Theory]
    [InlineData("\"radiusMm\": 100")]
    [InlineData("\"positions\": 24")]
    public void A_depth_limit_spreads_the_mass_over_more_holes(string layout)
    {
        Solution solution = Needing(At(20, 70), $"{layout}, {Steel}, \"maxDepthMm\": 10 }}");
        Near(At(20, 70), Placed(solution), 1e-9);
        Assert.InRange(solution.Corrections[0].Placement.Count, 5, 6);
        Assert.All(solution.Corrections[0].Placement, hole => Assert.InRange(hole.DepthMm!.Value, 0, 10 + 1e-6));
        Assert.InRange(solution.ResidualPlaced!.Max, 0, 1e-6);
    }

    [Fact]
    public void Weights_combine_across_angles_positions_and_radii()
    {
        var plane = new CorrectionPlane
        {
            Name = "A",
            RadiusMm = 100,
            Positions = new Positions(4),
        };
        Near(
            At(5, 30) + At(2, 180) + At(3, 100) - At(1e-3, 0),
            Weights.Parse("5@30 + 2@#3+6@100 r50mm + -1e-3@+0").Combined(plane),
            1e-12
        );
        Refused(() => Weights.Parse("5"), "no angle");
        Refused(() => Weights.Parse("5@#9").Combined(plane), "1 to 4");
        Refused(() => Weights.Parse("5@0 r80").Combined(plane with { RadiusMm = null }), "radiusMm");
    }

    [Fact]
    public void What_cannot_be_placed_says_what_is_missing()
    {
        Refused(() => Needing(At(5, 250), "\"positions\": [0, 45, 90]"), "5 g at 250°", "cannot produce");
        Refused(() => Needing(At(5, 90), "\"positions\": 2"), "cannot produce");
        Refused(() => Needing(At(5, 90), "\"stock\": [10], \"maxMass\": 8"), "no weight is light enough");
        Refused(() => Needing(At(500, 90), $"\"positions\": 12, {Steel}, \"maxDepthMm\": 5 }}"), "larger drill");
        Refused(() => Needing(At(50, 90), $"{Steel}, \"maxDepthMm\": 5 }}"), "radiusMm");
    }
}
