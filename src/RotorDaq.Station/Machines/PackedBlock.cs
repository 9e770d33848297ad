using RotorDaq.Signals;

namespace RotorDaq.Station.Machines;

/// <summary>
/// A block that is kept for a while, in as little memory as loses nothing. It is refilled, and one thread uses it at a
/// time.
/// </summary>
internal sealed class PackedBlock(SourceInfo info, int capacity)
{
    private readonly PackedRow[] rows = [.. info.Inputs.Select(input => new PackedRow(capacity, input.Resolution))];
    private long firstIndex;
    private int length;
    private bool afterGap;

    public long EndIndex => firstIndex + length;

    public bool IsFull => length == capacity;

    public void Restart(long index, bool isAfterGap)
    {
        firstIndex = index;
        afterGap = isAfterGap;
        length = 0;
    }

    /// <summary>Takes as many of a block's samples as fit, from a place in it. Returns how many.</summary>
    public int Append(SampleBlock block, int from)
    {
        int count = Math.Min(block.Length - from, capacity - length);
        for (int input = 0; input < rows.Length; input++)
            rows[input].Write(length, block[input].Slice(from, count));
        length += count;
        return count;
    }

    public SampleBlock Unpack()
    {
        var block = new SampleBlock(rows.Length, length);
        for (int input = 0; input < rows.Length; input++)
            rows[input].Read(0, block.Storage(input));
        block.Stamp(firstIndex, length, info.Rate, afterGap);
        return block;
    }
}
