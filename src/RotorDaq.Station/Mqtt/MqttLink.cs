using MQTTnet;
using MQTTnet.Server;
using RotorDaq.Station.Settings;
using RotorDaq.Station.Supervision;

namespace RotorDaq.Station.Mqtt;

/// <summary>Keeps the station's main connection to the broker, for ever, and sends what the outbox holds.</summary>
internal sealed class MqttLink
{
    private static readonly TimeSpan LookForDueTopicsEvery = TimeSpan.FromSeconds(1);

    private readonly Outbox outbox;
    private readonly Topics topics;
    private readonly TimeProvider time;
    private readonly Supervisor supervisor;
    private readonly BrokerConnector connector;
    private readonly Reconnector reconnector;
    private readonly Refusals refusals;
    private readonly Sender sender;
    private long lastLook;
    private long largestPacket;

    public MqttLink(StationSettings settings, Outbox outbox, TimeProvider time, Supervisor supervisor)
    {
        this.outbox = outbox;
        this.time = time;
        this.supervisor = supervisor;
        var broker = new BrokerAddress(settings.Mqtt);
        topics = new Topics(settings.Station);
        connector = new BrokerConnector(broker, $"rotordaq-{settings.Station}");
        reconnector = new Reconnector(broker.ToString(), time, supervisor.Log);
        refusals = new Refusals(time, supervisor.Log);
        sender = new Sender(outbox, topics, refusals, time, supervisor);
    }

    /// <summary>Raised for one message at a time. A handler must not block.</summary>
    public event Action<MqttApplicationMessage>? Received;

    /// <summary>With the largest packet, before anything is sent on a connection and whenever that changes.</summary>
    public event Action<long>? LimitKnown;

    public required IReadOnlyList<Subscription> Subscriptions { get; init; }

    public IReadOnlyList<string> Problems =>
        outbox.Connected
            ? refusals.Problems
            : [$"There is no connection to the broker. {reconnector.Failure}".TrimEnd()];

    /// <summary>
    /// When <paramref name="stopping"/> is cancelled, it sends what is left, says offline and returns.
    /// </summary>
    /// <param name="ownBroker">Null when the broker is an outside one.</param>
    public Task RunAsync(MqttServer? ownBroker, CancellationToken stopping)
    {
        sender.OwnBroker = ownBroker;
        return reconnector.RunAsync(client => ServeAsync(client, stopping), stopping);
    }

    private async Task ServeAsync(IMqttClient client, CancellationToken stopping)
    {
        client.ApplicationMessageReceivedAsync += received =>
        {
            Received?.Invoke(received.ApplicationMessage);
            return Task.CompletedTask;
        };
        client.DisconnectedAsync += _ =>
        {
            outbox.Bell.Ring();
            return Task.CompletedTask;
        };
        try
        {
            await ConnectAsync(client, stopping).ConfigureAwait(false);
            while (!stopping.IsCancellationRequested)
            {
                await SendAllAsync(client, stopping).ConfigureAwait(false);
                await outbox.Bell.WaitAsync(stopping).ConfigureAwait(false);
            }

            await LeaveAsync(client).ConfigureAwait(false);
        }
        finally
        {
            outbox.SetConnected(false);
        }
    }

    private async Task ConnectAsync(IMqttClient client, CancellationToken stopping)
    {
        var will = new Will(topics.Status, "offline"u8.ToArray(), Retain: true);
        sender.BeginConnection(await connector.ConnectAsync(client, will, stopping).ConfigureAwait(false));
        foreach (Subscription subscription in Subscriptions)
            await client.SubscribeAsync(subscription, refusals, stopping).ConfigureAwait(false);
        largestPacket = 0;
        FollowLimit();
        outbox.SetConnected(true);
        reconnector.SayConnected();
    }

    private async Task SendAllAsync(IMqttClient client, CancellationToken stopping)
    {
        while (true)
        {
            if (!client.IsConnected)
            {
                throw new IOException(
                    "The connection was closed. If this repeats, check that no other station has the same name."
                );
            }

            await RetryRefusedAsync(client, stopping).ConfigureAwait(false);
            if (outbox.Next() is not { } message)
                break;
            await sender.SendAsync(client, message).ConfigureAwait(false);
        }

        if (outbox.TakeOverflowed() is > 0 and long count)
            supervisor.Log.Dropped(count, "messages");
    }

    /// <summary>The station's health wakes the link every few seconds, so this needs no timer.</summary>
    private async Task RetryRefusedAsync(IMqttClient client, CancellationToken stopping)
    {
        if (stopping.IsCancellationRequested || time.GetElapsedTime(lastLook) < LookForDueTopicsEvery)
            return;
        lastLook = time.GetTimestamp();
        FollowLimit();
        List<string> due = refusals.TakeDue();
        outbox.Release(due);
        foreach (Subscription subscription in Subscriptions.Where(each => due.Contains(each.Filter)))
            await client.SubscribeAsync(subscription, refusals, stopping).ConfigureAwait(false);
    }

    private void FollowLimit()
    {
        long now = sender.Limits.LargestPacket;
        if (now != largestPacket)
            LimitKnown?.Invoke(now);
        largestPacket = now;
    }

    private async Task LeaveAsync(IMqttClient client)
    {
        var stopped = new CancellationToken(canceled: true);
        await SendAllAsync(client, stopped).ConfigureAwait(false);
        var offline = new Outgoing(topics.Status, () => "offline", Delivery.State);
        await sender.SendAsync(client, offline).ConfigureAwait(false);
        using var deadline = new CancellationTokenSource(BrokerConnector.Deadline, time);
        await client.DisconnectAsync(cancellationToken: deadline.Token).ConfigureAwait(false);
    }
}
