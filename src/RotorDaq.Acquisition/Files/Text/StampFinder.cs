using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>What times a table's rows. A column is named by its index among the columns of values.</summary>
/// <param name="Stamp">The column to use, or the first of a split clock.</param>
/// <param name="NoInputs">Every column that times or counts the rows, including that one.</param>
/// <param name="Parts">Empty unless the time is split over columns.</param>
internal sealed record Timing(int? Stamp, StampKind? Kind, int[] NoInputs, ClockPart[] Parts);

/// <summary>Picks the column that times a table's rows, and any others that only count them or repeat it.</summary>
internal sealed class StampFinder
{
    /// <summary>
    /// Steady steps have their ninth decile within these factors of their first. Many rows may show both one and two
    /// ticks of a rounded clock; few rows must be closer to prove anything.
    /// </summary>
    private const double SteadySpread = 2.05;
    private const double SteadySpreadOfFew = 1.05;
    private const int FewSteps = 100;

    private readonly int[] columns;
    private readonly Heading[] headings;
    private readonly string[][] data;

    /// <summary>For each column, with a time of day in seconds.</summary>
    private readonly double[][] values;
    private readonly SplitClock? split;
    private readonly List<(int At, StampKind Kind)> found = [];

    /// <param name="columns">The places in a row that hold values.</param>
    /// <param name="data">The first whole rows, split into cells.</param>
    public StampFinder(int[] columns, Heading[] headings, string[][] data, Dialect dialect)
    {
        this.columns = columns;
        this.headings = headings;
        this.data = data;
        double Value(string cell) =>
            dialect.TryNumber(cell, out double value) || Dialect.TryClock(cell, out value) ? value : double.NaN;
        values = [.. columns.Select(column => Array.ConvertAll(data, row => Value(row[column])))];
        split = SplitClock.Find(headings, values, IsClock);
    }

    public Timing Find(string? timeUnit)
    {
        var none = new Timing(Stamp: null, Kind: null, NoInputs: [], Parts: []);
        if (timeUnit?.Equals("none", StringComparison.OrdinalIgnoreCase) == true)
            return none;
        double? givenSeconds = TimeUnits.Seconds(timeUnit);
        if (timeUnit is not null && givenSeconds is null)
            throw new InputException(
                $"The time unit '{Prose.Excerpt(timeUnit)}' is unknown. Give s, ms, us, ns, days or none."
            );

        for (int i = 0; i < columns.Length; i++)
        {
            if (Classify(i, givenSeconds) is { } kind)
                found.Add((i, kind));
        }

        Require.That(
            givenSeconds is null || found.Exists(column => !column.Kind.IsIndex),
            "A time unit was given, but no column rises like a time. Leave --time-unit out, and give --rate."
        );
        if (found.Count == 0)
            return none;
        (int best, StampKind bestKind) = found.MinBy(column => Rank(column.At, column.Kind));
        ClockPart[] parts =
            best == split?.First ? [.. split.Units.Select((unit, i) => new ClockPart(columns[best + i], unit))] : [];
        return new Timing(best, bestKind, [.. found.Select(column => column.At)], parts);
    }

    /// <summary>Without a name to go by, only steady steps tell a clock from a slowly rising signal.</summary>
    private static bool AreSteady(double[] sortedSteps)
    {
        if (sortedSteps.Length <= 2)
            return false;
        double spread = sortedSteps.Length < FewSteps ? SteadySpreadOfFew : SteadySpread;
        return Decile(sortedSteps, 1) > 0 && Decile(sortedSteps, 9) <= spread * Decile(sortedSteps, 1);
    }

    private static double Decile(double[] sorted, int tenths) => sorted[sorted.Length * tenths / 10];

