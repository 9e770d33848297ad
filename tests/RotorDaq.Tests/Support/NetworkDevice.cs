using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using RotorDaq.Simulators.Devices;

namespace RotorDaq.Tests.Support;

/// <summary>A serial server on loopback, which serves one connection after another in real time.</summary>
internal sealed class NetworkDevice : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, Tools.FreePort());
    private readonly Thread thread;
    private volatile Exchange exchange;
    private volatile bool hangUp;
    private volatile bool stopping;

    public NetworkDevice(DeviceEmulator device)
        : this(device.Exchange) { }

    public NetworkDevice(byte[] recorded, double seconds)
        : this(Repeat(recorded, seconds)) { }

    private NetworkDevice(Exchange exchange)
    {
        this.exchange = exchange;
        listener.Start();
        Port = $"tcp://{listener.LocalEndpoint}";
        thread = new Thread(Serve) { IsBackground = true };
        thread.Start();
    }

    private delegate byte[] Exchange(ReadOnlySpan<byte> received, double seconds);

    public string Port { get; }

    /// <summary>
    /// From now on it sends these bytes again and again, as a board would that is restarted at their end.
    /// </summary>
    public void Play(byte[] recorded, double seconds) => exchange = Repeat(recorded, seconds);

    public void HangUp() => hangUp = true;

    public void Dispose()
    {
        stopping = true;
        thread.Join();
        listener.Dispose();
    }

    private static Exchange Repeat(byte[] recorded, double length)
    {
        double elapsed = 0;
        long sent = 0;
        return (_, seconds) =>
        {
            elapsed += seconds;
            byte[] due = new byte[(long)(elapsed / length * recorded.Length) - sent];
            for (int i = 0; i < due.Length; i++)
                due[i] = recorded[sent++ % recorded.Length];
            return due;
        };
    }

    private void Serve()
    {
        while (!stopping)
        {
            if (!listener.Server.Poll(TimeSpan.FromMilliseconds(50), SelectMode.SelectRead))
                continue;
            using Socket client = listener.AcceptSocket();
            try
            {
                Serve(client);
            }
            catch (SocketException)
            {
                // The other end has closed.
            }

            hangUp = false;
        }
    }

    private void Serve(Socket client)
    {
        client.NoDelay = true;
        byte[] received = new byte[256];
        var clock = Stopwatch.StartNew();
        double last = 0;
        while (!stopping && !hangUp)
        {
            double now = clock.Elapsed.TotalSeconds;
            int count = client.Available > 0 ? client.Receive(received) : 0;
            client.Send(exchange(received.AsSpan(0, count), now - last));
            last = now;
            Thread.Sleep(10);
        }
    }
}
