using System.Net.Sockets;
using System.Text;
using RotorDaq.Core;

namespace RotorDaq.Acquisition.Serial;

/// <summary>
/// A serial stream over the network, from a Wi-Fi board or a serial server. Every failure becomes an
/// <see cref="IOException"/> that says what to do.
/// </summary>
internal sealed class TcpLink : ISerialLink
{
    private const string Scheme = "tcp://";
    private const int WriteTimeoutMs = 1000;

    private static readonly TimeSpan ConnectTimeout = TimeSpan.FromSeconds(3);
    private static readonly TimeSpan ReadTimeout = TimeSpan.FromSeconds(ISerialLink.ReadSeconds);

    private readonly Socket socket = new(SocketType.Stream, ProtocolType.Tcp)
    {
        NoDelay = true,
        SendTimeout = WriteTimeoutMs,
    };
    private readonly string name;

    public TcpLink(string port)
    {
        name = port;
        try
        {
            Uri address = AddressOf(port);
            using var timeout = new CancellationTokenSource(ConnectTimeout);
            socket.ConnectAsync(address.IdnHost, address.Port, timeout.Token).AsTask().GetAwaiter().GetResult();
        }
        catch (Exception error) when (error is SocketException or OperationCanceledException or InputException)
        {
            socket.Dispose();
            throw new IOException($"Cannot connect to {name}. {Remedy(error)}", error);
        }
    }

    public static bool IsAddress(string port) => port.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase);

    /// <exception cref="InputException">It is more or less than a host and a port's number.</exception>
    public static Uri AddressOf(string port)
    {
        _ = Uri.TryCreate(port, UriKind.Absolute, out Uri? address);
        Require.That(
            address is { Port: > 0, Host.Length: > 0, PathAndQuery: "/" or "", UserInfo: "", Fragment: "" },
            $"'{Prose.Excerpt(port)}' is not a network address. Give a host and a port, like tcp://192.168.1.50:4001."
        );
        return address;
    }

    public int Read(byte[] buffer)
    {
        try
        {
            if (!socket.Poll(ReadTimeout, SelectMode.SelectRead))
                return 0;
            int count = socket.Receive(buffer);
            return count > 0 ? count : throw Lost(null);
        }
        catch (SocketException error)
        {
            throw Lost(error);
        }
    }

    public void Write(string text)
    {
        try
        {
            socket.Send(Encoding.ASCII.GetBytes(text));
        }
        catch (SocketException error)
        {
            throw Lost(error);
        }
    }

    public void Dispose() => socket.Dispose();

    private static string Remedy(Exception error) =>
        error switch
        {
            InputException => error.Message,
            SocketException { SocketErrorCode: SocketError.ConnectionRefused } =>
                "The device refuses. Check the port's number, and that no other program is connected to it.",
            SocketException { SocketErrorCode: SocketError.HostNotFound or SocketError.TryAgain } =>
                "That name is not known. Check it, or give the device's IP address.",
            _ => "The device does not answer. Check its power, its address and the network.",
        };

    private IOException Lost(Exception? cause) =>
        new($"The connection to {name} has ended. Check the device's power and the network.", cause);
}
