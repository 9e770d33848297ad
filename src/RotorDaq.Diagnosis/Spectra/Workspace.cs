using RotorDaq.Signals;

namespace RotorDaq.Diagnosis.Spectra;

/// <summary>
/// Memory for a diagnosis's traces and spectra, which the next diagnosis uses again. As ordinary arrays they would make
/// the collector stop a large station many times a second. Nothing that is taken from it may outlive it, and one thread
/// uses it at a time.
/// </summary>
internal sealed class Workspace : IDisposable
{
    private const int ChunkFloats = 1 << 20;

    /// <summary>Enough for the usual machine. The rest is let go after each diagnosis.</summary>
    private const int KeptChunks = 2;

    /// <summary>Each part begins a line of the processor's cache.</summary>
    private const int LineFloats = 16;

    private static Workspace? idle;

    /// <summary>Null when nothing is used again.</summary>
    private readonly List<ArraySegment<float>>? chunks;
    private Workspace? brief;
    private Place next;

    private Workspace(List<ArraySegment<float>>? chunks) => this.chunks = chunks;

    /// <summary>It gives ordinary arrays, which may be kept. Any thread may use it.</summary>
    public static Workspace None { get; } = new(chunks: null);

    /// <summary>For what one channel needs while it is judged. Used again at once, it stays in the cache.</summary>
    public Workspace Brief => chunks is null ? this : brief ??= new Workspace(chunks: []);

    /// <summary>Disposing it gives it back.</summary>
    public static Workspace Borrow() => Interlocked.Exchange(ref idle, null) ?? new Workspace(chunks: []);

    /// <summary>With any values at first.</summary>
    public ArraySegment<float> Take(int length)
    {
        if (chunks is null || length > ChunkFloats)
            return GC.AllocateUninitializedArray<float>(length);
        if (next.Offset + length > ChunkFloats)
            next = new Place(next.Chunk + 1, Offset: 0);
        if (next.Chunk == chunks.Count)
            chunks.Add(NewChunk());
        ArraySegment<float> taken = chunks[next.Chunk].Slice(next.Offset, length);
        int lines = (length + LineFloats - 1) / LineFloats;
        next = next with { Offset = next.Offset + lines * LineFloats };
        return taken;
    }

    public ArraySegment<float> Copy(ReadOnlySpan<float> values)
    {
        ArraySegment<float> copy = Take(values.Length);
        values.CopyTo(copy);
        return copy;
    }

    /// <summary>All that was taken may be given out again.</summary>
    public void Clear() => next = default;

    public void Dispose()
    {
        if (chunks is null)
            return;
        Shrink();
        brief?.Shrink();
        Volatile.Write(ref idle, this);
    }

    private static ArraySegment<float> NewChunk()
    {
        float[] array = GC.AllocateUninitializedArray<float>(ChunkFloats + LineFloats);
        return new ArraySegment<float>(array, Scratch.FirstAligned(array), ChunkFloats);
    }

    private void Shrink()
    {
        Clear();
        if (chunks?.Count > KeptChunks)
            chunks.RemoveRange(KeptChunks, chunks.Count - KeptChunks);
    }

    private readonly record struct Place(int Chunk, int Offset);
}