    /// <summary>Null for an input. The columns to its left must have been classified.</summary>
    private StampKind? Classify(int i, double? givenSeconds)
    {
        Heading heading = headings[i];
        string name = heading.Name ?? $"column {columns[i] + 1}";
        var index = new StampKind(name, Seconds: null, IsIndex: true);
        if (IsClock(i) || i == split?.First)
            return new StampKind(name, Seconds: 1);
        if (split is not null && (split.Holds(i) || IsDateBeside(split, i)))
            return index;

        double[] steps = SortedSteps(i);
        bool rising = steps.Length > 0 && steps[0] >= 0 && steps[^1] > 0;
        if (IsNamedTime(i, steps, rising))
            return NamedTime(i, name, steps, givenSeconds);
        bool followsClock = i > 0 && IsClock(i - 1);
        if (followsClock && TimeUnits.Seconds(heading.Name) < 1)
            return index;
        if (rising && found.Exists(earlier => AreEqual(i, earlier.At)))
            return index;

        // What only its values give away must stand before every input, and leave one.
        bool leads = i == found.Count && columns.Length > i + 1;
        if (!leads)
            return null;
        bool counts = steps.Length > 2 && steps[0] == 1 && Decile(steps, 9) == 1;
        if (counts && (givenSeconds is null || Headings.NamesIndex(heading)))
            return index;
        if (rising && steps[0] > 0 && Headings.NamesIndex(heading) && columns.Length > 2 && IsTimeName(i + 1))
            return index;
        bool likeTime = rising && (givenSeconds is not null || AreSteady(steps));
        if (likeTime && found.TrueForAll(earlier => earlier.Kind.IsIndex))
            return new StampKind(name, givenSeconds ?? TimeUnits.OfEpoch(values[i][0], Decile(steps, 5)))
            {
                UnknownUnit = heading.Unit,
            };
        return null;
    }

    private bool IsTimeName(int i) => Headings.NamesTime(headings[i]) || Headings.MentionsTime(headings[i]);

    private bool IsNamedTime(int i, double[] steps, bool rising)
    {
        if (steps.Length == 0)
            return false;
        bool firstAndMostlyRising = i == 0 && Decile(steps, 1) > 0;

        // Whole seconds since 1970 may stand still through all the rows that are looked at.
        bool standingClock = steps[0] == 0 && steps[^1] == 0 && TimeUnits.OfEpoch(values[i][0], step: 0) is not null;
        return (rising || firstAndMostlyRising || standingClock) && IsTimeName(i);
    }

    private StampKind NamedTime(int i, string name, double[] steps, double? givenSeconds)
    {
        double? seconds = givenSeconds ?? Headings.SecondsOf(headings[i]);
        return new StampKind(name, seconds ?? TimeUnits.OfEpoch(values[i][0], Decile(steps, 5)))
        {
            UnknownUnit = seconds is null ? headings[i].Unit : null,
        };
    }

    /// <summary>A month may be headed "MM", between the year and the day.</summary>
    private bool IsDateBeside(SplitClock clock, int i)
    {
        bool NamesDate(int at) => at >= 0 && at < headings.Length && SplitClock.NamesDatePart(headings[at]);
        return i < clock.First
            && (NamesDate(i) || (headings[i].Name is "MM" or "mm" && (NamesDate(i - 1) || NamesDate(i + 1))));
    }

    /// <summary>
    /// The lowest is used: a time before an index, one that places each row before one that repeats, one with a unit
    /// before one without, and an elapsed time before a computer's clock, which has fewer digits to spare.
    /// </summary>
    private (bool IsIndex, bool Repeats, bool LacksUnit, bool IsAbsolute) Rank(int i, StampKind kind)
    {
        bool isSplit = i == split?.First;
        double[] steps = SortedSteps(i);
        bool repeats = !isSplit && steps.Length > 0 && Decile(steps, 1) == 0;
        bool isAbsolute = isSplit || IsClock(i) || TimeUnits.OfEpoch(values[i][0], step: 0) is not null;
        return (kind.IsIndex, repeats, kind.Seconds is null, isAbsolute);
    }

    private bool IsClock(int i) => Dialect.TryClock(data[0][columns[i]], out _);

    private bool AreEqual(int i, int j) => data.All(line => line[columns[i]] == line[columns[j]]);

    private double[] SortedSteps(int i)
    {
        double[] steps = new double[data.Length - 1];
        for (int row = 0; row < steps.Length; row++)
            steps[row] = values[i][row + 1] - values[i][row];
        Array.Sort(steps);
        return steps;
    }
}
