using RotorDaq.Balancing;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Reports;
using static RotorDaq.Tests.Balancing.Jobs;

namespace RotorDaq.Tests.Balancing;

public class VerdictTests
{
    private const string Plane = """[{"name": "A", "radiusMm": 100}]""";
    private const string Fan =
        """ "points": [{"name": "de", "unit": "mm/s"}], "tolerance": {"grade": 6.3, "rotorMassKg": 20, "rpm": 1480}, """;

    private static readonly string[] Calibrated = ["| 5@90", "A=5@0 | 7.0710678@45"];
    private static readonly string[] Checked = [.. Calibrated, "A=5@270 | 0.1@20"];

    private static Job Warned(Job job, params string[] codes) =>
        job.With(2, run => run with { Warnings = [.. codes.Select(code => new Warning(code, $"It is {code}."))] });

    [Fact]
    public void A_cause_withholds_the_weights_the_pass_and_the_rotor_type_until_it_is_overruled()
    {
        Job job = Warned(Make(Plane, Checked, Fan + "\"vibrationLimit\": 1"), "gaps", "clipping");
        JobProgress progress = JobRules.Progress(job);
        Solution solution = progress.Solution!;
        Assert.Equal(
            (false, "blocked", null, null),
            (solution.Usable, progress.Next.Step, solution.Tolerance!.Pass, solution.VibrationLimit!.Pass)
        );
        Assert.Equal(["clipping", "gaps"], Codes(solution.Warnings));
        Assert.DoesNotMatch("PASS|Plane A: add", JobReport.Html(job, []) + BalancePlots.Plot("", job, solution));
        Refused(() => JobRules.AsRotorType(job, "fan"), "clipping");

        job = JobRules.Overrule(job, ["CLIPPING"]);
        Assert.Equal("done", JobRules.Progress(job).Next.Step);
        Mentions(JobReport.Html(job, []), "PASS", "Overruled warnings", "Checked and overruled: Run 2");
        Assert.Null(JobRules.AsRotorType(job, "fan").Ignore);
        Refused(() => Balancer.Solve(job with { Ignore = ["cliping"] }), "ignore", "'clipping'");
    }

    [Theory]
    [InlineData(
        "| 6.3@25 10.6@24",
        "A=1@0 | 9@12 11.7@26",
        "B=10@0 | 7.3@22 14.7@9",
        "A=1.4@212 B=18.5@219 | 4.2@25 1.2@93"
    )]
    [InlineData(
        "| 6.3@267 8.2@309",
        "A=1@0 | 2.3@291 9.5@316",
        "B=10@0 | 6.9@261 14@307",
        "A=1.2@22 B=15.9@196 | 3.7@273 1.2@189"
    )]
    public void A_trial_typed_at_a_tenth_is_found_beside_a_noisy_point(params string[] runs)
    {
        Solution solution = Solve("A B", runs);
        Assert.False(solution.Usable);
        Assert.Contains(solution.Blunders, blunder => blunder is { Kind: "massFactor", Run: 2, Plane: "A" });
    }

    [Fact]
    public void An_unexplained_miss_passes_no_grade_but_may_meet_a_limit()
    {
        const string Loose =
            """ "tolerance": {"grade": 40, "rotorMassKg": 20, "rpm": 1480}, "vibrationLimit": 2, "repeatability": 0.005 """;
        Solution solution = Solve(Plane, [.. Calibrated, "A=5@270 | 1.7@90"], Loose);
        Assert.Equal(["checkRunMiss"], Codes(solution.Warnings));
        Assert.Equal((true, null, true), (solution.Usable, solution.Tolerance!.Pass, solution.VibrationLimit!.Pass));
    }

    [Theory]
    [InlineData("notUnbalance", "list them", "A=5@0 | 7.07@45", "| 0.3@10")]
    [InlineData("weakTrial", "in place of", "A=5@0 | 5.1@91")]
    [InlineData("oddAngle", "1030°", "A=5@0 | 7@1030")]
    public void A_slip_of_the_pen_or_a_useless_trial_orders_no_weight(string code, string words, params string[] runs)
    {
        Solution solution = Solve("A", ["| 5@90", .. runs]);
        Assert.False(solution.Usable);
        Assert.Equal([code], Codes(solution.Warnings));
        Mentions(solution.Warnings[0].Message, words);
    }

    [Fact]
    public void A_typed_trial_with_a_misplaced_point_is_questioned() =>
        Assert.Equal(["largeTrial"], Codes(Solve("A", ["| 6@140", "A=10@0 | 65.8@103"]).Warnings));

