using RotorDaq.Signals;

namespace RotorDaq.Station;

/// <summary>
/// The first orders of a machine's latest readings. It keeps numbers and not the readings' objects, which the collector
/// would have to move. Thread-safe.
/// </summary>
internal sealed class VectorTrail
{
    private const int MostReadings = 60;

    /// <summary>Reading by reading, with one point for each channel. It is also the lock.</summary>
    private readonly Queue<Point> points = [];
    private int channels = 1;

    /// <summary>Oldest first, with one per channel in each.</summary>
    public IReadOnlyList<IReadOnlyList<OrderReading>> Readings
    {
        get
        {
            lock (points)
                return [.. points.Select(point => point.ToReading()).Chunk(channels)];
        }
    }

    public void Add(Reading reading)
    {
        lock (points)
        {
            channels = reading.Channels.Count;
            while (points.Count > (MostReadings - 1) * channels)
                points.Dequeue();
            for (int channel = 0; channel < channels; channel++)
            {
                OrderReading first = reading.Channels[channel].Orders[0];
                points.Enqueue(new Point(first.Order, first.Amplitude, first.Phase, first.Uncertainty));
            }
        }
    }

    private readonly record struct Point(int Order, double? Amplitude, double? Phase, double? Uncertainty)
    {
        public OrderReading ToReading() => new(Order, Amplitude, Phase, Uncertainty);
    }
}
