using System.Net;
using Microsoft.Extensions.Logging.Abstractions;
using RotorDaq.Cli.Commands;
using RotorDaq.Core.Json;
using RotorDaq.Station;
using RotorDaq.Station.Settings;
using RotorDaq.Web;

namespace RotorDaq.Cli;

/// <summary>A station beside the set-up page, started when a browser first asks for it. Thread-safe.</summary>
internal sealed class SideStation : IAsyncDisposable
{
    private readonly SemaphoreSlim oneAtATime = new(1);
    private readonly string folder;
    private readonly bool isDemo;
    private StationService? station;
    private WebService? web;
    private string? address;

    private SideStation(string folder, bool isDemo)
    {
        this.folder = folder;
        this.isDemo = isDemo;
    }

    /// <summary>The demo's machines. Its folder is emptied before and after.</summary>
    public static SideStation Demo(string folder) => new(folder, isDemo: true);

    /// <summary>One machine without a device, so that no simulated alarm stands beside a real recording.</summary>
    public static SideStation Practice(string folder) => new(folder, isDemo: false);

    /// <summary>Returns its console's address.</summary>
    public async Task<string> StartAsync()
    {
        await oneAtATime.WaitAsync();
        try
        {
            return address ??= await StartAnewAsync();
        }
        finally
        {
            oneAtATime.Release();
        }
    }

    public async ValueTask DisposeAsync()
    {
        await oneAtATime.WaitAsync();
        await StopAsync();
        oneAtATime.Dispose();
    }

    private static int AnyFreePort() => Ports.FreeOn(IPAddress.Loopback, wanted: 0);

    private async Task<string> StartAnewAsync()
    {
        // An earlier try may have got half way.
        await StopAsync();
        Directory.CreateDirectory(folder);
        StationSettings settings = isDemo
            ? DemoCommand.WriteSettings(folder, AnyFreePort(), AnyFreePort())
            : PracticeSettings();
        station = new StationService(settings, TimeProvider.System, NullLogger<StationService>.Instance);
        await station.StartAsync(CancellationToken.None);
        web = new WebService(station);
        await web.StartAsync(CancellationToken.None);
        return $"{settings.Web}";
    }

    private StationSettings PracticeSettings()
    {
        const string Machine = """
            { "name": "practice", "source": { "kind": "typed" },
              "channels": [{ "input": 1, "name": "de", "unit": "mm/s" }, { "input": 2, "name": "nde", "unit": "mm/s" }] }
            """;
        return new StationSettings
        {
            Station = "practice",
            DataDirectory = folder,
            Mqtt = new MqttSettings { Port = AnyFreePort() },
            Web = new WebSettings { Url = $"http://127.0.0.1:{AnyFreePort()}" },
            Machines = [JsonText.Read<MachineSettings>(Machine)],
        };
    }

    private async Task StopAsync()
    {
        if (web is not null)
        {
            await web.StopAsync(CancellationToken.None);
            await web.DisposeAsync();
            web = null;
        }

        if (station is not null)
        {
            await station.DisposeAsync();
            station = null;
        }

        if (isDemo)
            RemoveFolder();
    }

    private void RemoveFolder()
    {
        try
        {
            Directory.Delete(folder, recursive: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Usually there is no such folder. Otherwise the next start tries again.
        }
    }
}
