using System.ComponentModel;
using RotorDaq.Core.Json;

namespace RotorDaq.Balancing.Jobs;

public enum CorrectionKind
{
    Add,
    Remove,
}

/// <summary>A place along the rotor where mass is added or taken away.</summary>
[OmitDefaults]
public sealed record CorrectionPlane
{
    [Description("The name by which runs list this plane's weights.")]
    public required string Name { get; init; }

    [Description("The radius of the correction, and of any weight that states none.")]
    public double? RadiusMm { get; init; }

    [Description("With a model: the node that it lies at.")]
    public int? Node { get; init; }

    [Description("The most that the correction may weigh.")]
    public double? MaxMass { get; init; }

    [Description("Holes or blades: a number of equally spaced places from 0°, or a list of angles.")]
    public Positions? Positions { get; init; }

    [Description("The masses of the weights that you have. Each may be used any number of times.")]
    public IReadOnlyList<double>? Stock { get; init; }

    [Description("How many stock weights one position takes. By default 1, or 4 without positions.")]
    public int? PerPosition { get; init; }

    [Description("The most stock weights to use in all.")]
    public int? MaxWeights { get; init; }

    [Description("Whether the correction adds or removes material.")]
    public CorrectionKind Correction { get; init; }

    [Description("Turns a removal into hole depths.")]
    public Drill? Drill { get; init; }

    [Description(
        "In place of positions: two fixed directions along which mass can be added or taken off, "
            + "such as span and chord."
    )]
    public IReadOnlyList<Adjustment>? Adjustments { get; init; }
}

/// <param name="Angle">Where a positive amount acts, in the job's convention.</param>
public sealed record Adjustment(string Name, double Angle);

[OmitDefaults]
public sealed record Drill
{
    [Description("The drill's diameter.")]
    public required double DiameterMm { get; init; }

    [Description("The rotor's density in kg/m³: 7850 for steel.")]
    public required double Density { get; init; }

    [Description("The included angle of the point. 180 is a flat bottom.")]
    public double PointAngle { get; init; } = 118;

    [Description("The deepest hole allowed, to the tip. More mass is spread over more holes.")]
    public double? MaxDepthMm { get; init; }
}
