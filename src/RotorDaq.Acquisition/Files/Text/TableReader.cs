using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>
/// Reads a table's rows. A bad row is refused by its line, unless only text follows it: then it is the end.
/// </summary>
internal sealed class TableReader : IRowReader
{
    /// <summary>Plain rows are parsed so many at a time, which stay in the processor's first cache.</summary>
    private const int BatchRows = 128;

    private readonly TextLines text;
    private readonly TableLayout layout;
    private readonly Dialect dialect;
    private readonly Action<Warning> warn;
    private readonly LabViewHeader? segments;
    private readonly RowClock clock;
    private readonly PlainRows? plain;
    private readonly double[] batch;
    private readonly List<Range> cells = [];
    private readonly double[] values;
    private readonly int lastColumn;
    private string row = "";
    private BadRow? fault;
    private bool opened;
    private bool ended;
    private int batchRows;
    private int batchTaken;

    /// <param name="plain">Null reads every row the slow way.</param>
    public TableReader(TextLines text, TableLayout layout, PlainRows? plain, Action<Warning> warn)
    {
        this.text = text;
        this.layout = layout;
        this.plain = plain;
        this.warn = warn;
        dialect = layout.Dialect;
        values = new double[layout.Columns.Length];
        batch = new double[BatchRows * (plain?.Stride ?? 0)];
        lastColumn = layout.Columns.LastOrDefault();
        segments = layout.HasSegments ? new LabViewHeader(layout) : null;
        clock = new RowClock(layout.ClockParts);
    }

    public Row? Next()
    {
        if (!HasPlainRows())
            return ended ? null : NextOfAnyKind();
        ReadOnlySpan<double> parsed = batch.AsSpan(batchTaken * (values.Length + 1), values.Length + 1);
        parsed[..^1].CopyTo(values);
        batchTaken++;
        return new Row(text.Line - batchRows + batchTaken, parsed[^1], values);
    }

    public int CopyWholeRows(SampleBlock block, int at)
    {
        int from = at;
        int stride = values.Length + 1;
        while (at < block.Capacity && HasPlainRows())
        {
            int count = Math.Min(block.Capacity - at, batchRows - batchTaken);
            for (int input = 0; input < values.Length; input++)
                CopyColumn(batch.AsSpan(batchTaken * stride + input), stride, block.Storage(input).Slice(at, count));
            batchTaken += count;
            at += count;
        }

        return at - from;
    }

    public void Dispose() => text.Dispose();

    private static void CopyColumn(ReadOnlySpan<double> rows, int stride, Span<float> samples)
    {
        for (int i = 0; i < samples.Length; i++)
            samples[i] = (float)rows[i * stride];
    }

    /// <summary>The first row follows a header, so it is never taken as plain.</summary>
    private bool HasPlainRows()
    {
        if (batchTaken < batchRows)
            return true;
        if (plain is null || !opened)
            return false;
        batchRows = plain.Parse(text.Peek(), batch, out int bytes);
        batchTaken = 0;
        text.Skip(bytes, batchRows);
        segments?.CountFollowingRows(batchRows);
        return batchRows > 0;
    }

    private Row? NextOfAnyKind()
    {
        if (!opened)
            SkipHeader();
        bool newPage = false;
        for (long line = text.Line + 1; text.ReadRow(dialect) is { } next; line = text.Line + 1)
        {
            row = next;
            dialect.Locate(row, cells);
            newPage |= TableShape.IsPageMark(row);
            if (IsEmpty() || dialect.IsComment(row))
                continue;
            if (segments is not null && (char.IsLetter(row[0]) || row[0] == '*'))
            {
                segments.Note(dialect.Split(row));
                continue;
            }

            string? problem = Parse(line, out double stamp);
            bool words =
                problem is not null
                && !dialect.TryNumber(Cell(layout.StampColumn ?? layout.Columns.FirstOrDefault()), out _)
                && !Dialect.TryClock(Cell(layout.StampColumn ?? 0), out _);
            if (fault is { } earlier && !words)
                throw new InputException(earlier.Message);
            if (problem is null)
                return new Row(line, stamp, values, segments?.CountRow() == true || newPage);
            fault ??= new BadRow(line, problem, IsShort: cells.Count <= lastColumn, IsWords: words);
        }

        End();
        return null;
    }

