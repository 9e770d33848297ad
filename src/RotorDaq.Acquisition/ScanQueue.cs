using RotorDaq.Signals;

namespace RotorDaq.Acquisition;

/// <summary>
/// Collects scans and gaps as a decoder finds them, and deals them out as unbroken blocks on one sample clock.
/// </summary>
internal sealed class ScanQueue(int inputs, long start = 0)
{
    /// <summary>No measurement is this large, and squares of anything larger would overflow a float.</summary>
    public const double LargestSample = 1e15;

    private const int FirstCapacity = 256;

    /// <summary>Each gap's place among the queued scans, and how many scans it is known to have cost.</summary>
    private readonly List<(int Before, long Lost)> gaps = [];

    /// <summary>A row for each input. The queued scans begin at <see cref="taken"/>.</summary>
    private SampleBlock rows = new(inputs, FirstCapacity);
    private int taken;
    private long index = start;

    public int Count { get; private set; }

    /// <summary>Scans added, and scans known to be lost.</summary>
    public long Clock { get; private set; }

    /// <summary>Scans that were not finite numbers.</summary>
    public long Invalid { get; private set; }

    public static bool IsSample(double value) => Math.Abs(value) <= LargestSample;

    public void Add(ReadOnlySpan<double> scan)
    {
        foreach (double value in scan)
        {
            if (!IsSample(value))
            {
                Invalid++;
                Gap(1);
                return;
            }
        }

        for (int input = 0; input < scan.Length; input++)
            Room(input, 1)[0] = (float)scan[input];
        Commit(1);
    }

    /// <summary>Whole scans of 16-bit counts.</summary>
    public void Add(ReadOnlySpan<short> counts)
    {
        int scans = counts.Length / inputs;
        MakeRoom(scans);
        Int16Tiles.Spread(counts, rows, offset: taken + Count, scale: 1);
        Commit(scans);
    }

    /// <summary>
    /// The place for one input's next samples. Fill it for every input, then call <see cref="Commit"/>.
    /// </summary>
    public Span<float> Room(int input, int scans)
    {
        MakeRoom(scans);
        return rows.Storage(input).Slice(taken + Count, scans);
    }

    public void Commit(int scans)
    {
        Count += scans;
        Clock += scans;
    }

    public void Gap(long lost)
    {
        Clock += lost;
        if (gaps.Count > 0 && gaps[^1].Before == Count)
            gaps[^1] = (Count, gaps[^1].Lost + lost);
        else
            gaps.Add((Count, lost));
    }

    public bool Take(SampleBlock block, double rate)
    {
        if (Count == 0)
            return false;
        bool afterGap = gaps is [(0, _), ..];
        if (afterGap)
        {
            index += gaps[0].Lost;
            gaps.RemoveAt(0);
        }

        int length = Math.Min(block.Capacity, gaps.Count > 0 ? gaps[0].Before : Count);
        for (int input = 0; input < inputs; input++)
            rows.Storage(input).Slice(taken, length).CopyTo(block.Storage(input));
        block.Stamp(index, length, rate, afterGap);
        index += length;
        Count -= length;
        taken = Count == 0 ? 0 : taken + length;
        for (int i = 0; i < gaps.Count; i++)
            gaps[i] = (gaps[i].Before - length, gaps[i].Lost);
        return true;
    }

    private void MakeRoom(int scans)
    {
        int needed = Count + scans;
        if (taken + needed <= rows.Capacity)
            return;
        SampleBlock target = needed > rows.Capacity ? new SampleBlock(inputs, needed + needed / 2) : rows;
        for (int input = 0; input < inputs; input++)
            rows.Storage(input).Slice(taken, Count).CopyTo(target.Storage(input));
        rows = target;
        taken = 0;
    }
}
