using System.Runtime.InteropServices;
using System.Text;
using Microsoft.Win32.SafeHandles;
using NAudio.Wave;
using RotorDaq.Core.Json;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files;

/// <summary>
/// Writes blocks to a 32-bit floating-point WAV file in the source's own numbers, so that the same scales apply to it.
/// It becomes RF64 past 4 GB. Names, units and gaps go into a chunk before the samples, so a file that is cut off
/// keeps them. A <see cref="FileStream"/> is synced to the disk after each second of samples, and on disposal.
/// </summary>
public sealed class WavWriter : IDisposable
{
    /// <summary>Keeps the chunk that lists them within the limit for JSON.</summary>
    private const int MostGaps = 100_000;

    /// <summary>The header takes a whole number up to this. The exact rate goes into the notes.</summary>
    private const double HighestHeaderRate = 1e7;

    /// <summary>Room for about 150 gaps. A longer list goes after the samples, on disposal.</summary>
    private const int BytesForGaps = 4096;

    private const int ChunkHeaderBytes = 8;

    private readonly Stream stream;
    private readonly Action syncToDisk;
    private readonly long notesPosition;
    private readonly int notesBytes;
    private readonly WaveFileWriter writer;
    private readonly SourceInfo info;
    private readonly List<WavNotes.Gap> gaps = [];
    private float[] interleaved = [];
    private long end;
    private long nextFlush;
    private long soundLength;
    private bool notesFit = true;
    private bool disposed;
    private Task syncing = Task.CompletedTask;

    /// <param name="stream">It is closed with the writer.</param>
    public WavWriter(Stream stream, SourceInfo info)
        : this(stream, info, SyncOf(stream)) { }

    /// <param name="syncToDisk">Runs on another thread, while samples are written.</param>
    internal WavWriter(Stream stream, SourceInfo info, Action syncToDisk)
    {
        this.stream = stream;
        this.syncToDisk = syncToDisk;
        this.info = info;
        WaveFormat format = WaveFormat.CreateIeeeFloatWaveFormat(
            (int)Math.Clamp(Math.Round(info.Rate), 1, HighestHeaderRate),
            info.Inputs.Count
        );
        try
        {
            var options = new WaveFileWriterOptions { EnableRf64 = true };
            writer = new WaveFileWriter(stream, format, options);
            notesPosition = stream.Position;
            byte[] notes = Notes();

            // The samples stay aligned for programs that map the file into memory.
            notesBytes = (notes.Length + BytesForGaps) / sizeof(float) * sizeof(float);
            writer.AddChunk(WavNotes.ChunkId, Padded(notes), ChunkPosition.BeforeData);
            writer.Flush();
            soundLength = stream.Position;
        }
        catch
        {
            stream.Dispose();
            throw;
        }
    }

    public long Samples { get; private set; }

    public int Gaps => gaps.Count;

    /// <summary>Whether a write has failed. Disposal then keeps the blocks before it.</summary>
    internal bool Failed { get; private set; }

    public void Write(SampleBlock block)
    {
        bool afterGap = block.AfterGap && Samples > 0;
        if (afterGap && gaps.Count == MostGaps)
            throw new IOException(
                $"The source has had {MostGaps} gaps, the most that one file can list. Repair the link."
            );
        try
        {
            if (afterGap)
                AddGap(new WavNotes.Gap(Samples, Math.Max(0, block.FirstIndex - end)));
            writer.Write(Interleave(block));
            soundLength = stream.Position;
            Samples += block.Length;
            end = block.EndIndex;
            if (Samples >= nextFlush)
                Flush();
        }
        catch
        {
            Failed = true;
            throw;
        }
    }

    public void Dispose()
    {
        if (disposed)
            return;
        disposed = true;
        using (stream)
        {
            if (Failed)
                DropPartialWrite();
            if (notesFit)
                writer.Dispose();
            else
                FinishWithNotesAfterSamples();
            stream.Flush();
            syncing.GetAwaiter().GetResult();
            syncToDisk();
        }
    }

    private static Action SyncOf(Stream stream)
    {
        if (stream is not FileStream file)
            return () => { };

        // Unlike the stream, its handle may be used by two threads at once.
        SafeFileHandle handle = file.SafeFileHandle;
        return () => RandomAccess.FlushToDisk(handle);
    }

    private ReadOnlySpan<byte> Interleave(SampleBlock block)
    {
        if (interleaved.Length < block.Length * block.Inputs)
            interleaved = new float[block.Capacity * block.Inputs];
        for (int input = 0; input < block.Inputs; input++)
        {
            ReadOnlySpan<float> samples = block[input];
            for (int i = 0; i < samples.Length; i++)
                interleaved[i * block.Inputs + input] = samples[i];
        }

        return MemoryMarshal.AsBytes(interleaved.AsSpan(0, block.Length * block.Inputs));
    }

    /// <summary>Brings the header up to date. The sync is not waited for, or a slow disk would cost samples.</summary>
    private void Flush()
    {
        writer.Flush();
        stream.Flush();
        nextFlush = Samples + (long)info.Rate;
        if (!syncing.IsCompleted)
            return;
        syncing.GetAwaiter().GetResult();
        syncing = Task.Run(syncToDisk);
    }

    private void AddGap(WavNotes.Gap gap)
    {
        gaps.Add(gap);
        if (!notesFit)
            return;
        byte[] notes = Notes();
        notesFit = notes.Length <= notesBytes;
        if (notesFit)
            Overwrite(notesPosition + ChunkHeaderBytes, Padded(notes));
    }

    private void FinishWithNotesAfterSamples()
    {
        writer.Flush();
        writer.AddChunk(WavNotes.ChunkId, Notes(), ChunkPosition.AfterData);
        try
        {
            writer.Dispose();
        }
        catch (Exception error) when (AtomicFile.IsDiskFailure(error))
        {
            DropPartialWrite();
            throw;
        }

        // Readers take the first chunk of a name, so the short list becomes filler.
        Overwrite(notesPosition, "JUNK"u8);
    }

    private void DropPartialWrite()
    {
        stream.SetLength(soundLength);
        stream.Position = soundLength;
    }

    private void Overwrite(long position, ReadOnlySpan<byte> bytes)
    {
        stream.Position = position;
        stream.Write(bytes);
        stream.Position = soundLength;
    }

    private byte[] Padded(byte[] notes)
    {
        byte[] padded = new byte[notesBytes];
        Array.Fill(padded, (byte)' ');
        notes.CopyTo(padded, 0);
        return padded;
    }

    private byte[] Notes()
    {
        WavNotes.Input[] inputs =
        [
            .. info.Inputs.Select(input => new WavNotes.Input(
                Name: input.Name,
                Unit: input.Unit,
                Low: input.Rails?.Low,
                High: input.Rails?.High,
                Resolution: input.Resolution,
                Calibration: input.Calibration,
                DelaySeconds: input.DelaySeconds
            )),
        ];
        return Encoding.UTF8.GetBytes(JsonText.Write(new WavNotes(info.Rate, inputs, gaps)));
    }
}
