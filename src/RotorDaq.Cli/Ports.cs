using System.CommandLine;
using System.Net;
using System.Net.Sockets;
using RotorDaq.Core;

namespace RotorDaq.Cli;

internal static class Ports
{
    public const int Broker = 1883;
    public const int Web = 5080;

    public static Option<int?> WebOption() =>
        Options.Value<int>("--web-port", "N", $"The console's port. By default {Web}, or a free one if that is taken.");

    public static Option<int?> BrokerOption() =>
        Options.Value<int>(
            "--port",
            "N",
            $"The embedded broker's port. By default {Broker}, or a free one if that is taken."
        );

    /// <summary>The given port; or else the usual one on loopback if it is free, and any free one if not.</summary>
    public static int Choose(int? given, int usual)
    {
        Require.Within(given, 1, 65535, "The port");
        return given ?? FreeOn(IPAddress.Loopback, usual);
    }

    /// <summary>The wanted port if it is free on that address, and any free one if not. Zero wants any.</summary>
    public static int FreeOn(IPAddress address, int wanted)
    {
        try
        {
            using var probe = new TcpListener(address, wanted);
            probe.Start();
            return ((IPEndPoint)probe.LocalEndpoint).Port;
        }
        catch (SocketException error) when (error.SocketErrorCode == SocketError.AddressNotAvailable)
        {
            // No port would do. The server that tries it says why.
            return wanted;
        }
        catch (SocketException) when (wanted != 0)
        {
            return FreeOn(address, wanted: 0);
        }
    }
}
