using System.ComponentModel;
using RotorDaq.Core;

namespace RotorDaq.Signals.Marks;

/// <summary>The once-per-turn pulse that phase counts from.</summary>
public sealed record MarkSettings
{
    [Description("The input's number, from 1, or its name.")]
    public required InputRef Input { get; init; }

    [Description("The edge to time. By default, the leading edge of the shorter state.")]
    public Edge Edge { get; init; }

    [Description("The trigger level, in the source's own numbers. By default, half the pulse's height.")]
    public double? Level { get; init; }

    [Description("Marks per turn. More than one gives a speed but no phase.")]
    public int PerTurn { get; init; } = 1;
}
