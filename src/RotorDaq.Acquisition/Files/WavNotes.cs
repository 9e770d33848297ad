using NAudio.Wave;
using RotorDaq.Core;
using RotorDaq.Core.Json;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files;

/// <summary>What a WAV header has no room for, kept as JSON in a chunk that other programs pass over.</summary>
/// <param name="Rate">With its fraction.</param>
internal sealed record WavNotes(
    double? Rate = null,
    IReadOnlyList<WavNotes.Input>? Inputs = null,
    IReadOnlyList<WavNotes.Gap>? Gaps = null
)
{
    public const string ChunkId = "rdaq";
    private const long MostLostScans = 1L << 40;

    public static WavNotes Read(WaveChunks chunks, int inputs)
    {
        WavNotes notes = chunks.Find(ChunkId) is { Length: > 0 and <= JsonText.LargestBytes } chunk
            ? InputException.At($"The '{ChunkId}' chunk", () =>
                JsonText.Read<WavNotes>(JsonText.Parse(chunks.GetData(chunk)))
            )
            : new WavNotes();
        Require.That(
            notes.Gaps?.All(gap => gap.Lost is >= 0 and < MostLostScans) != false,
            $"The '{ChunkId}' chunk lists an impossible gap. Record the file again."
        );

        // An editor may have dropped channels and kept the chunk.
        return notes.Inputs?.Count == inputs ? notes : notes with { Inputs = null };
    }

    public InputInfo Describe(int index, InputInfo plain)
    {
        if (Inputs?[index] is not { } input)
            return plain;
        return new InputInfo(input.Name, input.Unit)
        {
            Rails = input is { Low: { } low, High: { } high } ? ((float)low, (float)high) : plain.Rails,
            Resolution = (float)input.Resolution,
            Calibration = input.Calibration,
            DelaySeconds = input.DelaySeconds,
        };
    }

    [OmitDefaults]
    internal sealed record Input(
        string Name,
        string? Unit = null,
        double? Low = null,
        double? High = null,
        double Resolution = 0,
        Calibration? Calibration = null,
        double DelaySeconds = 0
    );

    /// <param name="At">The number of scans stored before it.</param>
    internal sealed record Gap(long At, long Lost);
}
