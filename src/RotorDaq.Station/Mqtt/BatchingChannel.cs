using System.Buffers;
using System.Net;
using System.Security.Cryptography.X509Certificates;
using MQTTnet.Channel;

namespace RotorDaq.Station.Mqtt;

/// <summary>
/// Sends readings that come together in one write, and reads many packets in one. MQTTnet asks the system once for each
/// packet that it sends and three times for each that it reads, which costs a large station more than its analysis.
/// One thread reads, and one writes.
/// </summary>
internal sealed class BatchingChannel(IMqttChannel inner) : IMqttChannel
{
    /// <summary>The first byte of a PUBLISH at QoS 0 that is not retained. Any other packet is sent at once.</summary>
    private const byte Reading = 0x30;
    private const int BatchBytes = 16384;

    private static readonly TimeSpan LongestHold = TimeSpan.FromMilliseconds(4);

    private readonly SemaphoreSlim writing = new(1);
    private readonly ArrayBufferWriter<byte> held = new();
    private readonly byte[] received = new byte[BatchBytes];
    private ReadOnlyMemory<byte> unread;
    private bool isWithinPacket;

    public X509Certificate2 ClientCertificate => inner.ClientCertificate;

    public EndPoint RemoteEndPoint => inner.RemoteEndPoint;

    public EndPoint LocalEndPoint => inner.LocalEndPoint;

    public bool IsSecureConnection => inner.IsSecureConnection;

    public async Task<int> ReadAsync(byte[] buffer, int offset, int count, CancellationToken cancellationToken)
    {
        if (unread.IsEmpty)
        {
            int read = await inner.ReadAsync(received, 0, received.Length, cancellationToken).ConfigureAwait(false);
            if (read <= 0)
                return read;
            unread = received.AsMemory(0, read);
        }

        int given = Math.Min(count, unread.Length);
        unread[..given].CopyTo(buffer.AsMemory(offset));
        unread = unread[given..];
        return given;
    }

    public async Task WriteAsync(ReadOnlySequence<byte> buffer, bool isEndOfPacket, CancellationToken cancellationToken)
    {
        await writing.WaitAsync(cancellationToken).ConfigureAwait(false);
        try
        {
            bool isReading = isEndOfPacket && !isWithinPacket && buffer.FirstSpan is [Reading, ..];
            isWithinPacket = !isEndOfPacket;
            if (isReading && held.WrittenCount + buffer.Length <= BatchBytes)
            {
                Hold(buffer);
                return;
            }

            await SendHeldAsync(cancellationToken).ConfigureAwait(false);
            await inner.WriteAsync(buffer, isEndOfPacket, cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            writing.Release();
        }
    }

    public Task ConnectAsync(CancellationToken cancellationToken) => inner.ConnectAsync(cancellationToken);

    public Task DisconnectAsync(CancellationToken cancellationToken) => inner.DisconnectAsync(cancellationToken);

    public void Dispose() => inner.Dispose();

    private void Hold(ReadOnlySequence<byte> packet)
    {
        if (held.WrittenCount == 0)
            _ = SendLaterAsync();
        foreach (ReadOnlyMemory<byte> part in packet)
            held.Write(part.Span);
    }

    private async Task SendLaterAsync()
    {
        await Task.Delay(LongestHold).ConfigureAwait(false);
        await writing.WaitAsync().ConfigureAwait(false);
        try
        {
            await SendHeldAsync(CancellationToken.None).ConfigureAwait(false);
        }
        catch (Exception)
        {
            // Nobody waits for this write. With the connection closed, the reader reports the loss.
            inner.Dispose();
        }
        finally
        {
            writing.Release();
        }
    }

    private async Task SendHeldAsync(CancellationToken cancellation)
    {
        if (held.WrittenCount == 0)
            return;
        var bytes = new ReadOnlySequence<byte>(held.WrittenMemory);
        held.ResetWrittenCount();
        await inner.WriteAsync(bytes, isEndOfPacket: true, cancellation).ConfigureAwait(false);
    }
}
