using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RotorDaq.Signals;

/// <summary>
/// Floats to work in during one call, with any values at first. They are borrowed from a pool, so all machines use the
/// same few arrays, which stay in the processor's cache.
/// </summary>
internal readonly ref struct Scratch : IDisposable
{
    /// <summary>A vector that lies across two lines of the cache costs about twice as much to load or store.</summary>
    private const int LineBytes = 64;
    private const int LineFloats = LineBytes / sizeof(float);

    /// <summary>A longer array is not kept for reuse, since a pool holds on to what it is given.</summary>
    private const int LongestPooled = 1 << 20;

    private readonly float[] array;

    public Scratch(int length)
    {
        int padded = length + LineFloats;
        array =
            padded <= LongestPooled
                ? ArrayPool<float>.Shared.Rent(padded)
                : GC.AllocateUninitializedArray<float>(padded);
        Floats = array.AsSpan(FirstAligned(array), length);
    }

    public Span<float> Floats { get; }

    public Span<double> Doubles => MemoryMarshal.Cast<float, double>(Floats);

    public static Scratch ForDoubles(int length) => new(length * (sizeof(double) / sizeof(float)));

    /// <summary>
    /// The first place in an array that begins a line of the cache. The collector may later move the array, which costs
    /// some speed and nothing else.
    /// </summary>
    public static int FirstAligned(float[] array)
    {
        nint address = Unsafe.ByteOffset(ref Unsafe.NullRef<float>(), ref array[0]);
        return (int)(-address & (LineBytes - 1)) / sizeof(float);
    }

    public void Dispose()
    {
        if (array.Length <= LongestPooled)
            ArrayPool<float>.Shared.Return(array);
    }
}
