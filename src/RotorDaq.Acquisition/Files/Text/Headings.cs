using System.Text.RegularExpressions;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>A column's name and unit, either of which may be missing.</summary>
internal sealed record Heading(string? Name, string? Unit);

/// <summary>Reads what one heading says.</summary>
internal static partial class Headings
{
    public static bool NamesTime(Heading heading) =>
        TimeUnits.Seconds(heading.Unit) is not null
        || TimeUnits.Seconds(heading.Name) is not null
        || IsTimeName(heading.Name ?? "");

    public static bool IsTimeName(string name) => TimeName().IsMatch(name);

    /// <summary>Whether a word of the name speaks of time, as in seconds_elapsed or loggingTime.</summary>
    public static bool MentionsTime(Heading heading) => Words(heading.Name).Any(word => TimeWord().IsMatch(word));

    public static bool NamesIndex(Heading heading) =>
        IndexName().IsMatch(heading.Name ?? "") || IndexName().IsMatch(heading.Unit ?? "");

    /// <summary>The unit of a column of times, from its unit or else from a word of its name.</summary>
    public static double? SecondsOf(Heading heading)
    {
        if (heading.Unit is { } unit)
            return unit == "h" ? TimeUnits.Seconds("hours") : TimeUnits.Seconds(unit);
        return Words(heading.Name).Select(TimeUnits.Seconds).LastOrDefault(seconds => seconds is not null);
    }

    /// <summary>Splits at what is no letter, and before the capital in timeMs.</summary>
    public static string[] Words(string? name) => [.. WordBreak().Split(name ?? "").Where(word => word.Length > 0)];

    /// <summary>
    /// Parts "Time (s)", "x [mm/s]", "Time, ms", "t / s" and "time_ms". The name accel_g keeps its unit.
    /// </summary>
    public static Heading Parse(string cell)
    {
        cell = WithPlainBrackets(cell.TrimStart('"'));
        if (OpeningBracket(cell) is { } opening)
        {
            string inner = cell[(opening + 1)..^1].Trim();
            string name = cell[..opening].Trim(' ', '/');
            bool isIndex = name.Length > 0 && Index().IsMatch(inner);
            return isIndex ? new Heading(cell, Unit: null) : new Heading(OrNull(name), OrNull(inner));
        }

        int split = cell.LastIndexOfAny([',', '/', '_', ' ', '.']);
        if (split > 0 && TimeUnits.Seconds(cell[(split + 1)..]) is not null)
        {
            string before = cell[..split].Trim(' ', ',', '/');
            if (cell[split] == ',' || IsTimeName(before))
                return new Heading(before, cell[(split + 1)..].Trim());
        }

        return SplitAt(cell, ",") ?? SplitAt(cell, " / ") ?? new Heading(OrNull(cell), ColumnUnits.Suffix(cell));
    }

    /// <summary>A unit in a row of its own overrides one in the name's cell.</summary>
    public static Heading Combine(string nameCell, string unitCell)
    {
        Heading heading = Parse(nameCell);
        unitCell = WithPlainBrackets(unitCell);
        string unit = (unitCell is ['(' or '[', .., ')' or ']'] ? unitCell[1..^1] : unitCell).Trim();
        return unit is "" or "-" ? heading : heading with { Unit = unit };
    }

    /// <summary>East Asian keyboards type brackets of full width.</summary>
    public static string WithPlainBrackets(string cell) =>
        cell.Replace('（', '(').Replace('）', ')').Replace('［', '[').Replace('］', ']');

    private static string? OrNull(string text) => text.Length > 0 ? text : null;

    private static Heading? SplitAt(string cell, string mark)
    {
        int at = cell.LastIndexOf(mark, StringComparison.Ordinal);
        if (at <= 0)
            return null;
        string name = cell[..at].Trim();
        string unit = cell[(at + mark.Length)..].Trim();
        return ColumnUnits.IsUnit(unit) || (IsTimeName(name) && unit.Length > 0) ? new Heading(name, unit) : null;
    }

    /// <summary>The place of the bracket that the cell's last character closes.</summary>
    private static int? OpeningBracket(string cell)
    {
        if (cell is not [.., ')' or ']'])
            return null;
        int depth = 0;
        for (int at = cell.Length - 1; at >= 0; at--)
        {
            if (cell[at] is ')' or ']')
                depth++;
            if (cell[at] is '(' or '[' && --depth == 0)
                return at;
        }

        return null;
    }

    [GeneratedRegex("^[0-9]+(, ?[0-9]+)*$")]
    private static partial Regex Index();

    [GeneratedRegex(@"\P{L}+|(?<=\p{Ll})(?=\p{Lu})")]
    private static partial Regex WordBreak();

    [GeneratedRegex(
        @"^(t|ts|x.?value|x.axis|((\w+[ _])?time([ _]?stamp)?|t|zeit|temps|tijd)([ _](in|en))?|date.?time|elapsed"
            + @"|zeitstempel|tiempo|tempo|tid|czas|čas|aika|час|время|时间|時間)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex TimeName();

    [GeneratedRegex(
        "^(time|timestamp|stamp|elapsed|epoch|uptime|zeit|seconds|millis|micros|nanos)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex TimeWord();

    [GeneratedRegex(
        @"^(#|i|n|no\.?|nr\.?|id|idx|index|row|seq|sequence|scan|count|counter|point"
            + @"|number|record|frame|(loop)?iteration"
            + @"|(sample|scan|packet)s?([ _]?(#|no\.?|number|index|count|counter))?)$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex IndexName();
}
