using System.Net;
using System.Net.Sockets;
using RotorDaq.Station.Mqtt;
using RotorDaq.Station.Storage;

namespace RotorDaq.Tests.Station;

/// <summary>A large station has more messages to be acknowledged than a distant broker has time for.</summary>
public class SlowBrokerTests
{
    [Fact]
    public void Health_that_says_nothing_new_waits_for_alarms_and_readings()
    {
        var outbox = new Outbox(long.MaxValue, onGone: _ => { });
        outbox.SetConnected(true);
        outbox.Post(new Outgoing("routine", () => "old", Delivery.State) { IsRoutine = true });
        outbox.Post(new Outgoing("routine", () => "new", Delivery.State) { IsRoutine = true });
        outbox.Post(new Outgoing("reading", () => "", Delivery.Live));
        outbox.Post(Outgoing.Alarm(new WaitingMessage("1", "alarm", "")));
        outbox.Post(new Outgoing("changed", () => "", Delivery.State));

        List<string> sent = [];
        while (outbox.Next() is { } message)
        {
            sent.Add($"{message.Topic} {message.Payload()}".Trim());
            outbox.Delivered(message);
        }

        Assert.Equal(["changed", "alarm", "reading", "routine new"], sent);
    }

    [Fact]
    [Trait("Category", "Long")]
    public async Task Readings_go_on_while_an_acknowledgement_is_awaited()
    {
        const int ReadingsOfSevenSeconds = 14;
        using var broker = new Mosquitto();
        await broker.Start();
        using var line = new SlowLine(broker.Port);
        using Dashboard dashboard = await Dashboard.Connect(broker.Port);
        await using Bench bench = await Bench.Start(speedUp: 1, mqtt: $$"""{ "url": "{{line.Url}}" }""");
        int Heard() => dashboard.Heard.Count(message => message.Topic == "rotordaq/shop/rig/reading/de");
        await Until(() => Heard() >= ReadingsOfSevenSeconds);

        line.HoldsAnswers = true;
        await bench.Send("start", Bench.TwoPlanes);
        await Until(() => line.IsHolding);
        int before = Heard();
        await Until(() => Heard() >= before + 3);

        Assert.True(line.IsHolding);
        line.HoldsAnswers = false;
        await dashboard.Hear("rig/job", text => text.Contains("planes", StringComparison.Ordinal));
    }

    /// <summary>Passes one connection on to a broker, and can hold up what comes back.</summary>
    private sealed class SlowLine : IDisposable
    {
        private readonly TcpListener listener = new(IPAddress.Loopback, port: 0);
        private volatile bool holdsAnswers;
        private volatile bool isHolding;

        public SlowLine(int brokerPort)
        {
            listener.Start();
            _ = ServeAsync(brokerPort);
        }

        public string Url => $"mqtt://{listener.LocalEndpoint}";

        public bool HoldsAnswers
        {
            set => holdsAnswers = value;
        }

        public bool IsHolding => isHolding;

        public void Dispose() => listener.Dispose();

        private async Task ServeAsync(int brokerPort)
        {
            using TcpClient station = await listener.AcceptTcpClientAsync(Cancellation);
            using var broker = new TcpClient();
            await broker.ConnectAsync(IPAddress.Loopback, brokerPort, Cancellation);
            _ = station.GetStream().CopyToAsync(broker.GetStream(), Cancellation);
            byte[] answer = new byte[4096];
            while (await broker.GetStream().ReadAsync(answer, Cancellation) is > 0 and int count)
            {
                isHolding = holdsAnswers;
                await Until(() => !holdsAnswers);
                await station.GetStream().WriteAsync(answer.AsMemory(0, count), Cancellation);
            }
        }
    }
}
