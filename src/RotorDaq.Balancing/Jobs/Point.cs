using System.ComponentModel;
using RotorDaq.Core;
using RotorDaq.Core.Json;

namespace RotorDaq.Balancing.Jobs;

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

    [Description("With a model: the node that its sensor reads.")]
    public int? Node { get; init; }

    [Description(
        "With a model: how far round from the mark's pickup the sensor sits, in degrees in the direction of rotation."
    )]
    public double? SensorAngle { get; init; }

    [Description("The slow-roll reading, which is subtracted from every run.")]
    public Phasor? Runout { get; init; }

    [Description("The weight of its squared residual. By default 1.")]
    public double? Importance { get; init; }

    [Description("The readings' unit, for reports and for a model.")]
    public string? Unit { get; init; }

    [Description("How the readings' amplitudes are stated, for reports and for a model.")]
    public AmplitudeKind? Amplitude { get; init; }

    [Description(
        "The RMS velocities in mm/s at which zones B, C and D begin. A station takes them from the channel's iso."
    )]
    public IReadOnlyList<double>? ZoneLimits { get; init; }

    [Description(
        "Written by a station: the channel's set-up when it was measured. Coefficients apply to that set-up only."
    )]
    public string? Setup { get; init; }
}
