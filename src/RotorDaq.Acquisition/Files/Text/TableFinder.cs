using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>Works out a <see cref="TableShape"/>. Rows are the lines that are not empty, counted from 0.</summary>
internal sealed class TableFinder
{
    /// <summary>So many full rows, one after another, open the table.</summary>
    private const int OpeningRows = 3;

    /// <summary>How far above the opening rows a damaged one is looked for.</summary>
    private const int RowsLookedBack = 3;

    /// <summary>So many damaged rows without a word, one after another, belong to the table.</summary>
    private const int FewestWordlessRows = 3;

    /// <summary>One row with a word beside it may be the table's first, with a remark.</summary>
    private const int FewestLabelledRows = 2;

    private readonly string[][] lines;
    private readonly bool[][] isValue;
    private readonly int[] lineOfRow;

    /// <summary>The latter half of the lines that hold a value, which lies within the table.</summary>
    private readonly int[] sample;
    private readonly int[] columns;

    private TableFinder(string[][] lines)
    {
        this.lines = lines;
        isValue = [.. lines.Select(line => Array.ConvertAll(line, Dialect.IsValue))];
        lineOfRow = [.. Enumerable.Range(0, lines.Length).Where(line => lines[line].Any(cell => cell.Length > 0))];
        int[] filled = [.. Enumerable.Range(0, lines.Length).Where(line => isValue[line].Contains(true))];
        Require.That(
            filled.Length * 2 > lineOfRow.Length || lines.Count(IsRowInOneCell) * 2 <= lineOfRow.Length,
            "Each row stands in one cell, as when a spreadsheet has not split a file that it opened. "
                + "Use the original file, or split it with Text to Columns, or check --separator."
        );
        Require.That(
            filled.Length > 0,
            "No table of numbers was found. "
                + "A recording must be WAV, UFF 58, LabVIEW .lvm, or text with a row per sample."
        );
        sample = filled[(filled.Length / 2)..];
        columns = ColumnsWhereMost((line, column) => isValue[line][column]);
        Require.That(
            columns.Length > 0,
            "No column holds numbers throughout. Check that this is a recording, or give --separator."
        );
    }

    /// <param name="lines">The first lines, split into cells. A comment has none.</param>
    public static TableShape Find(string[][] lines)
    {
        var finder = new TableFinder(lines);
        finder.SetAsideLabelledRows();
        int first = finder.FirstFullRow();
        first = finder.IncludeDamagedRows(first);
        first = finder.IncludeWordlessRows(first);
        first = finder.IncludeRowsUnderHeadings(first);
        return new TableShape(finder.lineOfRow[first], finder.columns, finder.ColumnsWhereMost(finder.IsText));
    }

    private static bool IsRowInOneCell(string[] cells) =>
        cells.Where(cell => cell.Length > 0).ToArray() is [{ } only]
        && only.Split(',', ';', '\t').Count(Dialect.IsValue) > 1;

    private int[] ColumnsWhereMost(Func<int, int, bool> holds)
    {
        int Count(int column) => sample.Count(line => column < lines[line].Length && holds(line, column));
        int width = sample.Max(line => lines[line].Length);
        return [.. Enumerable.Range(0, width).Where(column => Count(column) * 2 > sample.Length)];
    }

    /// <summary>
    /// A recorder may list its settings over the columns, as in "BlockSize, 1000, 1000". The labels stand in the column
    /// just before the table, which its rows leave empty.
    /// </summary>
    private void SetAsideLabelledRows()
    {
        int labels = columns[0] - 1;
        bool HasLabel(int line) => labels < lines[line].Length && lines[line][labels].Any(char.IsLetter);
        bool underLabels = labels >= 0 && !sample.Any(HasLabel);
        int[] labelled = underLabels
            ? [.. lineOfRow.TakeWhile(line => HasLabel(line) || !isValue[line].Contains(true))]
            : [];
        if (labelled.Count(line => isValue[line].Contains(true)) >= FewestLabelledRows)
            Array.ForEach(labelled, line => Array.Clear(isValue[line]));
        foreach (int line in lineOfRow.TakeWhile(line => line < sample[0]))
        {
            if (!isValue[line][0] && columns[0] <= 1 && NoteKeys.IsSetting(lines[line]))
                Array.Clear(isValue[line]);
        }
    }

