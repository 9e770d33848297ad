using System.Buffers.Binary;
using NAudio.Wave;
using RotorDaq.Acquisition.Files.Arrays;

namespace RotorDaq.Acquisition.Files;

/// <summary>What a WAV file's format chunk says.</summary>
internal sealed record WavHeader(WaveFormatEncoding Encoding, int Channels, int Rate, int ScanBytes)
{
    /// <summary>An extensible format chunk has the real encoding this far in.</summary>
    private const int SubFormatAt = 24;

    public static WavHeader From(WaveFormat format) =>
        new(EncodingOf(format), format.Channels, format.SampleRate, format.BlockAlign);

    /// <summary>Reads a RIFX file, which NAudio does not, and leaves it at its first sample.</summary>
    /// <exception cref="IOException">It has no samples.</exception>
    /// <exception cref="FormatException">It has no format.</exception>
    public static WavHeader ReadBigEndian(Stream file)
    {
        var fields = new FieldReader(file) { BigEndian = true, Position = 8 };
        if (!fields.IsTag("WAVE"u8))
            throw new FormatException("It is no WAVE file.");
        WavHeader? header = null;
        while (true)
        {
            ReadOnlySpan<byte> id = fields.Bytes(4, 4);
            long bytes = fields.Uint32();
            long start = fields.Position;
            if (id.SequenceEqual("data"u8))
                return header ?? throw new FormatException("It has no format before its samples.");
            if (id.SequenceEqual("fmt "u8))
                header = ReadFormat(fields);
            fields.Position = start + bytes + bytes % 2;
        }
    }

    private static WavHeader ReadFormat(FieldReader fields)
    {
        long start = fields.Position;
        var encoding = (WaveFormatEncoding)fields.Uint16();
        int channels = fields.Uint16();
        int rate = (int)fields.Uint32();
        const int ByteRateBytes = 4;
        fields.Position += ByteRateBytes;
        int scanBytes = fields.Uint16();
        if (encoding == WaveFormatEncoding.Extensible)
        {
            // SoX writes the encoding in the first two bytes, and others in the first four.
            fields.Position = start + SubFormatAt;
            encoding = (WaveFormatEncoding)(fields.Uint16() | fields.Uint16());
        }

        return new WavHeader(encoding, channels, rate, scanBytes);
    }

    private static WaveFormatEncoding EncodingOf(WaveFormat format) =>
        format switch
        {
            WaveFormatExtensible extensible => (WaveFormatEncoding)
                BinaryPrimitives.ReadUInt16LittleEndian(extensible.SubFormat.ToByteArray()),
            WaveFormatExtraData { Encoding: WaveFormatEncoding.Extensible, ExtraData.Length: >= 8 } extra =>
                (WaveFormatEncoding)BinaryPrimitives.ReadUInt16LittleEndian(extra.ExtraData.AsSpan(6)),
            _ => format.Encoding,
        };
}
