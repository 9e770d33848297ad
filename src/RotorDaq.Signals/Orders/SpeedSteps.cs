using System.Numerics;
using System.Runtime.InteropServices;
using RotorDaq.Core;

namespace RotorDaq.Signals.Orders;

/// <param name="Channels">For each channel, its orders.</param>
public sealed record SpeedStep(double Rpm, long Revolutions, IReadOnlyList<IReadOnlyList<OrderReading>> Channels);

/// <summary>Averages revolutions by speed instead of by time: the data of a Bode plot.</summary>
public sealed class SpeedSteps
{
    private readonly MeasurementPlan plan;
    private readonly double? stepRpm;
    private readonly Dictionary<long, Sums> steps = [];

    /// <param name="stepRpm">The width of a step. By default each is 1 % of its speed.</param>
    public SpeedSteps(MeasurementPlan plan, double? stepRpm = null)
    {
        Require.Within(stepRpm, 1, 1e6, "The speed step in rpm");
        (this.plan, this.stepRpm) = (plan, stepRpm);
    }

    public void Add(Revolution revolution)
    {
        long step = (long)Math.Round(revolution.Rpm / stepRpm ?? Math.Log(revolution.Rpm) / Math.Log(1.01));
        ref Sums? sums = ref CollectionsMarshal.GetValueRefOrAddDefault(steps, step, out _);
        sums ??= new Sums(plan.Width);
        sums.Count++;
        sums.Rpm += (revolution.Rpm - sums.Rpm) / sums.Count;
        for (int i = 0; i < plan.Width; i++)
        {
            Complex away = revolution.Vectors[i] - sums.Means[i];
            sums.Means[i] += away / sums.Count;
            sums.Squares[i] += (away * Complex.Conjugate(revolution.Vectors[i] - sums.Means[i])).Real;
        }
    }

    /// <summary>By rising speed. A step of fewer than three revolutions has no uncertainty.</summary>
    public IReadOnlyList<SpeedStep> ToList() => [.. steps.Values.OrderBy(sums => sums.Rpm).Select(sums => new SpeedStep(
        sums.Rpm,
        sums.Count,
        [.. plan.Channels.Select((_, channel) => (IReadOnlyList<OrderReading>)[.. plan.Orders.Select((order, k) => Read(sums, order, channel * plan.Orders.Count + k))])]))];

    private OrderReading Read(Sums sums, int order, int column) => OrderReading.Exists(order, sums.Rpm, plan.Rate)
        ? OrderReading.Of(order, sums.Means[column], sums.Count < 3 ? null : Math.Sqrt(sums.Squares[column] / (sums.Count - 1) / sums.Count))
        : OrderReading.Unknown(order);

    private sealed class Sums(int width)
    {
        public long Count { get; set; }

        public double Rpm { get; set; }

        public Complex[] Means { get; } = new Complex[width];

        public double[] Squares { get; } = new double[width];
    }
}
