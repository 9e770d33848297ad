using System.Text;

namespace RotorDaq.Tests.Acquisition.Instruments;

/// <summary>Binary fields in either byte order.</summary>
internal sealed class FieldWriter(bool bigEndian)
{
    public byte[] Int16(params int[] values) => Join(values.Select(value => BitConverter.GetBytes((short)value)));

    public byte[] Int32(params long[] values) => Join(values.Select(value => BitConverter.GetBytes((int)value)));

    public byte[] Int64(params long[] values) => Join(values.Select(BitConverter.GetBytes));

    public byte[] Doubles(params double[] values) => Join(values.Select(BitConverter.GetBytes));

    public byte[] CountedText(string text) =>
        [.. Int32(Encoding.UTF8.GetByteCount(text)), .. Encoding.UTF8.GetBytes(text)];

    private byte[] Join(IEnumerable<byte[]> fields) =>
        [.. fields.SelectMany(field => bigEndian ? Enumerable.Reverse(field) : field)];
}
