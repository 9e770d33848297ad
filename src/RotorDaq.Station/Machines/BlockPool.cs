using RotorDaq.Signals;

namespace RotorDaq.Station.Machines;

/// <summary>
/// The spare blocks of all a station's machines. The one that was given back last is taken first, since it is still in
/// the processor's cache. Thread-safe.
/// </summary>
internal sealed class BlockPool
{
    /// <summary>What was made during a hold-up is let go again, beyond this.</summary>
    private const long MostBytes = 16 << 20;

    /// <summary>It is also the lock for the count.</summary>
    private readonly Dictionary<(int Inputs, int Capacity), Stack<SampleBlock>> byShape = [];
    private long bytes;

    public static long BytesOf(SampleBlock block) => (long)sizeof(float) * block.Inputs * block.Capacity;

    public SampleBlock TakeLike(SampleBlock other)
    {
        lock (byShape)
        {
            if (SparesLike(other).TryPop(out SampleBlock? spare))
            {
                bytes -= BytesOf(other);
                return spare;
            }
        }

        return new SampleBlock(other.Inputs, other.Capacity);
    }

    public void GiveBack(SampleBlock block)
    {
        // Only some sources have edges, and the others would leave these as they are.
        block.Edges = null;
        block.FirstTimedInput = 0;
        lock (byShape)
        {
            if (bytes + BytesOf(block) > MostBytes)
                return;
            bytes += BytesOf(block);
            SparesLike(block).Push(block);
        }
    }

    private Stack<SampleBlock> SparesLike(SampleBlock block)
    {
        (int, int) shape = (block.Inputs, block.Capacity);
        if (!byShape.TryGetValue(shape, out Stack<SampleBlock>? spares))
        {
            spares = [];
            byShape[shape] = spares;
        }

        return spares;
    }
}
