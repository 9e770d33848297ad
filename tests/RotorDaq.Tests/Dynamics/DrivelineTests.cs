using RotorDaq.Dynamics.Drivelines;

namespace RotorDaq.Tests.Dynamics;

public class DrivelineTests
{
    private static LumpedMass[] Masses(params double[] inertias) =>
        [.. inertias.Select((inertia, i) => new LumpedMass { Name = $"{i + 1}", Inertia = inertia })];

    private static Link Join(
        string between,
        double? stiffness,
        LinkKind kind = LinkKind.Shaft,
        double? ratio = null,
        string? name = null
    ) =>
        new()
        {
            Between = between.Split(' '),
            Stiffness = stiffness,
            Kind = kind,
            Ratio = ratio,
            Name = name,
        };

    private static DrivelineModel Chain(double[] inertias, double[] stiffnesses) =>
        new() { Masses = Masses(inertias), Links = [.. stiffnesses.Select((k, i) => Join($"{i + 1} {i + 2}", k))] };

    private static DrivelineModel Gearbox(double? stiffness) =>
        new()
        {
            Masses = Masses(0.05, 1.2, 0.4, 3),
            Links =
            [
                Join("1 2 3", stiffness, LinkKind.Differential, -2.43),
                Join("1 2", stiffness, LinkKind.Clutch, name: "F"),
                Join("2", stiffness, LinkKind.Brake, name: "T"),
                Join("3 4", 25000),
            ],
            States = new Dictionary<string, IReadOnlyList<string>>
            {
                ["direct"] = ["F"],
                ["low"] = ["t"],
                ["neutral"] = [],
                ["both"] = ["F", "T"],
            },
        };

    private static void Has(IEnumerable<DrivelineMode> modes, double share, params double[] radPerSec)
    {
        Assert.True(modes.Count() >= radPerSec.Length);
        Assert.All(modes.Zip(radPerSec), pair => Near(pair.Second, pair.First.RadPerSec, share));
    }

    [Fact]
    public void Friswell_example_9_7_1() =>
        Has(
            new Driveline(Chain([0.0035, 0.0035, 0.0035, 0.15, 0.05], [12000, 12000, 14000, 10000])).Modes(),
            1e-4,
            [.. ((double[])[81.21, 141.21, 378.95, 536.36]).Select(hz => hz * Math.Tau)]
        );

    [Fact]
    public void Gunter_and_Chen_example_8_1_is_a_geared_and_branched_ship() =>
        Has(
            new Driveline(
                new DrivelineModel
                {
                    Masses = Masses(277252.92, 93321.48, 0, 1449.5334, 0, 1704.8682, 0, 3076.4454, 0, 29.510376),
                    Links =
                    [
                        Join("1 2", 93321480),
                        Join("2 3", null, LinkKind.Gear, 9.4094),
                        Join("3 4", 23041141.2),
                        Join("4 5", null, LinkKind.Gear, 4.255574),
                        Join("5 6", 3447019.8),
                        Join("2 7", null, LinkKind.Gear, 9.4094),
                        Join("7 8", 2730726.6),
                        Join("8 9", null, LinkKind.Gear, 8.314717),
                        Join("9 10", 1611094.8),
                    ],
                }
            ).Modes(),
            3e-4,
            [.. ((double[])[177.7, 220.2, 1282.6]).Select(Speed.RadPerSec)]
        );

    [Fact]
    public void A_published_transmission_has_its_frequencies_in_each_gear_and_locks_in_both()
    {
        (IReadOnlyList<DrivelineState> stiff, _) = Driveline.Analyse(Gearbox(1e10));
        (IReadOnlyList<DrivelineState> rigid, IReadOnlyList<Warning> warnings) = Driveline.Analyse(Gearbox(null));
        Has(stiff[0].Modes, 1e-5, 153.248, 360745, 788369);
        Has(stiff[1].Modes, 1e-5, 183.387, 86994, 737628);
        Assert.Equal([1, 0, 0.292, -0.096], stiff[1].Modes[0].Shape.Select(turn => Math.Round(turn, 3) + 0.0));
        Has([Assert.Single(rigid[0].Modes), Assert.Single(rigid[1].Modes)], 2e-5, 153.248, 183.387);
        Assert.All([stiff, rigid], states =>
            Assert.Equal(
                [(1, false), (1, false), (2, false), (0, true)],
                states.Select(state => (state.RigidBodyModes, state.Locked))
            )
        );
        Mentions(Assert.Single(warnings).Message, "'both'", "locked");
    }

    [Fact]
    public void Stiffnesses_fifteen_decades_apart_keep_every_digit() =>
        Has(
            new Driveline(Chain([3, 1e-4, 50, 0.002, 0.4, 900], [1e16, 20, 3e13, 5000, 1e15])).Modes(),
            1e-7,
            2.5810771,
            10.293374,
            50011110,
            1.2247694e8,
            1.0000167e10
        );

    [Fact]
    public void A_ring_has_the_frequencies_of_the_closed_form()
    {
        var ring = new Driveline(
            new DrivelineModel
            {
                Masses = Masses(2, 2, 2, 2, 2, 2, 2),
                Links = [.. Enumerable.Range(0, 7).Select(i => Join($"{i + 1} {(i + 1) % 7 + 1}", 50))],
            }
        );
        Assert.Equal((1, 6), (ring.RigidBodyModes, ring.Modes().Count));
        Has(ring.Modes(), 1e-12, [.. Enumerable.Range(1, 6).Select(k => 10 * Math.Sin(Math.PI * k / 7)).Order()]);
    }

