using System.Text.Json.Nodes;

namespace RotorDaq.Tests.Station;

public class LiveDiagnosisTests
{
    public const string Fan = """
        { "name": "rig", "source": { "kind": "simulated", "rig": "rig.json" }, "mark": { "input": "mark" },
          "channels": [{ "input": "de", "iso": "group2Flexible" }, { "input": "nde" }], "diagnosisSeconds": 5,
          "bearings": [{ "elements": 9, "elementMm": 7.94, "pitchMm": 39.04 }] }
        """;

    public const string QuietRig = """
        { "rate": 12000, "unit": "g", "noise": 0.002, "harmonics": [0.006],
          "planes": [{ "name": "A", "positionMm": -160, "unbalance": "2@40" }],
          "background": { "flowMmPerS": 0.2, "housingG": 0.08 } }
        """;

    private const string Mark = "\"mark\": { \"input\": \"mark\" }";

    [Theory]
    [InlineData(Mark)]
    [InlineData(""" "rpm": 1500 """)]
    public async Task A_growing_bearing_fault_raises_its_alarm_while_the_velocity_is_in_zone_A(string speed)
    {
        string machine = Fan.Replace(Mark, speed, StringComparison.Ordinal);
        await using Bench bench = await Bench.Start(machine, QuietRig, patient: true);
        using Dashboard dashboard = await Dashboard.Connect(bench.Port);
        JsonNode healthy = await dashboard.HearJson("/diagnosis", json => $"{json["condition"]}" == "healthy");
        Near(1480, healthy["rpm"].Number(), 0.005);
        Assert.True(healthy["ts"].Number() > 0);
        JsonNode before = await dashboard.HearJson("/reading/de", json => json["bearingOuter"] is not null);

        await bench.Send("rig", """ "faults": { "outerRaceG": 3, "growSeconds": 40 } """);
        JsonNode alarm = await dashboard.HearJson("/alarm");
        Assert.Equal(("de", "bearing", 1), ($"{alarm["channel"]}", $"{alarm["on"]}", alarm["alarm"].Number()));
        Mentions($"{alarm["message"]}", "outer race", "plan to replace it");
        JsonNode during = await dashboard.HearJson("/reading/de", json => json["alarm"]?.Number() == 1);
        Assert.Equal(1, during["zone"].Number());
        Assert.True(during["bearingOuter"].Number() > 3 * before["bearingOuter"].Number());

        await bench.Send("rig", """ "faults": {} """);
        await dashboard.HearJson("/alarm", json => json["alarm"].Number() == 0);
    }

    [Fact]
    public async Task A_slip_in_the_description_does_not_clear_a_bearing_alarm()
    {
        string rig = QuietRig.Replace("\"background\"", "\"faults\": { \"outerRaceG\": 2 }, \"background\"");
        await using Bench bench = await Bench.Start(Fan, rig, patient: true);
        await Until(() => bench.Station.Views.Single().Monitor.Alarms.Any(alarm => alarm.On == "bearing"));
        await bench.Restart(Fan.Replace("\"elements\": 9", "\"elements\": 12"));
        for (int i = 0; i < 5; i++)
            await bench.Send("diagnose");
        Assert.Contains(bench.Station.Views.Single().Monitor.Alarms, alarm => alarm.On == "bearing");
    }

    [Fact]
    public async Task A_misaligned_fan_is_named_after_its_first_run()
    {
        await using Bench bench = await Bench.Start(rig: """{ "faults": { "misalignment": 25 } }""", patient: true);
        await bench.Send("start", Bench.TwoPlanes);
        JsonNode diagnosis = (await bench.Capture())["job"]!["runs"]![0]!["diagnosis"]!;
        Assert.Equal("misalignment", $"{diagnosis["findings"]![0]!["fault"]}");
        Mentions($"{diagnosis["summary"]}", "Balancing will not help");
    }

    [Fact]
    public async Task A_bump_test_needs_a_stopped_machine_and_gives_the_margin_to_its_speed()
    {
        const string Frame = """{ "naturalModes": [{ "hz": 27, "damping": 0.04 }], "noise": 0.02 }""";
        await using Bench bench = await Bench.Start(rig: Frame, speedUp: 4);
        Near(1480, (await bench.Send("diagnose"))["diagnosis"]!["rpm"].Number(), 0.005);
        await bench.Refuses("bump", "", "Switch the machine off");
        await bench.Send("rig", """ "rpm": 0 """);
        await Until(() => bench.Readings.Last().Rpm is null);
        await bench.Send("rig", """ "blows": 20 """);
        JsonNode bump = (await bench.Send("bump", """ "seconds": 10, "rpm": 1480 """))["bump"]!;
        Near(27, bump["modes"]![0]!["hz"].Number(), 0.01);
        Near(0.04, bump["modes"]![0]!["damping"].Number(), 0.1);
        Mentions(bump["warnings"]!.ToJsonString(), "nearResonance");
    }
}
