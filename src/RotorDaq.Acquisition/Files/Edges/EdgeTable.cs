using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files.Edges;

/// <summary>
/// A text table with a row per edge. Either each row holds the inputs' levels from its time on, or the table is a list
/// of one input's teeth.
/// </summary>
/// <param name="levels">None for a list.</param>
internal sealed class EdgeTable(LogTable table, LogTiming timing, LogColumn[] levels) : IEdgeFile
{
    /// <summary>
    /// A level changes in at least this share of a log's rows. Six samples to a tooth change in a third.
    /// </summary>
    private const double LeastChangingRows = 0.35;

    /// <summary>
    /// A column of times beside levels rises in this share of the rows, even if its timer is very short.
    /// </summary>
    private const double LeastRisingRows = 0.6;

    private const int FewestRows = 3;

    public string Format => $"{(IsList ? "a list of teeth" : "a row per edge")}, {table.Format}";

    public IReadOnlyList<string> Names { get; } = levels.Length == 0 ? ["crank"] : NamesOf(levels);

    private bool IsList => levels.Length == 0;

    /// <summary>Null when the table holds samples.</summary>
    public static EdgeTable? TryOpen(string path, ReadOnlySpan<byte> start, RecordingOptions options, InputRef? crank)
    {
        if (options.TimeUnit?.Equals("none", StringComparison.OrdinalIgnoreCase) == true)
            return null;

        // With no engine to read it, a file that is given a rate is meant as samples.
        if (crank is null && options.Rate is not null)
            return null;
        var table = new LogTable(path, start, options);
        if (table.Head.Length < FewestRows)
            return null;

        // "Tooth time" may head the teeth's times as well as their periods.
        LogColumn[] numbers = [.. table.Columns.Where(column => !column.Counts)];
        LogColumn? period = numbers.FirstOrDefault(column => column.NamesPeriod && !RisesLikeTime(column));
        LogColumn? time = table.Stamp ?? FindTime([.. numbers.Where(column => column != period)]);
        LogColumn[] inputs = [.. numbers.Where(column => column != time && column != period && !column.NamesTime)];
        if (time is null && period is null && numbers is [LogColumn only])
            return TryPeriods(table, only, options, crank);
        if (time is null && period is null)
            return null;

        // A list may give the speed beside each period. Beside times alone, a speed is a sampled signal.
        if (inputs.All(column => column.NamesSpeed && period is not null))
            return Open(table, time, period, [], options);
        return IsRowPerEdge(table, time, inputs) && HoldsLevels(inputs, crank)
            ? Open(table, time, period, inputs, options)
            : null;
    }

    public IEnumerable<TimedEdge> Edges(Action<Warning> warn)
    {
        foreach (Warning note in Notes())
            warn(note);
        var clock = new LogClock(timing, IsList);
        double[] held = [.. levels.Select(_ => double.NaN)];
        bool any = false;
        foreach (Row row in table.Rows(warn))
        {
            if (IsList && row.AfterBreak)
                warn(PagesWarning);
            if (!clock.Advance(row))
                continue;
            if (any && !clock.Follows)
            {
                warn(BreakWarning(row.Line));
                Array.Fill(held, double.NaN);
                yield return TimedEdge.BreakAt(clock.Seconds);
            }

            any = true;
            if (IsList)
                yield return new TimedEdge(0, clock.Seconds, EdgeKind.Tooth);
            for (int input = 0; input < levels.Length; input++)
            {
                // An empty cell leaves the level as it was.
                double level = row.Values[levels[input].Place];
                if (double.IsNaN(level))
                    continue;
                if (level != held[input] && !double.IsNaN(held[input]))
                    yield return TimedEdge.Of(input, clock.Seconds, rising: level > held[input]);
                held[input] = level;
            }
        }
    }

    private static Warning PagesWarning =>
        new(
            "logPages",
            "The log was read in pages, between its MARK lines, and teeth that were lost there may leave no trace. "
                + "A gap in the wheel shows such a loss; even teeth cannot."
        );

