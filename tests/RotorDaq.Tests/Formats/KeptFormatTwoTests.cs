using System.Collections;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging.Abstractions;
using RotorDaq.Engines;
using RotorDaq.Station;
using RotorDaq.Station.Measurements;
using RotorDaq.Station.Settings;
using RotorDaq.Station.Storage;
using RotorDaq.Web.Guide;
using RotorDaq.Web.Hosting;

namespace RotorDaq.Tests.Formats;

/// <summary>
/// The folder 2 never changes. A station that ran kept.station.json wrote its data folder, and the commands backup and
/// jobs export wrote backup.db and exported.job.json. The other files are a user's inputs. The pump's limits were learnt
/// under a faster clock, from history that is left out for its size.
/// </summary>
public sealed class KeptFormatTwoTests : IDisposable
{
    private const string DeSetup = "mm/s peak, input 1, gain 1, 0 integrations, 2000 Hz";

    private static readonly string Kept = Path.Combine(Folder.Repository, "tests", "RotorDaq.Tests", "Formats", "2");

    private readonly Folder folder = new();

    public KeptFormatTwoTests() => Examples.CopyAll(Kept, folder);

    public static TheoryData<string> Files =>
        [.. Directory.GetFiles(Kept, "*.json").Select(path => Path.GetFileName(path))];

    private string Stored => folder["stored"];

    public void Dispose() => folder.Dispose();

    /// <summary>An unknown key is refused, so a file that opens has been read whole.</summary>
    [Theory]
    [MemberData(nameof(Files))]
    public async Task Each_file_still_works(string name)
    {
        Outcome outcome = await Tools.Rotordaq(await Examples.CommandFor(folder[name], folder));
        Assert.Equal((0, ""), (outcome.Status, outcome.Error));
    }

    /// <summary>In run.mat, de is 4 at 60° after the times in marks.csv, and a gram gives 2 at 0°.</summary>
    [Theory]
    [InlineData("marks.job.json", 2, 240)]
    [InlineData("rotor.job.json", 1.26, 210)]
    [InlineData("exported.job.json", 9.67, 105.6)]
    public async Task A_job_file_gives_the_same_correction(string name, double mass, double angle)
    {
        JsonNode correction = (await Tools.Rotordaq("balance", folder[name], "--json")).Json["corrections"]![0]!;
        var found = Phasor.Polar(correction["mass"].Number(), correction["angle"].Number());
        Assert.InRange((found - Phasor.Polar(mass, angle)).Magnitude, 0, 0.01 * mass);
    }

    [Fact]
    public async Task Jobs_are_exported_with_all_that_was_stored()
    {
        List<string> stored;
        using (var database = new Database(Path.Combine(Stored, Database.FileName), readOnly: true))
            stored = database.Query("SELECT job FROM jobs ORDER BY number", row => row.GetString(0));
        List<JsonNode> exported = [];
        foreach ((int index, string job) in stored.Index())
        {
            exported.Add((await Tools.Rotordaq("jobs", "export", Stored, $"{index + 1}")).Json);
            FormatOneTests.Holds(JsonNode.Parse(job), exported[index]);
        }

        FormatOneTests.Holds(JsonNode.Parse(File.ReadAllText(folder["exported.job.json"])), exported[0]);
        JsonNode trial = exported[0]["runs"]![2]!;
        Assert.Equal("8@95", $"{trial["earlierWeights"]![1]!["B"]}");
        Assert.Equal(3.65939, trial["evidence"]![0]!["velocityRms"].Number());
        Assert.Equal("unbalance", $"{trial["diagnosis"]!["findings"]![0]!["fault"]}");
        Assert.Equal("5@80", $"{exported[1]["runs"]![0]!["earlierReadings"]![0]![0]}");
        Assert.Equal("speedDiffers", $"{exported[1]["ignore"]![0]}");
        Assert.True(exported[4]["phaseUnknown"]!.GetValue<bool>());
    }

    [Fact]
    public void The_jobs_file_opens_whole() => HoldsAllOfTheJobsFile(Stored);

