using System.Buffers.Binary;
using System.Numerics.Tensors;
using System.Runtime.InteropServices;
using System.Text;
using NAudio.Codecs;
using NAudio.Wave;
using RotorDaq.Acquisition.Audio;
using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files;

/// <summary>
/// A WAV, RF64 or RIFX file. NAudio reads the header; the samples are converted here, a block at a time.
/// </summary>
internal sealed class WavRecording : Recording
{
    private const string Supported = "Export it as PCM (8, 16, 24 or 32 bits) or as floating point.";
    private const int BlocksAhead = 4;
    private const int LongestCalibrationChunk = 1024;

    private readonly FileStream file;
    private readonly SampleType sample;
    private readonly WaveFormatEncoding encoding;
    private readonly int scanBytes;
    private readonly bool bigEndian;
    private readonly Queue<(long At, long Lost)> gaps;

    /// <summary>The sound stretches of the last block that held something other than samples.</summary>
    private ScanQueue? checkedScans;
    private bool endedInGap;
    private byte[] buffer = [];
    private Memory<byte> unread;
    private short[] expanded = [];
    private long position;
    private long lost;

    public WavRecording(string path, ReadOnlySpan<byte> head, RecordingOptions options)
    {
        bigEndian = head.StartsWith("RIFX"u8);
        file = InputFile.Open(path, bufferBytes: 4096);
        try
        {
            using WaveFileReader? reader = bigEndian ? null : new WaveFileReader(file);
            WavHeader format = reader is null ? WavHeader.ReadBigEndian(file) : WavHeader.From(reader.WaveFormat);
            Require.Within(format.Channels, 1, SampleBlock.MostInputs, "The number of channels");
            encoding = format.Encoding;
            scanBytes = format.ScanBytes;
            sample = SampleOf(encoding, scanBytes % format.Channels == 0 ? scanBytes / format.Channels : 0);
            reader?.Seek(0, SeekOrigin.Begin);
            long start = file.Position;
            Length = CountBytes(start) / scanBytes;
            Require.That(Length > 0, "The file holds no samples. Record it again.");

            Digiducer? digiducer = reader is null ? null : ReadCalibration(reader.Chunks);
            WavNotes notes = reader is null ? new WavNotes() : WavNotes.Read(reader.Chunks, format.Channels);
            gaps = new Queue<(long, long)>((notes.Gaps ?? []).Select(gap => (gap.At, gap.Lost)));
            double? headerRate = options.Rate is not null && format.Rate <= 0 ? null : format.Rate;
            double? rate = ChooseRate(notes.Rate ?? headerRate, options);
            InputInfo Describe(int i) =>
                notes.Describe(i, sample.AsAudio(i) with { Calibration = digiducer?.Calibration(i) });
            Info = new SourceInfo(rate ?? double.NaN, [.. Enumerable.Range(0, format.Channels).Select(Describe)]);
            string numbers = sample.IsFloat() ? "floating point" : "PCM";
            string kind = bigEndian ? "Big-endian WAV" : "WAV";
            Format = Companded ? $"{kind}, {encoding}" : $"{kind}, {8 * sample.Bytes()}-bit {numbers}";
            file.Position = start;
        }
        catch (Exception error)
        {
            file.Dispose();
            if (IsDamagedHeader(error))
                throw new InputException(
                    "This WAV file's header is damaged or incomplete, so no samples can be found. "
                        + $"Record or export it again. ({error.Message})",
                    error
                );
            throw;
        }
    }

    public override SourceInfo Info { get; }

    public override string Format { get; }

    public override long Length { get; }

    private bool Companded => encoding is WaveFormatEncoding.ALaw or WaveFormatEncoding.MuLaw;

    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head.StartsWith("RIFF"u8) || head.StartsWith("RF64"u8) || head.StartsWith("RIFX"u8);

    public override bool TrySkipTo(long index)
    {
        if (gaps.Count > 0 || lost > 0 || index < position || index > Length)
            return false;
        file.Position += (index - position) * scanBytes - unread.Length;
        position = index;
        unread = default;
        return true;
    }

