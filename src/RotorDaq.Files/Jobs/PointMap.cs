using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;
using RotorDaq.Signals;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Orders;

namespace RotorDaq.Files.Jobs;

/// <summary>
/// Ties a job's points to channels and speeds, and turns readings into a run. Live captures and recordings share it.
/// </summary>
internal sealed class PointMap
{
    private readonly MeasurementPlan plan;

    /// <param name="job">Its points default to the channels in order, at each of its speeds.</param>
    public PointMap(Job job, MeasurementPlan plan)
    {
        this.plan = plan;
        Require.That(
            plan.Channels.Count > 0,
            "Balancing needs a vibration channel. Give the machine its channels and a mark."
        );
        string[] names = [.. plan.Channels.Select(channel => channel.Name)];
        IReadOnlyList<Point> points = job.Points ?? DefaultPoints(job, names.Length);
        bool distinct = names.Distinct(StringComparer.OrdinalIgnoreCase).Count() == names.Length;
        bool allNamed = distinct && points.All(point => IndexOf(names, point.Channel ?? point.Name) >= 0);
        int ChannelOf(Point point, int p) =>
            point.Channel is not null || allNamed ? ChannelByName(names, point, p) : ChannelByOrder(names, points, p);
        Channels = [.. points.Select(ChannelOf)];
        Job = job with
        {
            Speeds = null,
            Points = [.. points.Select((point, p) => distinct ? point with { Channel = names[Channels[p]] } : point)],
        };

        double[] speeds = [.. points.Select(point => point.Rpm).OfType<double>().Distinct()];
        Speeds = speeds.Length > 1 ? speeds : [];
        Require.That(
            Speeds.Count == 0 || points.All(point => point.Rpm is not null),
            "Some points have an rpm and others do not. At several speeds, give every point its rpm."
        );
        Require.That(
            Speeds.Count == 0 || plan.HasPhase,
            "Balancing at several speeds needs a once-per-turn mark. Fit one, or keep to one speed."
        );
        Require.That(
            plan.Mark is not null || plan.Rpm is not null,
            "Balancing needs the shaft's speed. Give a mark, or for amplitudes alone give rpm."
        );
    }

    /// <summary>The job with its points listed and each one's channel named.</summary>
    public Job Job { get; }

    /// <summary>For each point, its channel, counted from 0.</summary>
    public IReadOnlyList<int> Channels { get; }

    /// <summary>
    /// The speeds to collect. Empty for a job at one speed, whose runs are taken at any steady speed.
    /// </summary>
    public IReadOnlyList<double> Speeds { get; }

    /// <summary>
    /// The job with each point's unit noted. A point that already has one keeps it, and readings are converted to it.
    /// </summary>
    public Job WithUnits()
    {
        Point WithUnit(Point point, int p)
        {
            Channel channel = plan.Channels[Channels[p]];
            return point with { Unit = point.Unit ?? channel.Unit, Amplitude = point.Amplitude ?? channel.Amplitude };
        }

        IReadOnlyList<Point> points = Job.Points ?? [];
        bool kindUnstated = points.Any(point => point.Amplitude is null);
        return Job with
        {
            Runs = kindUnstated ? [.. Job.Runs.Select(NoteIfTyped)] : Job.Runs,
            Points = [.. points.Select(WithUnit)],
        };
    }

    /// <param name="readings">One per speed, or one for every point.</param>
    public Run Measure(Run run, IReadOnlyList<Reading> readings, IEnumerable<Warning> sourceWarnings)
    {
        PointReading[] points = [.. Channels.Select((_, p) => AtPoint(readings, p))];
        Require.That(
            points.All(point => point.FirstOrder.Amplitude is not null),
            "The first order cannot be measured at this speed and sample rate. Sample faster."
        );
        Warning[] warnings = WarningsThatMatter(readings, points, sourceWarnings);
        bool withLevels = readings.Count == 1;
        return run with
        {
            Recording = null,
            MarkTimes = null,
            Readings = [.. points.Select(point => AsStored(point.FirstOrder))],
            Uncertainty = [.. points.Select(point => SixDigits.Round(ErrorOf(point.FirstOrder)))],
            Rpm = [.. points.Select(point => SixDigits.Round(point.Rpm))],
            Harmonics = [.. points.Select(point => SixDigits.Round(SecondAndThirdOrders(point.Channel)))],
            Evidence = [.. points.Select(point => PointEvidence.Of(point.Channel, point.Unit, withLevels))],
            Edge = plan.HasPhase ? readings[0].Edge : null,
            Warnings = warnings.Length > 0 ? warnings : null,
        };
    }

