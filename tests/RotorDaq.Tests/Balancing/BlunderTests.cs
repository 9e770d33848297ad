using RotorDaq.Balancing;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Reports;
using static RotorDaq.Tests.Balancing.Jobs;

namespace RotorDaq.Tests.Balancing;

/// <summary>A linear rotor is given other weights than its job lists.</summary>
public class BlunderTests
{
    private const double Noise = 0.02;

    private static (Job Job, LinearRotor Rotor) Work(Random random, Func<int, Complex[], Complex[]> really)
    {
        var rotor = LinearRotor.Draw(random, 2, 2);

        // A mirrored weight near the mark's line, or a swap of like weights, would be no blunder.
        rotor.Unbalance[0] = At(random.Between(9, 11), random.Between(50, 130));
        rotor.Unbalance[1] = At(random.Between(6, 8), random.Between(230, 310));
        return (Work(rotor, random, really), rotor);
    }

    /// <summary>A first run, a trial in each of two planes, and the advised correction.</summary>
    /// <param name="really">What was on the rotor, from the run's number and what it lists.</param>
    private static Job Work(LinearRotor rotor, Random noise, Func<int, Complex[], Complex[]> really)
    {
        Job job = new()
        {
            Planes =
            [
                new()
                {
                    Name = "P0",
                    RadiusMm = 100,
                    Positions = new(12),
                },
                new()
                {
                    Name = "P1",
                    RadiusMm = 100,
                    Positions = new(12),
                },
            ],
            Repeatability = 0.005,
        };
        void Run(Complex[] listed) =>
            job = job with
            {
                Runs =
                [
                    .. job.Runs,
                    rotor.Run(really(job.Runs.Count + 1, listed), noise, Noise) with
                    {
                        Weights = rotor.Run(listed).Weights,
                    },
                ],
            };
        Run([0, 0]);
        Run([8, 0]);
        Run([0, 8]);
        Run([.. Balancer.Solve(job).Corrections.Select(correction => correction.Vector())]);
        return job;
    }

    private static Complex[] Slip(string slip, int run, Complex[] w) =>
        (slip, run) switch
        {
            ("all mirrored", _) => [Complex.Conjugate(w[0]), Complex.Conjugate(w[1])],
            ("far end mirrored", _) => [w[0], Complex.Conjugate(w[1])],
            ("trial left on", 3) => [8, w[1]],
            ("trial never taken off", >= 3) => [w[0] + 8, w[1]],
            ("trial left on for the check", 4) => [w[0], w[1] + 8],
            ("eighty for eight", 2) => [w[0] / 10, 0],
            ("ounces for grams", 2 or 3) => [28.35 * w[0], 28.35 * w[1]],
            ("planes swapped", 4) => [w[1], w[0]],
            ("opposite", 4) => [w[0], -w[1]],
            ("two holes out", 4) => [w[0] * At(1, -60), w[1]],
            ("fell off", 4) => [0, w[1]],
            _ => w,
        };

    private static string Text(Job job, Solution solution)
    {
        static IEnumerable<string> Lines(Instruction each) => each.Items.SelectMany(Lines).Prepend(each.Text);
        return string.Join(
            '\n',
            [
                .. solution.Warnings.Select(warning => warning.Message),
                .. Instructions.For(job, solution).SelectMany(Lines),
                .. Instructions.Notes(job, solution),
            ]
        );
    }

    [Theory]
    [InlineData("all mirrored", "mirrored", 4, null)]
    [InlineData("far end mirrored", "mirrored", 4, "P1")]
    [InlineData("trial left on", "leftOn", 3, "P0")]
    [InlineData("trial never taken off", "leftOn", 3, "P0")]
    [InlineData("trial left on for the check", "leftOn", 4, "P1")]
    [InlineData("eighty for eight", "massFactor", 2, "P0")]
    [InlineData("ounces for grams", "massFactor", 2, null)]
    [InlineData("planes swapped", "planesSwapped", 4, null)]
    [InlineData("opposite", "angle", 4, "P1")]
    [InlineData("two holes out", "angle", 4, "P0")]
    [InlineData("fell off", "notFitted", 4, "P0")]
    [Trait("Category", "Long")]
    public void Each_slip_is_found_and_mending_it_gives_the_true_correction(
        string slip,
        string kind,
        int run,
        string? plane
    )
    {
        const int Jobs = 12;
        int first = 0;
        foreach (Random random in Trials.Seeded(Jobs))
        {
            (Job job, LinearRotor rotor) = Work(random, (number, listed) => Slip(slip, number, listed));
            Solution solution = Balancer.Solve(job);
            Assert.False(solution.Usable);
            Assert.DoesNotMatch("not worth doing|as expected|: add ", Text(job, solution));
            Refused(() => JobRules.AsRotorType(job, "fan"), "blocked");

            // A weight that is mirrored near 90° is also an opposite one, so another name for the truth may come first.
            Blunder found = solution.Blunders.First(blunder =>
                blunder.Corrections.Zip(rotor.Unbalance).All(pair => (pair.First.Vector() + pair.Second).Magnitude < 1)
            );
            first +=
                found == solution.Blunders[0] && (found.Kind, found.Run, found.Plane) == (kind, run, plane) ? 1 : 0;
            Job mended = found.Runs.Aggregate(job, JobRules.Amend);
            Assert.True(Balancer.Solve(mended).Usable);
            Assert.Equal(job.Runs[found.Run - 1].Weights, Assert.Single(mended.Runs[found.Run - 1].EarlierWeights!));
        }

        Assert.InRange(first, Jobs - 2, Jobs);
    }

