using System.Buffers.Binary;

namespace RotorDaq.Acquisition.Files.Arrays;

/// <summary>How a binary file stores one number.</summary>
internal enum NumberType : byte
{
    Int8,
    Uint8,
    Int16,
    Uint16,
    Int32,
    Uint32,
    Int64,
    Uint64,
    Float,
    Double,

    /// <summary>LabVIEW's: seconds since 1904, with 64 bits before the point and 64 after it.</summary>
    Timestamp,
}

internal static class NumberTypes
{
    public static int Bytes(this NumberType type) =>
        type switch
        {
            NumberType.Int8 or NumberType.Uint8 => 1,
            NumberType.Int16 or NumberType.Uint16 => 2,
            NumberType.Int32 or NumberType.Uint32 or NumberType.Float => 4,
            NumberType.Timestamp => 16,
            _ => 8,
        };

    public static double Read(this NumberType type, ReadOnlySpan<byte> bytes, bool bigEndian)
    {
        if (!bigEndian)
            return ReadLittleEndian(type, bytes);
        Span<byte> reversed = stackalloc byte[type.Bytes()];
        bytes[..reversed.Length].CopyTo(reversed);
        reversed.Reverse();
        return ReadLittleEndian(type, reversed);
    }

    private static double ReadLittleEndian(NumberType type, ReadOnlySpan<byte> bytes) =>
        type switch
        {
            NumberType.Int8 => (sbyte)bytes[0],
            NumberType.Uint8 => bytes[0],
            NumberType.Int16 => BinaryPrimitives.ReadInt16LittleEndian(bytes),
            NumberType.Uint16 => BinaryPrimitives.ReadUInt16LittleEndian(bytes),
            NumberType.Int32 => BinaryPrimitives.ReadInt32LittleEndian(bytes),
            NumberType.Uint32 => BinaryPrimitives.ReadUInt32LittleEndian(bytes),
            NumberType.Int64 => BinaryPrimitives.ReadInt64LittleEndian(bytes),
            NumberType.Uint64 => BinaryPrimitives.ReadUInt64LittleEndian(bytes),
            NumberType.Float => BinaryPrimitives.ReadSingleLittleEndian(bytes),
            NumberType.Double => BinaryPrimitives.ReadDoubleLittleEndian(bytes),
            _ => BinaryPrimitives.ReadInt64LittleEndian(bytes[8..])
                + Math.ScaleB(BinaryPrimitives.ReadUInt64LittleEndian(bytes), -64),
        };
}
