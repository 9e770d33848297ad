using System.ComponentModel;
using RotorDaq.Core;
using RotorDaq.Core.Json;

namespace RotorDaq.Balancing.Jobs;

/// <summary>
/// What a measured run showed at one point beside its reading, in the point's unit and the job's phase convention.
/// A job checks its runs against each other with it.
/// </summary>
[OmitDefaults]
public sealed record Evidence
{
    [Description("The vectors of orders 2, 3 and so on. Unbalance does not drive them, so they show a changed set-up.")]
    public IReadOnlyList<Phasor>? Harmonics { get; init; }

    [Description("Their standard errors.")]
    public IReadOnlyList<double>? HarmonicErrors { get; init; }

    [Description("The noise between the spectrum's peaks. Only its ratio between runs is used.")]
    public double? Floor { get; init; }

    [Description("The largest vibrations beside the first order.")]
    public IReadOnlyList<OtherPeak>? Peaks { get; init; }

    [Description("How the reading changed with the speed: its change divided by the relative change of speed.")]
    public Phasor? SpeedSlope { get; init; }

    [Description("That slope's standard error.")]
    public double? SpeedSlopeError { get; init; }

    [Description("How far the reading moved during the run.")]
    public double? Drift { get; init; }

    [Description("Whether it moved along a circle.")]
    public bool Circles { get; init; }

    [Description("The overall RMS, in the channel's own unit. Left out where the point has another.")]
    public double? Rms { get; init; }

    [Description("The overall RMS velocity in mm/s, from 10 to 1000 Hz, or from 2 Hz below 600 rpm.")]
    public double? VelocityRms { get; init; }
}

/// <param name="Order">Its frequency over the mark's.</param>
public sealed record OtherPeak(double Order, double Amplitude);
