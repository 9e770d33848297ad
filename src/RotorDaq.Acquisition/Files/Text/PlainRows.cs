using System.Globalization;
using System.Runtime.CompilerServices;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>
/// Parses rows of ordinary numbers straight from their bytes, which is where a long file's time goes. It stops at any
/// other line, and leaves that to <see cref="TableReader"/>. For a row that it takes, both give the same bits.
/// </summary>
internal sealed class PlainRows
{
    /// <summary>In place of a slot: a cell that is not read, and one beyond the table, which must be empty.</summary>
    private const int Unread = -1;
    private const int Beyond = -2;

    /// <summary>So many digits cannot overflow 64 bits.</summary>
    private const int MostDigits = 19;
    private const int MostExponentDigits = 3;

    /// <summary>
    /// A double holds whole numbers up to this one exactly, as it does <see cref="PowersOfTen"/>. Their product or
    /// quotient is then rounded only once, and so correctly.
    /// </summary>
    private const ulong LargestExact = 1UL << 53;

    private readonly byte separator;
    private readonly byte decimalMark;

    /// <summary>A tab where any blank separates cells, and otherwise a space.</summary>
    private readonly byte otherBlank;

    /// <summary>For each cell of a line, its place in a parsed row.</summary>
    private readonly int[] slots;
    private readonly int lastRead;

    private PlainRows(TableLayout layout)
    {
        separator = (byte)layout.Dialect.Separator;
        decimalMark = (byte)layout.Dialect.DecimalMark;
        otherBlank = (byte)(separator == ' ' ? '\t' : ' ');
        Inputs = layout.Columns.Length;
        lastRead = Math.Max(layout.Columns.LastOrDefault(), layout.StampColumn ?? 0);
        slots = new int[Math.Max(layout.Width, lastRead + 1)];
        Array.Fill(slots, Unread);
        for (int input = 0; input < Inputs; input++)
            slots[layout.Columns[input]] = input;
        if (layout.StampColumn is { } stamp)
            slots[stamp] = Inputs;
    }

    public int Inputs { get; }

    /// <summary>A parsed row holds its inputs, and then its stamp.</summary>
    public int Stride => Inputs + 1;

    private static ReadOnlySpan<double> PowersOfTen =>
        [
            1,
            1e1,
            1e2,
            1e3,
            1e4,
            1e5,
            1e6,
            1e7,
            1e8,
            1e9,
            1e10,
            1e11,
            1e12,
            1e13,
            1e14,
            1e15,
            1e16,
            1e17,
            1e18,
            1e19,
            1e20,
            1e21,
            1e22,
        ];

    /// <summary>Null for a table that can have no plain rows.</summary>
    public static PlainRows? For(TableLayout layout)
    {
        bool readsSomething = layout.Columns.Length > 0 || layout.StampColumn is not null;
        bool marksDiffer = layout.Dialect.Separator != layout.Dialect.DecimalMark;
        return readsSomething && marksDiffer && layout.ClockParts.Count == 0 ? new PlainRows(layout) : null;
    }

    /// <summary>Returns how many rows it has put into <paramref name="rows"/>.</summary>
    /// <param name="lines">Whole lines. The last one's line end stops every loop here.</param>
    /// <param name="used">The bytes of the rows that were taken.</param>
    public int Parse(ReadOnlySpan<byte> lines, Span<double> rows, out int used)
    {
        int count = 0;
        int start = 0;
        int stride = Stride;
        while (start < lines.Length && (count + 1) * stride <= rows.Length)
        {
            int length = ParseRow(lines[start..], rows.Slice(count * stride, stride));
            if (length is 0 or > TextLines.LongestLine)
                break;
            start += length;
            count++;
        }

        used = start;
        return count;
    }

    private static bool IsLineEnd(byte next) => next is (byte)'\n' or (byte)'\r';

    /// <summary>
    /// A comment, a page mark or a header may have numbers in the right cells, but it begins otherwise.
    /// </summary>
    private static bool BeginsWithNumber(ReadOnlySpan<byte> line, byte separator)
    {
        int at = 0;
        while (line[at] == separator || line[at] is (byte)' ' or (byte)'\t' or (byte)'"')
            at++;
        return char.IsAsciiDigit((char)line[at]) || line[at] is (byte)'-' or (byte)'+';
    }

