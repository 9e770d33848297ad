using System.Text;
using MQTTnet;
using MQTTnet.Exceptions;
using MQTTnet.Protocol;
using MQTTnet.Server;
using RotorDaq.Station.Supervision;

namespace RotorDaq.Station.Mqtt;

/// <summary>
/// Publishes what the outbox holds, within the broker's limits, and heeds what the broker answers. What is refused
/// holds up nothing on another topic, and readings go on while an acknowledgement is awaited. Not thread-safe.
/// </summary>
internal sealed class Sender(Outbox outbox, Topics topics, Refusals refusals, TimeProvider time, Supervisor supervisor)
{
    /// <summary>Mosquitto answers so past its message_size_limit, though the standard has no such PUBACK.</summary>
    private const MqttClientPublishReasonCode PacketTooLarge = (MqttClientPublishReasonCode)149;

    private static readonly TimeSpan ProbeEachTopicEvery = TimeSpan.FromMinutes(1);

    /// <summary>Each probe costs a round trip, so a large station spreads them out.</summary>
    private static readonly TimeSpan BetweenProbes = TimeSpan.FromSeconds(0.2);

    /// <summary>
    /// A broker may close a new connection on one of its first messages. So for this long, only one is under way at a
    /// time, and is to blame.
    /// </summary>
    private static readonly TimeSpan OneAtATimeFor = TimeSpan.FromSeconds(5);

    private static readonly Refusal ClosesConnection = new(
        "The broker closes the connection on",
        "Check its log and its access list. What is refused is sent again later."
    );

    private readonly DropSuspects suspects = new(time);
    private readonly Dictionary<string, long> probedAt = [];
    private long lastProbe;
    private long connectedAt;
    private bool isAwaiting;
    private BrokerLimits stated = BrokerLimits.None;

    public BrokerLimits Limits =>
        stated with
        {
            LargestPacket = Math.Min(stated.LargestPacket, suspects.LargestPacket),
        };

    /// <summary>
    /// Null unless the broker is the station's own. That one refuses no topic, so live messages are handed to it
    /// without the way through a socket.
    /// </summary>
    public MqttServer? OwnBroker { get; set; }

    public void BeginConnection(BrokerLimits limits)
    {
        stated = limits;
        connectedAt = time.GetTimestamp();
        probedAt.Clear();
    }

    /// <summary>It throws when the connection is lost. An alarm or an answer then stays in the outbox.</summary>
    public async Task SendAsync(IMqttClient client, Outgoing message)
    {
        if (message.Delivery == Delivery.Live && OwnBroker is { } broker)
        {
            await HandOverAsync(broker, message).ConfigureAwait(false);
            return;
        }

        await SendReadingsUntilAsync(client, message.Ready).ConfigureAwait(false);
        await message.Ready.ConfigureAwait(false);
        if (Format(message) is not { } payloads)
            return;
        foreach (byte[] payload in payloads)
        {
            if (!await TrySendAsync(client, message, payload).ConfigureAwait(false))
                return;
        }

        outbox.Delivered(message);
    }

    /// <summary>
    /// With the live messages that follow it. All are written out first, or the broker would fall asleep after each.
    /// </summary>
    private async Task HandOverAsync(MqttServer broker, Outgoing first)
    {
        const int LargestBatch = 64;
        List<MqttApplicationMessage> batch = [];
        Outgoing? message = first;
        while (message is not null)
        {
            if (Format(message) is [.., var whole] && Fit(message, whole) is { } payload)
                batch.Add(new MqttApplicationMessage { Topic = message.Topic, PayloadSegment = payload });
            message = batch.Count < LargestBatch ? outbox.NextLive(mayGo: _ => true) : null;
        }

        foreach (MqttApplicationMessage each in batch)
            await broker.InjectApplicationMessage(new InjectedMqttApplicationMessage(each)).ConfigureAwait(false);
    }

    /// <summary>
    /// Each acknowledgement takes a round trip. In a large station, or with a distant broker, those would fill all the
    /// time.
    /// </summary>
    private async Task SendReadingsUntilAsync(IMqttClient client, Task awaited)
    {
        if (awaited.IsCompleted || isAwaiting || time.GetElapsedTime(connectedAt) < OneAtATimeFor)
            return;
        awaited.ConfigureAwait(false).GetAwaiter().OnCompleted(outbox.Bell.Ring);
        isAwaiting = true;
        try
        {
            while (!awaited.IsCompleted)
            {
                if (outbox.NextLive(mayGo: topic => !refusals.Has(topic)) is { } reading)
                    await SendAsync(client, reading).ConfigureAwait(false);
                else
                    await outbox.Bell.WaitAsync(CancellationToken.None).ConfigureAwait(false);
            }
        }
        finally
        {
            isAwaiting = false;
        }
    }

    /// <summary>A fault of ours in one message must not end every connection from now on.</summary>
    private byte[][]? Format(Outgoing message)
    {
        try
        {
            byte[] own = Encoding.UTF8.GetBytes(message.Payload());
            return message.Before.Count == 0 ? [own] : [.. message.Before.Select(Encoding.UTF8.GetBytes), own];
        }
        catch (Exception error)
        {
            supervisor.Report("Publishing", error);
            outbox.Drop(message);
            return null;
        }
    }

