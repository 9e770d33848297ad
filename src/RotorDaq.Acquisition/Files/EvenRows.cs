using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files;

/// <summary>Deals rows out as blocks, a sample for each row. A row that lacks a value is a gap.</summary>
/// <param name="stamps">Tells where rows were lost. Null if that is not to be believed.</param>
/// <param name="onMissing">Is told of each row that lacks a value.</param>
internal sealed class EvenRows(IRowReader rows, StampSurvey? stamps, Action<Row> onMissing)
{
    /// <summary>Keeps a wild stamp from overflowing the sample clock.</summary>
    private const double MostLostRows = 1e15;

    /// <summary>The row after a gap, which must open the next block.</summary>
    private Row? waiting;
    private double lastStamp = double.NaN;
    private long next;
    private bool afterGap;

    public bool Fill(SampleBlock block, double rate)
    {
        waiting ??= NextWholeRow();
        if (waiting is null)
            return false;
        long first = next;
        bool opensAfterGap = afterGap;
        afterGap = false;
        int length = 0;
        while (waiting is { } row && length < block.Capacity && !afterGap)
        {
            for (int input = 0; input < row.Values.Length; input++)
                block.Storage(input)[length] = (float)row.Values[input];
            int count = 1;

            // The length of a hole is told from the stamp before it, so then every row must be seen.
            if (stamps is not { Holes.Count: > 0 })
                count += rows.CopyWholeRows(block, length + 1);
            length += count;
            next += count;
            waiting = NextWholeRow();
        }

        block.Stamp(first, length, rate, opensAfterGap);
        return true;
    }

    /// <summary>Moves the clock on over whatever was lost before the row.</summary>
    private Row? NextWholeRow()
    {
        while (rows.Next() is { } row)
        {
            if (stamps is not null && stamps.Holes.Contains(row.Line))
            {
                next += (long)Math.Min(MostLostRows, Math.Round((row.Stamp - lastStamp) / stamps.Step) - 1);
                afterGap = true;
            }

            lastStamp = row.Stamp;
            afterGap |= row.AfterBreak;
            if (row.IsWhole)
                return row;
            onMissing(row);
            afterGap = true;
            next++;
        }

        return null;
    }
}
