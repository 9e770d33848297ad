using System.Buffers.Binary;

namespace RotorDaq.Acquisition.Serial.Board;

/// <summary>The fields of a data frame's payload.</summary>
internal readonly ref struct BoardDataFrame(ReadOnlySpan<byte> payload, BoardDescription board)
{
    /// <summary>In place of an edge's input: edges were lost from its time on.</summary>
    public const int Loss = 7;

    private const int HeaderBytes = 7;
    private const int EdgeBytes = 3;

    private readonly ReadOnlySpan<byte> payload = payload;

    /// <summary>Whether it agrees with the description. Nothing else may be read unless it does.</summary>
    public bool Fits
    {
        get
        {
            if (payload.Length < HeaderBytes || Scans == 0 || payload.Length < EdgesAt)
                return false;
            return (payload.Length - EdgesAt) % EdgeBytes == 0;
        }
    }

    /// <summary>The number of scans before this frame, since the board started.</summary>
    public uint Counter => BinaryPrimitives.ReadUInt32LittleEndian(payload);

    public int Scans => BinaryPrimitives.ReadUInt16LittleEndian(payload[4..]);

    /// <summary>A bit for each timed input, before this frame's edges.</summary>
    public int Levels => payload[6];

    public int EdgeCount => (payload.Length - EdgesAt) / EdgeBytes;

    public bool HasLoss
    {
        get
        {
            for (int index = 0; index < EdgeCount; index++)
            {
                if (Edge(index).Input == Loss)
                    return true;
            }

            return false;
        }
    }

    private int EdgesAt => HeaderBytes + Scans * board.Analog.Count * board.Sample.Bytes();

    public float Volts(int scan, int input)
    {
        int at = HeaderBytes + (scan * board.Analog.Count + input) * board.Sample.Bytes();
        return board.Analog[input].InVolts(board.Sample.Read(payload[at..]));
    }

    /// <summary>Its time is in scans from the frame's start.</summary>
    public (int Input, double Scans, bool High) Edge(int index)
    {
        ReadOnlySpan<byte> bytes = payload[(EdgesAt + index * EdgeBytes)..];
        int bits = bytes[0] | bytes[1] << 8 | bytes[2] << 16;
        int ticks = bits >> 4;
        return (Input: bits >> 1 & 7, Scans: (double)ticks / board.TicksPerScan, High: (bits & 1) == 1);
    }
}
