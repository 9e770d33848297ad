namespace RotorDaq.Acquisition.Files.Text;

/// <summary>
/// A time that is split over neighbouring columns: "hour, minute, second, ms", "sec, nsec", or a time of day with its
/// milliseconds beside it. A column is named by its index among the columns of values.
/// </summary>
/// <param name="First">The column of its largest part.</param>
/// <param name="Units">Each part's unit, in seconds.</param>
internal sealed record SplitClock(int First, double[] Units)
{
    private const double Minute = 60;
    private const double Hour = 3600;

    public bool Holds(int column) => column >= First && column < First + Units.Length;

    /// <param name="values">For each column, its first values. A time of day is given in seconds.</param>
    public static SplitClock? Find(Heading[] headings, double[][] values, Func<int, bool> isClock)
    {
        for (int first = 0; first < headings.Length - 1; first++)
        {
            if ((isClock(first) ? 1 : UnitOf(headings[first], before: null)) is not { } largest)
                continue;
            List<double> units = [largest];
            for (int next = first + 1; next < headings.Length; next++)
            {
                if (isClock(next) || !NamesPart(headings[next], headings[next - 1]))
                    break;
                if (
                    UnitOf(headings[next], units[^1]) is not { } unit
                    || !IsPartOf(values[next - 1], values[next], units[^1] / unit)
                )
                    break;
                units.Add(unit);
            }

            if (units.Count > 1 && units.Contains(1))
                return new SplitClock(first, [.. units]);
        }

        return null;
    }

    /// <summary>The date beside such a clock is no input either.</summary>
    public static bool NamesDatePart(Heading heading) =>
        heading.Name?.ToUpperInvariant() is "YEAR" or "YYYY" or "YY" or "MONTH" or "MO" or "DAY" or "DD" or "DATE";

    /// <summary>"ms" and "stamp.nsecs" after "stamp.secs" are parts of a time. "latency (ms)" is an input.</summary>
    private static bool NamesPart(Heading heading, Heading before)
    {
        bool IsUnit(string word) => UnitOf(new Heading(word, Unit: null), before: Hour) is not null;
        string[] shared = Headings.Words(before.Name);
        return Headings.IsTimeName(heading.Name ?? "")
            || Headings.Words(heading.Name).All(word => IsUnit(word) || shared.Contains(word));
    }

    /// <param name="before">The unit of the column to its left. "mm" is minutes only after hours.</param>
    private static double? UnitOf(Heading heading, double? before) =>
        (heading.Unit ?? Headings.Words(heading.Name).LastOrDefault())?.ToUpperInvariant() switch
        {
            "H" or "HH" => Hour,
            "M" or "MM" when before == Hour => Minute,
            "SS" => 1,
            var word => TimeUnits.Seconds(word?.Replace('Μ', 'µ')),
        };

    /// <summary>
    /// A part stays under one of the larger unit, which is whole, and does not rise when that one steps. A second time
    /// column that merely starts from zero does.
    /// </summary>
    private static bool IsPartOf(double[] larger, double[] part, double range)
    {
        bool RisesWithLarger(int row) => larger[row] != larger[row - 1] && part[row] > part[row - 1];
        int[] rows = [.. Enumerable.Range(1, part.Length - 1)];
        int steps = rows.Count(row => larger[row] != larger[row - 1]);
        return range > 1
            && larger.All(double.IsInteger)
            && part.All(value => value >= 0 && value < range)
            && rows.Count(RisesWithLarger) * 2 <= steps;
    }
}
