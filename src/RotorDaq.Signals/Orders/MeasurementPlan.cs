using RotorDaq.Core;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Marks;

namespace RotorDaq.Signals.Orders;

/// <summary>What to measure on a source, checked against it.</summary>
public sealed class MeasurementPlan
{
    public const int MostOrders = 64;
    public const int HighestOrder = 2000;

    /// <param name="orders">Reported in the order given.</param>
    /// <param name="rpm">The speed of a shaft without a mark.</param>
    public MeasurementPlan(SourceInfo source, IReadOnlyList<ChannelSettings> channels, IReadOnlyList<int> orders, MarkSettings? mark = null, double? rpm = null)
    {
        Require.That(orders.Count is > 0 and <= MostOrders, $"{Prose.Count(orders.Count, "order")} were asked for. Give 1 to {MostOrders}.");
        foreach (int order in orders)
            Require.Within(order, 1, HighestOrder, "An order");
        Require.Within(rpm, 1, 1e7, "rpm");
        Require.That(mark is null || rpm is null, "Both a mark and a fixed rpm are given. Keep one: the mark, if there is one.");
        Require.Within(mark?.PerTurn, 1, 1000, "The mark's perTurn");
        (Rate, Orders, Mark, Rpm) = (source.Rate, [.. orders.Distinct()], mark, rpm);
        MarkInput = mark is null ? null : InputException.At("The mark", () => mark.Input.IndexIn(source.Names));
        Channels = [.. channels.Select(channel => InputException.At($"Channel '{channel.Name ?? channel.Input.Text}'", () => Channel.Bind(channel, source)))];
        Require.That(Channels.Count > 0 || (mark is null && rpm is null), "There is no vibration channel. Give at least one input beside the mark.");
        if (Channels.FirstOrDefault(channel => channel.Input == MarkInput) is { } clash)
            throw new InputException($"Input {MarkInput + 1} is both the mark and the channel '{clash.Name}'. Give each its own input.");
    }

    public double Rate { get; }

    public IReadOnlyList<Channel> Channels { get; }

    public IReadOnlyList<int> Orders { get; }

    public MarkSettings? Mark { get; }

    /// <summary>Counts from 0.</summary>
    public int? MarkInput { get; }

    public double? Rpm { get; }

    /// <summary>Whether a once-per-turn mark ties the phase to the rotor.</summary>
    public bool HasPhase => Mark is { PerTurn: 1 };

    /// <summary>The number of vectors in a revolution.</summary>
    internal int Width => Channels.Count * Orders.Count;
}
