using System.Collections.Immutable;

namespace RotorDaq.Web.SelfTest;

/// <summary>What a self-test has measured so far. The dictionaries go by a channel's index.</summary>
internal sealed record Measurements
{
    /// <summary>When the last one was taken.</summary>
    public DateTimeOffset? At { get; init; }

    public StepResult Samples { get; init; } = SampleCheck.Step;

    public ImmutableDictionary<int, RestLevel> Up { get; init; } = [];

    public ImmutableDictionary<int, StepResult> TurnOvers { get; init; } = [];

    public ImmutableDictionary<int, StepResult> Taps { get; init; } = [];

    public MeasuredRun? Run { get; init; }

    /// <summary>After a stop and a restart.</summary>
    public MeasuredRun? SecondRun { get; init; }

    public WatchedEngine? Engine { get; init; }
}
