using System.Collections.Concurrent;
using System.Diagnostics;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using MQTTnet;
using MQTTnet.Protocol;

namespace RotorDaq.Benchmarks.Plant;

/// <summary>Runs a station as a process of its own under a steady load, and measures that process alone.</summary>
internal static class PlantLoad
{
    private const int SettleSeconds = 30;
    private const int UsualSeconds = 30;

    private static readonly string[] UsualLoads =
    [
        "1-file",
        "1-serial",
        "100-file",
        "100-serial",
        "500-file",
        "500-serial",
        "500-standing",
    ];

    /// <param name="loads">
    /// Each is a number of machines and a source, like 100-serial, and may end in the seconds to measure, like
    /// 100-serial-600. The source is serial, file, or standing for serial with a shaft that stands. None runs the usual
    /// ones.
    /// </param>
    public static async Task RunAsync(string program, string[] loads)
    {
        Console.WriteLine(
            "| Load | Source | Share of one core | Memory | Lost samples | Readings | 99 % within | Diagnoses | Behind |"
        );
        Console.WriteLine("|---|---|---|---|---|---|---|---|---|");
        foreach (string load in loads.Length > 0 ? loads : UsualLoads)
        {
            string[] parts = load.Split('-');
            int machines = int.Parse(parts[0], CultureInfo.InvariantCulture);
            string source = parts[1];
            int seconds = parts.Length > 2 ? int.Parse(parts[2], CultureInfo.InvariantCulture) : UsualSeconds;
            (int channels, int rate) = machines == 1 ? (8, 48000) : (4, 10000);
            var feed = new Feed(channels, rate, stands: source == "standing");
            string measured = await MeasureAsync(program, machines, feed, serial: source != "file", seconds);
            Console.WriteLine($"| {machines} × {channels} channels at {rate / 1000} kHz | {source} | {measured} |");
        }
    }