    [Fact]
    public void A_quiet_check_run_is_not_blamed_for_a_trial_whose_readings_were_swapped()
    {
        Solution solution = Solve(
            "A B",
            [
                "| 8@317 5.7@117",
                "A=10@0 | 5@296 5.8@106",
                "B=10@0 | 4.8@83 7.1@311",
                "A=17.3@343 B=17.1@283 | 0.4@206 0.6@350",
            ]
        );
        Obstacle obstacle = Assert.Single(solution.Obstacles);
        Assert.Equal(Remedy.Check, obstacle.Remedy);
        Mentions(obstacle.Message, "trial run");
    }

    [Fact]
    public void A_cause_is_given_before_the_job_can_be_solved()
    {
        JobProgress progress = JobRules.Progress(Warned(Make("A B", ["| 5@90 1@0", "A=5@0 | 7@45 2@0"]), "clipping"));
        Assert.Equal(
            (null, "blocked", Remedy.RepeatRun, 2),
            (progress.Solution, progress.Next.Step, progress.Obstacles[0].Remedy, progress.Obstacles[0].Run)
        );
    }

    [Fact]
    public void What_follows_from_a_cause_gets_no_warning_of_its_own() =>
        Assert.Equal(
            ["clipping"],
            Codes(Balancer.Solve(Warned(Make("A", ["| 5@90", "A=5@0 | 5.2@88"]), "clipping", "unstable")).Warnings)
        );

    [Fact]
    public void Ounces_typed_as_grams_are_more_than_a_free_rotor_could_do()
    {
        // 1 g at 100 mm moves a free 20 kg rotor at 0.775 mm/s. This trial claims 5 mm/s from 0.28 g, less its noise.
        Solution solution = Solve(Plane, ["| 5@90", "A=0.28@0 | 7.0710678@45"], Fan);
        Mentions(Assert.Single(solution.Warnings).Message, "21 times", "unit");
        Assert.Equal((false, null), (solution.Usable, solution.Tolerance!.Pass));

        // A check run proves the weights as they are listed, but not their unit.
        solution = Solve(Plane, ["| 5@90", "A=0.28@0 | 7.0710678@45", "A=0.28@270 | 0.1@0"], Fan);
        Assert.Equal((true, null), (solution.Usable, solution.Tolerance!.Pass));
    }

    [Fact]
    public void Hundreds_of_millimetres_a_second_are_a_wrong_calibration() =>
        Mentions(
            Solve("A", ["| 500@90", "A=5@0 | 707@45"], """ "points": [{"unit": "mm/s"}] """).Warnings.Single().Message,
            "500 mm/s",
            "sensitivity"
        );

    [Fact]
    public void Every_weight_has_its_force_and_one_beyond_the_bearings_load_is_doubted()
    {
        // m·r·Ω² = 0.1 kg · 0.1 m · (155 /s)², against 20 kg · g.
        Solution solution = Solve(Plane, ["| 5@90", "A=100@0 | 7.0710678@45"], Fan);
        Near(240.2, solution.Corrections[0].ForceN, 1e-3);
        Mentions(solution.Warnings.Single(warning => warning.Code == "heavyWeight").Message, "240 N", "196 N");
    }

    [Fact]
    public void Typed_readings_at_different_speeds_get_an_allowance()
    {
        Correction At(double rpm) =>
            Balancer
                .Solve(
                    Make("A", Calibrated)
                        .With(1, run => run with { Rpm = [1500] })
                        .With(2, run => run with { Rpm = [rpm] })
                )
                .Corrections[0];
        Assert.Equal(At(1500).Mass, At(1530).Mass);
        Assert.InRange(At(1530).Uncertainty / At(1500).Uncertainty, 1.5, 2.5);
    }

    [Theory]
    [InlineData(750, "markNotRotor")]
    [InlineData(3000, "markNotRotor")]
    [InlineData(40000, "wrongSpeed")]
    public void A_run_far_from_its_speed_is_withheld_however_small_it_reads(double rpm, string code)
    {
        Solution solution = Balancer.Solve(
            Make("A", ["| 0.01@90"], Influence("1@0") + """ "points": [{"rpm": 1500}] """)
                .With(1, run => run with { Rpm = [rpm] })
        );
        Assert.Equal((false, code), (solution.Usable, Assert.Single(solution.Warnings).Code));
    }

    [Theory]
    [InlineData("1.53@199", false)]
    [InlineData("1.8@195", true)]
    public void A_trial_that_barely_moves_the_first_order_under_a_large_half_order_orders_no_weight(
        string trial,
        bool usable
    )
    {
        static Run WithHalfOrder(Run run) =>
            run with
            {
                Evidence = [new Evidence { Peaks = [new OtherPeak(0.5, 6.3)] }],
            };
        Job job = Make("A", ["| 1.46@204", $"A=11@5 | {trial}"]).With(1, WithHalfOrder).With(2, WithHalfOrder);
        Solution solution = Balancer.Solve(job);
        Assert.Equal((usable, !usable), (solution.Usable, Codes(solution.Warnings).Contains("markNotRotor")));
    }

