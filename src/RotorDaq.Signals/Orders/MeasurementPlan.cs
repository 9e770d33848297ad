using RotorDaq.Core;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Marks;

namespace RotorDaq.Signals.Orders;

/// <summary>What to measure on a source, checked against it.</summary>
public sealed class MeasurementPlan
{
    public const int MostOrders = 64;
    public const int HighestOrder = 2000;

    private const double SmallestFraction = 0.05;
    private const double Rounding = 1e-9;
    private const double HighestRpm = 1e7;
    private const int MostMarksPerTurn = 1000;

    /// <param name="orders">Reported in the order given.</param>
    /// <param name="rpm">The speed of a shaft without a mark.</param>
    public MeasurementPlan(
        SourceInfo source,
        IReadOnlyList<ChannelSettings> channels,
        IReadOnlyList<int> orders,
        MarkSettings? mark = null,
        double? rpm = null
    )
    {
        RequireOrderCount(orders.Count);
        foreach (int order in orders)
            Require.Within(order, 1, HighestOrder, "An order");
        Require.Within(rpm, 1, HighestRpm, "rpm");
        Require.That(
            mark is null || rpm is null,
            "Both a mark and a fixed rpm are given. Keep one: the mark, if there is one."
        );
        Require.Within(mark?.PerTurn, 1, MostMarksPerTurn, "The mark's perTurn");
        Rate = source.Rate;
        Orders = [.. orders.Distinct()];
        Mark = mark;
        Rpm = rpm;
        AllOrders = [.. Orders.Select(order => (double)order)];
        MarkInput = mark is null ? null : InputException.At("The mark", () => mark.Input.IndexIn(source.Names));
        MarkResolution = MarkInput is { } input ? source.Inputs[input].Resolution : 0;
        Channels = [.. channels.Select(channel => Bind(channel, source))];
        Require.That(
            Channels.Count > 0 || (mark is null && rpm is null),
            "There is no vibration channel. Give at least one input beside the mark."
        );
        if (Channels.FirstOrDefault(channel => channel.Input == MarkInput) is { } clash)
            throw new InputException(
                $"Input {MarkInput + 1} is both the mark and the channel '{clash.Name}'. Give each its own input."
            );
    }

    public double Rate { get; }

    public IReadOnlyList<Channel> Channels { get; }

    /// <summary>The whole orders.</summary>
    public IReadOnlyList<int> Orders { get; private set; }

    /// <summary>The orders that are not whole, such as 0.5.</summary>
    public IReadOnlyList<double> FractionalOrders { get; private set; } = [];

    /// <summary>Both kinds, in the order in which they were asked for.</summary>
    public IReadOnlyList<double> AllOrders { get; private set; }

    public MarkSettings? Mark { get; }

    /// <summary>Counts from 0.</summary>
    public int? MarkInput { get; }

    public double? Rpm { get; }

    /// <summary>Whether a once-per-turn mark ties the phase to the rotor.</summary>
    public bool HasPhase => Mark is { PerTurn: 1 };

    /// <summary>One count of the mark's converter, or 0 where that is not known.</summary>
    internal float MarkResolution { get; }

    /// <summary>The number of vectors in a revolution.</summary>
    internal int Width => Channels.Count * AllOrders.Count;

    /// <summary>The number of them that are whole orders. Those come first.</summary>
    internal int WholeWidth => Channels.Count * Orders.Count;

    /// <summary>The source's input for each channel, and then that of the mark, if there is one.</summary>
    internal int[] Inputs()
    {
        List<int> inputs = [.. Channels.Select(channel => channel.Input)];
        if (MarkInput is { } mark)
            inputs.Add(mark);
        return [.. inputs];
    }

    /// <summary>The same plan with these orders, whole or not. The first order is added if none is whole.</summary>
    public MeasurementPlan WithOrders(IReadOnlyList<double> orders)
    {
        RequireOrderCount(orders.Count);
        foreach (double order in orders)
        {
            Require.Within(order, SmallestFraction, HighestOrder, "An order");
            double fraction = Math.Abs(order - Math.Round(order));
            Require.That(
                fraction == 0 || fraction >= SmallestFraction - Rounding,
                $"Order {order} is too near a whole order to be told from it. Keep {SmallestFraction} or more away."
            );
        }

        return Tracking(orders.Any(double.IsInteger) ? orders : [.. orders, 1]);
    }

    /// <summary>The same plan with orders that need no check.</summary>
    internal MeasurementPlan Tracking(IEnumerable<double> orders)
    {
        var plan = (MeasurementPlan)MemberwiseClone();
        plan.AllOrders = [.. orders.Distinct()];
        plan.Orders = [.. plan.AllOrders.Where(double.IsInteger).Select(order => (int)order)];
        plan.FractionalOrders = [.. plan.AllOrders.Where(order => !double.IsInteger(order))];
        return plan;
    }

    /// <summary>Where one channel's order stands among a revolution's vectors.</summary>
    internal int Column(int channel, double order)
    {
        bool whole = double.IsInteger(order);
        int place = 0;
        for (int i = 0; i < AllOrders.Count && AllOrders[i] != order; i++)
            place += double.IsInteger(AllOrders[i]) == whole ? 1 : 0;
        return whole ? channel * Orders.Count + place : WholeWidth + channel * FractionalOrders.Count + place;
    }

    private static void RequireOrderCount(int count) =>
        Require.That(
            count is > 0 and <= MostOrders,
            $"{Prose.Count(count, "order")} were asked for. Give 1 to {MostOrders}."
        );

    private static Channel Bind(ChannelSettings channel, SourceInfo source) =>
        InputException.At($"Channel '{channel.Name ?? channel.Input.Text}'", () => Channel.Bind(channel, source));
}
