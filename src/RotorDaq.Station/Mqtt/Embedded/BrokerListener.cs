using System.Net;
using System.Net.Security;
using System.Net.Sockets;
using System.Security.Authentication;
using MQTTnet.Adapter;
using MQTTnet.Diagnostics.Logger;
using MQTTnet.Formatter;
using MQTTnet.Implementations;
using MQTTnet.Server;
using RotorDaq.Core;
using RotorDaq.Station.Storage;
using RotorDaq.Station.Supervision;

namespace RotorDaq.Station.Mqtt;

/// <summary>
/// One port of the embedded broker. It stands in for MQTTnet's own, which has no place for a
/// <see cref="BoundedChannel"/>.
/// </summary>
/// <param name="certificate">Null for the port without TLS.</param>
internal sealed class BrokerListener(
    IPEndPoint endpoint,
    StationCertificate? certificate,
    SemaphoreSlim retainedGate,
    Supervisor supervisor
) : IMqttServerAdapter
{
    private readonly TcpListener listener = new(endpoint);
    private readonly CancellationTokenSource stop = new();
    private readonly SslStreamCertificateContext? tls = certificate is null
        ? null
        : SslStreamCertificateContext.Create(certificate.Own, certificate.Chain, offline: true);
    private Task accepting = Task.CompletedTask;

    public Func<IMqttChannelAdapter, Task>? ClientHandler { get; set; }

    /// <exception cref="InputException">The port cannot be used.</exception>
    public Task StartAsync(MqttServerOptions options, IMqttNetLogger logger)
    {
        try
        {
            listener.Start();
        }
        catch (SocketException error)
        {
            throw new InputException(Explain(error), error);
        }

        accepting = supervisor.KeepRunningAsync("The embedded broker", () => AcceptAsync(options, logger), stop.Token);
        return Task.CompletedTask;
    }

    public async Task StopAsync()
    {
        await stop.CancelAsync().ConfigureAwait(false);
        await accepting.ConfigureAwait(false);
        listener.Stop();
    }

    public void Dispose()
    {
        stop.Cancel();
        listener.Dispose();
    }

    private string Explain(SocketException error)
    {
        int port = endpoint.Port;
        string key = tls is null ? "mqtt.port" : "mqtt.tlsPort";
        string scheme = tls is null ? "mqtt" : "mqtts";
        if (error.SocketErrorCode != SocketError.AddressAlreadyInUse)
            return $"The embedded broker cannot listen on port {port}. Check mqtt.listen and {key}. ({error.Message})";
        return $"Port {port} is in use, perhaps by another broker. "
            + $"To use that one, set mqtt.url to {scheme}://127.0.0.1:{port}; otherwise choose another {key}.";
    }

    private async Task AcceptAsync(MqttServerOptions options, IMqttNetLogger logger)
    {
        while (true)
        {
            try
            {
                Socket socket = await listener.AcceptSocketAsync(stop.Token).ConfigureAwait(false);
                _ = Task.Run(() => ServeAsync(socket, options, logger));
            }
            catch (SocketException error)
                when (error.SocketErrorCode is SocketError.ConnectionReset or SocketError.ConnectionAborted)
            {
                // The client gave up while it waited.
            }
        }
    }

    private async Task ServeAsync(Socket socket, MqttServerOptions options, IMqttNetLogger logger)
    {
        try
        {
            socket.NoDelay = true;
            EndPoint? client = socket.RemoteEndPoint;
            await using Stream stream = await OpenAsync(socket).ConfigureAwait(false);
            var batching = new BatchingChannel(new MqttTcpChannel(stream, socket.LocalEndPoint, client, null));
            var channel = new BoundedChannel(batching)
            {
                OnRefused = bytes => supervisor.Log.PacketRefused(client, bytes),
            };
            var writer = new MqttBufferWriter(options.WriterBufferSize, options.WriterBufferSizeMax);
            var adapter = new MqttChannelAdapter(channel, new MqttPacketFormatterAdapter(writer), logger)
            {
                AllowPacketFragmentation = false,
            };
            using var connection = new ClientConnection(adapter, retainedGate);
            if (ClientHandler is { } handler)
                await handler(connection).ConfigureAwait(false);
        }
        catch (Exception error)
            when (error is IOException or SocketException or AuthenticationException or OperationCanceledException)
        {
            // The client has left, or does not speak TLS. That is no fault of the station.
        }
        catch (Exception error)
        {
            if (!stop.IsCancellationRequested)
                supervisor.Report("Serving a client of the embedded broker", error);
        }
        finally
        {
            socket.Dispose();
        }
    }

    private async Task<Stream> OpenAsync(Socket socket)
    {
        var plain = new NetworkStream(socket, ownsSocket: true);
        if (tls is null)
            return plain;
        var secure = new SslStream(plain);
        try
        {
            using var deadline = CancellationTokenSource.CreateLinkedTokenSource(stop.Token);
            deadline.CancelAfter(BrokerConnector.Deadline);
            var options = new SslServerAuthenticationOptions { ServerCertificateContext = tls };
            await secure.AuthenticateAsServerAsync(options, deadline.Token).ConfigureAwait(false);
            return secure;
        }
        catch
        {
            await secure.DisposeAsync().ConfigureAwait(false);
            throw;
        }
    }
}
