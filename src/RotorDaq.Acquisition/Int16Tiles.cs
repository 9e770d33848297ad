using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition;

/// <summary>
/// Spreads 16-bit scans over a block's inputs by transposing tiles of eight scans by eight inputs, on x64 and Arm.
/// </summary>
internal static class Int16Tiles
{
    public const float ToAudio = 1f / 32768;

    /// <param name="offset">The place in the block of the first scan.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Spread(ReadOnlySpan<short> scans, SampleBlock block, int offset = 0, float scale = ToAudio)
    {
        int inputs = block.Inputs;
        int count = scans.Length / inputs;
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, block.Capacity - offset);
        for (int first = 0; first < inputs; first += 8)
        {
            // A tile's rows may reach into the next scans, so the last ones are left to the plain loop.
            int width = Math.Min(8, inputs - first);
            int tiled = Sse2.IsSupported || AdvSimd.Arm64.IsSupported ? Math.Max(0, count - 8) / 8 * 8 : 0;
            ref float row = ref MemoryMarshal.GetReference(block.Storage(first)[offset..]);
            for (int i = 0; i < tiled; i += 8)
                Tile(
                    ref Unsafe.Add(ref MemoryMarshal.GetReference(scans), i * inputs + first),
                    (nuint)inputs,
                    ref Unsafe.Add(ref row, i),
                    (nuint)block.Capacity,
                    width,
                    scale
                );
            for (int input = first; input < first + width; input++)
            {
                Span<float> target = block.Storage(input).Slice(offset, count);
                for (int i = tiled, at = tiled * inputs + input; i < target.Length; i++, at += inputs)
                    target[i] = scans[at] * scale;
            }
        }
    }

    /// <summary>Three rounds of interleaving row i with row i + 4 transpose eight rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Tile(ref short from, nuint inputs, ref float to, nuint capacity, int width, float scale)
    {
        Vector128<short> scan0 = Vector128.LoadUnsafe(ref from);
        Vector128<short> scan1 = Vector128.LoadUnsafe(ref from, inputs);
        Vector128<short> scan2 = Vector128.LoadUnsafe(ref from, 2 * inputs);
        Vector128<short> scan3 = Vector128.LoadUnsafe(ref from, 3 * inputs);
        Vector128<short> scan4 = Vector128.LoadUnsafe(ref from, 4 * inputs);
        Vector128<short> scan5 = Vector128.LoadUnsafe(ref from, 5 * inputs);
        Vector128<short> scan6 = Vector128.LoadUnsafe(ref from, 6 * inputs);
        Vector128<short> scan7 = Vector128.LoadUnsafe(ref from, 7 * inputs);
        if (width == 1)
        {
            Store(
                Low(Low(Low(scan0, scan4), Low(scan2, scan6)), Low(Low(scan1, scan5), Low(scan3, scan7))),
                ref to,
                0,
                scale
            );
            return;
        }

        Vector128<short> pairs0 = Low(scan0, scan4);
        Vector128<short> pairs1 = High(scan0, scan4);
        Vector128<short> pairs2 = Low(scan1, scan5);
        Vector128<short> pairs3 = High(scan1, scan5);
        Vector128<short> pairs4 = Low(scan2, scan6);
        Vector128<short> pairs5 = High(scan2, scan6);
        Vector128<short> pairs6 = Low(scan3, scan7);
        Vector128<short> pairs7 = High(scan3, scan7);
        Vector128<short> fours0 = Low(pairs0, pairs4);
        Vector128<short> fours1 = High(pairs0, pairs4);
        Vector128<short> fours2 = Low(pairs1, pairs5);
        Vector128<short> fours3 = High(pairs1, pairs5);
        Vector128<short> fours4 = Low(pairs2, pairs6);
        Vector128<short> fours5 = High(pairs2, pairs6);
        Vector128<short> fours6 = Low(pairs3, pairs7);
        Vector128<short> fours7 = High(pairs3, pairs7);
        Store(Low(fours0, fours4), ref to, 0, scale);
        Store(High(fours0, fours4), ref to, capacity, scale);
        if (width > 2)
            Store(Low(fours1, fours5), ref to, 2 * capacity, scale);
        if (width > 3)
            Store(High(fours1, fours5), ref to, 3 * capacity, scale);
        if (width > 4)
            Store(Low(fours2, fours6), ref to, 4 * capacity, scale);
        if (width > 5)
            Store(High(fours2, fours6), ref to, 5 * capacity, scale);
        if (width > 6)
            Store(Low(fours3, fours7), ref to, 6 * capacity, scale);
        if (width > 7)
            Store(High(fours3, fours7), ref to, 7 * capacity, scale);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<short> Low(Vector128<short> a, Vector128<short> b) =>
        Sse2.IsSupported ? Sse2.UnpackLow(a, b) : AdvSimd.Arm64.ZipLow(a, b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<short> High(Vector128<short> a, Vector128<short> b) =>
        Sse2.IsSupported ? Sse2.UnpackHigh(a, b) : AdvSimd.Arm64.ZipHigh(a, b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Vector128<short> samples, ref float to, nuint at, float scale)
    {
        if (Avx2.IsSupported)
        {
            (Avx.ConvertToVector256Single(Avx2.ConvertToVector256Int32(samples)) * scale).StoreUnsafe(ref to, at);
            return;
        }

        (Vector128.ConvertToSingle(Vector128.WidenLower(samples)) * scale).StoreUnsafe(ref to, at);
        (Vector128.ConvertToSingle(Vector128.WidenUpper(samples)) * scale).StoreUnsafe(ref to, at + 4);
    }
}
