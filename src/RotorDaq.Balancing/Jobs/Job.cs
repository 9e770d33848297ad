using System.ComponentModel;
using RotorDaq.Core;
using RotorDaq.Core.Json;

namespace RotorDaq.Balancing.Jobs;

public enum PhaseConvention
{
    Lag,
    Lead,
}

public enum AngleConvention
{
    AgainstRotation,
    WithRotation,
}

public enum Method
{
    LeastSquares,
    MinMax,
}

/// <summary>A balancing job: a rotor's planes, where it is measured, and every run so far.</summary>
[OmitDefaults]
public sealed record Job
{
    [Description("A title for reports.")]
    public string? Name { get; init; }

    [Description("The rotor's serial number.")]
    public string? Serial { get; init; }

    [Description("The saved rotor type whose coefficients this job uses.")]
    public string? RotorType { get; init; }

    [Description("The places along the rotor where mass can be changed.")]
    public IReadOnlyList<CorrectionPlane> Planes { get; init; } = [];

    [Description("One sensor at one speed each, in the order of every run's readings.")]
    public IReadOnlyList<Point>? Points { get; init; }

    [Description("In place of listing points: every channel at each of these speeds, in rpm.")]
    public IReadOnlyList<double>? Speeds { get; init; }

    [Description("The runs in the order they were made.")]
    public IReadOnlyList<Run> Runs { get; init; } = [];

    [Description("How to analyse the runs that name a recording.")]
    public AnalysisOptions? Analysis { get; init; }

    [Description("Known coefficients, a row per point: the reading that one unit of mass at 0° adds. Used as given.")]
    public IReadOnlyList<IReadOnlyList<Phasor>>? Influence { get; init; }

    [Description("The standard error of each known coefficient.")]
    public IReadOnlyList<IReadOnlyList<double>>? InfluenceUncertainty { get; init; }

    [Description("What to minimise: the sum of squares, or the largest reading.")]
    public Method Method { get; init; }

    [Description("g, kg, mg, oz or lb.")]
    public string MassUnit { get; init; } = "g";

    [Description("How the readings' phase counts.")]
    public PhaseConvention Phase { get; init; }

    [Description("How the weights' angles count from the mark.")]
    public AngleConvention Angles { get; init; }

    [Description("How closely a reading repeats from run to run, as a share of it. By default 0.01 on top of a measured uncertainty, and 0.03 without one.")]
    public double? Repeatability { get; init; }

    [Description("The rotor's mass and speed, and the grade that it must meet.")]
    public Tolerance? Tolerance { get; init; }

    /// <summary>Given by the points, or failing that by whatever else has a row per point.</summary>
    internal int PointCount => Points?.Count ?? Runs.FirstOrDefault(run => run.Readings is not null)?.Readings?.Count ?? Influence?.Count ?? 0;

    public string PointName(int index)
    {
        Point? point = Points?.ElementAtOrDefault(index);
        bool severalSpeeds = Points?.Select(other => other.Rpm).Distinct().Count() > 1;
        return (point?.Name ?? point?.Channel ?? $"point {index + 1}") + (severalSpeeds && point?.Rpm is { } rpm ? $" at {rpm:0} rpm" : "");
    }
}

/// <summary>One sensor at one speed.</summary>
[OmitDefaults]
public sealed record Point
{
    [Description("A name for reports.")]
    public string? Name { get; init; }

    [Description("The channel that measures it. By default the one of this name, or else the channels in order.")]
    public string? Channel { get; init; }

    [Description("The speed at which it is read.")]
    public double? Rpm { get; init; }

    [Description("The slow-roll reading, which is subtracted from every run.")]
    public Phasor? Runout { get; init; }

    [Description("The weight of its squared residual. By default 1.")]
    public double? Importance { get; init; }

    [Description("The readings' unit, for reports.")]
    public string? Unit { get; init; }

    [Description("How the readings' amplitudes are stated, for reports.")]
    public AmplitudeKind? Amplitude { get; init; }

    [Description("Written by a station: the channel's set-up when it was measured. Coefficients hold for that set-up only.")]
    public string? Setup { get; init; }
}

/// <summary>ISO 21940-11.</summary>
[OmitDefaults]
public sealed record Tolerance
{
    [Description("The balance quality grade in mm/s: 6.3 for G6.3.")]
    public required double Grade { get; init; }

    [Description("The rotor's mass.")]
    public required double RotorMassKg { get; init; }

    [Description("The highest speed in service.")]
    public required double Rpm { get; init; }

    [Description("With two planes: the distances from the centre of mass to their bearings, in the planes' order.")]
    public IReadOnlyList<double>? ToBearingsMm { get; init; }
}
