using MQTTnet.Server;
using RotorDaq.Station.Settings;
using RotorDaq.Station.Storage;
using RotorDaq.Station.Supervision;

namespace RotorDaq.Station.Mqtt;

/// <summary>The station's side of the broker: its own topics, its commands, Home Assistant and Sparkplug.</summary>
internal sealed class MqttBridge
{
    private readonly TimeProvider time;
    private readonly Supervisor supervisor;
    private readonly Topics topics;
    private readonly DurableMessages messages;
    private readonly MqttLink link;

    public MqttBridge(
        StationSettings settings,
        StationStorage storage,
        RouteCommand route,
        TimeProvider time,
        Supervisor supervisor
    )
    {
        this.time = time;
        this.supervisor = supervisor;
        topics = new Topics(settings.Station);
        messages = new DurableMessages(storage.Journal, storage.History, storage.Budget);
        Outbox.Post(new Outgoing(topics.Status, () => "online", Delivery.State));
        if (settings.Mqtt.Sparkplug is { } sparkplug)
            Sparkplug = new SparkplugNode(settings, sparkplug, time, supervisor.Log);
        if (settings.Mqtt.HomeAssistant is not null)
            HomeAssistant = new HomeAssistant(settings, Outbox, time);

        var commands = new MqttCommands(settings.Mqtt, topics, messages, route, supervisor);
        Subscription?[] wanted = [commands.Subscription, HomeAssistant?.Subscription];
        link = new MqttLink(settings, Outbox, time, supervisor) { Subscriptions = [.. wanted.OfType<Subscription>()] };
        link.Received += commands.Receive;
        if (HomeAssistant is not null)
        {
            link.Received += HomeAssistant.Receive;
            link.LimitKnown += HomeAssistant.FollowLimit;
        }
    }

    public Outbox Outbox => messages.Outbox;

    public SparkplugNode? Sparkplug { get; }

    public HomeAssistant? HomeAssistant { get; }

    /// <inheritdoc cref="DurableMessages.Archived"/>
    public Task Archived => messages.Archived;

    /// <summary>Sparkplug's are left out while the whole broker is away.</summary>
    public IReadOnlyList<string> Problems =>
        Sparkplug is not null && Outbox.Connected ? [.. link.Problems, .. Sparkplug.Problems] : link.Problems;

    public void PostHealth(string json) => Outbox.Post(new Outgoing(topics.Health, () => json, Delivery.State));

    public MachineTopics TopicsOf(string machine) => new(machine, topics, messages, time, supervisor.Log);

    /// <summary>Takes back a stopped machine's retained topics and its Home Assistant device.</summary>
    public void Withdraw(string machine)
    {
        Outbox.ClearStates(topics.Of(machine, leaf: ""));
        HomeAssistant?.Remove(machine);
    }

    /// <param name="ownBroker">Null when the broker is an outside one.</param>
    public Task RunAsync(MqttServer? ownBroker, CancellationToken stopping)
    {
        List<Task> running =
        [
            supervisor.KeepRunningAsync("The MQTT link", () => link.RunAsync(ownBroker, stopping), stopping),
        ];
        if (Sparkplug is { } node)
            running.Add(supervisor.KeepRunningAsync("The Sparkplug link", () => node.RunAsync(stopping), stopping));
        return Task.WhenAll(running);
    }
}
