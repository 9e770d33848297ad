using System.ComponentModel;
using System.Text.Json;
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

public enum InfluenceSource
{
    /// <summary>Used as they are, whatever the runs say.</summary>
    Given,

    /// <summary>A starting point, which runs with different weights correct.</summary>
    Model,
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

    [Description("Repeats the points at each of these rpm. A job without points repeats the channels.")]
    public IReadOnlyList<double>? Speeds { get; init; }

    [Description("The runs in the order they were made.")]
    public IReadOnlyList<Run> Runs { get; init; } = [];

    [Description("How to analyse the runs that name a recording.")]
    public AnalysisOptions? Analysis { get; init; }

    [Description("Known coefficients, a row per point: the reading that one unit of mass at 0° adds. Used as given.")]
    public IReadOnlyList<IReadOnlyList<Phasor>>? Influence { get; init; }

    [Description("The standard error of each known coefficient.")]
    public IReadOnlyList<IReadOnlyList<double>>? InfluenceUncertainty { get; init; }

    [Description("model lets the runs correct the coefficients in influence. A job with a model is stored this way.")]
    public InfluenceSource? InfluenceFrom { get; init; }

    [Description(
        "A rotor model to take the coefficients from: its file, or the model itself. "
            + "Planes and points then name their nodes."
    )]
    public JsonElement? Model { get; init; }

    [Description("What to minimise: the sum of squares, or the largest reading.")]
    public Method Method { get; init; }

    [Description("g, kg, mg, oz or lb.")]
    public string MassUnit { get; init; } = "g";

    [Description(
        "inch prints lengths, forces and levels in inch units, and needs massUnit oz or lb. "
            + "Keys that name a unit, such as radiusMm, keep it."
    )]
    public UnitSystem Units { get; init; }

    [Description("How the readings' phase counts.")]
    public PhaseConvention Phase { get; init; }

    [Description(
        "True while nobody knows whether the phase is lag or lead. There is then no answer until one more trial shows it."
    )]
    public bool PhaseUnknown { get; init; }

    [Description("How the weights' angles count from the mark.")]
    public AngleConvention Angles { get; init; }

    [Description(
        "How closely a reading repeats from run to run, as a share of it. "
            + "By default 0.01 on top of a measured uncertainty, and 0.03 without one."
    )]
    public double? Repeatability { get; init; }

    [Description("The rotor's mass and speed, and the grade that it must meet.")]
    public Tolerance? Tolerance { get; init; }

    [Description(
        "The rotor is accepted when the first order's amplitude is within this at every point, in the points' unit."
    )]
    public double? VibrationLimit { get; init; }

    [Description("Codes of warnings that the technician has checked and overruled. They no longer block the answer.")]
    public IReadOnlyList<string>? Ignore { get; init; }

    /// <summary>Given by the points, or failing that by whatever else has a row per point.</summary>
    internal int PointCount =>
        Points?.Count ?? Runs.FirstOrDefault(run => run.Readings is not null)?.Readings?.Count ?? Influence?.Count ?? 0;

    /// <summary>The same job with its points written out at each of its speeds.</summary>
    public Job WithPointsAtSpeeds()
    {
        if (Points is null || Speeds is null)
            return this;
        Require.That(Points.All(point => point.Rpm is null), "Both speeds and a point's own rpm are given. Keep one.");
        Require.Within(
            (double)Speeds.Count * Points.Count,
            1,
            JobChecker.MostPoints,
            "The number of points times speeds"
        );
        return this with
        {
            Speeds = null,
            Points = [.. Speeds.Distinct().SelectMany(rpm => Points.Select(point => point with { Rpm = rpm }))],
        };
    }

    public string PointName(int index)
    {
        Point? point = Points?.ElementAtOrDefault(index);
        bool severalSpeeds = Points?.Select(other => other.Rpm).Distinct().Count() > 1;
        string name = point?.Name ?? point?.Channel ?? $"point {index + 1}";
        return severalSpeeds && point?.Rpm is { } rpm ? $"{name} at {rpm:0} rpm" : name;
    }
}
