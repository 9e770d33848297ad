using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace RotorDaq.Signals.Levels;

/// <summary>
/// A whole complex Fourier transform, in place and unscaled, on vector instructions, which the FFT libraries do not
/// use. With L lanes, the first steps split the signal into L parts, of which part l holds the lines l, l + L, l + 2·L
/// and so on. Each part then goes into its own lane, and all are transformed at once. Thread-safe.
/// </summary>
internal sealed class ComplexTransform
{
    /// <summary>
    /// Floats to leave between a real and an imaginary part. At a distance of a power of two, the two would compete for
    /// the same places in the cache.
    /// </summary>
    public const int PartsApart = 80;

    private const int Tile = 4;

    private readonly int rowCount;

    /// <summary>For the whole size, its half and so on. The last is for the rows.</summary>
    private readonly Twiddles[] turns;

    /// <param name="size">A power of two, from 32.</param>
    public ComplexTransform(int size)
    {
        rowCount = size / Lanes;
        int splits = BitOperations.Log2((uint)Lanes);
        turns = [.. Enumerable.Range(0, splits + 1).Select(split => Twiddles.Of(size >> split))];
    }

    private static int Lanes => Vector<float>.Count;

    public void Forward(Span<float> real, Span<float> imaginary) => Forward(real, imaginary, real.Length);

    /// <summary>Swapping the two parts turns a forward transform into its inverse.</summary>
    public void Inverse(Span<float> real, Span<float> imaginary) => Forward(imaginary, real);

