using System.Text.RegularExpressions;
using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>Finds the names and units among the lines above a table.</summary>
internal sealed partial class HeadingRows
{
    private const int MostHeadingRows = 4;

    /// <summary>The units stand in one of so many rows just above the table.</summary>
    private const int MostUnitRows = 2;

    private readonly IReadOnlyList<string> above;
    private readonly Dialect dialect;
    private readonly HeadingAligner aligner;
    private readonly int[] columns;

    /// <summary>The rows that fit the table, the nearest first. Each has a cell for each place in a row.</summary>
    private readonly List<string[]> rows = [];

    /// <summary>The nearest line that looks like headings and does not fit. It counts from 0.</summary>
    private int? unmatched;

    /// <param name="columns">The places in a row that hold values.</param>
    public HeadingRows(IReadOnlyList<string> above, Dialect dialect, HeadingAligner aligner, int[] columns)
    {
        this.above = above;
        this.dialect = dialect;
        this.aligner = aligner;
        this.columns = columns;
        Collect();
        (string[]? names, string[]? units) = Choose();
        Found = [.. columns.Select(column => Headings.Combine(Cell(names, column), Cell(units, column)))];
        KeepNamesApart(names);
        if (columns[0] == 0 && aligner.FirstColumnRises)
            Found[0] = WithWhatIsKnownOfTime(Found[0]);
        if (
            unmatched is { } line
            && (names is null || (units is null && IsUnitRow(aligner.SplitHeadings(above[line]))))
        )
            Warning = DescribeUnmatched(line);
    }

    /// <summary>One for each column of values.</summary>
    public Heading[] Found { get; }

    public Warning? Warning { get; }

    /// <summary>Whether most of a row's cells are units.</summary>
    public static bool IsUnitRow(string[] cells)
    {
        int filled = cells.Count(cell => cell.Length > 0);
        static bool IsName(string cell) =>
            Headings.IsTimeName(cell) || cell.Equals("mark", StringComparison.OrdinalIgnoreCase);
        return cells.Count(IsUnit) * 2 > filled && !cells.Any(IsName);
    }

    private static bool IsUnit(string cell) =>
        Headings.WithPlainBrackets(cell) is ['(' or '[', .., ')' or ']'] or "-" || ColumnUnits.IsUnit(cell);

    private static string Cell(string[]? row, int column) => row is not null && column < row.Length ? row[column] : "";

    private string[] InColumns(string[] row) => [.. columns.Select(column => Cell(row, column))];

    private void Collect()
    {
        bool aboveSetting = false;
        for (int line = above.Count - 1; line >= 0 && rows.Count < MostHeadingRows; line--)
        {
            if (!above[line].Any(char.IsLetterOrDigit))
                continue;

            // A column of row numbers may be headed by # alone.
            bool numberSign =
                dialect.Separator != ' ' && above[line].StartsWith($"#{dialect.Separator}", StringComparison.Ordinal);
            if (dialect.IsComment(above[line]) && !numberSign)
            {
                AddComment(above[line]);
                continue;
            }

            string[] written = aligner.SplitHeadings(above[line]);
            if (NoteKeys.IsSetting(dialect.Separator == ' ' ? [above[line]] : written))
            {
                aboveSetting = true;
                continue;
            }

            // What stands above a setting is more of the same, unless it plainly heads a time or an index.
            if (aboveSetting && !HeadingAligner.NamesTimeOrIndex(written.FirstOrDefault("")))
                return;

            if (aligner.Align(above[line]) is { } row && IsHeadingRow(row))
            {
                rows.Add(row);
                continue;
            }

            if (LooksLikeHeadings(written))
                unmatched ??= line;
            if (!IsUnitRow(written))
                return;
        }
    }

    /// <summary>
    /// NumPy, gnuplot and some loggers write the headings as a comment. Any other comment is passed over.
    /// </summary>
    private void AddComment(string comment)
    {
        string text = CommentOpening().Replace(comment, "");
        if (TableShape.IsPageMark(comment) || text.AsSpan().ContainsAny(':', '='))
            return;
        if (aligner.Align(text) is { } row && !row.Any(Dialect.IsValue) && IsHeadingRow(row))
            rows.Add(row);
    }

    /// <summary>
    /// A title fills one cell; a row of headings fills the table's columns, except perhaps an index's. One of several
    /// rows may have more empty cells, as where a name spans several columns.
    /// </summary>
    private bool IsHeadingRow(string[] row)
    {
        string[] cells = InColumns(row);
        int needed = Math.Max(Math.Min(2, cells.Length), cells.Length - 1);
        int filled = cells.Count(cell => cell.Length > 0);
        if (HoldsSettings(row))
            return false;
        return filled >= needed
            || IsUnitRow(cells)
            || cells is ["", { Length: > 0 }]
            || (filled > 1 && (rows.Count > 0 || cells[0].Length == 0));
    }

    /// <summary>Numbers can be names, but not the same number twice.</summary>
    private bool HoldsSettings(string[] row)
    {
        string[] numbers = [.. InColumns(row).Where(Dialect.IsValue)];
        return numbers.Distinct().Count() < numbers.Length;
    }

    /// <summary>Between spaces any title has several cells, so their number must be nearly right.</summary>
    private bool LooksLikeHeadings(string[] written)
    {
        string[] cells = [.. written.Where(cell => cell.Length > 0)];
        if (cells.Length < 2 || cells.Any(Dialect.IsValue))
            return false;
        return dialect.Separator != ' '
            || Math.Abs(cells.Length - aligner.Width) <= 2
            || HeadingAligner.NamesTimeOrIndex(cells[0]);
    }

