using System.ComponentModel;
using System.Text.Json.Serialization;
using RotorDaq.Core;
using RotorDaq.Core.Json;

namespace RotorDaq.Balancing.Jobs;

/// <summary>How to turn a recording into readings: the options of the analyze command.</summary>
[OmitDefaults]
public sealed record AnalysisOptions
{
    [Description("The input with the once-per-turn pulse.")]
    public InputRef? Mark { get; init; }

    /// <summary>
    /// In place of a mark's input: a file with the time of each mark. In a job, each run names its own.
    /// </summary>
    [JsonIgnore]
    public string? MarkTimes { get; init; }

    [Description("In place of a mark: the speed. In a job, the readings are then amplitudes alone.")]
    public double? Rpm { get; init; }

    [Description("The edge of the mark to time.")]
    public Edge? Edge { get; init; }

    [Description("The mark's trigger level.")]
    public double? Level { get; init; }

    [Description("Marks per turn.")]
    public int? PerTurn { get; init; }

    [Description("The inputs to analyse. By default, all but the mark.")]
    public IReadOnlyList<InputRef>? Channels { get; init; }

    [Description("The orders to report, whole or not. Balancing always uses the first order.")]
    [JsonPropertyName("orders")]
    public IReadOnlyList<double>? AllOrders { get; init; }

    /// <summary>The whole ones among <see cref="AllOrders"/>. Setting it replaces them all.</summary>
    [JsonIgnore]
    public IReadOnlyList<int>? Orders
    {
        get => AllOrders?.Where(double.IsInteger).Select(order => (int)order).ToArray();
        init => AllOrders = value?.Select(order => (double)order).ToArray();
    }

    [Description("Turns the file's own numbers into unit.")]
    public double? Scale { get; init; }

    [Description("The unit that scale gives.")]
    public string? Unit { get; init; }

    [Description("In place of scale: the sensor's data sheet figure, such as \"100 mV/g\".")]
    public string? Sensitivity { get; init; }

    [Description("With sensitivity: the volts for a sample of 1.")]
    public double? Volts { get; init; }

    [Description("The unit to report in.")]
    public string? As { get; init; }

    [Description("How amplitudes are stated.")]
    public AmplitudeKind? Amplitude { get; init; }

    [Description("Reverses the channels' polarity.")]
    public bool Invert { get; init; }

    [Description(
        "How late each channel's signal appears, compared with the mark's. "
            + "A filter that delays it by 2 ms needs 2. Sampling it 0.1 ms after the mark needs -0.1."
    )]
    public double? DelayMs { get; init; }

    [Description("Samples per second, for a file that does not say.")]
    public double? Rate { get; init; }

    [Description("The second at which to start.")]
    public double? From { get; init; }

    [Description("The second at which to stop.")]
    public double? To { get; init; }

    [Description("A time column's unit: s, ms, us or ns; or none.")]
    public string? TimeUnit { get; init; }

    [Description("comma, semicolon, tab, space or bar.")]
    public string? Separator { get; init; }

    [Description("The decimal mark: point or comma.")]
    [JsonPropertyName("decimal")]
    public string? DecimalMark { get; init; }

    [Description("The sheet, group, struct or signal to read, where the file holds several recordings.")]
    public string? Part { get; init; }
}
