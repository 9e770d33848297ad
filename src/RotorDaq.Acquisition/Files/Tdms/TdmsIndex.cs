using RotorDaq.Acquisition.Files.Arrays;
using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Tdms;

/// <summary>How one channel's values lie in each chunk of a segment.</summary>
/// <param name="Type">Null for text, complex numbers and others that are no samples.</param>
/// <param name="Bytes">What they take, unless they are DAQmx's.</param>
internal sealed record TdmsIndex(NumberType? Type, long Count, long Bytes)
{
    public const uint TextCode = 0x20;

    private const uint AnalogScalers = 0x1269;
    private const uint DigitalScalers = 0x126A;

    /// <summary>With these bounds, no size or place can overflow.</summary>
    private const long MostValues = 1L << 36;
    private const int WidestScan = 1 << 16;
    private const int MostBuffers = 64;

    /// <summary>Null unless DAQmx wrote its converters' own numbers.</summary>
    public DaqmxPlace? Daqmx { get; init; }

    public static TdmsIndex Read(FieldReader file, uint opening)
    {
        uint code = file.Uint32();
        uint dimensions = file.Uint32();
        ulong count = file.Uint64();
        Require.That(dimensions == 1 && count <= MostValues, TdmsSegments.Damaged);
        if (opening is AnalogScalers or DigitalScalers)
            return ReadDaqmx(file, (long)count, digital: opening == DigitalScalers);
        ulong bytes = code == TextCode ? file.Uint64() : count * (ulong)BytesOf(code);
        Require.That(bytes <= 16 * MostValues, TdmsSegments.Damaged);
        return new TdmsIndex(TypeOf(code), (long)count, (long)bytes);
    }

    public static NumberType? TypeOf(uint code) =>
        code switch
        {
            1 => NumberType.Int8,
            2 => NumberType.Int16,
            3 => NumberType.Int32,
            4 => NumberType.Int64,
            5 or 0x21 => NumberType.Uint8,
            6 => NumberType.Uint16,
            7 => NumberType.Uint32,
            8 => NumberType.Uint64,
            9 or 0x19 => NumberType.Float,
            10 or 0x1A => NumberType.Double,
            0x44 => NumberType.Timestamp,
            _ => null,
        };

    public static int BytesOf(uint code)
    {
        const uint Nothing = 0;
        const uint ComplexFloat = 0x08000C;
        const uint ComplexDouble = 0x10000D;
        return code switch
        {
            Nothing => 0,
            ComplexFloat => 8,
            ComplexDouble => 16,
            _ => TypeOf(code)?.Bytes()
                ?? throw new InputException(
                    $"This TDMS file holds data of type {code}, which cannot be read. Save it as DBL, or export CSV."
                ),
        };
    }

    /// <summary>DAQmx numbers its types in its own way.</summary>
    private static NumberType? DaqmxTypeOf(uint code) =>
        code switch
        {
            0 => NumberType.Uint8,
            1 => NumberType.Int8,
            2 => NumberType.Uint16,
            3 => NumberType.Int16,
            4 => NumberType.Uint32,
            5 => NumberType.Int32,
            6 => NumberType.Uint64,
            7 => NumberType.Int64,
            8 => NumberType.Float,
            9 => NumberType.Double,
            _ => null,
        };

    private static TdmsIndex ReadDaqmx(FieldReader file, long count, bool digital)
    {
        uint scalers = file.Uint32();
        Require.That(scalers is > 0 and <= MostBuffers, TdmsSegments.Damaged);
        NumberType? type = null;
        uint buffer = 0;
        uint offset = 0;
        for (int i = 0; i < scalers; i++)
        {
            type = DaqmxTypeOf(file.Uint32());
            buffer = file.Uint32();
            offset = file.Uint32();
            int formatBytes = digital ? 1 : 4;
            const int ScaleIdBytes = 4;
            file.Position += formatBytes + ScaleIdBytes;
        }

        uint buffers = file.Uint32();
        Require.That(buffers <= MostBuffers && buffer < buffers, TdmsSegments.Damaged);
        long[] widths = new long[buffers];
        for (int i = 0; i < widths.Length; i++)
            widths[i] = file.Uint32();

        // A digital line's place is counted in bits.
        var place = new DaqmxPlace(
            widths,
            (int)buffer,
            digital ? offset / 8 : offset,
            digital ? (int)(offset % 8) : null
        );
        Require.That(
            widths.Max() <= WidestScan && place.Offset + (type?.Bytes() ?? 1) <= widths[buffer],
            TdmsSegments.Damaged
        );

        // Several scalers are several numbers for each sample, as a counter's high and low times are.
        return new TdmsIndex(scalers == 1 ? type : null, count, Bytes: 0) { Daqmx = place };
    }
}

/// <summary>A chunk of DAQmx data has a buffer of scans for each card, one after the other.</summary>
/// <param name="Widths">The bytes of a scan, for each buffer.</param>
/// <param name="Offset">The channel's place in its buffer's scan.</param>
/// <param name="Bit">Which bit is the channel's, for a digital line.</param>
internal sealed record DaqmxPlace(long[] Widths, int Buffer, long Offset, int? Bit);