    private void SkipHeader()
    {
        opened = true;
        for (int line = 0; line < layout.FirstLine; line++)
        {
            string skipped = text.ReadLine() ?? "";
            segments?.Note(dialect.Split(skipped));
        }
    }

    private void End()
    {
        ended = true;
        if (fault is { } bad)
        {
            Require.That(bad.IsWords || bad.IsShort || text.WithinLine, bad.Message);

            // A single column that is cut off just after a minus sign ends in no number, yet not in a remark.
            bool cutAfterSign =
                text.WithinLine && layout.Columns.Length == 1 && bad.Message.Contains("'-'", StringComparison.Ordinal);
            warn(
                bad.IsWords && !cutAfterSign
                    ? new Warning(
                        "trailingText",
                        $"The table ends before line {bad.Line}. The text from there on was passed over."
                    )
                    : new Warning(
                        "truncated",
                        $"The file is cut short within line {bad.Line}. The rows before it were read."
                    )
            );
        }
        else if (segments is { CutShort: true })
        {
            warn(new Warning("truncated", "The file has fewer rows than its header promises. Those were read."));
        }
    }

    private bool IsEmpty()
    {
        for (int i = 0; i < cells.Count; i++)
        {
            if (!Cell(i).IsEmpty)
                return false;
        }

        return true;
    }

    private ReadOnlySpan<char> Cell(int column) =>
        column < cells.Count ? Dialect.Clean(row.AsSpan(cells[column])) : default;

    /// <summary>Returns what is wrong with the row, if anything.</summary>
    private string? Parse(long line, out double stamp)
    {
        if (ParseStamp(line, out stamp) is { } badColumn)
            return NotANumber(line, badColumn);
        if (cells.Count <= lastColumn)
            return $"Line {line} has {Prose.Count(cells.Count, "cell")} where the others have "
                + $"{lastColumn + 1}: '{Prose.Excerpt(row)}'. Correct or remove that line.";
        for (int i = 0; i < values.Length; i++)
        {
            ReadOnlySpan<char> cell = Cell(layout.Columns[i]);
            if (!dialect.TryNumber(cell, out values[i]))
            {
                if (!Dialect.IsBlank(cell))
                    return NotANumber(line, layout.Columns[i]);
                values[i] = double.NaN;
            }
        }

        for (int extra = layout.Width; extra < cells.Count; extra++)
        {
            if (dialect.TryNumber(Cell(extra), out _))
                return $"Line {line} has more numbers than the others: '{Prose.Excerpt(row)}'. "
                    + "Correct or remove that line, or give --separator.";
        }

        return null;
    }

    /// <summary>Returns the column that cannot be read, if any.</summary>
    private int? ParseStamp(long line, out double stamp)
    {
        stamp = 0;
        if (layout.StampColumn is not { } column)
            return null;
        IReadOnlyList<ClockPart> parts = layout.ClockParts;
        bool isNumber = dialect.TryNumber(Cell(column), out stamp);
        if (isNumber && parts.Count == 0)
            return null;
        if (!isNumber && !Dialect.TryClock(Cell(column), out stamp))
            return column;
        double fraction = 0;
        for (int part = 1; part < parts.Count; part++)
        {
            if (!dialect.TryNumber(Cell(parts[part].Column), out double value))
                return parts[part].Column;
            fraction += clock.Fraction(part, value, line);
        }

        stamp = isNumber
            ? clock.Elapsed(stamp * parts[0].Seconds, fraction, RowClock.RangeOf(parts[0].Seconds))
            : clock.Elapsed(stamp, fraction, RowClock.RangeOf(Cell(column)));
        return null;
    }

    private string NotANumber(long line, int column)
    {
        ReadOnlySpan<char> cell = Cell(column);
        string problem = $"Line {line}, column {column + 1}: '{Prose.Excerpt(cell)}' is not a number";
        if (cell.Contains('"'))
            return $"{problem}. Remove the quote.";
        return Dialect.IsValue(cell.ToString())
            ? $"{problem} with this file's decimal mark. Correct it, or give --decimal."
            : $"{problem}. Correct or remove that line.";
    }

    private readonly record struct BadRow(long Line, string Message, bool IsShort, bool IsWords);
}
