using System.Numerics;
using System.Runtime.CompilerServices;
using RotorDaq.Signals;

namespace RotorDaq.Station.Machines;

/// <summary>
/// A block that is kept for a while. An input whose samples are all 16-bit counts of its converter takes half the
/// memory. Nothing is rounded: any other input stays as it is. It is refilled, and one thread uses it at a time.
/// </summary>
internal sealed class PackedBlock(SourceInfo info, int capacity)
{
    private readonly short[]?[] counts = new short[info.Inputs.Count][];
    private readonly float[]?[] samples = new float[info.Inputs.Count][];
    private long firstIndex;
    private int length;
    private bool afterGap;

    public long EndIndex => firstIndex + length;

    public void Pack(SampleBlock block)
    {
        firstIndex = block.FirstIndex;
        length = block.Length;
        afterGap = block.AfterGap;
        for (int input = 0; input < counts.Length; input++)
        {
            float resolution = info.Inputs[input].Resolution;
            if (
                resolution > 0
                && samples[input] is null
                && TryPack(block[input], resolution, counts[input] ??= new short[capacity])
            )
                continue;
            counts[input] = null;
            block[input].CopyTo(samples[input] ??= new float[capacity]);
        }
    }

    public SampleBlock Unpack()
    {
        var block = new SampleBlock(counts.Length, length);
        for (int input = 0; input < counts.Length; input++)
        {
            Span<float> target = block.Storage(input);
            samples[input]?.AsSpan(0, length).CopyTo(target);
            if (counts[input] is not { } packed)
                continue;
            float resolution = info.Inputs[input].Resolution;
            for (int i = 0; i < length; i++)
                target[i] = packed[i] * resolution;
        }

        block.Stamp(firstIndex, length, info.Rate, afterGap);
        return block;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool TryPack(ReadOnlySpan<float> x, float resolution, Span<short> packed)
    {
        float perCount = 1 / resolution;
        int i = 0;
        for (; i + Vector<short>.Count <= x.Length; i += Vector<short>.Count)
        {
            Vector<float> low = new(x[i..]);
            Vector<float> high = new(x[(i + Vector<float>.Count)..]);
            Vector<short> both = Vector.Narrow(
                Vector.ConvertToInt32Native(Vector.Round(low * perCount)),
                Vector.ConvertToInt32Native(Vector.Round(high * perCount))
            );
            Vector.Widen(both, out Vector<int> lowCounts, out Vector<int> highCounts);
            if (
                Vector.ConvertToSingle(lowCounts) * resolution != low
                || Vector.ConvertToSingle(highCounts) * resolution != high
            )
                return false;
            both.CopyTo(packed[i..]);
        }

        for (; i < x.Length; i++)
        {
            packed[i] = (short)MathF.Round(x[i] * perCount);
            if (packed[i] * resolution != x[i])
                return false;
        }

        return true;
    }
}
