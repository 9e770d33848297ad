using System.Text.Json.Nodes;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core.Json;

namespace RotorDaq.Tests.Station;

public class LiveJobTests
{
    private const string Hidden = """
        "planes": [{ "name": "A", "positionMm": -160, "unbalance": "12@40" }, { "name": "B", "positionMm": 200, "unbalance": "9@250" }], "wander": 0.0005
        """;

    private const string Graded = """
        "job": { "planes": [{ "name": "A", "radiusMm": 100 }, { "name": "B", "radiusMm": 100 }], "tolerance": { "grade": 2.5, "rotorMassKg": 20, "rpm": 1480 } }
        """;

    private static Complex Correction(JsonNode answer, int plane) =>
        answer["solution"]!["corrections"]![plane] is var c ? At(c!["mass"].Number(), c["angle"].Number()) : default;

    private static Job JobOf(JsonNode answer) => JsonText.Read<Job>(answer["job"]!.ToJsonString());

    [Theory]
    [InlineData("", 1)]
    [InlineData(""", "phase": "lead", "angles": "withRotation" """, -1)]
    public async Task The_hidden_unbalance_is_found_in_the_jobs_own_convention(string conventions, int sense)
    {
        await using Bench bench = await Bench.Start(rig: $"{{ {Hidden} }}");
        await bench.Send("start", $$""" "job": { "planes": [{ "name": "A" }, { "name": "B" }] {{conventions}} } """);
        JsonNode answer = await bench.Calibrate();
        Near(At(12, sense * 220), Correction(answer, 0), 0.02);
        Near(At(9, sense * 70), Correction(answer, 1), 0.02);
    }

    [Fact]
    public async Task A_second_rotor_of_a_saved_type_reaches_its_grade_from_one_run()
    {
        await using Bench bench = await Bench.Start();
        await bench.Send("start", Graded);
        Assert.Equal("trial", (await bench.Capture())["next"]!["step"]!.ToString());
        await bench.Capture(""" "weights": { "A": "8@30" } """);
        await bench.Capture(""" "weights": { "B": "8@120" } """);
        await bench.Send("finish", """ "saveAs": "Fan'; DROP TABLE jobs; --" """);
        await bench.Restart();

        await bench.Send("start", """ "rotorType": "fan'; drop table jobs; --", "serial": "SN-2" """);
        JsonNode first = await bench.Capture();
        JsonNode check = await bench.Capture(Bench.Corrections(first));
        Assert.False(first["solution"]!["tolerance"]!["pass"]!.GetValue<bool>());
        Assert.InRange(check["solution"]!["tolerance"]!["gradeReached"].Number(), 0, 2.5);
        Assert.Equal(("done", "SN-2"), (check["next"]!["step"]!.ToString(), JobOf(check).Serial));
        await bench.Send("finish");

        bench.Folder.Write("rig.json", """{ "rpm": 1700 }""");
        await bench.Restart();
        await bench.Send("start", """ "rotorType": "fan'; drop table jobs; --" """);
        Assert.Contains(
            "wrongSpeed",
            (await bench.Capture())["solution"]!["warnings"]!.ToJsonString(),
            StringComparison.Ordinal
        );
        await bench.Send("cancel");

        await bench.Restart(
            Bench.Simulated.Replace("\"de\" }", "\"de\", \"invert\": true }", StringComparison.Ordinal)
        );
        await bench.Refuses(
            "start",
            """ "rotorType": "fan'; drop table jobs; --" """,
            "another set-up",
            "gain 1",
            "gain -1"
        );
        await bench.Refuses("start", """ "rotorType": "pump" """, "no rotor type 'pump'");
    }