    /// <summary>False when it was not taken. The outbox has then been told what to do with it.</summary>
    private async Task<bool> TrySendAsync(IMqttClient client, Outgoing message, byte[] whole)
    {
        if (Fit(message, whole) is not { } payload)
            return false;

        MqttApplicationMessage packet = Packet(message, payload);
        int bytes = OverheadOf(message) + payload.Length;
        MqttClientPublishReasonCode reason = await PublishAsync(client, message, packet, bytes).ConfigureAwait(false);
        if (reason == PacketTooLarge && suspects.TooLarge(bytes))
            return await TrySendAsync(client, message, whole).ConfigureAwait(false);
        if (reason is not (MqttClientPublishReasonCode.Success or MqttClientPublishReasonCode.NoMatchingSubscribers))
        {
            Refuse(message, RefusalFor(reason), isCostly: false);
            return false;
        }

        if (packet.QualityOfServiceLevel != MqttQualityOfServiceLevel.AtMostOnce)
            suspects.Taken(message.Topic, bytes);
        if (payload == whole)
            refusals.Accepted(message.Topic);
        return true;
    }

    private static int OverheadOf(Outgoing message) =>
        BrokerLimits.Overhead(message.Topic, message.Stored?.Correlation);

    /// <summary>Null when it cannot be made to fit. It is then dropped.</summary>
    private byte[]? Fit(Outgoing message, byte[] payload)
    {
        long room = Limits.LargestPacket - OverheadOf(message);
        if (payload.Length <= room)
            return payload;
        byte[]? shorter = message.MayBeShortened ? Shortening.Fit(payload, room) : null;
        string outcome = shorter is null ? "nothing was sent on" : "parts were left out on";
        string takes = Limits.LargestPacket == stated.LargestPacket ? "takes" : "seems to take";
        var tooLarge = new Refusal(
            $"The broker {takes} no message over {Limits.LargestPacket} bytes, so {outcome}",
            "Raise its limit, which Mosquitto calls max_packet_size, or use the HTTP API."
        );
        refusals.Note(message.Topic, tooLarge, lasts: message.Delivery == Delivery.State);
        if (shorter is null)
            outbox.Drop(message);
        return shorter;
    }

    private MqttApplicationMessage Packet(Outgoing message, byte[] payload)
    {
        bool wantsAnswer = message.Delivery != Delivery.Live || Probes(message.Topic);
        return new MqttApplicationMessageBuilder()
            .WithTopic(message.Topic)
            .WithPayload(payload)
            .WithRetainFlag(message.Delivery == Delivery.State && stated.Retains)
            .WithCorrelationData(message.Stored?.Correlation)
            .WithQualityOfServiceLevel(wantsAnswer ? stated.SureQos : MqttQualityOfServiceLevel.AtMostOnce)
            .Build();
    }

    /// <summary>
    /// A broker drops a refused message of QoS 0 without a word, so now and then a reading goes at QoS 1.
    /// </summary>
    private bool Probes(string topic)
    {
        if (isAwaiting)
            return false;
        if (refusals.Has(topic))
            return true;
        if (time.GetElapsedTime(lastProbe) < BetweenProbes)
            return false;
        if (probedAt.TryGetValue(topic, out long last) && time.GetElapsedTime(last) <= ProbeEachTopicEvery)
            return false;
        lastProbe = time.GetTimestamp();
        probedAt[topic] = lastProbe;
        return true;
    }

    private async Task<MqttClientPublishReasonCode> PublishAsync(
        IMqttClient client,
        Outgoing message,
        MqttApplicationMessage packet,
        int bytes
    )
    {
        bool wasConnected = client.IsConnected;
        using var deadline = new CancellationTokenSource(BrokerConnector.Deadline, time);
        try
        {
            Task<MqttClientPublishResult> publishing = client.PublishAsync(packet, deadline.Token);
            if (packet.QualityOfServiceLevel != MqttQualityOfServiceLevel.AtMostOnce)
                await SendReadingsUntilAsync(client, publishing).ConfigureAwait(false);
            MqttClientPublishResult result = await publishing.ConfigureAwait(false);
            return result.ReasonCode;
        }
        catch (Exception error)
            when (error is MqttProtocolViolationException or NotSupportedException or ArgumentException)
        {
            // The client itself will not send it.
            return MqttClientPublishReasonCode.TopicNameInvalid;
        }
        catch (Exception) when (wasConnected && !deadline.IsCancellationRequested)
        {
            if (suspects.Dropped(message.Topic, bytes) == DropCause.Topic)
                Refuse(message, ClosesConnection, isCostly: true);
            throw;
        }
    }

    private Refusal RefusalFor(MqttClientPublishReasonCode reason)
    {
        string remedy =
            reason == MqttClientPublishReasonCode.NotAuthorized
                ? $"Its access list must let this station write there, and under {topics.All}."
                : $"Its reason is {reason}. Check its log and its limits.";
        return new Refusal("The broker refuses", $"{remedy} What is refused is sent again later, except readings.");
    }

    private void Refuse(Outgoing message, Refusal refusal, bool isCostly)
    {
        // The client chose that topic, and may be long gone.
        if (message.Delivery == Delivery.Answer && !topics.IsResult(message.Topic))
        {
            supervisor.Log.BrokerRefuses($"{refusal.What} {message.Topic}, so the answer to a command was dropped.");
            outbox.Drop(message);
            return;
        }

        refusals.Pause(message.Topic, refusal, isCostly);
        outbox.Hold(message.Topic);
    }
}