    [Theory]
    [InlineData(6, false)]
    [InlineData(6.1, true)]
    public void A_ring_of_gears_turns_only_if_its_ratios_agree(double across, bool locked) =>
        Assert.Equal(
            locked,
            Driveline
                .Analyse(
                    new DrivelineModel
                    {
                        Masses = Masses(1, 1, 1),
                        Links =
                        [
                            Join("1 2", null, LinkKind.Gear, 0.6),
                            Join("2 3", null, LinkKind.Gear, 10),
                            Join("1 3", null, LinkKind.Gear, across),
                        ],
                    }
                )
                .States[0]
                .Locked
        );

    [Fact]
    public void One_damped_mass_on_a_held_motor_follows_the_formula_and_is_not_locked()
    {
        DrivelineModel model = Chain([12, 2], [80000]) with { Held = ["1"] };
        model = model with { Links = [model.Links[0] with { Damping = 40 }] };
        DrivelineState state = Driveline.Analyse(model).States[0];
        Assert.Equal(
            (false, 200, 0.05),
            (state.Locked, Math.Round(state.Modes[0].RadPerSec, 9), Math.Round(state.Modes[0].DampingRatio, 9))
        );
        Near(1 / new Complex(80000 - 2 * 150 * 150, 40 * 150), new Driveline(model).Receptance(1, 150)[1], 1e-12);
    }

    [Fact]
    public void Every_mode_of_a_random_network_balances_the_torque_on_every_mass()
    {
        // A link from each mass to an earlier one joins them all, and a few more close loops.
        Gen<double> ratios = Gen.OneOf(Gen.Const(1.0), Any.Between(0.3, 3));
        Gen<(int A, int B, double K, double Ratio)> LinkTo(int b) =>
            Gen.Select(Gen.Int[0, b - 1], Gen.Const(b), Any.Between(10, 1e4), ratios);
        var networks =
            from inertias in Any.Between(0.1, 9).Array[2, 9]
            from tree in Gen.ShuffleSelect(Enumerable.Range(1, inertias.Length - 1).Select(LinkTo).ToArray())
            from loops in Gen.Int[1, inertias.Length - 1].SelectMany(LinkTo).Array[0, 3]
            select (inertias, tree.Concat(loops).ToArray());
        networks.ForAll(60, (inertias, links) =>
        {
            var driveline = new Driveline(
                new DrivelineModel
                {
                    Masses = Masses(inertias),
                    Links =
                    [
                        .. links.Select(link => Join($"{link.A + 1} {link.B + 1}", link.K, LinkKind.Gear, link.Ratio)),
                    ],
                }
            );
            Assert.Equal(inertias.Length, driveline.RigidBodyModes + driveline.Modes().Count);
            foreach (DrivelineMode mode in driveline.Modes())
            {
                double[] torque =
                [
                    .. inertias.Zip(mode.Shape, (inertia, turn) => mode.RadPerSec * mode.RadPerSec * inertia * turn),
                ];
                foreach ((int a, int b, double k, double ratio) in links)
                {
                    double twist = k * (ratio * mode.Shape[a] - mode.Shape[b]);
                    torque[a] -= ratio * twist;
                    torque[b] += twist;
                }

                Assert.All(torque, left => Assert.InRange(Math.Abs(left), 0, 1e-6 * mode.Shape.Max(Math.Abs)));
            }
        });
    }

    [Fact]
    public void A_model_that_makes_no_sense_is_refused_or_flagged_by_name()
    {
        DrivelineModel two = Chain([1, 2], [5]);
        Refused(() => Driveline.Analyse(two with { Masses = Masses(1, 2, 3) }), "'3' is not connected");
        Refused(() => Driveline.Analyse(two with { Masses = Masses(1, -2) }), "'2'", "-2");
        Refused(() => Driveline.Analyse(two with { Masses = Masses(1, 0) }), "'2' has no inertia");
        Refused(() => Driveline.Analyse(two with { Links = [Join("1 22", 5)] }), "Link 1", "no mass '22'", "'2'");
        Refused(() => Driveline.Analyse(two with { Links = [Join("1 2", 5, LinkKind.Gear)] }), "needs its ratio");
        Refused(
            () =>
                Driveline.Analyse(
                    Gearbox(null) with
                    {
                        States = new Dictionary<string, IReadOnlyList<string>> { ["high"] = ["G"] },
                    }
                ),
            "'high'",
            "'G'",
            "F and T"
        );
        Assert.Equal(["neverClosed"], Codes(Driveline.Analyse(Gearbox(null) with { States = null }).Warnings));
        Assert.Equal(
            ["mixedMotion"],
            Codes(Driveline.Analyse(two with { Masses = [two.Masses[0], new() { Name = "2", Mass = 900 }] }).Warnings)
        );
        Assert.Equal(
            ["separateParts"],
            Codes(
                Driveline.Analyse(two with { Masses = Masses(1, 2, 3), Links = [.. two.Links, Join("3", 1)] }).Warnings
            )
        );
    }
}
