using RotorDaq.Core;
using RotorDaq.Core.Json;

namespace RotorDaq.Station.Machines;

/// <param name="Problem">Why it is offline, with the remedy.</param>
/// <param name="Gaps">
/// Since the station started, as is <paramref name="DroppedSamples"/>: those that analysis was too slow for.
/// </param>
/// <param name="MeasuredRate">The rate at which a device's samples really arrive.</param>
/// <param name="Warnings">Those of the last few seconds.</param>
[OmitDefaults]
internal sealed record MachineHealth(
    string Status,
    string? Problem,
    long Gaps,
    long DroppedSamples,
    double? MeasuredRate,
    IReadOnlyList<Warning> Warnings
)
{
    public const string Online = "online";
    public const string Offline = "offline";

    public static MachineHealth Starting { get; } =
        new(Offline, "It is starting.", Gaps: 0, DroppedSamples: 0, MeasuredRate: null, Warnings: []);

    /// <summary>Of a machine that expects no samples, and so lacks nothing.</summary>
    public static MachineHealth WithoutSamples { get; } = Starting with { Status = Online, Problem = null };

    /// <summary>Whether only the figures have changed.</summary>
    public bool HasSameFaultsAs(MachineHealth? earlier) =>
        Status == earlier?.Status
        && Problem == earlier.Problem
        && Warnings.Select(warning => warning.Code).SequenceEqual(earlier.Warnings.Select(warning => warning.Code));

    /// <summary>It keeps the counts.</summary>
    public MachineHealth AsOffline(string problem) =>
        this with
        {
            Status = Offline,
            Problem = problem,
            MeasuredRate = null,
            Warnings = [],
        };
}