    private protected override bool Fill(SampleBlock block)
    {
        while (checkedScans?.Take(block, Info.Rate) != true)
        {
            bool afterGap = false;
            while (gaps.TryPeek(out (long At, long Lost) gap) && gap.At <= position)
            {
                afterGap = true;
                lost += gap.Lost;
                gaps.Dequeue();
            }

            long stretchEnd = gaps.TryPeek(out (long At, long Lost) next) ? Math.Min(Length, next.At) : Length;
            int scans = ReadScans(block, (int)Math.Min(block.Capacity, stretchEnd - position));
            if (scans == 0)
                return false;
            block.Stamp(position + lost, scans, Info.Rate, afterGap || endedInGap);
            position += scans;
            endedInGap = false;
            if (!sample.IsFloat() || AllSamples(block))
                break;
            checkedScans = Check(block);
        }

        return true;
    }

    private protected override void Close() => file.Dispose();

    private static bool IsDamagedHeader(Exception error) =>
        error
            is FormatException
                or IOException
                or InvalidDataException
                or ArgumentException
                or OverflowException
                or DivideByZeroException
                or InvalidOperationException;

    private static bool AllSamples(SampleBlock block)
    {
        // One sum is NaN or too large if any sample is; it may also be too large by itself, which the close look then
        // clears.
        for (int input = 0; input < block.Inputs; input++)
        {
            if (!(TensorPrimitives.SumOfMagnitudes(block[input]) <= ScanQueue.LargestSample))
                return false;
        }

        return true;
    }

    private static void ReverseEach(Span<byte> bytes, int sampleBytes)
    {
        for (int at = 0; at + sampleBytes <= bytes.Length; at += sampleBytes)
            bytes.Slice(at, sampleBytes).Reverse();
    }

    private static SampleType SampleOf(WaveFormatEncoding encoding, int bytes) =>
        (encoding, bytes) switch
        {
            (WaveFormatEncoding.Pcm, 1) => SampleType.Uint8,
            (WaveFormatEncoding.Pcm, 2) or (WaveFormatEncoding.ALaw or WaveFormatEncoding.MuLaw, 1) => SampleType.Int16,
            (WaveFormatEncoding.Pcm, 3) => SampleType.Int24,
            (WaveFormatEncoding.Pcm, 4) => SampleType.Int32,
            (WaveFormatEncoding.IeeeFloat, 4) => SampleType.Float,
            (WaveFormatEncoding.IeeeFloat, 8) => SampleType.Double,
            _ => throw new InputException(
                $"Its samples are stored as {encoding} in {Prose.Count(bytes, "byte")}, which is not supported. "
                    + Supported
            ),
        };

    /// <summary>A Digiducer's chunk either calibrates the file or gives a warning.</summary>
    private Digiducer? ReadCalibration(WaveChunks chunks)
    {
        if (chunks.Find("CAL1") is not { } chunk)
            return null;
        Digiducer? digiducer = null;
        if (chunk.Length is > 0 and < LongestCalibrationChunk)
            digiducer = Digiducer.FromChunk(Encoding.ASCII.GetString(chunks.GetData(chunk)));
        if (digiducer is null)
            Warn(
                new Warning(
                    "unreadCalibration",
                    "The calibration in this file (its CAL1 chunk) cannot be read, so the samples have no unit. "
                        + "Give each channel a scale from the device's certificate."
                )
            );
        else if (digiducer.Warning is { } nominal)
            Warn(nominal);
        return digiducer;
    }