    private (string[]? Names, string[]? Units) Choose()
    {
        string[]? units = rows.Take(MostUnitRows).Where(HoldsUnits).FirstOrDefault();
        string[][] others = [.. rows.Where(row => row != units)];
        string[]? names = others.FirstOrDefault();
        string corner = Cell(names, 0);
        bool headsTable = names is not null && (corner.Length == 0 || HeadingAligner.NamesTimeOrIndex(corner));
        if ((!headsTable || names!.Any(Dialect.IsValue)) && Labelled(NoteKeys.Names()) is { } labelled)
            return (labelled, Labelled(NoteKeys.Units()));
        if (others is [{ } lower, { } upper, ..])
            names = UnderGroups(lower, upper);
        return (names, units ?? Labelled(NoteKeys.Units()));
    }

    /// <summary>
    /// A row alone must be all units, since "hour, min, sec, x" are names. Under names, a unit of time or angle in the
    /// first column shows that the others are units too, known or not.
    /// </summary>
    private bool HoldsUnits(string[] row, int index)
    {
        string[] cells = InColumns(row);

        // Beside H, V stands for vertical.
        if (cells.Contains("H"))
            return false;
        if (rows.Count == 1)
            return IsUnitRow(cells) && cells.All(cell => cell.Length == 0 || IsUnit(cell));
        bool underNames = index + 1 < rows.Count && !IsUnit(Cell(rows[index + 1], columns[0]));
        bool opensWithUnit =
            cells[0] is "s" or "ms" or "TS" || ColumnUnits.IsAngle(cells[0]) || NoteKeys.Units().IsMatch(Cell(row, 0));
        return IsUnitRow(cells) || (underNames && opensWithUnit);
    }

    /// <summary>A line such as "TraceName, vac, iac". Its label must stand over no input.</summary>
    private string[]? Labelled(Regex key)
    {
        string[]? row = above.Select(dialect.Split).LastOrDefault(cells => cells.Length > 1 && key.IsMatch(cells[0]));
        if (row is null || row[1..].All(cell => cell.Length == 0) || !(columns[0] > 0 || aligner.FirstColumnRises))
            return null;
        bool fits = Array.FindLastIndex(row, cell => cell.Length > 0) == columns[^1];
        return fits && columns[0] <= 1 ? ["", .. row[1..]] : null;
    }

    /// <summary>
    /// Where names repeat or are missing, the row above completes them: "drive end" over "x, y" gives "drive end x".
    /// </summary>
    private string[] UnderGroups(string[] lower, string[] upper)
    {
        string[] own = [.. InColumns(lower).Where(cell => cell.Length > 0)];
        string[] groups = InColumns(upper);
        bool repeats = own.Distinct().Count() < own.Length;
        bool upperSuffices = groups.Distinct().Count() == groups.Length && !groups.Skip(1).Contains("");
        string[] names = new string[columns[^1] + 1];
        string group = "";
        for (int column = 0; column < names.Length; column++)
        {
            string name = Cell(lower, column);
            if (Cell(upper, column).Length > 0 || name.Length == 0)
                group = Cell(upper, column);
            if (name.Length == 0)
                names[column] = repeats || HeadingAligner.NamesTimeOrIndex(group) ? group : "";
            else if (!repeats || (HeadingAligner.NamesTimeOrIndex(name) && Headings.Parse(name).Name is not null))
                names[column] = name;
            else if (upperSuffices && Headings.Parse(name).Unit is null)
                names[column] = group;
            else
                names[column] = $"{group} {name}".Trim();
        }

        return names;
    }

    /// <summary>In "accel (x), accel (y)" the brackets hold no units.</summary>
    private void KeepNamesApart(string[]? names)
    {
        Heading[] parsed = [.. Found];
        for (int i = 0; i < parsed.Length; i++)
        {
            bool alike = parsed.Count(other => other.Name == parsed[i].Name) > 1;
            if (alike && parsed[i] is { Name: not null, Unit: { } unit } && !ColumnUnits.IsUnit(unit))
                Found[i] = new Heading(Cell(names, columns[i]), Unit: null);
        }
    }

    /// <summary>
    /// A time's heading belongs to the rising column under it, whatever is wrong further to the right.
    /// </summary>
    private Heading WithWhatIsKnownOfTime(Heading heading)
    {
        if (unmatched is { } line && heading.Unit is null)
        {
            Heading first = Headings.Parse(aligner.SplitHeadings(above[line])[0]);
            if (Headings.NamesTime(first))
                return heading.Name is null ? first : heading with { Unit = first.Unit ?? first.Name };
        }

        string[]? stated = above
            .Select(dialect.Split)
            .LastOrDefault(cells => cells.Length > 1 && NoteKeys.TimeUnit().IsMatch(cells[0]));
        bool isTime = heading.Name is null || Headings.NamesTime(heading);
        return isTime && heading.Unit is null && stated?[1] is { Length: > 0 } unit
            ? heading with
            {
                Unit = unit,
            }
            : heading;
    }

    private Warning DescribeUnmatched(int line)
    {
        int count = aligner.SplitHeadings(above[line]).Count(cell => cell.Length > 0);
        return new Warning(
            "unmatchedHeadings",
            $"Line {line + 1} has {Prose.Count(count, "heading")}, and the table has "
                + $"{Prose.Count(aligner.Width, "column")}. They cannot be matched, so that line is not used. "
                + "Give inputs by their numbers, or write one heading over each column."
        );
    }

    [GeneratedRegex(@"^[\s#%/;]+((columns?|fields?|headers?|format|names)\s*:\s*)?", RegexOptions.IgnoreCase)]
    private static partial Regex CommentOpening();
}
