using System.ComponentModel;

namespace RotorDaq.Dynamics.Rotors;

public enum BeamTheory
{
    /// <summary>With shear, rotary inertia and gyroscopic moments in the shaft.</summary>
    Timoshenko,
    EulerBernoulli,
}

/// <summary>A rotor as a user describes it, in SI. Its sections join nodes 1, 2, … from the left.</summary>
public sealed record RotorModel
{
    [Description("A title for plots.")]
    public string? Name { get; init; }

    [Description("timoshenko has shear, rotary inertia and gyroscopic moments in the shaft; eulerBernoulli has none.")]
    public BeamTheory Theory { get; init; }

    [Description("Of every section that names none.")]
    public required Material Material { get; init; }

    [Description("From the left. Section n joins nodes n and n + 1.")]
    public required IReadOnlyList<Section> Sections { get; init; }

    [Description("Rigid bodies on nodes.")]
    public IReadOnlyList<Disk> Disks { get; init; } = [];

    [Description("Supports to the ground, alike in both directions.")]
    public IReadOnlyList<Support> Bearings { get; init; } = [];

    [Description("They act as bearings do, and are drawn differently.")]
    public IReadOnlyList<Support> Seals { get; init; } = [];

    [Description("What drives the response.")]
    public IReadOnlyList<Unbalance> Unbalance { get; init; } = [];
}

public sealed record Material
{
    [Description("In Pa: 2.1e11 for steel.")]
    public required double YoungsModulus { get; init; }

    [Description("In kg/m³.")]
    public required double Density { get; init; }

    [Description("Sets the shear modulus.")]
    public double PoissonRatio { get; init; } = 0.3;
}

public sealed record Section
{
    [Description("In m.")]
    public required double Length { get; init; }

    [Description("The outer diameter, in m.")]
    public required double Diameter { get; init; }

    [Description("The bore of a hollow section, in m.")]
    public double InnerDiameter { get; init; }

    [Description("Where it differs from the rotor's.")]
    public Material? Material { get; init; }

    internal double Area => Math.PI / 4 * (Diameter * Diameter - InnerDiameter * InnerDiameter);

    internal double SecondMoment => Math.PI / 64 * (Math.Pow(Diameter, 4) - Math.Pow(InnerDiameter, 4));
}

public sealed record Disk
{
    [Description("Counts from 1.")]
    public required int Node { get; init; }

    [Description("In kg.")]
    public required double Mass { get; init; }

    [Description("About the shaft, in kg·m².")]
    public double PolarInertia { get; init; }

    [Description("About a diameter, in kg·m².")]
    public double DiametralInertia { get; init; }
}

public sealed record Support
{
    [Description("Counts from 1.")]
    public required int Node { get; init; }

    [Description("In N/m.")]
    public double Stiffness { get; init; }

    [Description("In N·s/m.")]
    public double Damping { get; init; }

    [Description("In N/m. A positive one drives forward whirl.")]
    public double CrossStiffness { get; init; }
}

/// <param name="Node">Counts from 1.</param>
/// <param name="Amount">In kg·m.</param>
/// <param name="Angle">In degrees, against rotation.</param>
public sealed record Unbalance(int Node, double Amount, double Angle = 0);
