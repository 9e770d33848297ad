using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Edges;

/// <summary>Times a table's rows on one pass through it, and sees where they do not join.</summary>
internal sealed class LogClock(LogTiming timing, bool isList)
{
    /// <summary>Edges were lost before a page whose first step is this many times any on the page before.</summary>
    private const double LostPageRatio = 1.5;

    /// <summary>
    /// TunerStudio may cut a time such as 3.449E8 down to 3.449. It uses that form from this size on.
    /// </summary>
    private const double ExponentFrom = 1e7;
    private const double MostWithoutExponent = 10;

    private readonly WrappingTimer? timer = timing.Time is null ? null : new WrappingTimer(timing.Time);
    private double lastTime = double.NaN;
    private double longestOnPage;
    private bool newPage;
    private bool hasRow;
    private bool lostRow;

    /// <summary>The last row's time, from the first row.</summary>
    public double Seconds { get; private set; }

    /// <summary>Whether the last row comes straight after the one before.</summary>
    public bool Follows { get; private set; }

    /// <summary>False for a row that holds no edge.</summary>
    public bool Advance(Row row)
    {
        double time = timing.Time is null ? 0 : row.Values[timing.Time.Place];
        double period = timing.Period is null ? 0 : row.Values[timing.Period.Place] * timing.PeriodSeconds;
        newPage |= row.AfterBreak;
        if (double.IsNaN(time + period))
        {
            lostRow = true;
            return false;
        }

        // A controller fills the unused part of a page with zeros.
        bool zeroTime = timing.Time is not null && time == 0 && lastTime > 0;
        if (timing.Period is not null && ((isList && period == 0) || (zeroTime && period <= 0)))
            return false;

        (double step, bool joins) = timer is null
            ? FromPeriod(period, row.Line)
            : FromTime(timer, time, period, row.Line);
        bool lostPage = newPage && longestOnPage > 0 && step > LostPageRatio * longestOnPage;
        Follows = hasRow && joins && !lostRow && !lostPage;

        // A log's first period may reach back to when the controller was switched on.
        if (Follows || Seconds > 0)
            Seconds += step;
        longestOnPage = Math.Max(newPage ? 0 : longestOnPage, Follows ? step : 0);
        hasRow = true;
        newPage = false;
        lostRow = false;
        return true;
    }

    private static (double Step, bool Joins) FromPeriod(double period, long line)
    {
        if (period < 0)
            throw new InputException($"Line {line} holds a period below zero. Correct or remove that line.");
        return (period, true);
    }

    private (double Step, bool Joins) FromTime(WrappingTimer running, double time, double period, long line)
    {
        if (timing.Period is not null && newPage && lastTime >= ExponentFrom && time is >= 1 and < MostWithoutExponent)
            time = lastTime + period / timing.TimeSeconds;
        double? step = running.StepTo(time) * timing.TimeSeconds;
        if (step is null && timing.Period is null && !newPage)
            throw new InputException(
                $"At line {line}, time runs backwards, from {lastTime} to {time}, and not as a timer overflows. "
                    + "Split the file there."
            );
        lastTime = time;
        if (step is not { } forward)
            return (0, false);
        if (timing.Period is null)
            return (forward, true);
        double seconds = time * timing.TimeSeconds;
        bool agree = period >= 0 && timing.Agree(seconds, forward, period);
        return agree ? (timing.Finer(seconds, forward, period), true) : (forward, false);
    }
}
