using System.Text.Json.Nodes;
using RotorDaq.Acquisition.Serial;
using RotorDaq.Core;
using RotorDaq.Signals;
using RotorDaq.Simulators.Devices;

namespace RotorDaq.Cli;

/// <summary>A simulator wired to an emulated device, and the station settings that read it.</summary>
internal abstract class DeviceWiring
{
    private readonly SourceInfo info;
    private readonly SerialProtocol protocol;
    private readonly bool counter;

    /// <param name="fullScale">For each input, the value that reaches the converter's limit.</param>
    protected DeviceWiring(ISampleSource simulator, double[] fullScale, SerialProtocol protocol, bool counter)
    {
        Require.That(
            !(counter && protocol == SerialProtocol.Dataq),
            "A DATAQ instrument does not count its scans. Leave --counter out."
        );
        Require.That(
            !(counter && protocol == SerialProtocol.Board),
            "A board's frames always count the scans. Leave --counter out."
        );
        info = simulator.Info;
        this.protocol = protocol;
        this.counter = counter;
        Device = protocol switch
        {
            SerialProtocol.Board => new BoardEmulator(simulator, fullScale),
            SerialProtocol.Text => new TextEmulator(simulator, fullScale, counter),
            SerialProtocol.Dataq => new DataqEmulator(simulator, fullScale),
            _ => new FrameEmulator(simulator, fullScale, counter),
        };
    }

    public DeviceEmulator Device { get; }

    public JsonObject Station(string port) =>
        new() { ["station"] = "sim", ["machines"] = new JsonArray(Machine(port)) };

    public abstract JsonObject Machine(string port);

    protected JsonObject Source(string port)
    {
        if (protocol == SerialProtocol.Board)
            return new JsonObject { ["kind"] = "serial", ["port"] = port };
        int inputs = info.Inputs.Count + (counter ? 1 : 0);
        var source = new JsonObject
        {
            ["kind"] = "serial",
            ["port"] = port,
            ["baud"] = 921600,
            ["protocol"] = protocol.ToString().ToLowerInvariant(),
            ["rate"] = info.Rate,
        };
        if (protocol == SerialProtocol.Frames)
            source["frame"] = new JsonObject
            {
                ["sync"] = "AA BB",
                ["sizeBytes"] = 1,
                ["sample"] = "int16",
                ["inputs"] = inputs,
                ["checksum"] = true,
            };
        else
            source["inputs"] = inputs;
        if (protocol == SerialProtocol.Dataq)
            source["dataq"] = new JsonObject { ["model"] = "DI-2108" };
        if (counter)
            source["counter"] = new JsonObject { ["input"] = inputs };
        return source;
    }
}
