using System.Text.Json.Nodes;

namespace RotorDaq.Tests.Station;

/// <summary>Faults are said at the capture, before the next weight is fitted.</summary>
public class LiveFaultTests
{
    private const string Trial = """ "weights": { "A": "8@30" } """;

    private static string Codes(JsonNode answer) =>
        string.Join(' ', answer["warnings"]!.AsArray().Select(warning => warning!["code"]));

    [Fact]
    public async Task A_mark_on_the_motor_is_said_after_the_first_trial_and_the_job_starts_again()
    {
        await using Bench bench = await Bench.Start(rig: """{ "faults": { "markRatio": 1.4 } }""");
        await bench.Send("start", Bench.TwoPlanes);
        await bench.Capture();
        JsonNode answer = await bench.Capture(Trial);
        Assert.Equal(
            ("blocked", "markNotRotor", "restart"),
            ($"{answer["next"]!["step"]}", Codes(answer), $"{answer["obstacles"]![0]!["remedy"]}")
        );
        Assert.DoesNotContain("heavier", answer.ToJsonString(), StringComparison.Ordinal);

        await bench.Send("rig", "\"faults\": {}");
        Assert.Equal("firstRun", $"{(await bench.Send("restart"))["next"]!["step"]}");
        Assert.True((await bench.Calibrate())["solution"]!["usable"]!.GetValue<bool>());
    }

    [Theory]
    [InlineData("\"markMoved\": 70", "moved by about 70°")]
    [InlineData("\"gain\": 2", "gain")]
    [InlineData("\"swappedCables\": true", "swapped")]
    public async Task A_changed_set_up_is_said_at_the_capture_and_survives_a_restart(string fault, string words)
    {
        await using Bench bench = await Bench.Start();
        await bench.Send("start", Bench.TwoPlanes);
        await bench.Capture();
        await bench.Send("rig", $"\"faults\": {{ {fault} }}");
        Mentions($"{(await bench.Capture(Trial))["next"]!["message"]}", words);

        await bench.Restart();
        Assert.Equal("blocked", $"{bench.Station.Snapshot("rig")!["job"]!["next"]!["step"]}");
        JsonNode again = await bench.Capture($"{Trial}, \"replaces\": 2");
        Assert.Equal(("trial", ""), ($"{again["next"]!["step"]}", Codes(again)));
    }

    [Fact]
    public async Task A_blunder_is_mended_by_sending_its_runs_back()
    {
        await using Bench bench = await Bench.Start();
        await bench.Send("start", Bench.TwoPlanes);
        JsonNode advice = await bench.Calibrate();
        await bench.Send("rig", "\"slip\": \"leftOn\"");
        JsonNode solution = (await bench.Capture(Bench.Corrections(advice)))["solution"]!;
        Assert.Equal((false, "leftOn"), (solution["usable"]!.GetValue<bool>(), $"{solution["blunders"]![0]!["kind"]}"));
        await bench.Refuses("finish", "\"saveAs\": \"fan\"", "blocked");
        await bench.Refuses("amend", "\"run\": 4", "all that was really on the rotor");
        await bench.Refuses("amend", """ "run": 4, "weights": { "C": "1@0" } """, "Run 4", "no plane 'C'");
        await bench.Refuses("ignore", "\"codes\": [\"checkRun\"]", "checkRunMiss");

        JsonNode mended = await bench.Send("amend", $"\"runs\": {solution["blunders"]![0]!["runs"]!.ToJsonString()}");
        Assert.True(mended["solution"]!["usable"]!.GetValue<bool>());
        Assert.Single(mended["job"]!["runs"]![3]!["earlierWeights"]!.AsArray());
    }

    [Fact]
    public async Task Misalignment_is_said_after_the_first_run_with_its_zone_and_half_orders_are_published()
    {
        await using Bench bench = await Bench.Start(
            """{ "name": "rig", "source": { "kind": "simulated", "rig": "rig.json" }, "mark": { "input": "mark" }, "orders": [0.5, 2], "channels": [{ "input": "de", "iso": "group2Rigid" }, { "input": "nde" }] }""",
            """{ "faults": { "misalignment": 9, "halfOrder": 2 } }"""
        );
        await bench.Send("start", """ "job": { "planes": [{ "name": "A" }], "points": [{ "channel": "de" }] } """);
        JsonNode answer = await bench.Capture();
        Assert.Equal("trial", $"{answer["next"]!["step"]}");
        Mentions($"{answer["warnings"]![0]!["message"]}", "zone D", "misalignment");
        Near(2, bench.Station.Snapshot("rig")!["readings"]![0]!["amp0_5x"].Number(), 0.1);
    }
}
