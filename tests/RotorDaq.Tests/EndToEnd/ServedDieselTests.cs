using System.Text.Json.Nodes;
using RotorDaq.Cli;
using RotorDaq.Simulators.Devices;
using RotorDaq.Simulators.Engines;

namespace RotorDaq.Tests.EndToEnd;

public class ServedDieselTests
{
    [Theory]
    [Trait("Category", "Long")]
    [InlineData("frames")]
    [InlineData("text")]
    [InlineData("dataq")]
    [InlineData("board")]
    public async Task A_station_finds_the_weak_cylinder_of_a_diesel_on_a_port(string protocol)
    {
        Tools.NeedPseudoTerminals();
        using var folder = new Folder();
        string diesel = Path.Combine(Examples.Config, "six.diesel.json");
        using Child simulator = Tools.StartRotordaq([
            "simulate",
            diesel,
            "--protocol",
            protocol,
            "--station",
            folder["sim.json"],
        ]);
        await simulator.Says("The diesel is on");
        JsonNode machine = JsonNode.Parse(File.ReadAllText(folder["sim.json"]))!["machines"]![0]!;

        await using Bench bench = await Bench.Start(machine.ToJsonString(), speedUp: 1);
        using Dashboard dashboard = await Dashboard.Connect(bench.Port);
        JsonNode seen = await dashboard.HearJson("diesel/engine", json => json["weakest"]?.Number() == 3);

        Near(1500, seen["rpm"].Number(), 0.01);
        Near(0.75 * 6 / 5.75, seen["share3"].Number(), 0.05);
    }

    [Fact]
    public void A_dataq_instrument_that_is_read_too_late_stops_and_says_so_instead_of_dropping_bytes()
    {
        using Diesel diesel = Motor.Start(Motor.Six);
        var device = new DataqEmulator(diesel, [1, 1, 1]) { Faults = DeviceFaults.AlreadyScanning };
        Assert.NotEmpty(device.Exchange([], seconds: 0.1));
        Assert.True(device.KeepsFullBuffer());
        Assert.Equal("stop 01\r"u8.ToArray(), device.Exchange([], seconds: 0.1));
    }

    [Fact]
    public void Typed_lines_work_the_diesel_and_a_wrong_one_changes_nothing()
    {
        using Diesel diesel = Motor.Start(Motor.Six);
        var device = new FrameEmulator(diesel, [1, 1, 1]);
        var replies = new StringWriter();
        string[] lines =
        [
            "fuel 2=0.5",
            "Compression 4 = 0.7",
            "misfire 6=0.2",
            "misfire 7=1",
            "misfire 1=20",
            "fuel 3",
            "pickup off",
            "faults drop",
            "crank",
            "help",
        ];

        new DieselPanel(diesel).ReadCommands(new StringReader(string.Join('\n', lines)), replies, device);

        Assert.Equal([1, 0.5, 1, 1, 1, 1], diesel.Fuel);
        Assert.Equal([1, 1, 1, 0.7, 1, 1], diesel.Compression);
        Assert.Equal([0, 0, 0, 0, 0, 0.2], diesel.MisfireChances);
        Assert.Equal((DieselState.Cranking, true, DeviceFaults.Drop), (diesel.State, diesel.PickupLost, device.Faults));
        Mentions(replies.ToString(), "from 1 to 6", "a chance from 0 to 1", "like 3=0.7", "Type start");
    }

    [Fact]
    public async Task The_diesel_command_stops_and_starts_a_simulated_engine()
    {
        string six = JsonValue.Create(Path.Combine(Examples.Config, "six.engine.json")).ToJsonString();
        await using Bench bench = await Bench.Start(
            $$"""
            { "name": "rig", "source": { "kind": "simulated", "rig": "rig.json" },
              "engine": { "file": {{six}}, "crank": "crank", "cam": "cam" } }
            """,
            $$"""{ "engine": {{six}}, "rate": 12000, "stopped": true }""",
            speedUp: 10,
            patient: true
        );
        using Dashboard dashboard = await Dashboard.Connect(bench.Port);
        Diesel diesel = bench.Station.Machines.Find("rig")!.Machine.Setup.Diesel!;

        await bench.Refuses("diesel", "", "Give an action");
        await bench.Refuses("diesel", """ "misfires": [1, 0, 0, 0, 0, 0], "compression": [1] """, "6 cylinders");
        Assert.Equal(0, diesel.MisfireChances[0]);
        await bench.Send("diesel", """ "action": "start", "compression": [1, 1, 0.7, 1, 1, 1] """);
        await dashboard.HearJson("/engine", json => json["rpm"]?.Number() > 1490);
        Assert.Equal(0.7, diesel.Compression[2]);
        await bench.Send("diesel", """ "action": "stop" """);
        await Until(() => diesel.State == DieselState.Stopped);
    }
}
