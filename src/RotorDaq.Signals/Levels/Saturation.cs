using System.Diagnostics.CodeAnalysis;
using System.Numerics;

namespace RotorDaq.Signals.Levels;

/// <summary>
/// Counts saturated samples, and the pauses between them, which tell clipped crests from a few hard knocks.
/// </summary>
internal struct Saturation
{
    private const int Octaves = 32;

    /// <summary>
    /// The summed length of the pauses, by the power of two that their length reaches. Null until there is one, as in
    /// most signals. A copy of this struct shares it, and so may only be read.
    /// </summary>
    private long[]? pauses;
    private long first;
    private long last;

    public long Count { get; private set; }

    public void Add(long sample)
    {
        if (Count == 0)
            first = sample;
        else
            AddPause(sample - last);
        last = sample;
        Count++;
    }

    /// <summary>Takes in what was counted over the samples before its own.</summary>
    /// <param name="length">How many samples those were.</param>
    public void Follow(Saturation earlier, long length)
    {
        if (Count == 0)
        {
            this = earlier;
            pauses = earlier.pauses?.ToArray();
            return;
        }

        first += length;
        last += length;
        if (earlier.Count == 0)
            return;
        AddPause(first - earlier.last);
        for (int octave = 0; octave < earlier.pauses?.Length; octave++)
            pauses[octave] += earlier.pauses[octave];
        first = earlier.first;
        Count += earlier.Count;
    }

    /// <summary>
    /// For how many samples the saturation kept coming back within about <paramref name="pause"/> samples.
    /// </summary>
    public readonly long RecurringFor(double pause)
    {
        long samples = 0;
        for (int octave = 0; octave < pauses?.Length && 1L << octave <= pause; octave++)
            samples += pauses[octave];
        return samples;
    }

    [MemberNotNull(nameof(pauses))]
    private void AddPause(long length)
    {
        pauses ??= new long[Octaves];
        pauses[Math.Min(Octaves - 1, BitOperations.Log2((ulong)length))] += length;
    }
}
