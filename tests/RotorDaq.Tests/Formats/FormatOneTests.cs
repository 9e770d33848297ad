using System.Collections;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging.Abstractions;
using RotorDaq.Station;
using RotorDaq.Station.Settings;
using RotorDaq.Station.Storage;

namespace RotorDaq.Tests.Formats;

/// <summary>The folder 1 was written by version 0.2.0 and never changes. Its rig hides 10 g at 40° in A and 6 g at 200° in B.</summary>
public sealed class FormatOneTests : IDisposable
{
    private static readonly string Kept = Path.Combine(Folder.Repository, "tests", "RotorDaq.Tests", "Formats", "1");

    private readonly Folder folder = new();

    public FormatOneTests() => Examples.CopyAll(Kept, folder);

    public static TheoryData<string> Files =>
        [.. Directory.GetFiles(Kept, "*.json").Select(path => Path.GetFileName(path))];

    public void Dispose() => folder.Dispose();

    /// <summary>An unknown key is refused, so a file that opens has been read whole.</summary>
    [Theory]
    [MemberData(nameof(Files))]
    public async Task Each_file_still_works(string name)
    {
        Outcome outcome = await Tools.Rotordaq(await Examples.CommandFor(folder[name], folder));
        Assert.Equal((0, ""), (outcome.Status, outcome.Error));
    }

    [Fact]
    public async Task Jobs_are_exported_with_all_that_was_stored()
    {
        List<string> stored;
        using (var database = new Database(Path.Combine(folder["stored"], Database.FileName), readOnly: true))
            stored = database.Query("SELECT job FROM jobs ORDER BY number", row => row.GetString(0));
        Assert.Equal(
            ["finished", "cancelled", "open"],
            (await Tools.Rotordaq("jobs", "list", folder["stored"], "--json")).Json["jobs"]!
                .AsArray()
                .Select(job => $"{job!["state"]}")
        );
        foreach ((int index, string job) in stored.Index())
            Holds(JsonNode.Parse(job), (await Tools.Rotordaq("jobs", "export", folder["stored"], $"{index + 1}")).Json);
        await Tools.Rotordaq("jobs", "export", folder["stored"], "1", "--out", folder["1.json"]);
        CancelsTheUnbalance((await Tools.Rotordaq("balance", folder["1.json"], "--json")).Json);
    }

    [Fact]
    public async Task History_an_unsent_alarm_and_its_recording_open()
    {
        Assert.Equal(
            [36, 9, 6],
            ((int[])[10, 300, 3600]).Select(seconds =>
                History.Read(folder["stored"], HistoryKind.Trends, null, seconds: seconds).Count
            )
        );
        Assert.Equal(20, History.Read(folder["stored"], HistoryKind.Passages, "rig").Count);
        IReadOnlyList<JsonObject> events = History.Read(folder["stored"], HistoryKind.Events, "rig", "de");
        Assert.Equal(["1 false", "1 true"], events.Select(row => $"{row["alarm"]} {row["acknowledged"]}"));
        using (var journal = Quiet.Journal(folder["stored"]))
            Assert.Equal("rotordaq/shop/rig/alarm", Assert.Single(journal.Waiting).Topic);

        JsonNode channel = (
            await Tools.Rotordaq(
                "analyze",
                Path.Combine(folder["stored"], $"{events[0]["recording"]}"),
                "--mark",
                "mark",
                "--json"
            )
        ).Json["channels"]![0]!;
        Assert.Equal(("de", "mm/s"), ($"{channel["name"]}", $"{channel["unit"]}"));
        Near(events[0]["value"].Number(), channel["rms"].Number(), 0.02);
    }

    [Fact]
    public async Task A_station_carries_on_with_its_job_rotor_type_alarm_reference_and_cut_out_test()
    {
        StationSettings settings = StationFile.Load(folder["kept.station.json"], new Hashtable()) with
        {
            Mqtt = new MqttSettings { Port = Tools.FreePort() },
        };
        await using var station = new StationService(settings, new FastTime(4), NullLogger<StationService>.Instance);
        await station.StartAsync(Cancellation);
        async Task<JsonNode> Send(string verb, string body) =>
            JsonNode.Parse(
                await station.ExecuteAsync("rig", verb, Encoding.UTF8.GetBytes(body)).WaitAsync(Patience, Cancellation)
            )!;
        JsonNode? Latest(string machine) => station.Snapshot(machine)!["readings"]!.AsArray().FirstOrDefault();

        Assert.True(station.Snapshot("rig")!["alarms"]!["active"]![0]!["acknowledged"]!.GetValue<bool>());
        await Until(() => Latest("rig")?["change1x"]?.Number() < 0.1 && $"{Latest("genset")?["basis"]}" == "cutOut");

        // A repeat of a stored command gets its stored answer, and finishes nothing.
        CancelsTheUnbalance((await Send("finish", """{"id": "kept-7", "saveAs": "fan-400"}"""))["solution"]!);
        CancelsTheUnbalance(
            (await Send("capture", """{"id": "a", "weights": {"B": "8@0"}, "timeoutSeconds": 5000}"""))["solution"]!
        );
        await Send("finish", """{"id": "b"}""");
        await Send("start", """{"id": "c", "rotorType": "fan-400"}""");
        CancelsTheUnbalance((await Send("capture", """{"id": "d", "timeoutSeconds": 5000}"""))["solution"]!);
    }

    private static void CancelsTheUnbalance(JsonNode solution) =>
        Assert.All(solution["corrections"]!.AsArray().Zip([Phasor.Polar(10, 40), Phasor.Polar(6, 200)]), plane =>
            Assert.InRange(
                (Phasor.Polar(plane.First!["mass"].Number(), plane.First["angle"].Number()) + plane.Second).Magnitude,
                0,
                0.5
            )
        );

    internal static void Holds(JsonNode? stored, JsonNode? read)
    {
        if (stored is JsonObject members)
            Assert.All(members, member => Holds(member.Value, read![member.Key]));
        else if (stored is JsonArray items)
            Assert.All(items.Index(), item => Holds(item.Item, read![item.Index]));
        else
            Assert.Equal($"{stored}", $"{read}");
    }
}
