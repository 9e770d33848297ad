using System.ComponentModel;
using System.Text.Json.Serialization;
using RotorDaq.Core;
using RotorDaq.Core.Json;

namespace RotorDaq.Balancing.Jobs;

public enum RunKind
{
    Normal,

    /// <summary>A slow roll, whose readings are subtracted from every other run.</summary>
    Runout,

    /// <summary>The part turned 180° on its arbor, to tell its unbalance from the tooling's.</summary>
    Indexed,
}

/// <summary>One spin of the rotor.</summary>
[OmitDefaults]
public sealed record Run
{
    [Description("By plane, all weights added since the job began. A negative mass is removed material.")]
    public IReadOnlyDictionary<string, Weights> Weights { get; init; } = new Dictionary<string, Weights>();

    [Description("A vector per point, or an amplitude alone.")]
    public IReadOnlyList<Phasor>? Readings { get; init; }

    [Description("In place of readings: a file to analyse.")]
    public string? Recording { get; init; }

    [Description("For a recording that has no input for the mark: a file with the time of each mark.")]
    public string? MarkTimes { get; init; }

    [Description("Each reading's standard error.")]
    public IReadOnlyList<double>? Uncertainty { get; init; }

    [Description("The speed at which each reading was taken, or one for all.")]
    public IReadOnlyList<double>? Rpm { get; init; }

    [Description("For each reading, the joint amplitude of the second and third orders.")]
    public IReadOnlyList<double>? Harmonics { get; init; }

    [Description("Written when a run is measured: what else each point showed.")]
    public IReadOnlyList<Evidence>? Evidence { get; init; }

    [Description("Written when a run is measured: why the machine vibrated.")]
    public RunDiagnosis? Diagnosis { get; init; }

    [Description("How its weights were listed before they were corrected, oldest first. For the record only.")]
    public IReadOnlyList<IReadOnlyDictionary<string, Weights>>? EarlierWeights { get; init; }

    [Description("How its readings were typed before they were corrected, oldest first. For the record only.")]
    public IReadOnlyList<IReadOnlyList<Phasor>>? EarlierReadings { get; init; }

    [Description("The edge of the mark that phase was counted from.")]
    public Edge? Edge { get; init; }

    [Description("runout is a slow roll; indexed has the part turned 180° on its arbor.")]
    public RunKind? Kind { get; init; }

    [Description("The run stays in the job, but is not used for the solution.")]
    public bool Withdrawn { get; init; }

    [Description("When it was made.")]
    public DateTimeOffset? Time { get; init; }

    [Description("Any remark.")]
    public string? Note { get; init; }

    [Description("What was doubtful when it was measured. The solution repeats these.")]
    public IReadOnlyList<Warning>? Warnings { get; init; }

    /// <summary>Whether it is an ordinary run that takes part in the solution.</summary>
    [JsonIgnore]
    public bool Counts => IsNormal && !Withdrawn;

    internal bool IsNormal => Kind is null or RunKind.Normal;

    internal bool HasReadingWithoutPhase =>
        Readings?.Any(reading => reading is { Degrees: null, Amplitude: not 0 }) == true;
}
