using System.Buffers.Binary;

namespace RotorDaq.Acquisition.Files.Arrays;

/// <summary>
/// Reads a binary header's fields in either byte order. It throws <see cref="EndOfStreamException"/> at the file's end.
/// </summary>
internal sealed class FieldReader(Stream stream)
{
    private readonly byte[] field = new byte[16];

    public bool BigEndian { get; set; }

    public long Length { get; } = stream.Length;

    public long Position
    {
        get => stream.Position;
        set => stream.Position = value;
    }

    public double Number(NumberType type) => type.Read(Take(type.Bytes()), BigEndian);

    public int Uint16() => (int)Number(NumberType.Uint16);

    public uint Uint32() => (uint)Number(NumberType.Uint32);

    public ulong Uint64() =>
        BigEndian ? BinaryPrimitives.ReadUInt64BigEndian(Take(8)) : BinaryPrimitives.ReadUInt64LittleEndian(Take(8));

    /// <summary>Reads four letters, and tells whether they are these.</summary>
    public bool IsTag(ReadOnlySpan<byte> tag) => Take(4).SequenceEqual(tag);

    /// <summary>Moves past all the bytes, but returns no more than <paramref name="most"/> of them.</summary>
    public byte[] Bytes(long count, int most)
    {
        long end = Position + count;
        if (end > Length)
            throw new EndOfStreamException();
        byte[] bytes = new byte[Math.Min(count, most)];
        stream.ReadExactly(bytes);
        Position = end;
        return bytes;
    }

    private ReadOnlySpan<byte> Take(int count)
    {
        stream.ReadExactly(field, 0, count);
        return field.AsSpan(0, count);
    }
}
