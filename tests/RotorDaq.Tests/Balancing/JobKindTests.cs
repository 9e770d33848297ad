using RotorDaq.Balancing;
using RotorDaq.Balancing.Jobs;
using static RotorDaq.Tests.Balancing.Jobs;

namespace RotorDaq.Tests.Balancing;

public class JobKindTests
{
    private static Job WithoutPhase(LinearRotor rotor, Random? noise = null, double error = 0)
    {
        Complex[] Trial(int plane, int third) =>
            [.. rotor.Unbalance.Select((_, j) => j == plane ? At(7, 120 * third) : 0)];
        IEnumerable<Complex[]> trials = rotor.Unbalance.SelectMany(
            (_, plane) => Enumerable.Range(0, 3).Select(third => Trial(plane, third))
        );
        IEnumerable<Run> runs = trials.Prepend(Trial(-1, 0)).Select(weights => rotor.Run(weights, noise, error));
        return rotor.Job(noise, error) with
        {
            Runs =
            [
                .. runs.Select(run =>
                    run with
                    {
                        Readings = [.. run.Readings!.Select(reading => reading with { Degrees = null })],
                    }
                ),
            ],
        };
    }

    [Fact]
    public void Several_planes_are_balanced_without_phase()
    {
        var rotors =
            from planes in Gen.Int[2, 3]
            from spare in Gen.Int[0, 1]
            from rotor in LinearRotor.Generate(planes, planes + spare)
            select rotor;
        rotors.ForAll(30, rotor =>
        {
            Solution solution = Balancer.Solve(WithoutPhase(rotor));
            Assert.All(solution.Corrections.Zip(rotor.Unbalance), pair =>
                Near(-pair.Second, pair.First.Vector(), 1e-4)
            );
            Assert.Equal((true, "amplitudes", null), (solution.Usable, solution.Basis, solution.Influence));
        });
    }

    [Fact]
    public void The_95_percent_regions_hold_for_two_planes_without_phase()
    {
        const int Jobs = 200;
        double held = 0;
        foreach (Random random in Trials.Seeded(Jobs))
        {
            var rotor = LinearRotor.Draw(random, 2, 2);
            held +=
                Balancer
                    .Solve(WithoutPhase(rotor, random, 0.1))
                    .Corrections.Zip(rotor.Unbalance)
                    .Count(pair => (pair.First.Vector() + pair.Second).Magnitude <= pair.First.Uncertainty)
                / (2.0 * Jobs);
        }

        TestContext.Current.TestOutputHelper?.WriteLine($"Two planes without phase: {held:P1} of {Jobs} jobs");
        Assert.InRange(held, 0.92, 0.995);
    }

    [Fact]
    public void Two_trial_positions_name_both_candidates_and_the_run_that_decides() =>
        Refused(
            () => Solve("A", ["| 5", "A=5@0 | 7.0710678", "A=5@180 | 7.0710678"]),
            "two possible answers",
            "5 g at 90°",
            "5 g at 270°",
            "at 90° decides"
        );

    [Theory]
    [InlineData("0.45@2:30", 75)]
    [InlineData("1 @ 12:00", 0)]
    [InlineData("1@11:45", 352.5)]
    public void An_hour_on_the_clock_is_thirty_degrees(string text, double degrees) =>
        Assert.Equal(degrees, Phasor.Parse(text).Degrees);

    [Theory]
    [InlineData("1@13:00")]
    [InlineData("1@2:60")]
    [InlineData("1@2:3")]
    [InlineData("1@-2:30")]
    public void A_time_that_no_clock_shows_is_refused(string text) => Refused(() => Phasor.Parse(text), "3.4@2:30");

    [Fact]
    public void Adjustments_take_the_corrections_components_with_their_signs()
    {
        const string Head =
            """[{"name": "A", "adjustments": [{"name": "span", "angle": 0}, {"name": "chord", "angle": 90}]}]""";
        Correction correction = Solve(Head, ["| 5@323.130102"], Influence("1@0")).Corrections[0];
        Assert.Equal(
            [("chord", 3), ("span", -4)],
            correction.Placement.Select(weight => (weight.Adjustment, Math.Round(weight.Amount!.Value, 5)))
        );
        Near(5, correction.Placed.Mass, 1e-6);
        Refused(
            () => Solve(Head.Replace("90", "180", StringComparison.Ordinal), ["| 5@0"], Influence("1@0")),
            "one line"
        );
    }

    [Theory]
    [InlineData("[-100, 500]", 1.25, 0.3)]
    [InlineData("[900, -400]", 0.8, 1.3)]
    public void An_overhung_rotors_shares_follow_the_lever_rule(string distances, double first, double second)
    {
        ToleranceVerdict verdict = Solve(
            """[{"name": "A", "radiusMm": 100}, {"name": "B", "radiusMm": 100}]""",
            ["| 1@0 1@0"],
            Influence("1@0 0@0", "0@0 1@0")
                + $$""" "tolerance": {"grade": 6.3, "rotorMassKg": 20, "rpm": 1480, "toBearingsMm": {{distances}} } """
        ).Tolerance!;
        Assert.Equal(
            [first, second],
            verdict.Planes.Select(plane => Math.Round(plane.PermissibleGmm / verdict.PermissibleGmm, 9))
        );
    }

    [Fact]
    public void A_trial_weight_is_never_under_the_permitted_residual()
    {
        // A tenth of the load would be 0.12 g here, and U = 9549.3·G·m/rpm allows 1.003 g.
        Job job = Make(
            """[{"name": "A", "radiusMm": 50}]""",
            [],
            """ "tolerance": {"grade": 6.3, "rotorMassKg": 10, "rpm": 12000} """
        );
        Near(9549.3 * 6.3 * 10 / 12000 / 50, Grades.TrialMass(job, 0), 1e-5);
    }
}