    [Fact]
    public void Harmonics_that_fall_with_the_unbalance_are_no_changed_gain_unless_the_floor_falls_too()
    {
        static Func<Run, Run> Showing(double scale, double floor) =>
            run =>
                run with
                {
                    Rpm = [1500],
                    Evidence =
                    [
                        new Evidence
                        {
                            Harmonics = [new(1.2 * scale, 10), new(0.8 * scale, 200)],
                            HarmonicErrors = [0.01, 0.01],
                            Floor = floor,
                        },
                    ],
                };
        Job job = Make("A", Calibrated).With(1, Showing(1, 1));
        Assert.Empty(Balancer.Solve(job.With(2, Showing(0.4, 0.95))).Warnings);
        Mentions(Balancer.Solve(job.With(2, Showing(0.4, 0.41))).Warnings.Single().Message, "gain", "0.41 times");
    }

    [Theory]
    [InlineData("NOT BALANCED YET: make the correction", "| 5@90", "A=5@0 | 7.0710678@45")]
    [InlineData("FAIL: as it was in run 3", "| 5@90", "A=5@0 | 7.0710678@45", "A=2@270 | 3@90")]
    [InlineData("NOT BALANCED YET", "| 5", "A=5@0 | 7.071", "A=5@120 | 9.659", "A=5@240 | 2.588")]
    [InlineData("FAIL", "| 5", "A=5@0 | 7.071", "A=5@120 | 9.659", "A=5@240 | 2.588", "A=2@270 | 3")]
    public void A_rotor_is_said_to_fail_only_after_a_check_run(string opening, params string[] runs)
    {
        Job job = Make(Plane, runs, """ "vibrationLimit": 1 """);
        Solution solution = Balancer.Solve(job);
        Assert.False(solution.Pass);
        Assert.StartsWith(opening, Instructions.For(job, solution)[0].Text, StringComparison.Ordinal);
        Mentions(JobReport.Html(job, []), opening);
    }

    [Fact]
    public void A_passed_rotors_static_part_and_couple_are_not_offered_as_more_weight()
    {
        // Each plane moves only its own point, by 1 for each gram, so the rotor needed 6 g in A and 2 g in B.
        Job job = Make(
            """[{"name": "A"}, {"name": "B"}]""",
            [
                "| 6@270 2@270",
                "A=6@0 | 8.48528@315 2@270",
                "B=6@0 | 6@270 6.32456@341.565",
                "A=6@90 B=2@90 | 0.001@0 0.001@0",
            ],
            """ "vibrationLimit": 1 """
        );
        Mentions(
            JobReport.Html(job, []),
            "PASS",
            "Of the whole correction for the rotor as it was found, the static part is 8 g at 90",
            "the couple 2 g at 90",
            "These are not more weights to add."
        );
    }

    [Fact]
    public void The_report_gives_a_weight_in_a_numbered_hole_in_words()
    {
        string report = JobReport.Html(Make("""[{"name": "A", "positions": 8}]""", ["| 5@90", "A=6.63@#3 | 9@90"]), []);
        Mentions(report, "plane A: 6.63 g in hole 3");
        Assert.DoesNotContain("@#", report, StringComparison.Ordinal);
    }

    [Fact]
    public void The_report_shows_the_weights_that_were_on_and_the_level_that_is_left()
    {
        Job job = Make(Plane, [.. Calibrated, "A=4.8@268 | 0.26@129"], Fan);
        job = job with
        {
            Runs =
            [
                .. job.Runs.Select(run => run with { Rpm = [1480], Evidence = [new Evidence { VelocityRms = 12 }] }),
            ],
        };
        string report = JobReport.Html(JobRules.Amend(job, new Amendment(2, job.Runs[1].Weights)), []);
        Mentions(
            report,
            "PASS: as it was in run 3",
            "still runs rough",
            "zone D",
            "Plane A, as it was in run 3",
            "4.8 g",
            "pulling with 12 N",
            "Corrected from"
        );
        Assert.DoesNotContain("Plane A: add", report, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0.2, true, "done")]
    [InlineData(0.05, false, "correct")]
    public void A_vibration_limit_accepts_a_rotor_without_a_grade(double limit, bool pass, string step)
    {
        JobProgress progress = JobRules.Progress(Make("A", Checked, $"\"vibrationLimit\": {limit}"));
        Assert.Equal(
            (pass, pass, step),
            (progress.Solution!.VibrationLimit!.Pass, progress.Solution.Pass, progress.Next.Step)
        );
    }
}
