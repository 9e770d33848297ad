namespace RotorDaq.Signals;

/// <summary>
/// The latest unbroken stretch of some inputs, addressed by the sample clock. It grows only to what its owner keeps.
/// </summary>
internal sealed class SampleHistory(IReadOnlyList<int> inputs)
{
    private const int MostSpare = 5;

    private readonly float[][] rows = [.. inputs.Select(_ => Array.Empty<float>())];
    private readonly int[] sources = [.. inputs];
    private long origin;

    public long Start { get; private set; }

    public long End { get; private set; }

    public void Restart(long index)
    {
        origin = index;
        Start = index;
        End = index;
    }

    public void DropBefore(long index) => Start = Math.Clamp(index, Start, End);

    public ReadOnlySpan<float> Slice(int row, long from, long to) =>
        rows[row].AsSpan((int)(from - origin), (int)(to - from));

    public void Append(SampleBlock block)
    {
        if (rows.Length > 0 && End - origin + block.Length > rows[0].Length)
            MakeRoom(block.Length);
        for (int row = 0; row < rows.Length; row++)
            block[sources[row]].CopyTo(rows[row].AsSpan((int)(End - origin)));
        End += block.Length;
    }

    private void MakeRoom(int more)
    {
        for (int row = 0; row < rows.Length; row++)
        {
            float[] target = WithRoom(rows[row], more);
            Slice(row, Start, End).CopyTo(target);
            rows[row] = target;
        }

        origin = Start;
    }

    /// <summary>The row itself if it is long enough, or else a longer, empty one.</summary>
    private float[] WithRoom(float[] row, int more)
    {
        int needed = (int)(End - Start) + more;

        // At least a third stays free, so each sample is moved about twice at most.
        // The room that was needed to find the mark is given back.
        bool fits = needed * 3L <= row.Length * 2L && row.Length <= MostSpare * (long)needed;
        return fits ? row : new float[needed * 2];
    }
}