    [Theory]
    [InlineData("backup.db")]
    [InlineData("old/backups/jobs-2026-12-24.db")]
    public async Task A_backup_is_restored_whole(string name)
    {
        Directory.Move(Stored, folder["old"]);
        Outcome outcome = await Tools.Rotordaq("restore", folder["kept.station.json"], folder[name]);
        Assert.Equal((0, ""), (outcome.Status, outcome.Error));
        HoldsAllOfTheJobsFile(Stored);
    }

    [Fact]
    public void Trends_set_ups_and_an_engines_start_open()
    {
        Assert.Equal(
            [30, 4, 4],
            ((int[])[10, 300, 3600]).Select(seconds =>
                History.Read(Stored, HistoryKind.Trends, null, seconds: seconds).Count
            )
        );
        JsonObject hour = Assert.Single(History.Read(Stored, HistoryKind.Trends, "pump", seconds: 3600));
        Assert.Equal((1.35322, 1.36431), (hour["amp1x"].Number(), hour["amp1xMax"].Number()));
        JsonObject start = Assert.Single(History.Read(Stored, HistoryKind.Starts, "genset"));
        Assert.Equal((204.5, 1.005), (start["rpm"].Number(), start["compression5"].Number()));

        using Database history = History.OpenToRead(Stored);
        Assert.Equal(
            [DeSetup],
            history.Query("SELECT setup FROM setups WHERE machine = 'pump'", row => row.GetString(0))
        );
    }

    [Theory]
    [InlineData(1, "de Alarm ", 2048, 51, 3.080)]
    [InlineData(2, "de Saved After balancing", 1024, 25, 5.124)]
    [InlineData(3, "nde Daily ", 2048, 50, 4.470)]
    [InlineData(4, "de Daily ", 2048, 50, 5.095)]
    public void A_kept_spectrum_has_its_lines(int number, string title, int lines, int highestLine, double highest)
    {
        KeptSpectrum spectrum = SpectrumTable.Find(Stored, "rig", number)!;
        Assert.Equal(title, $"{spectrum.Channel} {spectrum.Reason} {spectrum.Name}");
        Assert.All([spectrum.Fine!, spectrum.Whole!], part =>
        {
            Assert.Equal((lines, 1000.0), (part.Amplitudes.Count, lines * part.StepHz));
            Assert.Equal(highest, part.Amplitudes[highestLine], 1e-9);
        });
    }

    [Fact]
    public async Task An_alarm_and_its_recording_open()
    {
        IReadOnlyList<JsonObject> events = History.Read(Stored, HistoryKind.Events, "rig", "de");
        Assert.Equal(
            ["1 false 2.2312", "1 true 2.2312"],
            events.Select(row => $"{row["alarm"]} {row["acknowledged"]} {row["value"]}")
        );
        Assert.Equal($"{events[0]["id"]}", SpectrumTable.Find(Stored, "rig", 1)!.Event);

        string recording = Path.Combine(Stored, $"{events[0]["recording"]}");
        JsonNode analysis = (await Tools.Rotordaq("analyze", recording, "--mark", "mark", "--json")).Json;
        JsonNode channel = analysis["channels"]![0]!;
        Assert.Equal(("de", "mm/s"), ($"{channel["name"]}", $"{channel["unit"]}"));
        Near(2.224, channel["rms"].Number(), 0.01);
    }

    [Fact]
    public void A_draft_and_what_Home_Assistant_was_told_open()
    {
        Draft draft = new DraftFiles(Stored).Find(5)!;
        Assert.Equal(new DraftRow("12", "0"), Assert.Single(Assert.Single(draft.Weights).Rows));

        AnnouncedEntity[] entities = new AnnouncedEntities(Stored).Read();
        Assert.Equal(77, entities.Length);
        Assert.Equal(
            new AnnouncedEntity(
                Topic: "homeassistant/device/rotordaq_shop_rig_18347b6b/config",
                Id: "rotordaq_shop_rig_alarm_ecff653c",
                Platform: "binary_sensor"
            ),
            entities[0]
        );
    }

