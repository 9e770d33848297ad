using System.Text.Json.Nodes;
using RotorDaq.Balancing;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core.Json;

namespace RotorDaq.Station.Jobs;

internal sealed record StartCommand(Job? Job = null, string? RotorType = null, string? Serial = null);

/// <param name="Replaces">The number of a run that this one repeats.</param>
internal sealed record CaptureCommand(IReadOnlyDictionary<string, Weights>? Weights = null, RunKind? Kind = null, int? Replaces = null, string? Note = null, double? TimeoutSeconds = null);

internal sealed record RunCommand(int Run);

/// <param name="SaveAs">The name of a rotor type to keep the coefficients under.</param>
internal sealed record FinishCommand(string? SaveAs = null);

internal sealed record BareCommand;

/// <summary>The answer to a command.</summary>
[OmitDefaults]
internal sealed record Answer(JsonNode? Id, bool? Ok)
{
    public string? Error { get; init; }

    /// <summary>The job's number in the database.</summary>
    public long? JobNumber { get; init; }

    public Job? Job { get; init; }

    public Solution? Solution { get; init; }

    public NextStep? Next { get; init; }

    /// <summary>The speed of an engine's stored baseline.</summary>
    public double? BaselineRpm { get; init; }

    /// <summary>The cylinders that a cut-out test still needs cut.</summary>
    public IReadOnlyList<int>? MissingCutOuts { get; init; }

    public static string Refusal(JsonNode? id, string error) => JsonText.Write(new Answer(id, false) { Error = error });
}

/// <summary>What the job topic holds.</summary>
/// <param name="State">open, or with no open job: none, finished or cancelled.</param>
/// <param name="Capturing">What a capture in progress is waiting for.</param>
[OmitDefaults]
internal sealed record JobState(string Machine, string State, long? JobNumber = null, Job? Job = null, Solution? Solution = null, NextStep? Next = null, string? Capturing = null);
