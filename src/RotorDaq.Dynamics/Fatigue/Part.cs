using System.ComponentModel;
using RotorDaq.Core;

namespace RotorDaq.Dynamics.Fatigue;

/// <summary>A part's strength, and the stresses that it meets again and again. Stresses are in MPa.</summary>
public sealed record Part
{
    [Description("A title for plots.")]
    public string? Name { get; init; }

    [Description("The steel's tensile strength.")]
    public double? UltimateStrength { get; init; }

    [Description("How many times weaker than a polished specimen the part is, through its notch, size and surface.")]
    public double? ReductionFactor { get; init; }

    [Description(
        "The part's own, as a normal stress. "
            + "By default (0.55 − 0.0001·ultimateStrength)·ultimateStrength / reductionFactor."
    )]
    public double? EnduranceLimit { get; init; }

    [Description("The exponent of the S-N curve. By default (5 + ultimateStrength/80) / reductionFactor.")]
    public double? Slope { get; init; }

    [Description("The cycles that it lasts at the endurance limit.")]
    public double KneeCycles { get; init; } = 2e6;

    [Description("The sum of damage at which it breaks.")]
    public double DamageSum { get; init; } = 1;

    [Description("The share of the endurance limit below which a cycle does no damage.")]
    public double Threshold { get; init; } = 1;

    [Description("The share of a cycle's mean stress that is added to its amplitude.")]
    public double? MeanStressFactor { get; init; }

    [Description("The stresses of one period of service.")]
    public required Block Block { get; init; }

    [Description("Coefficients of variation of five independent normal factors.")]
    public Variation Variation { get; init; } = new();

    [Description("The number of Monte Carlo trials.")]
    public int Trials { get; init; } = 200_000;

    [Description("Draws the trials.")]
    public int Seed { get; init; } = 1;
}

/// <summary>Exactly one of steps, history, recording and transient is given.</summary>
public sealed record Block
{
    [Description("The hours of service that it stands for. For a recording, by default its own length.")]
    public double? Hours { get; init; }

    [Description("How many times the stresses come in those hours.")]
    public double Repeats { get; init; } = 1;

    [Description("Cycles that are already counted.")]
    public IReadOnlyList<StressStep>? Steps { get; init; }

    [Description("Stresses in the order of time.")]
    public IReadOnlyList<double>? History { get; init; }

    [Description("A file of stresses in the order of time.")]
    public string? Recording { get; init; }

    [Description("The recording's input, where it has several.")]
    public InputRef? Input { get; init; }

    [Description("Turns the numbers of a history or a recording into MPa, or with a diameter into N·m.")]
    public double? Scale { get; init; }

    [Description("A link's torque in a driveline's transient.")]
    public TransientBlock? Transient { get; init; }

    [Description("A shaft's diameter. With it, the history, recording or transient is a torque in N·m.")]
    public double? DiameterMm { get; init; }

    [Description("The bore of a hollow shaft.")]
    public double InnerDiameterMm { get; init; }

    /// <summary>
    /// What turns the given numbers into MPa. A torque's shear stress τ counts as the normal stress √3·τ.
    /// </summary>
    /// <exception cref="InputException">The block makes no sense.</exception>
    public double StressPerUnit()
    {
        object?[] sources = [Steps, History, Recording, Transient];
        Require.That(
            sources.Count(source => source is not null) == 1,
            "block needs exactly one of steps, history, recording and transient."
        );
        Require.That(
            Hours is not null || Recording is not null,
            "block needs its hours: the time in service that these stresses stand for."
        );
        Require.Within(Hours, 1e-9, 1e7, "block.hours");
        Require.Within(Repeats, 1e-9, 1e12, "block.repeats");
        Require.That(Hours is not null || Repeats == 1, "block.repeats needs the hours that they come in.");
        Require.That(Input is null || Recording is not null, "block.input belongs to a recording. Leave it out.");
        Require.That(
            Steps is null || (Scale is null && DiameterMm is null),
            "Steps are stresses already. Leave out scale and diameterMm."
        );
        Require.That(
            Transient is null || DiameterMm is not null,
            "A transient gives a torque. Give the shaft's diameterMm in the block."
        );
        Require.Within(Scale is { } scale ? Math.Abs(scale) : null, 1e-15, 1e15, "The size of block.scale");
        Require.Within(DiameterMm, 0.5, 5000, "block.diameterMm");
        Require.Within(InnerDiameterMm, 0, 0.99 * (DiameterMm ?? 0), "block.innerDiameterMm");
        if (DiameterMm is not { } d)
            return Scale ?? 1;

        // τ = 16·T·d / (π·(d⁴ − bore⁴)), with 1,000 N·mm to the N·m.
        double perNewtonMetre = Math.Sqrt(3) * 16_000 * d / (Math.PI * (Math.Pow(d, 4) - Math.Pow(InnerDiameterMm, 4)));
        return (Scale ?? 1) * perNewtonMetre;
    }
}

/// <param name="Amplitude">Half the range.</param>
public sealed record StressStep(double Amplitude, double Cycles, double Mean = 0);

public sealed record TransientBlock
{
    [Description("A driveline's file, with its loads.")]
    public required string Model { get; init; }

    [Description("In seconds: long enough for the ringing to die down.")]
    public required double Duration { get; init; }

    [Description("The link's name, or its number from 1.")]
    public required InputRef Link { get; init; }

    [Description("The driveline's state, where it has several.")]
    public string? State { get; init; }
}

/// <param name="Amplitude">One factor on all amplitudes, as <paramref name="Cycles"/> is on all counts.</param>
public sealed record Variation(
    double EnduranceLimit = 0,
    double Slope = 0,
    double KneeCycles = 0,
    double Amplitude = 0,
    double Cycles = 0
);