    private static Warning BreakWarning(long line) =>
        new("logBreaks", $"The log has breaks, the first before line {line}. No cycle was measured across one.");

    private static EdgeTable Open(
        LogTable table,
        LogColumn? time,
        LogColumn? period,
        LogColumn[] levels,
        RecordingOptions options
    )
    {
        var timing = new LogTiming(time, period, isList: levels.Length == 0, options, options.Rate ?? table.Rate);
        return new EdgeTable(table, timing, levels);
    }

    private static string[] NamesOf(LogColumn[] columns) =>
        [.. columns.Select((column, i) => column.HasHeading ? column.Name : InputInfo.Numbered(i).Name)];

    /// <summary>
    /// A time falls only far, when its timer overflows. A period that grows as an engine slows falls a little.
    /// </summary>
    private static bool RisesLikeTime(LogColumn column)
    {
        if (column.NamesPeriod && !column.Name.Contains("time", StringComparison.OrdinalIgnoreCase))
            return false;
        double far = column.Values.Max() / 2;
        return column.RisingShare >= LogColumn.Most && column.Steps.All(step => step >= 0 || -step > far);
    }

    private static LogColumn? FindTime(LogColumn[] columns)
    {
        if (columns is [LogColumn only] && !only.NamesTime)
            return RisesLikeTime(only) ? only : null;
        double least = columns.Length == 1 ? LogColumn.Most : LeastRisingRows;

        // Rows that only fill a page neither rise nor fall.
        bool Rises(LogColumn column) =>
            !column.HoldsLevels
            && LogColumn.ShareOf([.. column.Steps.Where(step => step != 0)], (double step) => step > 0) >= least;
        return columns.FirstOrDefault(column => column.NamesTime && Rises(column))
            ?? columns.Take(1).FirstOrDefault(Rises);
    }

    /// <summary>
    /// One column that does not rise holds periods if it has a unit of time, and samples if it has a rate.
    /// </summary>
    private static EdgeTable? TryPeriods(LogTable table, LogColumn column, RecordingOptions options, InputRef? crank)
    {
        if (crank is null || !column.IsPositive)
            return null;
        if (column.NamesTime || options.TimeUnit is not null)
            return Open(table, null, column, [], options);
        Require.That(
            (options.Rate ?? table.Rate) is not null,
            "The file is one column of numbers, with no unit of time and no sample rate. If they are the periods of "
                + "teeth, give --time-unit s, ms, us or ns. If they are samples, give --rate."
        );
        return null;
    }

    private static bool IsRowPerEdge(LogTable table, LogColumn? time, LogColumn[] inputs)
    {
        LogColumn[] logic = [.. inputs.Where(column => column.HoldsLevels)];
        int[] rows = [.. Enumerable.Range(1, table.Head.Length - 1).Where(i => time is null || time.Values[i] != 0)];
        double changing = LogColumn.ShareOf(rows, i =>
            logic.Any(column => !column.Values[i].Equals(column.Values[i - 1]))
        );
        return changing >= LeastChangingRows && (time is null || changing >= LogColumn.Most || !IsEven(time));
    }

    private static bool IsEven(LogColumn time)
    {
        if (time.Steps.Any(step => step < 0) || time.Values.Any(double.IsNaN))
            return false;
        var survey = new StampSurvey();
        foreach (double stamp in time.Values)
            survey.Add(new Row(0, stamp, []));
        survey.Finish();
        return survey.Even;
    }

    private static bool HoldsLevels(LogColumn[] inputs, InputRef? crank)
    {
        if (crank is not { } wanted)
            return inputs.All(column => column.HoldsLevels);
        return inputs[InputException.At("The crank", () => wanted.IndexIn(NamesOf(inputs)))].HoldsLevels;
    }

    private IEnumerable<Warning> Notes()
    {
        if (timing.Note is { } note)
            yield return note;
        if (timing is { Time: null, Period: { NamesPeriod: false } period })
            yield return new Warning(
                "assumedPeriods",
                $"The column '{Prose.Excerpt(period.Name)}' does not rise like a time, "
                    + "so it was taken as the periods of teeth."
            );
    }
}