    [Fact]
    [Trait("Category", "Long")]
    public async Task A_station_carries_on_with_its_typed_job_alarm_and_learnt_limits()
    {
        StationSettings settings = StationFile.Load(folder["kept.station.json"], new Hashtable()) with
        {
            Mqtt = new MqttSettings { Port = Tools.FreePort() },
        };
        await using var station = new StationService(
            settings,
            TimeProvider.System,
            NullLogger<StationService>.Instance
        );
        await station.StartAsync(Cancellation);
        async Task<JsonNode> Send(string machine, string verb, string body) =>
            JsonNode.Parse(
                await station
                    .ExecuteAsync(machine, verb, Encoding.UTF8.GetBytes(body))
                    .WaitAsync(Patience, Cancellation)
            )!;

        Assert.True(station.Snapshot("rig")!["alarms"]!["active"]![0]!["acknowledged"]!.GetValue<bool>());

        // A limit has a problem when its stored set-up no longer matches the channel's.
        MachineView pump = station.Views.Single(view => view.Name == "pump");
        Assert.Equal(5, pump.LearntLimits.Count(limit => limit.Problem is null));

        // A repeat of a stored command gets its stored answer.
        JsonNode repeated = await Send("rig", "finish", """{"id": "kept-8", "saveAs": "fan-400"}""");
        Assert.Equal(1, repeated["jobNumber"].Number());

        // The blower read 5 at 90°, and a gram adds 1 at 0°.
        const string CheckRun = """{"id": "a", "weights": {"A": "4.9@270"}, "readings": ["0.1@90"], "rpm": 1480}""";
        JsonNode checkedJob = await Send("blower", "enter", CheckRun);
        Assert.Equal("done", $"{checkedJob["next"]?["step"]}");
        Near(5, checkedJob["solution"]!["corrections"]![0]!["mass"].Number(), 0.01);
    }

    private static void HoldsAllOfTheJobsFile(string dataDirectory)
    {
        using JobStore store = JobStore.OpenToRead(dataDirectory);
        Assert.Equal(
            ["rig finished 4", "blower open 2", "rig finished 1", "rig finished 2", "mixer open 1"],
            store.Jobs().Select(job => $"{job.Machine} {job.State} {job.Job.Runs.Count}")
        );
        Assert.Equal(1798142843568, store.Find(1)!.Started.ToUnixTimeMilliseconds());
        Assert.Equal("fan-400", Assert.Single(store.RotorTypes()).Name);

        var details = new JobDetails
        {
            Customer = "Müller Mühle",
            Site = "North hall",
            Machine = "Exhaust fan 7",
            Technician = "Ana Silva",
            Notes = "Blade 3 is cracked.\nCheck it in May.",
        };
        Assert.Equal(details, new JobDetailsTable(store).Of(1));
        Assert.Equal([1], new JobSearch("müller SN-1042").Run(store));

        var photos = new JobPhotoTable(store);
        Picture photo = photos.Find(Assert.Single(photos.Of(1)))!;
        Assert.Equal(("image/jpeg", 32, 24, 768), (photo.MediaType, photo.Width, photo.Height, photo.Bytes.Length));
        Workshop workshop = new WorkshopTable(store).Read();
        Assert.Equal(("Rotor Care", 16, 111), (workshop.Name, workshop.Logo!.Width, workshop.Logo.Bytes.Length));

        IReadOnlyList<LearntLimit> limits = store.FindLimits("pump");
        Assert.Equal(["rms", "velocityRms", "peak", "crest", "amp1x"], limits.Select(limit => limit.On));
        Assert.Equal(DeSetup, limits[^1].Setup);
        var band = new LimitBand
        {
            MinRpm = 1458,
            MaxRpm = 1502,
            Normal = 1.35,
            Alert = 2.7,
            Danger = 5.4,
            Hours = 2.25,
        };
        Assert.Equal(band, Assert.Single(limits[^1].Bands));

        EngineSignature wheelError = store.FindEngineReferences("genset")!.WheelError!;
        Assert.Equal(1087.0258, wheelError.Rpm, 1e-4);
        Assert.Equal(0.000336355, wheelError.Orders[1].Amplitude, 1e-9);
    }
}
