using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace RotorDaq.Acquisition.Serial.Board;

internal delegate void BoardFrameHandler(byte kind, ReadOnlySpan<byte> payload);

/// <summary>Cuts a board's bytes into frames: "RD", a kind, the payload's length, the payload and a CRC.</summary>
internal sealed class BoardFrames(BoardFrameHandler onFrame)
{
    public const byte Description = 1;
    public const byte Data = 2;

    /// <summary>A damaged length holds up the stream until so many bytes have come, so it is kept small.</summary>
    private const int LargestPayload = 4096;
    private const int HeaderBytes = 5;
    private const int CrcBytes = 2;
    private const int CrcPolynomial = 0x1021;

    private static readonly ushort[] CrcTable = [.. Enumerable.Range(0, 256).Select(CrcOfByte)];

    private readonly List<byte> held = [];

    /// <summary>How many frames had a wrong CRC.</summary>
    public long Damaged { get; private set; }

    private static ReadOnlySpan<byte> Sync => "RD"u8;

    /// <summary>Whether they hold a whole frame.</summary>
    public static bool AreIn(ReadOnlySpan<byte> bytes)
    {
        bool found = false;
        new BoardFrames((_, _) => found = true).Add(bytes);
        return found;
    }

    /// <summary>CRC-16/CCITT-FALSE.</summary>
    public static ushort Crc(ReadOnlySpan<byte> bytes)
    {
        ushort crc = ushort.MaxValue;
        foreach (byte value in bytes)
            crc = (ushort)(crc << 8 ^ CrcTable[crc >> 8 ^ value]);
        return crc;
    }

    public void Add(ReadOnlySpan<byte> bytes)
    {
        held.AddRange(bytes);
        ReadOnlySpan<byte> rest = CollectionsMarshal.AsSpan(held);
        while (true)
        {
            int start = rest.IndexOf(Sync);
            rest = start < 0 ? rest[Math.Max(0, rest.Length - 1)..] : rest[start..];
            if (rest.Length < HeaderBytes)
                break;
            int crcAt = HeaderBytes + BinaryPrimitives.ReadUInt16LittleEndian(rest[3..]);
            bool plausible = crcAt - HeaderBytes <= LargestPayload;
            if (plausible && rest.Length < crcAt + CrcBytes)
                break;
            if (plausible && Crc(rest[Sync.Length..crcAt]) == BinaryPrimitives.ReadUInt16LittleEndian(rest[crcAt..]))
            {
                onFrame(rest[2], rest[HeaderBytes..crcAt]);
                rest = rest[(crcAt + CrcBytes)..];
            }
            else
            {
                Damaged += plausible && rest[2] is Description or Data ? 1 : 0;
                rest = rest[1..];
            }
        }

        held.RemoveRange(0, held.Count - rest.Length);
    }

    private static ushort CrcOfByte(int value)
    {
        int crc = value << 8;
        for (int bit = 0; bit < 8; bit++)
            crc = (crc & 0x8000) == 0 ? crc << 1 : crc << 1 ^ CrcPolynomial;
        return (ushort)crc;
    }
}