    /// <summary>Returns the line's length with its line end, or zero if it is not plain.</summary>
    private int ParseRow(ReadOnlySpan<byte> line, Span<double> row)
    {
        int[] slotOfCell = slots;
        if (slotOfCell[0] == Unread && !BeginsWithNumber(line, separator))
            return 0;
        int at = 0;
        for (int cell = 0; ; cell++)
        {
            at = SkipBlanks(line, at);
            int slot = (uint)cell < (uint)slotOfCell.Length ? slotOfCell[cell] : Beyond;
            if (slot >= 0)
            {
                at = ParseCell(line, at, out double value);
                if (at == 0 || (!ScanQueue.IsSample(value) && slot < Inputs))
                    return 0;
                row[slot] = value;
            }
            else if (slot == Unread)
            {
                at = SkipText(line, at);
            }

            if (line[at] == separator)
            {
                at++;
                continue;
            }

            int next = SkipBlanks(line, at);
            if (IsLineEnd(line[next]))
                return cell >= lastRead ? AfterLineEnd(line, next) : 0;
            if (line[next] == separator)
                at = next + 1;
            else if (separator == ' ' && next > at)
                at = next;
            else
                return 0;
        }
    }

    private static int AfterLineEnd(ReadOnlySpan<byte> line, int end) =>
        line[end] == '\r' && end + 1 < line.Length && line[end + 1] == '\n' ? end + 2 : end + 1;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int SkipBlanks(ReadOnlySpan<byte> line, int at)
    {
        while (line[at] <= ' ' && (line[at] == ' ' || line[at] == otherBlank))
            at++;
        return at;
    }

    /// <summary>
    /// It stops at a quote too, and so makes the row not plain. Between spaces it also stops at what is not ASCII,
    /// since a cell of another script's blanks is no cell there.
    /// </summary>
    private int SkipText(ReadOnlySpan<byte> line, int at)
    {
        while (IsText(line[at]))
            at++;
        return at;
    }

    private bool IsText(byte next)
    {
        if (next == separator || next is < (byte)' ' or (byte)'"')
            return false;
        return separator != ' ' || char.IsAscii((char)next);
    }

    /// <summary>Returns where the number ends, with any quote around it, or zero if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ParseCell(ReadOnlySpan<byte> line, int at, out double value)
    {
        if (line[at] == '"')
        {
            (int end, value) = ParseAny(line, at + 1);
            return end > 0 && line[end] == '"' ? end + 1 : 0;
        }

        // The sign is taken without a branch, since that of a noisy signal cannot be predicted.
        int start = at;
        int negative = line[at] == '-' ? 1 : 0;
        at += negative;
        int first = at;
        ulong digits = 0;
        at = AddDigits(line, at, ref digits);
        int count = at - first;
        int decimals = 0;
        if (line[at] == decimalMark)
        {
            int fraction = at + 1;
            at = AddDigits(line, fraction, ref digits);
            decimals = at - fraction;
        }

        count += decimals;
        if (count is 0 or > MostDigits || digits > LargestExact || line[at] is (byte)'e' or (byte)'E')
        {
            (at, value) = ParseAny(line, start);
            return at;
        }

        long bits = BitConverter.DoubleToInt64Bits((long)digits / PowersOfTen[decimals]);
        value = BitConverter.Int64BitsToDouble(bits | ((long)negative << 63));
        return at;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int AddDigits(ReadOnlySpan<byte> line, int at, ref ulong digits)
    {
        for (uint digit; (digit = (uint)(line[at] - '0')) <= 9; at++)
            digits = 10 * digits + digit;
        return at;
    }

    /// <summary>Any number: with either sign, an exponent, or many digits. It ends at zero if there is none.</summary>
    private (int End, double Value) ParseAny(ReadOnlySpan<byte> line, int start)
    {
        int first = line[start] is (byte)'-' or (byte)'+' ? start + 1 : start;
        ulong digits = 0;
        int at = AddDigits(line, first, ref digits);
        int count = at - first;
        int power = 0;
        if (line[at] == decimalMark)
        {
            int fraction = at + 1;
            at = AddDigits(line, fraction, ref digits);
            power = fraction - at;
            count += at - fraction;
        }

        if (line[at] is (byte)'e' or (byte)'E')
        {
            byte sign = line[at + 1];
            int exponentStart = sign is (byte)'-' or (byte)'+' ? at + 2 : at + 1;
            ulong exponent = 0;
            at = AddDigits(line, exponentStart, ref exponent);
            if (at - exponentStart is 0 or > MostExponentDigits)
                return (0, 0);
            power += sign == '-' ? -(int)exponent : (int)exponent;
        }

        if (count == 0 || at - start > Dialect.LongestNumber)
            return (0, 0);
        if (count > MostDigits || digits > LargestExact || Math.Abs(power) >= PowersOfTen.Length)
            return TryParseLong(line[start..at], out double value) ? (at, value) : (0, 0);
        double size = power < 0 ? (long)digits / PowersOfTen[-power] : (long)digits * PowersOfTen[power];
        return (at, line[start] == '-' ? -size : size);
    }

    private bool TryParseLong(ReadOnlySpan<byte> number, out double value)
    {
        Span<byte> plain = stackalloc byte[Dialect.LongestNumber];
        plain = plain[..number.Length];
        number.Replace(plain, decimalMark, (byte)'.');
        return double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out value)
            && double.IsFinite(value);
    }
}