    private static List<Point> DefaultPoints(Job job, int channels)
    {
        IEnumerable<double?> speeds = job.Speeds?.Distinct().Select(rpm => (double?)rpm) ?? [null];
        return [.. speeds.SelectMany(rpm => Enumerable.Repeat(new Point { Rpm = rpm }, channels))];
    }

    private static int IndexOf(string[] names, string? name) =>
        Array.FindIndex(names, known => known.Equals(name, StringComparison.OrdinalIgnoreCase));

    private static int ChannelByName(string[] names, Point point, int p)
    {
        int channel = IndexOf(names, point.Channel ?? point.Name);
        Require.That(
            channel >= 0,
            $"Point {p + 1}: there is no channel '{Prose.Excerpt(point.Channel)}'. "
                + $"The channels are {Prose.List(names)}. Name one of those, or give the channel its old name back."
        );
        return channel;
    }

    /// <summary>The points at one speed take the channels in order.</summary>
    private static int ChannelByOrder(string[] names, IReadOnlyList<Point> points, int p)
    {
        bool AtSameSpeed(Point other) => other.Rpm == points[p].Rpm;
        Require.That(
            points.Count(AtSameSpeed) == names.Length,
            $"The job's points do not match the {Prose.Count(names.Length, "channel")} ({Prose.List(names)}). "
                + "List a point per channel at each speed, or give each point its channel."
        );
        return points.Take(p).Count(AtSameSpeed);
    }

    /// <summary>Faults of channels and of orders that the job does not use are left out.</summary>
    private static Warning[] WarningsThatMatter(
        IReadOnlyList<Reading> readings,
        PointReading[] points,
        IEnumerable<Warning> ofSource
    )
    {
        List<Warning> all = [];
        foreach (Reading reading in readings)
            all.AddRange(reading.Warnings.Except(reading.Channels.SelectMany(channel => channel.Warnings)));
        foreach (PointReading point in points)
        {
            all.AddRange(point.Channel.Warnings);
            all.AddRange(point.Channel.Evidence?.Warnings ?? []);
        }

        all.AddRange(ofSource);
        all.RemoveAll(warning => warning.Code is "orderTooHigh" or "belowBand" or "peaksClipped");
        return [.. all.Distinct()];
    }

    /// <summary>A vector whose error is not known may be all error.</summary>
    private static double ErrorOf(OrderReading order) =>
        order.Uncertainty is { } error && double.IsFinite(error) ? error : order.Amplitude ?? 0;

    /// <summary>The root of the sum of their squares.</summary>
    private static double SecondAndThirdOrders(ChannelReading channel)
    {
        IEnumerable<OrderReading> orders = channel.Orders.Where(order => order.Order is 2 or 3);
        return Math.Sqrt(orders.Select(order => order.Amplitude ?? 0).Sum(amplitude => amplitude * amplitude));
    }

    private PointReading AtPoint(IReadOnlyList<Reading> readings, int p)
    {
        int speed = readings.Count == 1 ? 0 : Speeds.ToList().IndexOf(Job.Points?[p].Rpm ?? 0);
        double rpm = readings[speed].Rpm ?? 0;
        ChannelReading channel = readings[speed].Channels[Channels[p]];
        var unit = new PointUnit(Job, p, plan.Channels[Channels[p]], rpm);
        return new PointReading(channel with { Orders = [.. channel.Orders.Select(unit.Convert)] }, unit, rpm);
    }

    /// <summary>With its phase in the job's convention.</summary>
    private Phasor AsStored(OrderReading order)
    {
        double amplitude = SixDigits.Round(order.Amplitude ?? 0);
        if (!plan.HasPhase)
            return new Phasor(amplitude, null);
        double degrees = Phasor.DegreesOf(Job.ConvertReading(Phasor.Polar(1, order.Phase ?? 0)));
        return new Phasor(amplitude, Math.Round(degrees, 3));
    }

    /// <summary>Once the points have their units, nothing would show that a typed reading had none.</summary>
    private Run NoteIfTyped(Run run)
    {
        if (run.Readings is null || run.Uncertainty is not null)
            return run;
        string stated = plan.Channels[Channels[0]].Amplitude.Label(null);
        var mixed = new Warning(
            "mixedReadings",
            $"Its readings were typed, and others are measured. They are taken as {stated}, like those. "
                + "If your instrument shows another kind, such as RMS, the answer is wrong. "
                + "Give each point its amplitude: peak, peakToPeak or rms."
        );
        return run with { Warnings = [.. run.Warnings ?? [], mixed] };
    }

    /// <param name="Channel">Its orders are in the point's unit, and all else in the channel's own.</param>
    private sealed record PointReading(ChannelReading Channel, PointUnit Unit, double Rpm)
    {
        public OrderReading FirstOrder => Channel.Orders.First(order => order.Order == 1);
    }
}
