using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using RotorDaq.Core;

namespace RotorDaq.Acquisition.Serial;

/// <summary>
/// Decodes sync, size, payload, checksum. A one-byte sum lets one damaged frame in 256 through, and there may be
/// none, so a frame also counts only when the next sync or silence follows exactly at its end.
/// </summary>
internal sealed class FrameDecoder : SerialDecoder
{
    private const int LargestPayload = 65535;
    private const int LongestSync = 16;

    // A payload is waited for if it is this small, or within this factor of the last, or once so much has been skipped.
    private const int SmallPayload = 1024;
    private const int LargestGrowth = 8;
    private const int MostSkippedBytes = 4096;

    /// <summary>
    /// Empty between calls, so one serves all the decoders of a thread and stays in the processor's cache.
    /// </summary>
    [ThreadStatic]
    private static List<short>? gatheredOnThread;

    private readonly FrameSettings frame;
    private readonly byte[] sync;
    private readonly int scanBytes;
    private readonly double[] scan;
    private readonly List<byte> held = [];

    /// <summary>Whether its scans need no look, one by one. They are then gathered, and spread in one step.</summary>
    private readonly bool isPlain;
    private long skipped;
    private int lastPayload;

    public FrameDecoder(SerialSettings settings, FrameSettings frame)
        : base(
            settings,
            settings.Rate,
            [.. Enumerable.Range(0, InputCount(frame.Inputs, "frame.inputs")).Select(i => frame.Sample.AsCounts(i))]
        )
    {
        this.frame = frame;
        sync = ParseSync(frame.Sync);
        scanBytes = frame.Inputs * frame.Sample.Bytes();
        scan = new double[frame.Inputs];
        isPlain = frame is { Sample: SampleType.Int16, BigEndian: false } && settings.Counter is null;
        Require.That(
            settings.Inputs is null || settings.Inputs == frame.Inputs,
            "inputs and frame.inputs differ. Give only frame.inputs."
        );
        Require.Within(frame.SizeBytes, 0, 2, "frame.sizeBytes");
        Require.That(
            frame.SizeBytes != 1 || scanBytes <= byte.MaxValue,
            $"One scan is {scanBytes} bytes, which a one-byte size cannot state. Set frame.sizeBytes to 2."
        );
        Require.That(
            frame.PayloadBytes is null || frame.SizeBytes == 0,
            "frame.payloadBytes is for frames without a size field. Remove it, or set frame.sizeBytes to 0."
        );
        Require.Within(frame.PayloadBytes, 1, LargestPayload, "frame.payloadBytes");
        Require.That(
            (frame.PayloadBytes ?? 0) % scanBytes == 0,
            $"frame.payloadBytes must be a multiple of {scanBytes}, the size of one scan."
        );
    }

    public override string Advice => "Check the baud rate, and frame's sync, sizeBytes, sample, inputs and checksum.";

    private static List<short> Gathered => gatheredOnThread ??= [];

    private int Overhead => sync.Length + frame.SizeBytes + (frame.Checksum ? 1 : 0);

    public override void Decode(ReadOnlySpan<byte> bytes)
    {
        held.AddRange(bytes);
        Drain(silent: false);
    }

    public override void Silence(ISerialLink link) => Drain(silent: true);

    private static byte[] ParseSync(string text)
    {
        string digits = string.Concat(
            text.Replace("0x", "", StringComparison.OrdinalIgnoreCase).Where(c => c is not (' ' or ','))
        );
        Require.That(
            digits.Length is >= 2 and <= 2 * LongestSync && digits.Length % 2 == 0 && digits.All(char.IsAsciiHexDigit),
            $"frame.sync is '{Prose.Excerpt(text)}'. Give 1 to {LongestSync} bytes in hexadecimal, such as \"AA BB\"."
        );
        return Convert.FromHexString(digits);
    }

    /// <summary>Modulo 256.</summary>
    private static byte Sum(ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<Vector128<byte>> vectors = MemoryMarshal.Cast<byte, Vector128<byte>>(bytes);
        Vector128<byte> sums = default;
        foreach (Vector128<byte> vector in vectors)
            sums += vector;
        byte sum = Vector128.Sum(sums);
        foreach (byte value in bytes[(vectors.Length * Vector128<byte>.Count)..])
            sum += value;
        return sum;
    }

    private void Drain(bool silent)
    {
        ReadOnlySpan<byte> rest = CollectionsMarshal.AsSpan(held);
        List<short> gathered = Gathered;
        bool isAtSync = false;
        while (true)
        {
            int start = isAtSync ? 0 : rest.IndexOf(sync);
            int junk = start >= 0 ? start : Math.Max(0, rest.Length - sync.Length + 1);
            skipped += junk;
            rest = rest[junk..];
            if (start < 0 || rest.Length < sync.Length + frame.SizeBytes)
                break;
            int payload = PayloadSize(rest[sync.Length..]);
            int length = payload + Overhead;
            bool plausible = IsPlausible(payload);
            bool last = silent && rest.Length == length;
            if (plausible && !last && rest.Length < length + sync.Length)
                break;
            bool framed = plausible && (last || rest[length..].StartsWith(sync));
            bool accepted =
                framed && Accept(rest.Slice(sync.Length + frame.SizeBytes, payload), rest[length - 1], gathered);
            isAtSync = accepted && !last;
            if (accepted)
            {
                rest = rest[length..];
            }
            else
            {
                skipped++;
                rest = rest[1..];
            }
        }

        held.RemoveRange(0, held.Count - rest.Length);
        PassGatheredOn();
    }

    private void PassGatheredOn()
    {
        Scans.Add(CollectionsMarshal.AsSpan(Gathered));
        Gathered.Clear();
    }

    /// <summary>
    /// A damaged two-byte size could hold up 64 KB of good frames, so one far beyond the usual is not waited for.
    /// </summary>
    private bool IsPlausible(int payload)
    {
        if (payload <= 0 || payload % scanBytes != 0)
            return false;
        return lastPayload == 0
            || payload <= Math.Max(SmallPayload, LargestGrowth * lastPayload)
            || skipped > MostSkippedBytes;
    }

    private int PayloadSize(ReadOnlySpan<byte> field) =>
        frame.SizeBytes switch
        {
            0 => frame.PayloadBytes ?? scanBytes,
            1 => field[0],
            _ => (int)SampleType.Uint16.Read(field, frame.BigEndian),
        };

    private bool Accept(ReadOnlySpan<byte> payload, byte checksum, List<short> gathered)
    {
        if (frame.Checksum && Sum(payload) != checksum)
            return false;

        // Joining a stream in the middle of a frame loses nothing that was promised.
        if (skipped > 0 && lastPayload > 0)
        {
            long framesLost = (long)Math.Round((double)skipped / (payload.Length + Overhead));
            PassGatheredOn();
            Gap(framesLost * (payload.Length / scanBytes));
        }

        skipped = 0;
        lastPayload = payload.Length;
        if (isPlain)
        {
            gathered.AddRange(MemoryMarshal.Cast<byte, short>(payload));
            return true;
        }

        int size = frame.Sample.Bytes();
        while (!payload.IsEmpty)
        {
            for (int input = 0; input < scan.Length; input++)
                scan[input] = frame.Sample.Read(payload[(input * size)..], frame.BigEndian);
            Emit(scan);
            payload = payload[scanBytes..];
        }

        return true;
    }
}
