using System.Text.Json.Serialization;

namespace RotorDaq.Diagnosis.Findings;

internal enum Fault
{
    Unbalance,
    Misalignment,
    Looseness,
    BladePass,
    GearMesh,
    Electrical,
    Subsynchronous,
    Foreign,
    Impacts,

    /// <summary>A rolling bearing, whose damaged part is not known.</summary>
    Bearing,
    BearingOuter,
    BearingInner,
    BearingElement,
    BearingCage,
}

internal enum Confidence
{
    Possible,
    Likely,
}

/// <summary>A peak that a finding is based on.</summary>
/// <param name="Amplitude">
/// In mm/s RMS on the velocity spectrum. On the envelope spectrum it is a share of the envelope's mean.
/// </param>
internal sealed record EvidencePeak(double Order, double Hz, double Amplitude)
{
    /// <summary>Where the machine's description puts it.</summary>
    public double? ExpectedOrder { get; init; }
}

/// <summary>One reason why a machine vibrates.</summary>
internal sealed record Finding
{
    public required Fault Fault { get; init; }

    public required Confidence Confidence { get; init; }

    /// <summary>The channel that shows it best.</summary>
    public required string Channel { get; init; }

    public string Title => FaultWords.Title(Fault);

    public required string Evidence { get; init; }

    /// <summary>What a technician should do next.</summary>
    public required string Check { get; init; }

    /// <summary>The other channels that show it.</summary>
    public IReadOnlyList<string> AlsoOn { get; init; } = [];

    /// <summary>Whether the peaks are those of the envelope spectrum, and not of the velocity spectrum.</summary>
    public bool InEnvelope { get; init; }

    public required IReadOnlyList<EvidencePeak> Peaks { get; init; }

    /// <summary>How much it matters. For a pattern, it is its velocity over the top of zone A.</summary>
    [JsonIgnore]
    public double Weight { get; init; }

    /// <summary>Whether a listed bearing is surely damaged, even if its part is in doubt.</summary>
    [JsonIgnore]
    public bool IsDamage { get; init; }

    /// <summary>Whether another cause fits as well, so that more sensors cannot make it likely.</summary>
    [JsonIgnore]
    public bool HasRival { get; init; }

    public bool ShowsOn(string channel) => Channel == channel || AlsoOn.Contains(channel);
}
