using System.Buffers;

namespace RotorDaq.Signals;

/// <summary>
/// Some seconds of every input, without a gap, held in memory in the source's own numbers. One thread fills it.
/// </summary>
internal sealed class SampleClip
{
    /// <summary>Of all inputs together. It bounds a clip to 64 MB.</summary>
    public const int MostSamples = 1 << 24;

    private const int ReplayedBlock = 4096;

    /// <summary>A longer input is not kept for reuse, since a pool holds on to what it is given.</summary>
    private const int LongestPooled = 1 << 17;

    private readonly float[][] inputs;

    /// <param name="seconds">It holds less where that would pass <see cref="MostSamples"/>.</param>
    public SampleClip(int inputCount, double rate, double seconds)
    {
        Rate = rate;
        Capacity = (int)Math.Clamp(Math.Ceiling(seconds * rate), 1, MostSamples / inputCount);
        inputs = [.. Enumerable.Range(0, inputCount).Select(_ => NewInput(Capacity))];
    }

    public double Rate { get; }

    public int Capacity { get; }

    public int Length { get; private set; }

    public bool IsFull => Length == Capacity;

    public double Seconds => Length / Rate;

    public ReadOnlySpan<float> this[int input] => inputs[input].AsSpan(0, Length);

    /// <summary>Takes as much as there is room for. After a gap it begins again.</summary>
    public void Add(SampleBlock block)
    {
        if (IsFull)
            return;
        if (block.AfterGap)
            Length = 0;
        int count = Math.Min(block.Length, Capacity - Length);
        for (int input = 0; input < inputs.Length; input++)
            block[input][..count].CopyTo(inputs[input].AsSpan(Length));
        Length += count;
    }

    /// <summary>Like <see cref="Add"/>, but it drops its older half to make room.</summary>
    public void Roll(SampleBlock block)
    {
        if (Length + block.Length > Capacity)
        {
            int kept = Length / 2;
            foreach (float[] input in inputs)
                input.AsSpan(Length - kept, kept).CopyTo(input);
            Length = kept;
        }

        Add(block);
    }

    /// <summary>Gives its memory to later clips. It must not be used again.</summary>
    public void Recycle()
    {
        for (int input = 0; input < inputs.Length && Capacity <= LongestPooled; input++)
        {
            ArrayPool<float>.Shared.Return(inputs[input]);
            inputs[input] = [];
        }
    }

    /// <summary>The samples again, on a clock that starts at 0. One block is reused.</summary>
    public IEnumerable<SampleBlock> Blocks()
    {
        var block = new SampleBlock(inputs.Length, ReplayedBlock);
        for (int first = 0; first < Length; first += ReplayedBlock)
        {
            int count = Math.Min(ReplayedBlock, Length - first);
            for (int input = 0; input < inputs.Length; input++)
                inputs[input].AsSpan(first, count).CopyTo(block.Storage(input));
            block.Stamp(first, count, Rate, afterGap: false);
            yield return block;
        }
    }

    private static float[] NewInput(int capacity) =>
        capacity <= LongestPooled
            ? ArrayPool<float>.Shared.Rent(capacity)
            : GC.AllocateUninitializedArray<float>(capacity);
}
