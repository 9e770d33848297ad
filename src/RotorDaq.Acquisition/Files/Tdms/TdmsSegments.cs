using System.Text;
using System.Text.RegularExpressions;
using RotorDaq.Acquisition.Files.Arrays;
using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Tdms;

/// <summary>
/// Walks through a TDMS file's segments without reading their data. Each has a lead-in, what has changed since the one
/// before, and the data.
/// </summary>
internal sealed partial class TdmsSegments(FieldReader file)
{
    public const string Damaged = "This TDMS file is damaged. Copy it again, or export it as CSV.";

    private const int LeadInBytes = 28;
    private const uint NoData = uint.MaxValue;
    private const uint SameIndex = 0;
    private const int LongestTextBytes = 512;
    private const int MostObjects = 2 * StoredContents.MostSignals;

    /// <summary>These bound the memory, to about 200 MB.</summary>
    private const int MostProperties = 50_000;
    private const int MostRuns = 1_000_000;

    /// <summary>Bounds the time: segments times the channels that each lists.</summary>
    private const long MostPieces = 200_000_000;

    private readonly Dictionary<string, TdmsObject> byPath = [];
    private readonly List<TdmsObject> listed = [];
    private int properties;
    private int runs;
    private long pieces;

    [Flags]
    private enum Contents : uint
    {
        Metadata = 1 << 1,
        NewList = 1 << 2,
        Data = 1 << 3,
        Interleaved = 1 << 5,
        BigEndian = 1 << 6,
    }

    /// <summary>In the order of their first mention.</summary>
    public List<TdmsObject> Objects { get; } = [];

    public bool CutShort { get; private set; }

    public void ReadAll()
    {
        try
        {
            for (long start = 0; start < file.Length && !CutShort; )
                start = ReadSegment(start);
        }
        catch (EndOfStreamException error)
        {
            throw new InputException(Damaged, error);
        }
    }

    /// <summary>A path is like /'group'/'channel', with any quote inside a name doubled.</summary>
    [GeneratedRegex("/'((?:[^']|'')*)'")]
    private static partial Regex PathName();

    /// <summary>Returns where the next one starts.</summary>
    private long ReadSegment(long start)
    {
        // A power cut may leave zeros after the last segment.
        file.Position = start;
        long present = file.Length - start - LeadInBytes;
        CutShort = present < 0 || !file.IsTag("TDSm"u8);
        if (CutShort)
            return start;

        file.BigEndian = false;
        var contents = (Contents)file.Uint32();
        file.BigEndian = contents.HasFlag(Contents.BigEndian);
        const int VersionBytes = 4;
        file.Position += VersionBytes;
        ulong segmentBytes = file.Uint64();
        ulong metadataBytes = file.Uint64();
        Require.That(metadataBytes <= segmentBytes, Damaged);

        // A writer that is stopped leaves the size at its highest value.
        CutShort = segmentBytes > (ulong)present;
        if (metadataBytes > (ulong)present)
            return start;
        long dataStart = start + LeadInBytes + (long)metadataBytes;
        long end = CutShort ? file.Length : start + LeadInBytes + (long)segmentBytes;
        if (contents.HasFlag(Contents.Metadata))
            ReadMetadata(contents.HasFlag(Contents.NewList), dataStart);
        if (contents.HasFlag(Contents.Data) && end > dataStart)
            AddData(dataStart, end - dataStart, contents.HasFlag(Contents.Interleaved));
        return end;
    }

    private void ReadMetadata(bool newList, long end)
    {
        if (newList)
        {
            listed.ForEach(known => known.IsListed = false);
            listed.Clear();
        }

        for (uint left = file.Uint32(); left > 0; left--)
        {
            TdmsObject described = Find(ReadText());
            if (!described.IsListed)
                listed.Add(described);
            described.IsListed = true;
            uint opening = file.Uint32();
            if (opening is not (NoData or SameIndex))
                described.Index = TdmsIndex.Read(file, opening);
            described.HasData = opening != NoData && described.Index is { Count: > 0 };
            ReadProperties(described, end);
            Require.That(file.Position <= end, Damaged);
        }
    }

    private void ReadProperties(TdmsObject described, long end)
    {
        int before = described.Properties.Count;
        for (uint left = file.Uint32(); left > 0; left--)
        {
            string name = ReadText();
            uint code = file.Uint32();
            if (code == TdmsIndex.TextCode)
                described.Set(name, ReadText());
            else if (TdmsIndex.TypeOf(code) is { } type)
                described.Set(name, file.Number(type));
            else
                file.Position += TdmsIndex.BytesOf(code);
            Require.That(file.Position <= end, Damaged);
            if (properties + described.Properties.Count - before > MostProperties)
                throw new InputException(
                    $"The file has more than {MostProperties:N0} properties, the limit. Export it as CSV."
                );
        }

        properties += described.Properties.Count - before;
        described.NoteStart();
    }

    private void AddData(long start, long bytes, bool interleaved)
    {
        var chunk = new TdmsChunk(listed.FindAll(known => known.HasData), interleaved);
        foreach ((TdmsObject channel, NumberRun run) in chunk.Runs(start, bytes, file.BigEndian, CutShort))
            runs += channel.Add(run) ? 1 : 0;
        pieces += listed.Count;
        Require.That(
            runs <= MostRuns && pieces <= MostPieces,
            "The file was written in more pieces than the limit: 1,000,000 of changing size, or 200,000,000 in all. "
                + "Join them with LabVIEW's TDMS Defragment."
        );
    }

    private TdmsObject Find(string path)
    {
        if (byPath.TryGetValue(path, out TdmsObject? known))
            return known;
        string[] names =
        [
            .. PathName()
                .Matches(path)
                .Select(name => name.Groups[1].Value.Replace("''", "'", StringComparison.Ordinal)),
        ];
        Require.That(path == "/" || names.Length is 1 or 2, Damaged);
        if (Objects.Count == MostObjects)
            throw new InputException(
                $"The file has more than {MostObjects:N0} groups and channels, the limit. Save fewer."
            );
        var added = new TdmsObject(names);
        byPath[path] = added;
        Objects.Add(added);
        return added;
    }

    private string ReadText() => Encoding.UTF8.GetString(file.Bytes(file.Uint32(), LongestTextBytes));
}
