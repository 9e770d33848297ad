using System.Runtime.InteropServices;
using System.Text.Json;
using RotorDaq.Signals;

namespace RotorDaq.Simulators.Devices;

/// <summary>
/// A board that speaks RotorDaq's own protocol. The signal's inputs that have a unit are converted to 16 bits over ±10
/// V. The others, which must come last, are timed where they cross half of their full scale.
/// </summary>
public sealed class BoardEmulator : DeviceEmulator
{
    private const int TicksPerScan = 1000;
    private const int ScansPerFrame = 24;
    private const double DescriptionSeconds = 0.5;
    private const double VoltsPerCount = 10.0 / 32768;
    private const double Threshold = 0.5;
    private const byte DescriptionFrame = 1;
    private const byte DataFrame = 2;

    private readonly int analogInputs;
    private readonly byte[] description;
    private readonly List<byte> samples = [];
    private readonly List<byte> edges = [];

    /// <summary>
    /// Null before the first scan. An edge is found only by the scan after it, so sending lags by one.
    /// </summary>
    private double[]? previous;
    private uint sentScans;
    private int scansInFrame;
    private int levelsAtFrameStart;
    private double nextDescription;

    public BoardEmulator(ISampleSource signal, IReadOnlyList<double> fullScale)
        : base(signal, fullScale)
    {
        analogInputs = Signal.Inputs.Count(input => input.Unit is not null);
        var converter = new
        {
            skewTicks = 0,
            volts = VoltsPerCount,
            low = short.MinValue,
            high = short.MaxValue,
        };
        description = JsonSerializer.SerializeToUtf8Bytes(
            new
            {
                protocol = 1,
                board = "simulated board",
                clockHz = Signal.Rate * TicksPerScan,
                ticksPerScan = TicksPerScan,
                analog = Enumerable.Repeat(converter, analogInputs),
                edges = Signal.Names.Skip(analogInputs),
            }
        );
    }

    private protected override void OnScan()
    {
        if (previous is not null)
            AddScan(previous);
        previous ??= new double[Scan.Length];
        Scan.CopyTo(previous, 0);
        if (scansInFrame == ScansPerFrame)
            SendData();
    }

    private static void Append(List<byte> bytes, long value, int length)
    {
        for (int place = 0; place < length; place++)
            bytes.Add((byte)(value >> 8 * place));
    }

    /// <summary>CRC-16/CCITT-FALSE, a bit at a time.</summary>
    private static int Crc(IEnumerable<byte> bytes)
    {
        int crc = 0xFFFF;
        foreach (byte value in bytes)
        {
            crc ^= value << 8;
            for (int bit = 0; bit < 8; bit++)
                crc = (crc << 1 ^ (crc >> 15) * 0x1021) & 0xFFFF;
        }

        return crc;
    }

    private void AddScan(double[] scan)
    {
        foreach (double sample in scan.AsSpan(0, analogInputs))
            Append(samples, ToCounts(sample), length: 2);
        for (int input = analogInputs; input < scan.Length; input++)
        {
            int timed = input - analogInputs;
            int level = scan[input] > Threshold ? 1 : 0;
            int nextLevel = Scan[input] > Threshold ? 1 : 0;
            if (scansInFrame == 0)
                levelsAtFrameStart |= level << timed;
            if (level == nextLevel)
                continue;
            double crossing = (Threshold - scan[input]) / (Scan[input] - scan[input]);
            int ticks = (int)Math.Round((scansInFrame + crossing) * TicksPerScan);
            Append(edges, ticks << 4 | timed << 1 | nextLevel, length: 3);
        }

        scansInFrame++;
    }

    private void SendData()
    {
        double seconds = ScanIndex / Signal.Rate;
        if (seconds >= nextDescription)
        {
            SendFrame(DescriptionFrame, description, scans: 0);
            nextDescription = seconds + DescriptionSeconds;
        }

        List<byte> header = [];
        Append(header, sentScans, length: 4);
        Append(header, scansInFrame, length: 2);
        Append(header, levelsAtFrameStart, length: 1);
        SendFrame(DataFrame, [.. header, .. samples, .. edges], scansInFrame);
        sentScans += (uint)scansInFrame;
        scansInFrame = 0;
        levelsAtFrameStart = 0;
        samples.Clear();
        edges.Clear();
    }

    private void SendFrame(byte kind, byte[] payload, int scans)
    {
        List<byte> frame = [(byte)'R', (byte)'D', kind];
        Append(frame, payload.Length, length: 2);
        frame.AddRange(payload);
        Append(frame, Crc(frame.Skip(2)), length: 2);
        SendUnit(CollectionsMarshal.AsSpan(frame), scans);
    }
}