    private static async Task<string> MeasureAsync(string program, int machines, Feed feed, bool serial, int seconds)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("rotordaq-load-");
        int port = FreePort();
        string settings = Path.Combine(folder.FullName, "station.json");
        JsonNode[] sources = serial
            ? feed.ServePorts(machines)
            :
            [
                .. Enumerable.Repeat(
                    feed.WriteFile(Path.Combine(folder.FullName, "a.wav"), SettleSeconds + seconds + 15),
                    machines
                ),
            ];
        await File.WriteAllTextAsync(
            settings,
            new JsonObject
            {
                ["station"] = "load",
                ["mqtt"] = new JsonObject { ["port"] = port },
                ["machines"] = new JsonArray([
                    .. sources.Select((source, m) => Machine($"m{m}", source, feed.Channels)),
                ]),
            }.ToJsonString()
        );
        using Process station = Process.Start(
            new ProcessStartInfo(program, ["run", settings]) { RedirectStandardOutput = true }
        ) ?? throw new IOException($"{program} does not start.");
        try
        {
            station.BeginOutputReadLine();
            await Task.Delay(TimeSpan.FromSeconds(SettleSeconds));
            var heard = new ConcurrentQueue<(string Topic, long At, string Text)>();
            using IMqttClient client = new MqttClientFactory().CreateMqttClient();
            client.ApplicationMessageReceivedAsync += message =>
            {
                heard.Enqueue(
                    (
                        message.ApplicationMessage.Topic,
                        DateTimeOffset.UtcNow.ToUnixTimeMilliseconds(),
                        message.ApplicationMessage.ConvertPayloadToString()
                    )
                );
                return Task.CompletedTask;
            };
            await client.ConnectAsync(new MqttClientOptionsBuilder().WithTcpServer("127.0.0.1", port).Build());
            await client.SubscribeAsync("rotordaq/load/health");
            await client.SubscribeAsync("rotordaq/load/+/reading/+");
            await client.SubscribeAsync(
                new MqttTopicFilterBuilder()
                    .WithTopic("rotordaq/load/+/diagnosis")
                    .WithRetainHandling(MqttRetainHandling.DoNotSendOnSubscribe)
                    .Build()
            );
            TimeSpan cpu = station.TotalProcessorTime;
            long refused = feed.Refused;
            await Task.Delay(TimeSpan.FromSeconds(seconds));
            station.Refresh();
            double share = (station.TotalProcessorTime - cpu).TotalSeconds / seconds;
            long memory = station.PeakWorkingSet64;
            refused = feed.Refused - refused;
            await client.DisconnectAsync();
            JsonNode? health = JsonNode.Parse(
                heard.Last(message => message.Topic.EndsWith("/health", StringComparison.Ordinal)).Text
            );
            long lost = refused + (health?["droppedSamples"]?.GetValue<long>() ?? 0);
            bool overloaded = health?["overloaded"]?.GetValue<bool>() == true;
            int diagnoses = heard.Count(message => message.Topic.EndsWith("/diagnosis", StringComparison.Ordinal));
            double[] delays =
            [
                .. heard
                    .Where(message => message.Topic.Contains("/reading/", StringComparison.Ordinal))
                    .GroupBy(message => message.Topic)
                    .SelectMany(series => Delays(series, hasGaps: lost > 0, feed.Stands))
                    .Order(),
            ];
            string[] columns =
            [
                $"{100 * share:0} %",
                $"{memory / 1e6:0} MB",
                $"{lost}",
                $"{delays.Length}",
                $"{delays[(int)(0.99 * delays.Length)]:0} ms",
                $"{diagnoses}",
                $"{health?["lagSeconds"]} s{(overloaded ? ", overloaded" : "")}",
            ];
            return string.Join(" | ", columns);
        }
        finally
        {
            station.Kill();
            await station.WaitForExitAsync();
            feed.Dispose();
            folder.Delete(recursive: true);
        }
    }

    /// <summary>
    /// A reading's own stamp cannot show how long its samples waited to be read. But readings end every half second of
    /// the sample clock, so each is later than the earliest on that grid by its extra delay. After a gap, only the
    /// stamp is left.
    /// </summary>
    private static IEnumerable<double> Delays(
        IEnumerable<(string Topic, long At, string Text)> series,
        bool hasGaps,
        bool stands
    )
    {
        (long At, JsonNode? Json)[] readings =
        [
            .. series.Select(message => (message.At, JsonNode.Parse(message.Text))),
        ];
        if (hasGaps)
            return readings.Select(reading => (double)(reading.At - reading.Json?["ts"]?.GetValue<long>() ?? 0));
        if (
            !stands
            && readings.Any(reading =>
                !(Math.Abs(reading.Json?["rpm"]?.GetValue<double>() / (60 * Feed.Hz) - 1 ?? 1) < 0.001)
            )
        )
            throw new InvalidOperationException("A reading has the wrong speed.");
        double[] offsets = [.. readings.Select((reading, k) => reading.At - 500.0 * k)];
        double earliest = offsets.Min();
        double least = readings.Min(reading => reading.At - reading.Json?["ts"]?.GetValue<long>() ?? 0);
        return offsets.Select(offset => offset - earliest + least);
    }

    /// <summary>So two programs can be measured at the same time.</summary>
    private static int FreePort()
    {
        using var listener = new TcpListener(IPAddress.Loopback, port: 0);
        listener.Start();
        return ((IPEndPoint)listener.LocalEndpoint).Port;
    }

    private static JsonObject Machine(string name, JsonNode source, int channels) =>
        new()
        {
            ["name"] = name,
            ["source"] = source.DeepClone(),
            ["mark"] = new JsonObject { ["input"] = channels + 1 },
            ["channels"] = new JsonArray([
                .. Enumerable
                    .Range(1, channels)
                    .Select(input =>
                        JsonNode.Parse(
                            $$"""
                            { "name": "c{{input}}", "input": {{input}}, "scale": 0.001, "unit": "g", "as": "mm/s", "iso": "group2Rigid", "alarms": [{ "on": "velocityRms", "danger": 1e6 }] }
                            """
                        )
                    ),
            ]),
        };
}