    [Theory]
    [InlineData("""[{ "seconds": 14, "rpm": 3600 }, { "seconds": 14, "rpm": 800 }]""")]
    [InlineData(
        """[{ "seconds": 0.2, "rpm": 1200 }, { "seconds": 5, "rpm": 1200 }, { "seconds": 0.2, "rpm": 3000 }, { "seconds": 5, "rpm": 3000 }]"""
    )]
    public async Task One_run_collects_every_listed_speed_in_a_sweep_or_at_dwells(string programme)
    {
        await using Bench bench = await Bench.Start(
            rig: $$"""{ {{Hidden}}, "programme": {{programme}}, "fullScale": 500, "noise": 0.05 }""",
            speedUp: 25
        );
        await bench.Send(
            "start",
            """ "job": { "planes": [{ "name": "A" }, { "name": "B" }], "speeds": [1200, 3000] } """
        );
        JsonNode answer = await bench.Calibrate();
        Assert.Equal(
            ["de at 1200 rpm", "nde at 1200 rpm", "de at 3000 rpm", "nde at 3000 rpm"],
            Enumerable.Range(0, 4).Select(JobOf(answer).PointName)
        );
        Near(At(12, 220), Correction(answer, 0), 0.03);
        Near(At(9, 70), Correction(answer, 1), 0.03);
    }

    [Fact]
    public async Task A_captured_slow_roll_takes_the_runout_out_of_the_answer()
    {
        const string Probes =
            """ "unit": "um", "bearings": [{ "name": "de", "positionMm": -250, "runout": "20@10" }, { "name": "nde", "positionMm": 300, "runout": "15@300" }] """;
        await using Bench bench = await Bench.Start(rig: $"{{ {Hidden}, {Probes}, \"rpm\": 120 }}");
        await bench.Send("start", Bench.TwoPlanes);
        await bench.Capture(""" "kind": "runout" """);
        bench.Folder.Write("rig.json", $"{{ {Hidden}, {Probes} }}");
        await bench.Restart();
        Near(At(12, 220), Correction(await bench.Calibrate(), 0), 0.03);
    }

    [Fact]
    public async Task A_rig_without_a_mark_is_balanced_from_amplitudes()
    {
        await using Bench bench = await Bench.Start(
            """{ "name": "rig", "source": { "kind": "simulated", "rig": "rig.json" }, "rpm": 1450, "channels": [{ "input": "de" }] }""",
            """{ "planes": [{ "name": "A", "positionMm": -160, "unbalance": "12@40" }] }""",
            speedUp: 20
        );
        await bench.Refuses("start", Bench.TwoPlanes, "2 planes cannot be solved from 1 point");
        await bench.Send("start", """ "job": { "planes": [{ "name": "A" }] } """);
        JsonNode answer = await bench.Capture();
        foreach (int angle in (int[])[0, 120, 240])
            answer = await bench.Capture($$""" "weights": { "A": "10@{{angle}}" } """);
        Near(At(12, 220), Correction(answer, 0), 0.03);
        Near(1480, bench.Readings.Last().Rpm, 0.005);
    }

    [Fact]
    public async Task A_run_can_be_repeated_withdrawn_and_restored_and_the_export_solves_the_same()
    {
        await using Bench bench = await Bench.Start();
        await bench.Send("start", Graded);
        await bench.Calibrate();
        JsonNode repeated = await bench.Capture(
            """ "weights": { "A": "12@200" }, "replaces": 2, "note": "<b>again</b>" """
        );
        Assert.Equal([false, true, false, false], JobOf(repeated).Runs.Select(run => run.Withdrawn));
        Assert.Null((await bench.Send("withdraw", """ "run": 3 """))["solution"]);
        await bench.Send("restore", """ "run": 3 """);
        JsonNode finished = await bench.Send("finish");

        Assert.Equal(
            0,
            (
                await Tools.Rotordaq(
                    "jobs",
                    "export",
                    bench.Settings,
                    "1",
                    "--out",
                    bench.Folder["job.json"],
                    "--report",
                    bench.Folder["job.html"]
                )
            ).Status
        );
        Assert.True(
            JsonNode.DeepEquals(
                finished["solution"],
                (await Tools.Rotordaq("balance", bench.Folder["job.json"], "--json")).Json
            )
        );
        Mentions(File.ReadAllText(bench.Folder["job.html"]), "2, withdrawn", "&lt;b&gt;again");
        Mentions((await Tools.Rotordaq("jobs", "list", bench.Settings)).Out, "finished", "not checked");
        Mentions((await Tools.Rotordaq("jobs", "show", bench.Folder["data"], "1")).Out, "2, withdrawn", "Plane A: add");
        Mentions((await Tools.Rotordaq("jobs", "show", bench.Settings, "9")).Error, "no job 9");
    }
}
