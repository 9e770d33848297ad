using System.Buffers;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using RotorDaq.Diagnosis.Spectra;

namespace RotorDaq.Diagnosis.Bearings;

/// <summary>A row of harmonics in one band's envelope spectrum.</summary>
/// <param name="Score">The middle one of its first three harmonics' prominences.</param>
internal sealed record Row(double Order, double Score, int Band);

/// <summary>Looks for rows in all bands' envelope spectra, among the lines that are not yet explained.</summary>
internal sealed class RowSearch(IReadOnlyList<OrderSpectrum> spectra, Workspace workspace)
{
    public const int Harmonics = 3;

    /// <summary>A row is part of a denser one when the lines between its own reach this share of its score.</summary>
    private const double DenserShare = 0.4;

    private readonly ArraySegment<float>[] unexplained =
    [
        .. spectra.Select(spectrum => workspace.Copy(spectrum.Prominence)),
    ];

    public double Step { get; } = spectra[0].Step;

    public double TopOrder => spectra[0].TopOrder;

    /// <summary>The best row whose order lies between two.</summary>
    public Row Best(double lowest, double highest)
    {
        var best = new Row(lowest, Score: 0, Band: 0);
        double bestSum = 0;
        int most = Math.Max(0, (int)((highest - lowest) / Step * Harmonics)) + 2;
        Candidate[] room = ArrayPool<Candidate>.Shared.Rent(most);
        int count = 0;
        for (double order = lowest; order <= highest; order += Step / Harmonics)
            room[count++] = new Candidate(order, LineOf(order), LineOf(2 * order));
        ReadOnlySpan<Candidate> tried = room.AsSpan(0, count);
        for (int band = 0; band < unexplained.Length; band++)
        {
            ReadOnlySpan<float> lines = unexplained[band];
            for (
                int next = Promising(tried, 0, lines, best);
                next < tried.Length;
                next = Promising(tried, next + 1, lines, best)
            )
            {
                double order = tried[next].Order;
                float score = Middle(At(band, order), At(band, 2 * order), At(band, 3 * order));
                if (score < best.Score)
                    continue;

                // Several orders share one score. The sum of their own lines finds the middle of the peaks.
                double sum = SumOnLines(band, order);
                if (score > best.Score || sum > bestSum)
                {
                    best = new Row(order, score, band);
                    bestSum = sum;
                }
            }
        }

        ArrayPool<Candidate>.Shared.Return(room);
        return best;
    }

    /// <summary>The best peak within a share of an order, scored with its two sidebands one order away.</summary>
    public Row BestWithSidebands(double near, double share)
    {
        var best = new Row(near, Score: 0, Band: 0);
        for (int band = 0; band < unexplained.Length; band++)
        {
            for (double order = near * (1 - share); order <= near * (1 + share); order += Step)
            {
                float score = Middle(At(band, order - 1), At(band, order), At(band, order + 1));
                if (score > best.Score)
                    best = new Row(order, score, band);
            }
        }

        return best;
    }

    /// <summary>The row that this one is every second or third line of, or else the row itself.</summary>
    public Row Densest(Row row)
    {
        foreach (int divisor in (int[])[2, 3])
        {
            double order = row.Order / divisor;
            float between = Middle(
                At(row.Band, order),
                At(row.Band, order + row.Order),
                At(row.Band, order + 2 * row.Order)
            );
            if (between >= DenserShare * row.Score)
                return row with { Order = order };
        }

        return row;
    }

    /// <summary>Takes the lines of a row out of the search.</summary>
    /// <param name="sidebands">Distances from each harmonic, in orders, at which lines go too.</param>
    /// <param name="blur">How far a harmonic may be smeared, as a share of its order.</param>
    public void Explain(double order, IReadOnlyList<double> sidebands, double blur)
    {
        for (double harmonic = order; harmonic < TopOrder + order; harmonic += order)
        {
            double reach = OrderSpectrum.LobeLines * Step + blur * harmonic;
            Clear(harmonic, reach);
            foreach (double distance in sidebands)
            {
                Clear(harmonic - distance, reach);
                Clear(harmonic + distance, reach);
            }
        }
    }

    private static float Middle(float a, float b, float c) => Math.Max(Math.Min(a, b), Math.Min(Math.Max(a, b), c));

    /// <summary>
    /// The next order whose first or second harmonic reaches the best score. Few do, so this is most of the work.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Promising(ReadOnlySpan<Candidate> orders, int from, ReadOnlySpan<float> lines, Row best)
    {
        Vector128<float> least = Vector128.Create((float)best.Score);
        for (; from < orders.Length; from++)
        {
            (_, int first, int second) = orders[from];
            if (first < 1 || second + 3 > lines.Length)
                break;
            Vector128<float> nearFirst = Vector128.Create(lines.Slice(first - 1, 4));
            Vector128<float> nearSecond = Vector128.Create(lines.Slice(second - 1, 4));
            if (Vector128.GreaterThanOrEqualAny(Vector128.MaxNative(nearFirst, nearSecond), least))
                break;
        }

        return from;
    }

    private int LineOf(double order) => (int)(order / Step + 0.5);

    private float At(int band, double order) => OrderSpectrum.Highest(unexplained[band], LineOf(order));

    private double SumOnLines(int band, double order)
    {
        ReadOnlySpan<float> lines = unexplained[band];
        double sum = 0;
        for (int harmonic = 1; harmonic <= Harmonics && LineOf(harmonic * order) < lines.Length; harmonic++)
            sum += lines[LineOf(harmonic * order)];
        return (float)sum;
    }

    private void Clear(double order, double reach)
    {
        int first = Math.Max(0, (int)Math.Ceiling((order - reach) / Step));
        int last = Math.Min(unexplained[0].Count - 1, (int)((order + reach) / Step));
        if (last < first)
            return;
        foreach (ArraySegment<float> lines in unexplained)
            lines.AsSpan(first..(last + 1)).Clear();
    }

    /// <summary>An order, with the lines of its first two harmonics.</summary>
    private readonly record struct Candidate(double Order, int First, int Second);
}
