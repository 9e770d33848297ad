using System.Text.Json.Serialization;
using RotorDaq.Core;
using RotorDaq.Diagnosis.Bearings;
using RotorDaq.Diagnosis.Findings;
using RotorDaq.Diagnosis.Spectra;
using RotorDaq.Signals;

namespace RotorDaq.Diagnosis;

internal enum Condition
{
    /// <summary>Nothing was found, but not everything could be judged.</summary>
    Unknown,

    /// <summary>Every channel is in zone A, and the bearings were judged and show no hits.</summary>
    Healthy,
    Findings,
}

internal enum SpeedSource
{
    Mark,
    Vibration,

    /// <summary>The vibration did not show the speed, so it is as the user gave it.</summary>
    Nameplate,
}

/// <summary>Why a machine vibrates.</summary>
internal record MachineDiagnosis
{
    public required Condition Condition { get; init; }

    /// <summary>The answer in a sentence or two.</summary>
    public required string Summary { get; init; }

    public required double? Rpm { get; init; }

    public required SpeedSource? RpmFrom { get; init; }

    /// <summary>The length of what was judged.</summary>
    public required double Seconds { get; init; }

    /// <summary>The weightiest first.</summary>
    public required IReadOnlyList<Finding> Findings { get; init; }

    public required IReadOnlyList<ChannelDiagnosis> Channels { get; init; }

    /// <summary>What could not be judged, and why.</summary>
    public required IReadOnlyList<Warning> Warnings { get; init; }

    /// <summary>
    /// The weightiest likely finding that still holds. A pattern does not once the running machine's level has changed,
    /// as after balancing.
    /// </summary>
    public Finding? LikelyFinding(Reading? now)
    {
        const double SameLevelShare = 0.3;
        static bool HasChanged(ChannelDiagnosis then, ChannelReading reading) =>
            reading.VelocityRms / then.VelocityRms is { } ratio && Math.Abs(ratio - 1) > SameLevelShare;
        bool levelChanged = now?.Rpm is not null && Channels.Zip(now.Channels, HasChanged).Contains(true);
        return Findings.FirstOrDefault(each =>
            each.Confidence == Confidence.Likely && (each.InEnvelope || !levelChanged)
        );
    }
}

/// <summary>What one channel shows. Whatever it cannot show is null.</summary>
internal sealed record ChannelDiagnosis(string Name)
{
    /// <summary>In mm/s.</summary>
    public double? VelocityRms { get; init; }

    /// <summary>A to D.</summary>
    public string? Zone { get; init; }

    /// <summary>The share of the velocity that a perfect balance would remove, from 0 to 1.</summary>
    public double? BalancingCanRemove { get; init; }

    /// <summary>Whether a damaged bearing would have shown on it.</summary>
    public bool BearingsJudged { get; init; }

    public BearingIndicators? Indicators { get; init; }

    /// <summary>The band that shows hits best.</summary>
    public Band? EnvelopeBand { get; init; }

    /// <summary>In mm/s RMS.</summary>
    [JsonIgnore]
    public OrderCurve? Velocity { get; init; }

    /// <summary>As shares of the envelope's mean.</summary>
    [JsonIgnore]
    public OrderCurve? Envelope { get; init; }
}
