using System.Collections;
using System.Net;
using RotorDaq.Station.Settings;

namespace RotorDaq.Cli;

/// <summary>The user's own station as 'open' runs it: always with a console, and on ports that are free.</summary>
internal static class OwnStation
{
    /// <summary>The ports are changed as a variable would change them, so the file stays as it is.</summary>
    /// <param name="webPort">Replaces the file's, as does <paramref name="brokerPort"/>.</param>
    public static StationSettings OnFreePorts(string file, int? webPort, int? brokerPort, Terminal terminal)
    {
        var environment = new Hashtable(Environment.GetEnvironmentVariables());
        StationSettings written = StationFile.Load(file, environment);
        int Free(IPAddress address, int wanted, string user)
        {
            int free = Ports.FreeOn(address, wanted);
            if (free != wanted)
                terminal.Line($"Another program has port {wanted}, so this time {user} uses port {free}.");
            return free;
        }

        var url = new UriBuilder(written.Web?.Url ?? $"http://127.0.0.1:{Ports.Web}");
        url.Port = webPort ?? Free(written.Web?.Endpoint()?.Address ?? IPAddress.Loopback, url.Port, "the console");
        environment["ROTORDAQ_WEB__URL"] = url.Uri.GetLeftPart(UriPartial.Authority);
        if (written.Mqtt.Url is null)
        {
            IPAddress listen = IPAddress.Parse(written.Mqtt.Listen ?? "127.0.0.1");
            int port = brokerPort ?? Free(listen, written.Mqtt.Port ?? Ports.Broker, "the MQTT broker");
            environment["ROTORDAQ_MQTT__PORT"] = $"{port}";
        }

        return StationFile.Load(file, environment);
    }

    /// <summary>Where a browser on this computer finds the console. Null when there is none.</summary>
    public static string? Address(StationSettings settings)
    {
        if (settings.Web is not { Url: { } written } web || web.Endpoint() is not { } endpoint)
            return null;
        var url = new UriBuilder(written);
        if (endpoint.Address.Equals(IPAddress.Any) || endpoint.Address.Equals(IPAddress.IPv6Any))
            url.Host = "127.0.0.1";
        return url.Uri.GetLeftPart(UriPartial.Authority);
    }

    /// <summary>Whether it was started in another way: by 'run', or as a service.</summary>
    public static bool IsRunning(StationSettings settings)
    {
        string lockFile = Path.Combine(settings.DataDirectory, "station.lock");
        try
        {
            File.OpenHandle(lockFile, FileMode.Open, FileAccess.Read, FileShare.None).Dispose();
            return false;
        }
        catch (IOException)
        {
            return File.Exists(lockFile);
        }
        catch (UnauthorizedAccessException)
        {
            // Starting the station says what is wrong with the folder.
            return false;
        }
    }
}
