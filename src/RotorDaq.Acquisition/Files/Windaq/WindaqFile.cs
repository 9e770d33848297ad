using System.Buffers.Binary;
using RotorDaq.Acquisition.Files.Arrays;
using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files.Windaq;

/// <summary>
/// DATAQ's CODAS format, which WinDaq saves as .wdq and .wdh: a header, scans of 16-bit words, event markers, and the
/// channels' names.
/// </summary>
internal sealed class WindaqFile
{
    // Places in the header.
    private const int TableStartAt = 4;
    private const int EntryBytesAt = 5;
    private const int HeaderBytesAt = 6;
    private const int DataBytesAt = 8;
    private const int MarkerBytesAt = 12;
    private const int NameBytesAt = 16;
    private const int StepAt = 28;
    private const int FlagsAt = 100;
    private const int TableStart = 110;

    // Places in a channel's entry.
    private const int SlopeAt = 8;
    private const int InterceptAt = 16;
    private const int UnitAt = 24;
    private const int UnitBytes = 6;
    private const int EntryBytes = 36;

    private const int HeaderEndMark = 0x8001;
    private const int SixteenBitFlag = 1 << 1;
    private const int PackedFlag = 1 << 14;

    /// <summary>A header of this size has room for 29 channels, and counts them in five bits.</summary>
    private const int SmallHeaderBytes = 1156;

    private const int MostMarkerBytes = 8 << 20;

    /// <summary>The ends of the range, in 14-bit counts. A 12-bit converter goes no higher than this.</summary>
    private const double LowestCount = -8192;
    private const double HighestCount = 8188;

    private readonly byte[] header;
    private readonly int channels;
    private readonly bool sixteenBit;

    private WindaqFile(byte[] head)
    {
        header = head[..Word(head, HeaderBytesAt)];
        channels = header.Length <= SmallHeaderBytes ? header[0] & 0x1F : header[0];
        sixteenBit = (Word(header, FlagsAt) & SixteenBitFlag) != 0;
        Require.That(
            channels > 0 && TableStart + channels * EntryBytes <= header.Length,
            "This WinDaq file's header is damaged. Copy or save it again."
        );
        Require.That(
            (Word(header, FlagsAt) & PackedFlag) == 0,
            "This is a packed WinDaq file, whose channels have different rates. It cannot be read. "
                + "In WinDaq's browser, save it as CSV."
        );
    }

    public static bool Recognises(ReadOnlySpan<byte> head)
    {
        if (head.Length < TableStart || head[TableStartAt] != TableStart || head[EntryBytesAt] != EntryBytes)
            return false;
        int headerBytes = Word(head, HeaderBytesAt);
        return headerBytes > TableStart && headerBytes <= head.Length && Word(head, headerBytes - 2) == HeaderEndMark;
    }

    public static StoredContents Read(FileStream file, byte[] head) => new WindaqFile(head).Read(new FieldReader(file));

    private static int Word(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt16LittleEndian(bytes[at..]);

    private static string Text(ReadOnlySpan<byte> bytes)
    {
        int end = bytes.IndexOf((byte)0);
        ReadOnlySpan<byte> letters = end < 0 ? bytes : bytes[..end];
        return TextEncoding.Decode(letters).Trim();
    }

    private StoredContents Read(FieldReader file)
    {
        long stated = BinaryPrimitives.ReadUInt32LittleEndian(header.AsSpan(DataBytesAt));
        long markerBytes = BinaryPrimitives.ReadUInt32LittleEndian(header.AsSpan(MarkerBytesAt));
        long present = file.Length - header.Length;

        // The sizes are written when recording ends.
        bool cutShort = stated == 0 || stated > present;
        long scans = (cutShort ? present : stated) / (2 * channels);
        int nameBytes = Word(header, NameBytesAt);
        List<long> breaks = [];
        string[] names = [];
        if (!cutShort && stated + markerBytes + nameBytes <= present)
        {
            file.Position = header.Length + stated;
            breaks = FindRestarts(file.Bytes(markerBytes, MostMarkerBytes), scans);
            names = SplitNames(file.Bytes(nameBytes, nameBytes));
        }

        double step = BinaryPrimitives.ReadDoubleLittleEndian(header.AsSpan(StepAt));
        List<StoredSignal> signals = [];
        for (int i = 0; i < channels; i++)
        {
            StoredSignal signal = Describe(i, names.ElementAtOrDefault(i), scans);
            signals.Add(signal with { Rate = step > 0 ? 1 / step : null, Breaks = breaks });
        }

        return new StoredContents(sixteenBit ? "WinDaq, 16-bit" : "WinDaq, 14-bit", signals)
        {
            CutShort = cutShort,
            MayHoldTimes = false,
        };
    }

    private string[] SplitNames(ReadOnlySpan<byte> bytes)
    {
        List<string> names = [];
        foreach (Range name in bytes.Split((byte)0))
            names.Add(Text(bytes[name]));
        return [.. names.Take(channels)];
    }

    /// <summary>
    /// A marker is its place in the data. Where recording started again, the place is positive and a time follows. A
    /// negative number is an event, or points to a comment.
    /// </summary>
    private List<long> FindRestarts(ReadOnlySpan<byte> markers, long scans)
    {
        List<long> restarts = [];
        for (int at = 0; at + 4 <= markers.Length; at += 4)
        {
            int place = BinaryPrimitives.ReadInt32LittleEndian(markers[at..]);
            if (place < 0)
                continue;
            at += 4;

            // A 16-bit file counts words, not scans.
            long scan = sixteenBit ? place / channels : place;
            if (scan > 0 && scan < scans)
                restarts.Add(scan);
        }

        return restarts;
    }

    private StoredSignal Describe(int channel, string? annotation, long scans)
    {
        ReadOnlySpan<byte> entry = header.AsSpan(TableStart + channel * EntryBytes, EntryBytes);
        double slope = BinaryPrimitives.ReadDoubleLittleEndian(entry[SlopeAt..]);
        double intercept = BinaryPrimitives.ReadDoubleLittleEndian(entry[InterceptAt..]);
        string unit = Text(entry.Slice(UnitAt, UnitBytes));
        string numbered = InputInfo.Numbered(channel).Name;
        float lowest = (float)(slope * LowestCount + intercept);
        float highest = (float)(slope * HighestCount + intercept);
        var input = new InputInfo(
            string.IsNullOrEmpty(annotation) ? numbered : annotation,
            unit.Length > 0 ? unit : null
        )
        {
            Rails = (Math.Min(lowest, highest), Math.Max(lowest, highest)),
            Resolution = (float)Math.Abs(sixteenBit ? slope / 4 : slope),
        };
        var run = new NumberRun(header.Length + 2 * channel, scans, 2 * channels, NumberType.Int16, BigEndian: false);

        // The slope is per 14-bit count. The two bits below are a fraction of a count, or else flags of events.
        return new StoredSignal([numbered], numbered, input, [run])
        {
            Scale = word => slope * (sixteenBit ? word / 4 : Math.Floor(word / 4)) + intercept,
        };
    }
}