    /// <param name="linesAtEachEnd">Only so many of the first and of the last lines are wanted.</param>
    public void Forward(Span<float> real, Span<float> imaginary, int linesAtEachEnd)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(real.Length, rowCount * Lanes);
        ArgumentOutOfRangeException.ThrowIfNotEqual(imaginary.Length, real.Length);
        foreach (Twiddles split in turns.AsSpan(..^1))
            Split(real, imaginary, split);
        using var room = new Scratch(2 * real.Length);
        Span<float> rowFloats = room.Floats;
        Span<ComplexRow> rows = MemoryMarshal.Cast<float, ComplexRow>(rowFloats);
        PutPartsIntoLanes(real, rowFloats);
        PutPartsIntoLanes(imaginary, rowFloats[Lanes..]);
        RowTransform.Forward(rows, turns[^1]);
        TakeLines(rows, real, imaginary, wantedRows: linesAtEachEnd / Lanes + 1);
    }

    /// <summary>Splits each part into its even lines' half and its odd lines' half.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Split(Span<float> real, Span<float> imaginary, Twiddles turns)
    {
        int half = turns.Cos.Length;
        ReadOnlySpan<Vector<float>> cos = MemoryMarshal.Cast<float, Vector<float>>(turns.Cos);
        ReadOnlySpan<Vector<float>> sin = MemoryMarshal.Cast<float, Vector<float>>(turns.Sin);
        for (int start = 0; start < real.Length; start += 2 * half)
        {
            Span<Vector<float>> lowRe = MemoryMarshal.Cast<float, Vector<float>>(real.Slice(start, half));
            Span<Vector<float>> lowIm = MemoryMarshal.Cast<float, Vector<float>>(imaginary.Slice(start, half));
            Span<Vector<float>> highRe = MemoryMarshal.Cast<float, Vector<float>>(real.Slice(start + half, half));
            Span<Vector<float>> highIm = MemoryMarshal.Cast<float, Vector<float>>(imaginary.Slice(start + half, half));
            for (int i = 0; i < lowRe.Length; i++)
            {
                var low = new ComplexRow(lowRe[i], lowIm[i]);
                var high = new ComplexRow(highRe[i], highIm[i]);
                (lowRe[i], lowIm[i]) = low + high;
                (highRe[i], highIm[i]) = (low - high).Times(cos[i], sin[i]);
            }

            // Only the shortest transforms have parts that fill no vector.
            for (int k = lowRe.Length * Lanes; k < half; k++)
            {
                int low = start + k;
                float re = real[low] - real[low + half];
                float im = imaginary[low] - imaginary[low + half];
                real[low] += real[low + half];
                imaginary[low] += imaginary[low + half];
                real[low + half] = re * turns.Cos[k] - im * turns.Sin[k];
                imaginary[low + half] = re * turns.Sin[k] + im * turns.Cos[k];
            }
        }
    }

    /// <summary>The index with its bits in the opposite order, among so many.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Reversed(int index, int count)
    {
        uint bits = BinaryPrimitives.ReverseEndianness((uint)index);
        bits = (bits & 0x0F0F0F0F) << 4 | bits >> 4 & 0x0F0F0F0F;
        bits = (bits & 0x33333333) << 2 | bits >> 2 & 0x33333333;
        bits = (bits & 0x55555555) << 1 | bits >> 1 & 0x55555555;
        return (int)(bits >> 32 - BitOperations.Log2((uint)count));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> Low(Vector128<float> a, Vector128<float> b) =>
        Sse.IsSupported ? Sse.UnpackLow(a, b) : AdvSimd.Arm64.ZipLow(a, b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<float> High(Vector128<float> a, Vector128<float> b) =>
        Sse.IsSupported ? Sse.UnpackHigh(a, b) : AdvSimd.Arm64.ZipHigh(a, b);

    /// <summary>
    /// Transposes tiles of four parts by four samples. The splits have left the parts in bit-reversed order.
    /// </summary>
    /// <param name="target">Where the first row's first lane lies.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void PutPartsIntoLanes(ReadOnlySpan<float> parts, Span<float> target)
    {
        int count = rowCount;
        int rowFloats = 2 * Lanes;
        int tiled = Sse.IsSupported || AdvSimd.Arm64.IsSupported ? count / Tile * Tile : 0;
        for (int lane = 0; lane < Lanes; lane += Tile)
        {
            ref readonly float part0 = ref parts[Reversed(lane, Lanes) * count];
            ref readonly float part1 = ref parts[Reversed(lane + 1, Lanes) * count];
            ref readonly float part2 = ref parts[Reversed(lane + 2, Lanes) * count];
            ref readonly float part3 = ref parts[Reversed(lane + 3, Lanes) * count];
            for (int row = 0; row < tiled; row += Tile)
            {
                Vector128<float> a = Vector128.LoadUnsafe(in part0, (nuint)row);
                Vector128<float> b = Vector128.LoadUnsafe(in part1, (nuint)row);
                Vector128<float> c = Vector128.LoadUnsafe(in part2, (nuint)row);
                Vector128<float> d = Vector128.LoadUnsafe(in part3, (nuint)row);
                ref float to = ref target[row * rowFloats + lane];
                Low(Low(a, c), Low(b, d)).StoreUnsafe(ref to);
                High(Low(a, c), Low(b, d)).StoreUnsafe(ref to, (nuint)rowFloats);
                Low(High(a, c), High(b, d)).StoreUnsafe(ref to, (nuint)(2 * rowFloats));
                High(High(a, c), High(b, d)).StoreUnsafe(ref to, (nuint)(3 * rowFloats));
            }
        }

        for (int row = tiled; row < count; row++)
        {
            for (int lane = 0; lane < Lanes; lane++)
                target[row * rowFloats + lane] = parts[Reversed(lane, Lanes) * count + row];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void TakeLines(
        ReadOnlySpan<ComplexRow> rows,
        Span<float> real,
        Span<float> imaginary,
        int wantedRows
    )
    {
        Span<Vector<float>> re = MemoryMarshal.Cast<float, Vector<float>>(real);
        Span<Vector<float>> im = MemoryMarshal.Cast<float, Vector<float>>(imaginary);
        for (int row = 0; row < re.Length; row++)
        {
            if (row < wantedRows || row >= re.Length - wantedRows)
                (re[row], im[row]) = rows[Reversed(row, re.Length)];
        }
    }
}
