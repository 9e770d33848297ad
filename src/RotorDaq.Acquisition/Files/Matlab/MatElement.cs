using System.Text;
using RotorDaq.Acquisition.Files.Arrays;
using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Matlab;

/// <summary>One tagged piece of a MAT-file.</summary>
/// <param name="Start">Where its content starts.</param>
/// <param name="Next">Where the element after it starts.</param>
internal readonly record struct MatElement(uint Type, long Start, long Bytes, long Next)
{
    public const uint ArrayType = 14;

    private const uint Utf16Type = 17;
    private const int LongestTextBytes = 256;

    public long End => Start + Bytes;

    /// <summary>An array of doubles is often stored in a smaller type, if that loses nothing.</summary>
    public NumberType NumberType =>
        Type switch
        {
            1 => NumberType.Int8,
            2 => NumberType.Uint8,
            3 => NumberType.Int16,
            4 => NumberType.Uint16,
            5 => NumberType.Int32,
            6 => NumberType.Uint32,
            7 => NumberType.Float,
            9 => NumberType.Double,
            12 => NumberType.Int64,
            13 => NumberType.Uint64,
            _ => throw new InputException(MatFile.Damaged),
        };

    /// <summary>Reads the tag at this place, and leaves the reader at the content.</summary>
    /// <param name="end">The end of the element that holds it.</param>
    public static MatElement At(FieldReader file, long place, long end)
    {
        file.Position = place;
        uint first = file.Uint32();

        // Up to four bytes share eight with their tag, whose upper half then counts them.
        uint smallBytes = first >> 16;
        long bytes = smallBytes > 0 ? smallBytes : file.Uint32();
        long start = file.Position;
        Require.That(smallBytes <= 4 && start + bytes <= end, MatFile.Damaged);
        long padded = (start + bytes - place + 7) / 8 * 8;
        return new MatElement(first & 0xFFFF, start, bytes, place + padded);
    }

    public string ReadText(FieldReader file)
    {
        file.Position = Start;
        byte[] bytes = file.Bytes(Bytes, LongestTextBytes);
        Encoding wide = file.BigEndian ? Encoding.BigEndianUnicode : Encoding.Unicode;
        bool isWide = Type is Utf16Type or 4;
        return (isWide ? wide : Encoding.UTF8).GetString(bytes).Trim('\0', ' ');
    }
}
