using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>One of the columns over which a time is split, such as its minutes.</summary>
/// <param name="Column">Its place in a row.</param>
/// <param name="Seconds">Its unit. A time of day counts in seconds.</param>
internal sealed record ClockPart(int Column, double Seconds);

/// <summary>
/// Turns the readings of a clock into seconds from the first row. Dates come in too many orders to read safely, so a
/// clock that falls back by most of its range has gone round.
/// </summary>
internal sealed class RowClock(IReadOnlyList<ClockPart> parts)
{
    private const double Minute = 60;
    private const double Hour = 3600;
    private const double Day = 86400;

    private double first = double.NaN;
    private double last;

    /// <summary>A spreadsheet may show only the minutes and seconds.</summary>
    public static double RangeOf(ReadOnlySpan<char> timeOfDay) => timeOfDay.Count(':') == 1 ? Hour : Day;

    /// <summary>The range of a clock whose largest part has this unit.</summary>
    public static double RangeOf(double unit) => unit == Hour ? Day : Minute * unit;

    /// <summary>The seconds that a later part adds to the one before it.</summary>
    public double Fraction(int part, double value, long line)
    {
        double seconds = value * parts[part].Seconds;
        if (seconds < 0 || seconds > parts[part - 1].Seconds)
            throw new InputException(
                $"Line {line}, column {parts[part].Column + 1}: {value} is too large to be a part of the time "
                    + "before it. If that column is a time of its own, remove the other."
            );
        return seconds;
    }

    /// <param name="whole">Kept apart from the fraction, since seconds from 1970 use up the digits.</param>
    public double Elapsed(double whole, double fraction, double range)
    {
        if (double.IsNaN(first))
            first = whole;
        if (whole < last - range / 2 && last < range)
            first -= range;
        last = whole;
        return Math.Round(whole - first + fraction, digits: 9);
    }
}