    private int FirstFullRow()
    {
        IEnumerable<int> rows = Enumerable.Range(0, lineOfRow.Length);
        int first = rows.FirstOrDefault(row => rows.Skip(row).Take(OpeningRows).All(IsFull), -1);
        if (first < 0)
            first = rows.FirstOrDefault(IsFull, -1);
        Require.That(
            first >= 0,
            "No row has a number in every column. Check that this is a recording, or give --separator."
        );
        return first;
    }

    /// <summary>
    /// A damaged row among the first must be refused as a row, not taken for a heading with the rows above it.
    /// </summary>
    private int IncludeDamagedRows(int opening)
    {
        int first = opening;
        for (int row = first - 1; row >= 0 && row >= first - RowsLookedBack; row--)
        {
            if (IsDamagedRowJustAbove(row, first, opening) || IsFullRowAboveDamage(row, first, opening))
                first = row;
        }

        return first;
    }

    private bool IsDamagedRowJustAbove(int row, int first, int opening)
    {
        if (row != first - 1 || Cells(row).Length < Cells(opening).Length)
            return false;
        bool underHeadings = row > 0 && IsHeadings(row - 1) && !NoteKeys.IsSetting(Cells(row - 1));
        return HasValue(row, columns[0]) || (underHeadings && HasAnyValue(row));
    }

    private bool IsFullRowAboveDamage(int row, int first, int opening)
    {
        if (!IsFull(row) || FilledCells(row) != FilledCells(opening))
            return false;

        // In a single column, a damaged row has no other value to show that it is a row.
        bool singleColumn = row > 0 && columns.Length == 1 && Cells(row).Length == 1;
        return singleColumn || Enumerable.Range(row + 1, first - row - 1).All(HasAnyValue);
    }

    /// <summary>
    /// A run of damaged rows, such as numbers in brackets, must be refused too. Notes above a table have words in them.
    /// </summary>
    private int IncludeWordlessRows(int first)
    {
        int top = first;
        while (top > 0 && Cells(top - 1).Length == Cells(first).Length && IsWordless(top - 1))
            top--;
        return first - top >= FewestWordlessRows ? top : first;
    }

    /// <summary>A full row under the headings opens the table, however many damaged rows follow it.</summary>
    private int IncludeRowsUnderHeadings(int first)
    {
        for (int row = first - 1; row > 0 && !IsHeadingsInWords(row); row--)
        {
            if (IsFull(row) && IsHeadingsInWords(row - 1) && FilledCells(row) == FilledCells(row - 1))
                return row;
            if (!HasDigit(row))
                break;
        }

        return first;
    }

    private bool HasDigit(int row) => Cells(row).Any(cell => cell.Any(char.IsAsciiDigit));

    private bool IsHeadingsInWords(int row) =>
        IsHeadings(row) && columns.All(column => Cells(row)[column].Any(char.IsLetter));

    private string[] Cells(int row) => lines[lineOfRow[row]];

    private int FilledCells(int row) => Cells(row).Count(cell => cell.Length > 0);

    private bool HasValue(int row, int column) => column < Cells(row).Length && isValue[lineOfRow[row]][column];

    private bool HasAnyValue(int row) => columns.Any(column => HasValue(row, column));

    private bool IsFull(int row) => columns.All(column => HasValue(row, column));

    private bool IsHeadings(int row) =>
        columns.All(column => Cells(row).ElementAtOrDefault(column) is { Length: > 0 } && !HasValue(row, column));

    private bool IsWordless(int row) =>
        HasAnyValue(row)
        && columns.All(column =>
            HasValue(row, column) || Cells(row).ElementAtOrDefault(column)?.Any(char.IsLetter) != true
        );

    private bool IsText(int line, int column) => !isValue[line][column] && !Dialect.IsBlank(lines[line][column]);
}
