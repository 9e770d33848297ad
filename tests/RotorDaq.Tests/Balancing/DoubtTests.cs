using RotorDaq.Balancing;
using RotorDaq.Balancing.Jobs;
using static RotorDaq.Tests.Balancing.Jobs;

namespace RotorDaq.Tests.Balancing;

public class DoubtTests
{
    private static readonly string[] Calibrated = ["| 5@90", "A=5@0 | 7.0710678@45"];

    private static string Message(Solution solution, string code) =>
        solution.Warnings.First(warning => warning.Code == code).Message;

    [Fact]
    public void A_weak_trial_names_the_mass_that_would_do() =>
        Mentions(Message(Solve("A", ["| 5@100", "A=1@0 | 5.5@100"]), "weakTrial"), "only 10 %", "about 3 g");

    [Fact]
    public void A_trial_lost_in_the_scatter_is_weak_however_far_it_moved()
    {
        Job job = Make("A", Calibrated);
        Mentions(
            Message(
                Balancer.Solve(job with { Runs = [.. job.Runs.Select(run => run with { Uncertainty = [1] })] }),
                "weakTrial"
            ),
            "scatter"
        );
    }

    [Fact]
    public void Identical_planes_get_one_weight_and_a_warning()
    {
        Solution solution = Solve("A B", ["| 4@0 2@0"], Influence("2@0 1@0", "1@0 0.5@0"));
        Assert.Equal([2, 0], solution.Corrections.Select(correction => Math.Round(correction.Mass, 9)));
        Mentions(Message(solution, "dependentPlanes"), "no weight was put in plane B");
    }

    [Fact]
    public void A_check_run_that_misses_is_flagged_and_widens_the_region()
    {
        Solution good = Solve("A", [.. Calibrated, "A=5@270 | 0.1@20"]);
        Solution bad = Solve("A", [.. Calibrated, "A=5@270 | 3@90"]);
        Assert.Empty(good.Warnings);
        Assert.False(bad.Checks[0].AsPredicted);
        Mentions(Message(bad, "checkRunMiss"), "No common mistake", "looseness");
        Assert.True(bad.Corrections[0].Uncertainty > 5 * good.Corrections[0].Uncertainty);
    }

    [Fact]
    public void A_weight_counted_the_wrong_way_round_is_recognised() =>
        Mentions(Message(Solve("A", [.. Calibrated, "A=5@270 | 10@90"]), "checkRunMiss"), "other way round");

    [Fact]
    public void A_wandering_vector_strong_harmonics_or_a_stubborn_residual_do_not_look_like_unbalance()
    {
        Mentions(Message(Solve("A", ["| 5@50", .. Calibrated]), "notUnbalance"), "Runs 1 and 2", "changing vector");
        Mentions(
            Message(Balancer.Solve(Make("A", Calibrated).With(1, run => run with { Harmonics = [6] })), "notUnbalance"),
            "misalignment"
        );
        Mentions(Message(Solve("A", ["| 5@0 4@180"], Influence("1@0", "1@0")), "notUnbalance"), "still leave");
    }

    [Fact]
    public void A_run_at_the_wrong_speed_is_flagged_and_cannot_pass_a_grade()
    {
        Job job = Make(
                """[{"name": "A", "radiusMm": 10}]""",
                Calibrated,
                """ "tolerance": {"grade": 40, "rotorMassKg": 100, "rpm": 1500} """
            )
            .With(1, run => run with { Rpm = [1500] });
        Assert.True(Balancer.Solve(job.With(2, run => run with { Rpm = [1510] })).Tolerance!.Pass);
        Solution wrong = Balancer.Solve(job.With(2, run => run with { Rpm = [1620] }));
        Mentions(Message(wrong, "wrongSpeed"), "Run 2", "1620", "1500");
        Assert.Null(wrong.Tolerance!.Pass);
        Assert.Null(
            Balancer.Solve(job.With(2, run => run with { Warnings = [new Warning("clipping", "")] })).Tolerance!.Pass
        );
    }

    [Fact]
    public void A_verdict_within_the_uncertainty_is_called_marginal() =>
        Assert.Contains(
            "toleranceMarginal",
            Codes(
                Solve(
                    """[{"name": "A", "radiusMm": 100}]""",
                    ["| 0.79@0"],
                    Influence("1@0") + """ "tolerance": {"grade": 2.5, "rotorMassKg": 10, "rpm": 3000} """
                ).Warnings
            )
        );

    [Theory]
    [InlineData("A", "| 5@100; A=1@0 | 5@100", "trial weight in plane A changed nothing")]
    [InlineData("A B", "| 5@100; A=1@0 | 7@140; B=1@0 | 3@60", "2 planes cannot be solved from 1 point")]
    [InlineData("A B", "| 5@100 1@0; A=1@0 | 7@140 2@0", "trial run with a weight in plane B")]
    [InlineData("A B", "| 5@100 1@0; A=1@0 B=1@0 | 7@140 2@0; A=2@0 B=2@0 | 9@150 3@0", "plane A or B on its own")]
    [InlineData("A", "| 5@100; C=1@0 | 7@140", "Run 2: There is no plane 'C'")]
    [InlineData("A", "| 5@100; A=1@0 | 7@140 1@1", "Run 2: It has 2 readings")]
    [InlineData("A", "| 5@100; A=1@0 | 7", "Run 2 has a reading without a phase")]
    [InlineData("A", "| 5; A=1@0 | 7; A=1@120 | 4", "three trial runs")]
    [InlineData("A", "| 5; A=1@0 | 7; A=1@180 | 4; A=2@0 | 9", "one line")]
    [InlineData("A", "| 5@100; A=1@#2 | 7@140", "has no positions")]
    [InlineData("A a", "| 5@100 1@1", "Two planes are named")]
    public void An_impossible_job_says_what_is_missing(string planes, string runs, string words) =>
        Refused(() => Solve(planes, runs.Split(';')), words);

    [Fact]
    public void A_repeated_run_withdraws_the_old_one_and_erases_nothing()
    {
        Job spoilt = Make("A", ["| 5@90", "A=5@0 | 9@10"]);
        Job mended = JobRules.Add(spoilt, Make("A", Calibrated).Runs[1], replaces: 2);
        Assert.Equal([false, true, false], mended.Runs.Select(run => run.Withdrawn));
        Near(At(5, 270), Balancer.Solve(mended).Corrections[0].Vector(), 1e-6);
        Assert.Equal("trial", JobRules.Progress(JobRules.Withdraw(mended, 3)).Next.Step);
        Assert.False(JobRules.Withdraw(mended, 2, withdrawn: false).Runs[1].Withdrawn);
        Refused(() => JobRules.Withdraw(mended, 4), "1 to 3");
    }
}
