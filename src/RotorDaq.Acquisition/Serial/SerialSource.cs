using System.IO.Ports;
using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Serial;

/// <summary>
/// A serial device as a source. One thread at a time opens, reads and disposes it; after any error it must be opened
/// anew.
/// </summary>
public sealed class SerialSource : ISampleSource, ISteadySource
{
    /// <summary>An unplugged port may raise no error at all; only silence tells.</summary>
    private const double SilentSeconds = 2;

    /// <summary>Some boards reset when the port is opened, and take three seconds to speak.</summary>
    private const double StartSeconds = 5;

    /// <summary>Fewer bytes than this are noise on the line, not a device that sends.</summary>
    private const int FewestBytes = 64;

    /// <summary>Bytes that make no samples must be judged by a read that waits.</summary>
    private const int MostFruitlessTakes = 8;

    private const int ReadBytes = 16384;

    /// <summary>About half a second of the fastest stream that is steady.</summary>
    private const int CrowdedBytes = 60_000;

    /// <summary>Bytes are decoded in parts this small, so that the decoder's own buffers stay small.</summary>
    private const int DecodedBytes = 4096;

    /// <summary>One for all the sources that a thread reads, so that it stays in the processor's cache.</summary>
    [ThreadStatic]
    private static byte[]? bufferOfThread;

    private readonly ISerialLink link;
    private readonly SerialDecoder decoder;
    private readonly string port;
    private readonly TimeProvider time;
    private readonly GatheredBytes gathered = new();
    private int fruitlessTakes;
    private bool spoken;
    private bool failed;
    private bool disposed;
    private CancellationToken failedReadCancellation;

    internal SerialSource(ISerialLink link, SerialDecoder decoder, string port, TimeProvider time)
    {
        this.link = link;
        this.decoder = decoder;
        this.port = port;
        this.time = time;
        try
        {
            decoder.Start(link);
            var wait = new Wait(time.GetTimestamp());
            while (!decoder.IsDescribed)
            {
                Receive(ref wait, CancellationToken.None);
                decoder.Decode(gathered.Take(gathered.Count));
            }
        }
        catch (IOException)
        {
            link.Dispose();
            throw;
        }
    }

    public SourceInfo Info => decoder.Info;

    bool ISteadySource.IsSteady => link.IsSteady && fruitlessTakes < MostFruitlessTakes;

    bool ISteadySource.IsCrowded => gathered.Count >= CrowdedBytes;

    /// <summary>Whether a read has failed because no samples came, as while a board starts.</summary>
    internal bool GaveNoSamples => failed;

    /// <summary>
    /// Takes over the port, in place of closing it, when the source is disposed because no samples came. It is given
    /// the token of the read that failed.
    /// </summary>
    internal Action<CancellationToken>? ReleaseSilentPort { get; init; }

    private static byte[] Buffer => bufferOfThread ??= new byte[ReadBytes];

    /// <summary>
    /// Checks the settings and says what the source will deliver, without opening anything. A board
    /// describes itself only when it is opened, so for one this lists every input that a board can have.
    /// </summary>
    /// <exception cref="InputException">The settings make no sense.</exception>
    public static SourceInfo Describe(SerialSettings settings) => SerialDecoder.For(settings).Info;

    /// <summary>For a single attempt. A caller that tries again uses <see cref="SerialOpener"/>.</summary>
    /// <exception cref="IOException">The port cannot be opened, or the device does not answer as it should.</exception>
    public static SerialSource Open(SerialSettings settings, TimeProvider time)
    {
        SerialDecoder decoder = SerialDecoder.For(settings);
        return new SerialSource(ISerialLink.Open(settings), decoder, settings.Port, time);
    }

    /// <summary>
    /// The ports present. On Linux the links under /dev/serial/by-id come first, since they survive replugging.
    /// </summary>
    public static IReadOnlyList<string> ListPorts()
    {
        const string ById = "/dev/serial/by-id";
        string[] links = Directory.Exists(ById) ? Directory.GetFiles(ById) : [];
        return [.. links.Order(), .. SerialPort.GetPortNames().Order()];
    }

    public bool Read(SampleBlock block, CancellationToken cancellation = default)
    {
        if (!TakeGathered(block))
        {
            var wait = new Wait(time.GetTimestamp());
            do Receive(ref wait, cancellation);
            while (!TakeGathered(block));
        }

        spoken = true;
        fruitlessTakes = 0;
        return true;
    }

    bool ISteadySource.Poll()
    {
        byte[] buffer = Buffer;
        int count = link.ReadWaiting(buffer);
        gathered.Add(buffer.AsSpan(0, count));
        return count >= LinuxPort.FullBytes;
    }

    bool ISteadySource.TakeWaiting(SampleBlock block)
    {
        bool taken = TakeGathered(block);
        fruitlessTakes = taken ? 0 : fruitlessTakes + 1;
        return taken;
    }

    public void Dispose()
    {
        if (disposed)
            return;
        disposed = true;
        if (failed && ReleaseSilentPort is not null)
        {
            ReleaseSilentPort(failedReadCancellation);
            return;
        }

        try
        {
            if (!failed)
                decoder.Stop(link);
        }
        catch (IOException)
        {
            // The device is already gone, which stops it too.
        }

        link.Dispose();
    }

    private bool TakeGathered(SampleBlock block)
    {
        while (gathered.Count > 0 && decoder.Scans.Count < block.Capacity)
            decoder.Decode(gathered.Take(DecodedBytes));
        return decoder.Take(block);
    }

    /// <summary>Reads once. Call it only when all that was gathered has been decoded.</summary>
    /// <exception cref="IOException">The wait has been too long.</exception>
    private void Receive(ref Wait wait, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        double patience = spoken ? SilentSeconds : StartSeconds;
        bool silent = wait.Silences * ISerialLink.ReadSeconds >= patience;
        if (silent || (wait.Bytes > 0 && time.GetElapsedTime(wait.Began).TotalSeconds > StartSeconds))
        {
            failed = true;
            failedReadCancellation = cancellation;
            string silentAdvice = decoder.IsDescribed ? "" : $" {decoder.Advice}";
            throw new IOException(
                wait.Bytes < FewestBytes
                    ? $"Nothing has come from {port} for {patience} s. "
                        + $"Check the device's power and cable, and that it is sending.{silentAdvice}"
                    : $"Bytes come from {port}, but no samples can be made of them. {decoder.Advice}"
            );
        }

        int count = link.Read(Buffer);
        wait.Bytes += count;
        wait.Silences = count > 0 ? 0 : wait.Silences + 1;
        if (count > 0)
            gathered.Add(Buffer.AsSpan(0, count));
        else
            decoder.Silence(link);
    }

    /// <summary>What has happened since samples were first waited for.</summary>
    /// <param name="Silences">The latest reads in a row that gave nothing.</param>
    private record struct Wait(long Began, long Bytes = 0, int Silences = 0);
}
