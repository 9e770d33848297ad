using System.Text.Json.Nodes;
using RotorDaq.Acquisition.Files;
using RotorDaq.Acquisition.Serial;
using RotorDaq.Acquisition.Serial.Guessing;
using RotorDaq.Cli;
using RotorDaq.Core.Json;
using RotorDaq.Signals;
using RotorDaq.Simulators.Rigs;
using RotorDaq.Station.Machines;
using RotorDaq.Station.Settings;

namespace RotorDaq.Tests.Acquisition;

public class NetworkPortTests
{
    [Fact]
    [Trait("Category", "Long")]
    public async Task Every_protocol_gives_the_same_vector_over_the_network_and_returns_after_a_hang_up()
    {
        async Task<Complex> Read(SerialProtocol protocol)
        {
            var wiring = new RigWiring(new Rig(new RigSettings()), protocol, counter: false);
            using var device = new NetworkDevice(wiring.Device);
            await using Bench bench = await Bench.Start(wiring.Machine(device.Port).ToJsonString(), speedUp: 1);
            using Dashboard dashboard = await Dashboard.Connect(bench.Port);
            await Until(() => !bench.Readings.IsEmpty);
            device.HangUp();
            await dashboard.Hear("rig/health", text => text.Contains("has ended", StringComparison.Ordinal));
            bench.Readings.Clear();
            await Until(() => bench.Readings.Count(reading => reading.Rpm is not null) >= 4);
            return bench.Readings.Last(reading => reading.Rpm is not null).FirstVector();
        }

        Complex[] vectors = await Task.WhenAll(Enum.GetValues<SerialProtocol>().Select(Read));

        Assert.True(vectors[0].Magnitude > 1);
        Assert.All(vectors, vector => Near(vectors[0], vector, 0.03));
    }

    [Fact]
    public void Listening_finds_a_board_and_its_inputs()
    {
        var wiring = new RigWiring(new Rig(new RigSettings()), SerialProtocol.Board, counter: false);
        using var device = new NetworkDevice(wiring.Device);

        PortProposal found = PortListener.Listen(device.Port, Cancellation);

        Assert.Equal(["A0", "A1", "mark"], found.Board?.Names);
    }

    [Fact]
    public void A_recording_of_a_board_keeps_its_skew()
    {
        using var folder = new Folder();
        var input = new InputInfo("A0", "V") { DelaySeconds = -125e-6 };
        using (var writer = new WavWriter(File.Create(folder["a.wav"]), new SourceInfo(4000, [input])))
        {
            var block = new SampleBlock(1, 10);
            block.Stamp(0, 10, 4000, afterGap: false);
            writer.Write(block);
        }

        using var recording = Recording.Open(folder["a.wav"]);
        Assert.Equal(input.DelaySeconds, recording.Info.Inputs[0].DelaySeconds, tolerance: 1e-12);
    }

    [Fact]
    public void A_device_that_refuses_is_named_with_the_remedy()
    {
        var settings = new SerialSettings($"tcp://127.0.0.1:{Tools.FreePort()}", SerialProtocol.Board, Rate: 0);

        var failure = Assert.Throws<IOException>(() => SerialSource.Open(settings, TimeProvider.System));

        Mentions(failure.Message, settings.Port, "Check the port's number");
    }

    [Theory]
    [InlineData(""" "port": "tcp://127.0.0.1" """, "A0", "like tcp://")]
    [InlineData(""" "port": "tcp://127.0.0.1:4001/x" """, "A0", "like tcp://")]
    [InlineData(""" "port": "COM3", "inputs": 2 """, "A0", "'protocol' is missing")]
    [InlineData(""" "port": "COM3", "protocol": "board", "inputs": 2 """, "A0", "describes itself")]
    [InlineData(""" "port": "COM3" """, "AO", "no input 'AO'")]
    public void Settings_are_checked_before_anything_is_opened(string source, string input, string words)
    {
        string machine =
            $$"""{ "name": "fan", "source": { "kind": "serial", {{source}} }, "channels": [{ "input": "{{input}}" }] }""";

        Refused(() => _ = new MachineSetup(JsonText.Read<MachineSettings>(JsonNode.Parse(machine))), words);
    }
}
