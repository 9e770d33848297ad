using System.Text.RegularExpressions;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>
/// Lays a row of headings over a table's columns. A name on the wrong column gives a wrong answer that looks right, so
/// where the counts differ, exactly one known cause must explain the difference.
/// </summary>
internal sealed partial class HeadingAligner
{
    private const int RowsLookedAt = 200;

    private readonly Dialect dialect;
    private readonly string[][] data;

    /// <summary>The cells up to the last one that is filled, in a usual row.</summary>
    private readonly int width;

    /// <summary>The places within <see cref="width"/> that any row fills.</summary>
    private readonly int[] filled;

    /// <param name="rows">The table's first rows, split into cells. There is at least one.</param>
    public HeadingAligner(IEnumerable<string[]> rows, Dialect dialect)
    {
        this.dialect = dialect;
        data = [.. rows.Take(RowsLookedAt)];
        width = data.Select(FilledWidth).Order().ElementAt(data.Length / 2);
        filled = [.. Enumerable.Range(0, width).Where(column => Column(column).Any(cell => cell.Length > 0))];
    }

    public int Width => width;

    /// <summary>Whether the first column is a time or an index, to judge by its values.</summary>
    public bool FirstColumnRises =>
        Column(0).All(IsClock) || (Steps().All(step => step >= 0) && Steps().Any(step => step > 0));

    /// <summary>Whether the rows leave their first cell empty, as they do under a column of labels.</summary>
    public bool FirstColumnIsEmpty => !filled.Contains(0);

    public static bool NamesTimeOrIndex(string cell) =>
        Headings.Parse(cell) is var heading && (Headings.NamesTime(heading) || Headings.NamesIndex(heading));

    /// <summary>A cell for each place in a row, as far as the headings go. Null if they cannot be matched.</summary>
    public string[]? Align(string line) => Align(SplitHeadings(line)) ?? AlignOtherwiseSplit(line);

    public string[]? Align(string[] written)
    {
        string[] cells = written[..FilledWidth(written)];
        if (cells.Length == 0)
            return null;
        if (cells.Length == width && !IsDisplaced(cells))
            return cells;
        string[]?[] explained =
        [
            WithoutEmptyCells(cells),
            WithUnitsRejoined(cells),
            WithoutLabel(cells),
            WithoutNotes(cells),
            AfterUnnamedColumn(cells),
        ];
        string[][] found = [.. explained.OfType<string[]>().DistinctBy(row => string.Join('\n', row))];
        if (found.Length == 0)
            return FitsAsItStands(written, cells) ? cells : null;

        // "a,b," over three columns may lack the first name as well as the last.
        bool endsUnnamed = cells.Length < width && written.Length >= width && Counts();
        return found.Length == 1 && !endsUnnamed ? found[0] : null;
    }

    /// <summary>Between spaces, "Time (s)" and "t / s" have been split, and are joined again.</summary>
    public string[] SplitHeadings(string line)
    {
        string[] cells = dialect.Split(line);
        if (dialect.Separator != ' ' || cells.All(IsBracketed))
            return cells;
        List<string> joined = [];
        for (int i = 0; i < cells.Length; i++)
        {
            if (i > 0 && (IsBracketed(cells[i]) || cells[i] == "/" || cells[i - 1] == "/"))
                joined[^1] += $" {cells[i]}";
            else
                joined.Add(cells[i]);
        }

        return [.. joined];
    }

    private static int FilledWidth(string[] cells) => Array.FindLastIndex(cells, cell => cell.Length > 0) + 1;

    private static bool IsBracketed(string cell) => cell is ['(' or '[', ..];

    private static bool IsClock(string cell) => Dialect.TryClock(cell, out _);

    private IEnumerable<string> Column(int column) => data.Select(row => column < row.Length ? row[column] : "");

    private IEnumerable<double> Steps()
    {
        double[] values = [.. Column(0).Select(cell => dialect.TryNumber(cell, out double value) ? value : double.NaN)];
        return values.Zip(values.Skip(1), (earlier, later) => later - earlier);
    }

    private bool Counts() => data.Length > 2 && Steps().All(step => step == 1);

    /// <summary>Whether a name stands over an empty column while a column of data has none.</summary>
    private bool IsDisplaced(string[] cells) =>
        filled.Any(column => cells[column].Length == 0)
        && Enumerable.Range(1, width - 1).Except(filled).Any(column => cells[column].Length > 0);

