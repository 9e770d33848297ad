using System.Globalization;
using System.Text.RegularExpressions;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>How a table's cells are separated and its numbers written.</summary>
/// <param name="Separator">A space stands for any run of spaces and tabs.</param>
internal sealed partial record Dialect(char Separator, char DecimalMark)
{
    public const int LongestNumber = 64;

    private const int LongestBlank = 9;
    private const string Arrow = " -> ";
    private const string DatePattern =
        "(?:[0-9]{1,4}[-/.][0-9A-Za-z]{1,3}[-/.][0-9]{1,4}"
        + "|(?:[0-9]{1,2} [A-Za-z]{3,9}|[A-Za-z]{3,9} [0-9]{1,2},?) [0-9]{4})";

    private static readonly Dialect WithPoint = new(';', '.');
    private static readonly Dialect WithComma = new(';', ',');

    private static readonly string[] Blanks =
    [
        "NAN",
        "-NAN",
        "NA",
        "N/A",
        "#N/A",
        "NULL",
        "NONE",
        "-",
        "INF",
        "-INF",
        "+INF",
        "∞",
        "-∞",
        "INFINITY",
        "-INFINITY",
        "OVF",
    ];

    /// <summary>A cell that stands for a value that was not measured.</summary>
    public static bool IsBlank(ReadOnlySpan<char> cell) =>
        cell.IsEmpty || (cell.Length <= LongestBlank && Blanks.Contains(cell.ToString().ToUpperInvariant()));

    public static ReadOnlySpan<char> Clean(ReadOnlySpan<char> cell)
    {
        cell = cell.Trim().Trim("\0\u001A\uFEFF\u200B");

        // Arduino's serial monitor can put the time of arrival and an arrow before each line.
        int arrow = cell.IndexOf(Arrow);
        if (arrow > 0 && TryClock(cell[..arrow], out _))
            cell = cell[(arrow + Arrow.Length)..];
        if (cell.StartsWith("=\""))
            cell = cell[1..];
        return cell is ['"', .., '"'] or ['\'', .., '\''] ? cell[1..^1].Trim() : cell.TrimStart('\'');
    }

    /// <summary>Reads a time of day, as seconds since midnight.</summary>
    public static bool TryClock(ReadOnlySpan<char> cell, out double seconds)
    {
        seconds = 0;
        if (!cell.Contains(':') || Clock().Match(cell.ToString()) is not { Success: true } match)
            return false;
        double Part(string name) =>
            match.Groups[name].Success
                ? double.Parse(match.Groups[name].Value.Replace(',', '.'), CultureInfo.InvariantCulture)
                : 0;

        // A spreadsheet shows a date with hours and minutes, and without a date minutes and seconds.
        if (match.Groups["date"].Success && !match.Groups["h"].Success && double.IsInteger(Part("s")))
        {
            seconds = 3600 * Hours(Part("m"), match) + 60 * Part("s");
            return true;
        }

        seconds = 3600 * Hours(Part("h"), match) + 60 * Part("m") + Part("s") + Part("ms") / 1000;
        return true;
    }

    /// <summary>Whether a cell is a date alone, in any order of its parts.</summary>
    public static bool IsDate(string cell) => Date().IsMatch(cell);

    public bool TryNumber(ReadOnlySpan<char> cell, out double value)
    {
        value = 0;
        if (cell.Length is 0 or > LongestNumber)
            return false;
        if (DecimalMark == '.' && double.TryParse(cell, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
            return double.IsFinite(value);

        if (bool.TryParse(cell, out bool flag))
        {
            value = flag ? 1 : 0;
            return true;
        }

        Span<char> plain = stackalloc char[cell.Length];
        int length = 0;
        bool fraction = false;
        for (int i = 0; i < cell.Length; i++)
        {
            // Some loggers pad between the sign and the digits.
            if (cell[i] == ' ' && plain[..length] is ['+' or '-'])
                continue;

            if (cell[i] != DecimalMark && cell[i] is '.' or ',' or '\'' or '’' or ' ' or '\u00A0' or '\u202F')
            {
                if (fraction || !PartsThousands(cell, i, plain[..length]))
                    return false;
                continue;
            }

            fraction |= cell[i] == DecimalMark;
            if (cell[i] == DecimalMark)
                plain[length++] = '.';
            else
                plain[length++] = cell[i] == '−' ? '-' : cell[i];
        }

        return double.TryParse(plain[..length], NumberStyles.Float, CultureInfo.InvariantCulture, out value)
            && double.IsFinite(value);
    }

    /// <summary>Whether a cell is a number or a clock time with either decimal mark.</summary>
    public static bool IsValue(string cell) =>
        WithPoint.TryNumber(cell, out _) || WithComma.TryNumber(cell, out _) || TryClock(cell, out _);

    private static double Hours(double shown, Match clock)
    {
        if (!clock.Groups["half"].Success)
            return shown;
        return shown % 12 + (clock.Groups["half"].Value is "P" or "p" ? 12 : 0);
    }

    /// <summary>A mark between thousands has one to three digits before it and exactly three behind.</summary>
    /// <param name="soFar">The number up to the mark, without earlier marks.</param>
    private static bool PartsThousands(ReadOnlySpan<char> cell, int mark, ReadOnlySpan<char> soFar)
    {
        ReadOnlySpan<char> after = cell[(mark + 1)..];
        int stop = after.IndexOfAnyExceptInRange('0', '9');
        int digitsAfter = stop >= 0 ? stop : after.Length;
        int digitsBefore = mark - 1 - cell[..mark].LastIndexOfAnyExceptInRange('0', '9');
        return digitsAfter == 3 && digitsBefore is >= 1 and <= 3 && soFar.TrimStart("+-") is [not '0', ..];
    }

    /// <summary>
    /// An optional date, which is not read, then h:m:s or m:s with any fraction, and an optional zone. Some phone
    /// apps put a third colon before the milliseconds.
    /// </summary>
    [GeneratedRegex(
        $"^(?<date>{DatePattern},?[T_ ]+)?"
            + @"(?:(?<h>[0-9]{1,3}):)?(?<m>[0-9]{1,2}):(?<s>[0-9]{1,2}(?:[.,][0-9]+)?)(?(h)(?::(?<ms>[0-9]{1,3}))?)"
            + @" ?(?:(?<half>[AaPp])[Mm])? ?(?:Z|UTC|GMT)?(?:[-+][0-9]{2}:?[0-9]{2})?$"
    )]
    private static partial Regex Clock();

    [GeneratedRegex($"^{DatePattern}$")]
    private static partial Regex Date();
}