    /// <summary>
    /// The bytes of samples really there. A recorder that was cut off leaves a size that is too large, or none at all.
    /// </summary>
    private long CountBytes(long start)
    {
        // NAudio has already cut the size down to what is there, so the fields are read again. RF64 keeps its sizes in
        // the first chunk.
        Span<byte> head = stackalloc byte[36];
        Span<byte> field = stackalloc byte[4];
        file.Position = 0;
        file.ReadExactly(head);
        file.Position = start - 4;
        file.ReadExactly(field);
        bool wide = head.StartsWith("RF64"u8);
        long present = file.Length - start;
        long stated = wide ? BinaryPrimitives.ReadInt64LittleEndian(head[28..]) : ReadSize(field);
        long riffSize = wide ? BinaryPrimitives.ReadInt64LittleEndian(head[20..]) : ReadSize(head[4..]);
        long fileSize = 8 + riffSize;
        bool sizeLeftOpen = !wide && stated == uint.MaxValue;
        bool runsPastHeader = stated < present - 8 && fileSize <= start + stated;
        bool unfinished = sizeLeftOpen || (runsPastHeader && !ChunkAt(start + stated + stated % 2));
        if (stated > present || unfinished)
        {
            Warn(
                new Warning(
                    "truncated",
                    unfinished
                        ? "The recorder did not finish this file, so its header does not give its size. "
                            + "All the samples present were read."
                        : $"The file is cut short: it has {present / scanBytes} of the {stated / scanBytes} "
                            + "samples that its header promises. Those were read."
                )
            );
        }

        return unfinished ? present : Math.Min(stated, present);
    }

    /// <summary>Whether tags or another chunk follow, as opposed to more samples.</summary>
    private bool ChunkAt(long offset)
    {
        Span<byte> header = stackalloc byte[8];
        file.Position = offset;
        if (file.ReadAtLeast(header, 8, throwOnEndOfStream: false) < 8)
            return true;
        if (header.StartsWith("ID3"u8) || header.StartsWith("TAG"u8))
            return true;
        bool named = !header[..4].ContainsAnyExceptInRange((byte)' ', (byte)'z');
        return named && ReadSize(header[4..]) <= file.Length - offset;
    }

    private uint ReadSize(ReadOnlySpan<byte> field) =>
        bigEndian ? BinaryPrimitives.ReadUInt32BigEndian(field) : BinaryPrimitives.ReadUInt32LittleEndian(field);

    private int ReadScans(SampleBlock block, int scans)
    {
        Span<byte> bytes = Take(scans * scanBytes);
        if (bigEndian)
            ReverseEach(bytes, scanBytes / block.Inputs);
        if (!Companded)
            return sample.Deinterleave(bytes, block);
        if (expanded.Length < bytes.Length)
            expanded = new short[bytes.Length];
        for (int i = 0; i < bytes.Length; i++)
            expanded[i] =
                encoding == WaveFormatEncoding.ALaw
                    ? ALawDecoder.ALawToLinearSample(bytes[i])
                    : MuLawDecoder.MuLawToLinearSample(bytes[i]);
        return sample.Deinterleave(MemoryMarshal.AsBytes(expanded.AsSpan(0, bytes.Length)), block);
    }

    /// <summary>
    /// The next bytes, or fewer at the file's end. Several blocks are read at once, since each call to the system costs
    /// as much as copying one.
    /// </summary>
    private Span<byte> Take(int count)
    {
        if (unread.Length < count)
        {
            int kept = unread.Length;
            if (buffer.Length < BlocksAhead * count)
                buffer = new byte[BlocksAhead * count];
            unread.CopyTo(buffer);
            int added = file.ReadAtLeast(buffer.AsSpan(kept), count - kept, throwOnEndOfStream: false);
            unread = buffer.AsMemory(0, kept + added);
        }

        Span<byte> taken = unread.Span[..Math.Min(count, unread.Length)];
        unread = unread[taken.Length..];
        return taken;
    }

    /// <summary>A floating-point file can hold NaN, which is a gap and never a sample.</summary>
    private ScanQueue Check(SampleBlock block)
    {
        var queue = new ScanQueue(block.Inputs, block.FirstIndex);
        if (block.AfterGap)
            queue.Gap(0);
        Span<double> scan = stackalloc double[block.Inputs];
        for (int i = 0; i < block.Length; i++)
        {
            for (int input = 0; input < scan.Length; input++)
                scan[input] = block[input][i];
            long before = queue.Invalid;
            queue.Add(scan);
            endedInGap = queue.Invalid > before;
        }

        if (queue.Invalid > 0)
            Warn(new Warning("missingValues", "Some samples are not numbers. They were treated as gaps."));
        return queue;
    }
}
