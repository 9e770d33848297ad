namespace RotorDaq.Tests.Acquisition.Instruments;

/// <summary>Writes the segments of a TDMS file.</summary>
internal sealed class TdmsWriter(bool bigEndian = false)
{
    public const int NewList = 1 << 2;
    public const int Interleaved = 1 << 5;
    public const int Daqmx = 1 << 7;

    public FieldWriter Fields { get; } = new(bigEndian);

    public byte[] NoData => Fields.Int32(-1);

    public byte[] SameIndex => Fields.Int32(0);

    public byte[] Segment(int flags, byte[][] objects, byte[] data, bool closed = true)
    {
        byte[] metadata =
            objects.Length == 0 ? [] : [.. Fields.Int32(objects.Length), .. objects.SelectMany(one => one)];
        flags |= objects.Length > 0 ? 1 << 1 : 0;
        flags |= data.Length > 0 ? 1 << 3 : 0;
        flags |= bigEndian ? 1 << 6 : 0;
        return
        [
            .. "TDSm"u8,
            .. BitConverter.GetBytes(flags),
            .. Fields.Int32(4713),
            .. Fields.Int64(closed ? metadata.Length + data.Length : -1, metadata.Length),
            .. metadata,
            .. data,
        ];
    }

    public byte[] Object(string path, byte[] index, params (string Name, object Value)[] properties) =>
        [
            .. Fields.CountedText(path == "" ? "/" : string.Concat(path.Split('/').Select(name => $"/'{name}'"))),
            .. index,
            .. Fields.Int32(properties.Length),
            .. properties.SelectMany(property => Fields.CountedText(property.Name).Concat(Value(property.Value))),
        ];

    public byte[] Doubles(int count) => Index(type: 10, count);

    public byte[] Index(int type, int count) => [.. Fields.Int32(20, type, 1), .. Fields.Int64(count)];

    public byte[] Texts(int count, int bytes) => [.. Fields.Int32(28, 0x20, 1), .. Fields.Int64(count, bytes)];

    /// <summary>A channel of 16-bit counts.</summary>
    public byte[] Counts(int count, int buffer, int offset, params long[] widths) =>
        [
            .. Fields.Int32(0x1269, -1, 1),
            .. Fields.Int64(count),
            .. Fields.Int32(1, 3, buffer, offset, 0, 0, widths.Length),
            .. Fields.Int32(widths),
        ];

    public byte[] Timestamp(double seconds)
    {
        long whole = 3_800_000_000 + (long)seconds;
        long fraction = (long)(ulong)Math.ScaleB(seconds % 1, 64);
        return bigEndian ? Fields.Int64(whole, fraction) : Fields.Int64(fraction, whole);
    }

    private byte[] Value(object value) =>
        value switch
        {
            string text => [.. Fields.Int32(0x20), .. Fields.CountedText(text)],
            int whole => Fields.Int32(7, whole),
            TimeSpan time => [.. Fields.Int32(0x44), .. Timestamp(time.TotalSeconds)],
            _ => [.. Fields.Int32(10), .. Fields.Doubles((double)value)],
        };
}
