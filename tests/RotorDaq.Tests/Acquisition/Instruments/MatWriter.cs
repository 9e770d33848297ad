using System.IO.Compression;
using System.Text;

namespace RotorDaq.Tests.Acquisition.Instruments;

/// <summary>
/// Writes level 5 MAT-files as MATLAB does: short elements share their tag, and each variable is packed alone.
/// </summary>
internal sealed class MatWriter(bool bigEndian = false, bool compressed = false)
{
    private readonly FieldWriter fields = new(bigEndian);

    public byte[] File(params byte[][] variables) =>
        [
            .. Encoding.ASCII.GetBytes("MATLAB 5.0 MAT-file".PadRight(116)),
            .. new byte[8],
            .. fields.Int16(0x0100, 'M' << 8 | 'I'),
            .. variables.SelectMany(variable => compressed ? Compress(variable) : variable),
        ];

    public byte[] Vector(string name, params double[] values) => Matrix(name, values.Length, values);

    /// <param name="values">Column by column.</param>
    public byte[] Matrix(string name, int rows, double[] values) =>
        Array(name, flags: 6, [rows, values.Length / rows], Element(9, fields.Doubles(values)));

    /// <summary>Of the class double, but stored in 16 bits.</summary>
    public byte[] Narrow(string name, params int[] values) =>
        Array(name, flags: 6, [1, values.Length], Element(3, fields.Int16(values)));

    public byte[] Complex(string name, double[] parts) =>
        Array(
            name,
            flags: 0x806,
            [parts.Length, 1],
            [.. Element(9, fields.Doubles(parts)), .. Element(9, fields.Doubles(parts))]
        );

    public byte[] Text(string text) => Array("", flags: 4, [1, text.Length], Element(4, fields.Int16([.. text])));

    public byte[] Cells(string name, params byte[][] cells) =>
        Array(name, flags: 1, [1, cells.Length], [.. cells.SelectMany(cell => cell)]);

    /// <param name="values">Each struct's fields in turn, without names.</param>
    public byte[] Structs(string name, string[] names, params byte[][] values) =>
        Array(
            name,
            flags: 2,
            [1, values.Length / names.Length],
            [
                .. Element(5, fields.Int32(32)),
                .. Element(1, Encoding.ASCII.GetBytes(string.Concat(names.Select(field => field.PadRight(32, '\0'))))),
                .. values.SelectMany(value => value),
            ]
        );

    private byte[] Array(string name, int flags, long[] sizes, byte[] content) =>
        Element(
            14,
            [
                .. Element(6, fields.Int32(flags, 0)),
                .. Element(5, fields.Int32(sizes)),
                .. Element(1, Encoding.ASCII.GetBytes(name)),
                .. content,
            ]
        );

    private byte[] Element(int type, byte[] content)
    {
        byte[] tag = content.Length is > 0 and <= 4
            ? fields.Int32(content.Length << 16 | type)
            : fields.Int32(type, content.Length);
        return [.. tag, .. content, .. new byte[-(tag.Length + content.Length) & 7]];
    }

    private byte[] Compress(byte[] variable)
    {
        var packed = new MemoryStream();
        using (var zlib = new ZLibStream(packed, CompressionLevel.Fastest, leaveOpen: true))
            zlib.Write(variable);
        return [.. fields.Int32(15, packed.Length), .. packed.ToArray()];
    }
}