    [Fact]
    public void A_job_done_rightly_has_no_blunder_and_no_warning()
    {
        Gen.Select(LinearRotor.Generate(2, 2), Any.NoiseSeed)
            .ForAll(100, (rotor, seed) =>
            {
                Solution solution = Balancer.Solve(Work(rotor, new Random(seed), (_, listed) => listed));
                Assert.Equal((true, 0, 0), (solution.Usable, solution.Blunders.Count, solution.Warnings.Count));
            });
    }

    [Fact]
    public void A_rotor_that_is_a_little_nonlinear_is_seldom_blamed_on_the_technician()
    {
        int blamed = 0;
        foreach (Random random in Trials.Seeded(100))
        {
            Job job = Work(random, (run, listed) =>
                run == 4
                    ? [listed[0] * (1 + random.Vector(0.1, 0.3)), listed[1] * (1 + random.Vector(0.1, 0.3))]
                    : listed
            ).Job;
            blamed += Balancer.Solve(job).Usable ? 0 : 1;
        }

        Assert.InRange(blamed, 0, 5);
    }

    [Fact]
    public void A_worse_run_says_first_to_stop_and_never_offers_to_leave_its_weights_on()
    {
        Job job = Work(new Random(1), (run, listed) => Slip("eighty for eight", run, listed)).Job;
        Solution solution = Balancer.Solve(job);
        Assert.Equal(["worse", "checkRunMiss"], Codes(solution.Warnings));
        Assert.StartsWith(
            "Stop the rotor, and take off the weights of run 4",
            JobRules.Progress(job).Next.Message,
            StringComparison.Ordinal
        );
        Assert.Single(BalancePlots.PlacementCsv(job, solution).Trim().Split('\n'));

        Assert.Contains("failedBefore", Codes(Balancer.Solve(JobRules.Withdraw(job, 4)).Warnings));

        job = solution.Blunders[0].Runs.Aggregate(job, JobRules.Amend);
        Assert.DoesNotMatch("Or leave|as expected", Text(job, Balancer.Solve(job)));
        Mentions(Text(job, Balancer.Solve(job)), "Take off every weight");
    }

    [Theory]
    [InlineData("opposite", "move what is in plane P1 to the opposite side")]
    [InlineData("planes swapped", "exchange what is in planes P0 and P1")]
    [InlineData("two holes out", "move what is in plane P0 by 60° against rotation")]
    public void Slips_that_tie_give_the_one_thing_to_do(string slip, string words) =>
        Mentions(Balancer.Solve(Work(new Random(4), (run, listed) => Slip(slip, run, listed)).Job).EitherWay, words);

    [Fact]
    public void A_slip_is_found_with_known_coefficients_too() =>
        Assert.Equal(
            "mirrored",
            Solve("A", ["| 10@140", "A=5@290 | 18.79@120"], Influence("2@30") + "\"repeatability\": 0.01")
                .Blunders[0]
                .Kind
        );

    /// <summary>
    /// Measured by xynta (two-plane-field-balancing, CC BY 4.0), with trial masses taken as 100 and the computed
    /// weights as fitted.
    /// </summary>
    [Theory]
    [InlineData(
        "| 1.46@219.16 17.5@117.35; A=100@0 | 2.2@195.04 10.8@112.22; B=100@0 | 3.32@249.92 15.6@136.13; A=172.2@20.8 B=115.1@275.5 | 2.32@136.53 2.11@172.66",
        "pointWorse"
    )]
    [InlineData(
        "| 8.079@328.9 26.49@195.1; A=100@0 | 14.3@18.7 27.6@230.9; B=100@0 | 7.439@41.8 49.86@217; A=85.36@290.8 B=45.94@215.8 | 2.518@150.1 1.838@36.8",
        ""
    )]
    public void Measured_jobs_that_miss_a_little_are_offered_no_slip(string runs, string code)
    {
        Solution solution = Solve("A B", runs.Split(';'), "\"angles\": \"withRotation\"");
        Assert.Equal(
            (true, 0, code),
            (solution.Usable, solution.Blunders.Count, string.Concat(Codes(solution.Warnings)))
        );
        Assert.Equal(code == "", solution.Checks[0].AsPredicted);
    }

    [Fact]
    public void A_further_trial_may_raise_the_vibration() =>
        Assert.Empty(Solve("A", ["| 5@90", "A=5@0 | 7.0710678@45", "A=5@90 | 10@90"]).Warnings);
}
