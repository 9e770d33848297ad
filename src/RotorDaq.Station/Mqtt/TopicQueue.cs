namespace RotorDaq.Station.Mqtt;

/// <summary>Topics in the order in which they came due, each at most once. Not thread-safe.</summary>
internal sealed class TopicQueue
{
    private readonly Queue<string> order = [];
    private readonly HashSet<string> present = [];

    public void Add(string topic)
    {
        if (present.Add(topic))
            order.Enqueue(topic);
    }

    /// <summary>Null when it is empty.</summary>
    public string? Take()
    {
        if (!order.TryDequeue(out string? topic))
            return null;
        present.Remove(topic);
        return topic;
    }

    public void Clear()
    {
        order.Clear();
        present.Clear();
    }
}
