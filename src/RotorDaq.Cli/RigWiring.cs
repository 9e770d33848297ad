using System.Text.Json.Nodes;
using RotorDaq.Acquisition.Serial;
using RotorDaq.Signals;
using RotorDaq.Simulators.Rigs;

namespace RotorDaq.Cli;

internal sealed class RigWiring(Rig rig, SerialProtocol protocol, bool counter)
    : DeviceWiring(rig, FullScale(rig), protocol, counter)
{
    // What a full-scale input reads as: volts from a DATAQ instrument or a board, and counts from the others.
    private const int VoltsFullScale = 10;
    private const int CountsFullScale = 32768;

    private readonly double scale =
        rig.Settings.FullScale
        / (protocol is SerialProtocol.Dataq or SerialProtocol.Board ? VoltsFullScale : CountsFullScale);
    private readonly IReadOnlyList<InputInfo> inputs = rig.Info.Inputs;

    public override JsonObject Machine(string port)
    {
        JsonObject Channel(InputInfo input, int index) =>
            new()
            {
                ["name"] = input.Name,
                ["input"] = index + 1,
                ["unit"] = input.Unit,
                ["scale"] = scale,
            };
        return new JsonObject
        {
            ["name"] = "rig",
            ["source"] = Source(port),
            ["mark"] = new JsonObject { ["input"] = inputs.Count },
            ["channels"] = new JsonArray([.. inputs.SkipLast(1).Select(Channel)]),
        };
    }

    private static double[] FullScale(Rig rig) =>
        [.. rig.Info.Inputs.Select(input => input.Unit is null ? 1 : rig.Settings.FullScale)];
}
