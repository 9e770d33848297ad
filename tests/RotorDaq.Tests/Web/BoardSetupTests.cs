using System.Collections;
using System.Net;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging.Abstractions;
using RotorDaq.Simulators.Devices;
using RotorDaq.Simulators.Rigs;
using RotorDaq.Station;
using RotorDaq.Station.Settings;
using RotorDaq.Web;
using RotorDaq.Web.Hosting;
using RotorDaq.Web.Setup;

namespace RotorDaq.Tests.Web;

[Collection<InBrowser>]
[Trait("Category", "Long")]
public sealed class BoardSetupTests
{
    private const int Phone = 360;

    /// <summary>The emulator's 10 V are then 330 mV/g.</summary>
    private const double FullScaleG = 10 / 0.33;

    [Fact]
    public async Task A_first_set_up_finds_the_board_by_itself_and_leads_to_the_self_test()
    {
        Tools.Need("chromium");
        using var folder = new Folder();
        var rig = new Rig(
            new RigSettings
            {
                Unit = "g",
                Noise = 0.005,
                Harmonics = [],
                Rate = 2000,
            }
        );
        using var board = new NetworkDevice(new BoardEmulator(rig, [FullScaleG, FullScaleG, 1]));
        int port = Tools.FreePort();
        var web = new WebSettings { Url = $"http://127.0.0.1:{port}" };
        await using SetupSession session = new FirstSetup(folder["station.json"], web.Url, Tools.FreePort())
        {
            ListPorts = () => [board.Port],
        };
        var plan = new SitePlan(web, new IPEndPoint(IPAddress.Loopback, port));
        await using WebApplication setup = Site.Build(plan, services => services.AddSingleton(session));
        await Site.StartAsync(setup, "The port is in use.", Cancellation);

        await using Tablet phone = await Tablet.Open(port, width: Phone);
        await phone.Sees("Its inputs are A0, A1 and mark");
        await phone.Tap("Watch its inputs");
        await phone.Field("Sensor").SelectOptionAsync("330 mV/g");
        await phone.Tap("Unused", phone.Region("Input A1"));
        await phone.Tap("Save and start");
        await session.Saved.WaitAsync(Patience, Cancellation);
        await Site.StopAsync(setup);
        await session.WatchAsync(source: null);
        JsonNode saved = JsonNode.Parse(await File.ReadAllTextAsync(folder["station.json"], Cancellation))!;
        Assert.Equal("mark", $"{saved["machines"]![0]!["mark"]!["input"]}");

        await using var station = new StationService(
            StationFile.Load(folder["station.json"], new Hashtable()),
            TimeProvider.System,
            NullLogger<StationService>.Instance
        );
        await station.StartAsync(Cancellation);
        await using var console = new WebService(station);
        await console.StartAsync(Cancellation);
        await phone.Tap("Measure the running rotor");
        await phone.Type("Expected speed (rpm)", "740");
        await phone.Sees("probably sees 2 pulses a turn");
        await phone.Type("Expected speed (rpm)", "1450");
        await phone.Sees("Cannot tell: Width of the tape. Not done: Samples, Taps on A0, Repeat of A0.");
        await phone.Tap("Measure it again");
        await phone.Sees("The rotor has not stopped");
        await phone.Inspect("self-test");
    }
}