    private bool FitsAsItStands(string[] written, string[] cells)
    {
        // Names may stand over empty cells, as for a channel that is switched off.
        if (cells.Length > width)
            return data.Any(row => row.Length >= cells.Length);

        // Columns at the right may go unnamed if they hold text, or if their headings are written as empty.
        return written.Length >= width
            || !Enumerable.Range(cells.Length, width - cells.Length).SelectMany(Column).Any(Dialect.IsValue);
    }

    /// <summary>Headings are lined up for the eye with doubled tabs.</summary>
    private string[]? WithoutEmptyCells(string[] cells)
    {
        string[] names = [.. cells.Where(cell => cell.Length > 0)];
        if (names.Length != filled.Length)
            return null;
        string[] placed = [.. Enumerable.Repeat("", width)];
        for (int i = 0; i < names.Length; i++)
            placed[filled[i]] = names[i];
        return placed;
    }

    /// <summary>"Time, ms" was written without quotes, or "Time ms" between spaces.</summary>
    private string[]? WithUnitsRejoined(string[] cells)
    {
        List<string> joined = [];
        for (int i = 0; i < cells.Length; i++)
        {
            bool afterName = i > 0 && cells[i - 1].Length > 0 && !ColumnUnits.IsUnit(cells[i - 1]);
            if (afterName && IsBracketed(cells[i]))
                joined[^1] += $" {cells[i]}";
            else if (afterName && ColumnUnits.IsUnit(cells[i]))
                joined[^1] += $" ({cells[i]})";
            else
                joined.Add(cells[i]);
        }

        return joined.Count == width && cells.Length > width ? [.. joined] : null;
    }

    /// <summary>The row begins with a word for what it is, as in "Headers, time, x".</summary>
    private string[]? WithoutLabel(string[] cells)
    {
        if (cells.Length != width + 1)
            return null;
        bool timeIsSecond = NamesTimeOrIndex(cells[1]) && !NamesTimeOrIndex(cells[0]) && FirstColumnRises;
        return Label().IsMatch(cells[0]) || timeIsSecond ? cells[1..] : null;
    }

    /// <summary>Oscilloscopes put settings beside the headings, and loggers name a column that few rows fill.</summary>
    private string[]? WithoutNotes(string[] cells)
    {
        if (cells.Length <= width)
            return null;
        bool numbersAreNames = cells[..width].Any(Dialect.IsValue);
        bool IsNote(string cell) =>
            cell.Length == 0 || Note().IsMatch(cell) || (!numbersAreNames && Dialect.IsValue(cell));
        return cells[width..].All(IsNote) ? cells[..width] : null;
    }

    /// <summary>R gives the rows' numbers no heading, and "Timestamp" may head both a date and a time of day.</summary>
    private string[]? AfterUnnamedColumn(string[] cells)
    {
        if (cells.Length != width - 1 || cells[0].Length == 0)
            return null;
        Heading first = Headings.Parse(cells[0]);
        bool dateAndTime = Column(0).All(Dialect.IsDate) && Column(1).All(IsClock) && Headings.NamesTime(first);
        bool secondRises = new HeadingAligner(data.Select(row => row.Skip(1).ToArray()), dialect).FirstColumnRises;
        bool numbered = Counts() && (secondRises ? !Headings.NamesIndex(first) : !NamesTimeOrIndex(cells[0]));
        return dateAndTime || numbered ? ["", .. cells] : null;
    }

    /// <summary>Names with spaces in them may be set further apart, or by another separator than the rows.</summary>
    private string[]? AlignOtherwiseSplit(string line)
    {
        if (dialect.Separator == ' ' && WithoutEmptyCells(WideGap().Split(line.Trim())) is { } apart)
            return apart;
        if (dialect.Separator != ' ' && FilledWidth(dialect.Split(line)) > 1)
            return null;
        foreach (char separator in ",;\t ")
        {
            string[] cells = new Dialect(separator, '.').Split(line);
            if (
                cells.Length > 1
                && NamesTimeOrIndex(cells[0])
                && FirstColumnRises
                && WithoutEmptyCells(cells) is { } row
            )
                return row;
        }

        return null;
    }

    [GeneratedRegex(
        @"^\W*(headers?|headings?|columns?|fields?|names?|labels?|channels?|units?)?\W*$|:$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Label();

    [GeneratedRegex(
        "[=:]|^(start|increment|comments?|notes?|remarks?|events?|markers?|annotations?|kommentar|bemerkung)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Note();

    [GeneratedRegex(@"\s{2,}|\t")]
    private static partial Regex WideGap();
}
