using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace RotorDaq.Signals.Levels;

/// <summary>One complex number in each lane of a vector.</summary>
internal readonly record struct ComplexRow(Vector<float> Re, Vector<float> Im)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexRow operator +(ComplexRow a, ComplexRow b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ComplexRow operator -(ComplexRow a, ComplexRow b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ComplexRow Times(Vector<float> cos, Vector<float> sin) =>
        new(Re * cos - Im * sin, Vector.MultiplyAddEstimate(Re, sin, Im * cos));
}

/// <summary>
/// A Fourier transform down a column of rows, and so one in each lane. It takes two of Cooley and Tukey's steps at a
/// time, by decimation in frequency, which leaves the rows in bit-reversed order.
/// </summary>
internal static class RowTransform
{
    /// <summary>So many rows fit the processor's first cache, so each such part is finished before the next.</summary>
    private const int RowsInCache = 256;

    /// <param name="turns">Of at least as many points as there are rows.</param>
    public static void Forward(Span<ComplexRow> rows, Twiddles turns)
    {
        if (rows.Length > RowsInCache)
        {
            Butterflies(rows, rows.Length, turns);
            for (int start = 0; start < rows.Length; start += rows.Length / 4)
                Forward(rows.Slice(start, rows.Length / 4), turns);
            return;
        }

        int length = rows.Length;
        for (; length >= 4; length /= 4)
            Butterflies(rows, length, turns);
        if (length == 2)
            Pairs(rows);
    }

    /// <summary>Splits each part of this length into four of a quarter of it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Butterflies(Span<ComplexRow> rows, int length, Twiddles turns)
    {
        int quarter = length / 4;
        int step = 2 * turns.Cos.Length / length;
        for (int k = 0; k < quarter; k++)
        {
            Vector<float> cos1 = new(turns.Cos[k * step]);
            Vector<float> sin1 = new(turns.Sin[k * step]);
            Vector<float> cos2 = new(turns.Cos[2 * k * step]);
            Vector<float> sin2 = new(turns.Sin[2 * k * step]);
            (Vector<float> cos3, Vector<float> sin3) = new ComplexRow(cos1, sin1).Times(cos2, sin2);
            for (int at = k; at < rows.Length; at += length)
            {
                // These stay within the rows, whose number is a multiple of the length.
                ref ComplexRow a = ref Unsafe.Add(ref MemoryMarshal.GetReference(rows), at);
                ref ComplexRow b = ref Unsafe.Add(ref a, quarter);
                ref ComplexRow c = ref Unsafe.Add(ref b, quarter);
                ref ComplexRow d = ref Unsafe.Add(ref c, quarter);
                ComplexRow evenSum = a + c;
                ComplexRow evenDifference = a - c;
                ComplexRow oddSum = b + d;

                // (b − d) times −i.
                var oddDifference = new ComplexRow(b.Im - d.Im, d.Re - b.Re);
                a = evenSum + oddSum;
                b = (evenSum - oddSum).Times(cos2, sin2);
                c = (evenDifference + oddDifference).Times(cos1, sin1);
                d = (evenDifference - oddDifference).Times(cos3, sin3);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Pairs(Span<ComplexRow> rows)
    {
        for (int at = 0; at < rows.Length; at += 2)
        {
            ComplexRow difference = rows[at] - rows[at + 1];
            rows[at] += rows[at + 1];
            rows[at + 1] = difference;
        }
    }
}
