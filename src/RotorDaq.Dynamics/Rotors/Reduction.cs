using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.LinearAlgebra.Factorization;
using RotorDaq.Core;

namespace RotorDaq.Dynamics.Rotors;

/// <param name="Shape">At the chosen nodes, with the first scaled to 1.</param>
public sealed record ReducedMode(double RadPerSec, IReadOnlyList<double> Shape)
{
    public double Hz => RadPerSec / Math.Tau;
}

/// <summary>
/// A few masses on the rotor's own flexibility that keep its lowest modes, at rest and without damping.
/// </summary>
/// <param name="Masses">In kg, at <paramref name="Nodes"/>.</param>
/// <param name="Flexibility">In m/N, between the nodes, bearings included.</param>
public sealed record Reduction(
    IReadOnlyList<int> Nodes,
    IReadOnlyList<double> Masses,
    IReadOnlyList<IReadOnlyList<double>> Flexibility,
    IReadOnlyList<ReducedMode> Modes,
    IReadOnlyList<ReducedMode> FullModes,
    IReadOnlyList<Warning> Warnings
)
{
    /// <summary>
    /// The first node must move by this share of a mode's largest deflection, for the mode to be fitted.
    /// </summary>
    private const double LeastMotionToFit = 1e-4;

    /// <summary>With less than this share, a shape is scaled to its largest value instead.</summary>
    private const double LeastMotionToScale = 1e-9;

    /// <summary>The share by which a fitted mode's frequency may be off without a warning.</summary>
    private const double MostMiss = 0.05;

    /// <summary>
    /// For each mode, Σ_j α_ij·m_j·u_j = u_i/ω² is linear in the masses. The modes are stacked and solved by least
    /// squares.
    /// </summary>
    public static Reduction Of(Rotor rotor, IReadOnlyList<int> nodes, int modes)
    {
        Check(rotor, nodes, modes);
        Rotor undamped = Undamped(rotor);
        double[][] alpha =
        [
            .. nodes.Select(undamped.Flexibility).Select(column => nodes.Select(node => column[node - 1]).ToArray()),
        ];
        ReducedMode[] full = ModesAtNodes(undamped, nodes, modes);
        double[] masses = FitMasses(nodes, alpha, full[..modes]);
        ReducedMode[] kept = ModesOf(alpha, masses);
        return new Reduction(
            nodes,
            masses,
            Flexibility: alpha,
            Modes: kept,
            FullModes: full,
            Warnings: [.. rotor.Warnings, .. Doubts(nodes, masses, kept.Zip(full).Take(modes))]
        );
    }

    private static void Check(Rotor rotor, IReadOnlyList<int> nodes, int modes)
    {
        Require.Within(nodes.Count, 1, Rotor.MostModes, "The number of nodes");
        Require.That(nodes.Distinct().Count() == nodes.Count, "A node is listed twice. Give each once.");
        Require.That(
            modes >= 1 && modes <= nodes.Count,
            $"{Prose.Count(nodes.Count, "node")} can keep 1 to {nodes.Count} modes, not {modes}. "
                + "Add nodes, or ask for fewer modes."
        );
        Require.That(
            rotor.Supported,
            "A rotor without two bearings has no flexibility to reduce on. Add its bearings."
        );
        foreach (int node in nodes)
            rotor.RequireNode(node);
    }

    private static Rotor Undamped(Rotor rotor)
    {
        static Support[] Plain(IEnumerable<Support> supports) =>
            [.. supports.Select(support => support with { Damping = 0, CrossStiffness = 0 })];
        return new Rotor(rotor.Model with { Bearings = Plain(rotor.Model.Bearings), Seals = Plain(rotor.Model.Seals) });
    }

    private static ReducedMode[] ModesAtNodes(Rotor rotor, IReadOnlyList<int> nodes, int modes)
    {
        RotorMode[] whole = [.. rotor.Modes(nodes.Count).Modes];
        Require.That(
            whole.Length >= modes,
            $"The rotor has only {Prose.Count(whole.Length, "mode")}. Ask for fewer, or split its sections."
        );
        foreach ((int k, RotorMode mode) in whole.Take(modes).Index())
            Require.That(
                Math.Abs(mode.Shape[nodes[0] - 1]) > LeastMotionToFit * mode.Shape.Max(Math.Abs),
                $"Node {nodes[0]} stands still in mode {k + 1}, so that mode cannot be scaled to it. "
                    + "List another node first."
            );
        return [.. whole.Select(mode => Scaled(mode.RadPerSec, [.. nodes.Select(node => mode.Shape[node - 1])]))];
    }

    private static double[] FitMasses(IReadOnlyList<int> nodes, double[][] alpha, ReducedMode[] modes)
    {
        int n = nodes.Count;
        var a = new Complex[modes.Length * n, n];
        var b = new Complex[modes.Length * n];
        foreach ((int k, ReducedMode mode) in modes.Index())
        {
            for (int i = 0; i < n; i++)
            {
                for (int j = 0; j < n; j++)
                    a[k * n + i, j] = alpha[i][j] * mode.Shape[j];
                b[k * n + i] = mode.Shape[i] / (mode.RadPerSec * mode.RadPerSec);
            }
        }

        var fit = new LeastSquares(a);
        int[] open = [.. nodes.Where((_, j) => !fit.Determines(j))];
        Require.That(
            open.Length == 0,
            $"These modes do not determine the mass at node {Prose.List(open.Select(node => $"{node}"))}. "
                + "Choose nodes that move in them, or add a mode."
        );
        return [.. fit.Solve(b).Select(mass => mass.Real)];
    }

    /// <summary>The eigenvalues of α·m are 1/ω².</summary>
    private static ReducedMode[] ModesOf(double[][] alpha, double[] masses)
    {
        int n = masses.Length;
        Evd<double> reduced = Matrix<double>
            .Build.Dense(n, n, (i, j) => alpha[i][j] * masses[j] / alpha[0][0])
            .Evd(Symmetricity.Asymmetric);
        return
        [
            .. reduced
                .EigenValues.Index()
                .Where(value => value.Item.Real > 0)
                .OrderByDescending(value => value.Item.Real)
                .Select(value =>
                    Scaled(1 / Math.Sqrt(value.Item.Real * alpha[0][0]), [.. reduced.EigenVectors.Column(value.Index)])
                ),
        ];
    }

    private static ReducedMode Scaled(double radPerSec, double[] shape)
    {
        double reference =
            Math.Abs(shape[0]) > LeastMotionToScale * shape.Max(Math.Abs) ? shape[0] : shape.MaxBy(Math.Abs);
        return new ReducedMode(radPerSec, [.. shape.Select(u => u / reference)]);
    }

    private static IEnumerable<Warning> Doubts(
        IReadOnlyList<int> nodes,
        double[] masses,
        IEnumerable<(ReducedMode Reduced, ReducedMode Full)> fitted
    )
    {
        int[] negative = [.. nodes.Where((_, j) => masses[j] <= 0)];
        if (negative.Length > 0)
            yield return new Warning(
                "negativeMass",
                $"The mass at node {Prose.List(negative.Select(node => $"{node}"))} is negative, so this is a "
                    + "fit and not a real rotor. Spread the nodes over the places where the modes move most."
            );
        double miss = fitted
            .Select(pair => Math.Abs(pair.Reduced.RadPerSec / pair.Full.RadPerSec - 1))
            .DefaultIfEmpty()
            .Max();
        if (miss > MostMiss)
            yield return new Warning(
                "poorReduction",
                $"A fitted mode's frequency is {Prose.Percent(miss)} off. Choose other nodes, or more of them."
            );
    }
}
