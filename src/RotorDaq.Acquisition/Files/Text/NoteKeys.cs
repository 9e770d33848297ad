using System.Text.RegularExpressions;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>The labels with which instruments begin a line of settings, as in "VUnit, V, A".</summary>
internal static partial class NoteKeys
{
    /// <summary>Whether a line states a setting, and so is neither a row of headings nor a row of the table.</summary>
    public static bool IsSetting(string[] cells)
    {
        if (cells is not [{ } key, .. { } rest])
            return false;
        string[] given = [.. rest.Where(cell => cell.Length > 0)];
        if (given.Length == 0)
            return Statement().IsMatch(key);
        if (Moment().IsMatch(key))
            return given.All(cell => Dialect.IsDate(cell) || Dialect.TryClock(cell, out _));
        return char.IsAsciiDigit(given[0].TrimStart('-', '+').FirstOrDefault())
            && (Setting().IsMatch(key) || StatedRate.IsKey(key));
    }

    [GeneratedRegex(
        @"^\W*((trace|channel|ch|signal|column)[ _]?(name|label|title)s?|names?|labels?|channel|source)\W*$",
        RegexOptions.IgnoreCase
    )]
    public static partial Regex Names();

    [GeneratedRegex(
        @"^\W*((v|y|vertical|channel|eng\.?|engineering)?[ _]?units?|einheit(en)?)\W*$",
        RegexOptions.IgnoreCase
    )]
    public static partial Regex Units();

    [GeneratedRegex(@"^\W*(h|x|horizontal|time)[ _]?units?\W*$", RegexOptions.IgnoreCase)]
    public static partial Regex TimeUnit();

    [GeneratedRegex(@"^\W*((start|trigger)[ _]?)?(date|time)\W*$", RegexOptions.IgnoreCase)]
    private static partial Regex Moment();

    [GeneratedRegex(
        @"^\W*(channels|(record|block)[ _]?(length|size)|.*(range|gain|scale|offset|sensitivity))\W*$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Setting();

    /// <summary>A key and its number in one cell.</summary>
    [GeneratedRegex(@"\p{L}\W*(: |=) *[-+]?[0-9]")]
    private static partial Regex Statement();
}
