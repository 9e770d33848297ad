using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Edges;

/// <summary>How a table times its rows: by a column of times, one of periods since the row before, or both.</summary>
internal sealed class LogTiming
{
    /// <summary>
    /// TunerStudio holds its times to single precision. Two of them, as printed, may be out by this share together.
    /// </summary>
    private const double SinglePrecision = 2.5e-7;

    /// <summary>A period and a step of time may differ by this many of their last digits, through rounding.</summary>
    private const double RoundingDigits = 1.6;

    /// <summary>Periods and times contradict each other when their usual steps differ by this factor.</summary>
    private const double Contradiction = 1.5;

    private readonly double timeDigit;
    private readonly double periodDigit;

    public LogTiming(LogColumn? time, LogColumn? period, bool isList, RecordingOptions options, double? rate)
    {
        Time = time;
        Period = period;
        double usualPeriod = LogColumn.Usual(period?.Values ?? []);
        double usualStep = LogColumn.Usual(time?.Steps ?? []);

        // Where only one of the two states its unit, the other adds nothing that can be trusted.
        if (
            options.TimeUnit is null
            && time is not null
            && period is not null
            && (time.Seconds is null) != (period.Seconds is null)
        )
        {
            Time = time.Seconds is null ? null : time;
            Period = period.Seconds is null ? null : period;
        }

        LogUnit? timeUnit = Time is null ? null : LogUnit.Of(Time, usualStep, options, rate);
        LogUnit? periodUnit = Period is null ? null : LogUnit.Of(Period, usualPeriod, options, rate);
        Note = timeUnit?.Note ?? periodUnit?.Note;
        TimeSeconds = timeUnit?.Seconds ?? 0;
        PeriodSeconds = periodUnit?.Seconds ?? 0;
        if (Time is null || Period is null)
            return;

        timeDigit = Time.LastDigit * TimeSeconds;
        periodDigit = Period.LastDigit * PeriodSeconds;
        if (MostRowsAgree(Time.Values, Period.Values))
            return;
        double ratio = usualPeriod * PeriodSeconds / (usualStep * TimeSeconds);
        Require.That(
            !isList || ratio is > 1 / Contradiction and < Contradiction,
            $"The periods in '{Prose.Excerpt(Period.Name)}' do not add up to "
                + $"the times in '{Prose.Excerpt(Time.Name)}'. "
                + "Check the units in their headings, or remove the column that is wrong."
        );
        if (isList)
            Time = null;
        else
            Period = null;
    }

    public LogColumn? Time { get; }

    public LogColumn? Period { get; }

    /// <summary>The unit of <see cref="Time"/>.</summary>
    public double TimeSeconds { get; }

    /// <summary>The unit of <see cref="Period"/>.</summary>
    public double PeriodSeconds { get; }

    public Warning? Note { get; }

    /// <summary>All three are in seconds, as they are for <see cref="Finer"/>.</summary>
    public bool Agree(double time, double step, double period) =>
        Math.Abs(step - period) <= RoundingDigits * Math.Max(timeDigit, periodDigit) + SinglePrecision * Math.Abs(time);

    /// <summary>Times are preferred while they are as fine, since the rounding of periods adds up.</summary>
    public double Finer(double time, double step, double period) =>
        Math.Max(timeDigit, SinglePrecision * Math.Abs(time)) <= periodDigit ? step : period;

    private bool MostRowsAgree(double[] times, double[] periods)
    {
        int[] rows = [.. Enumerable.Range(1, times.Length - 1).Where(i => times[i] > times[i - 1] && periods[i] > 0)];
        bool Agrees(int i) =>
            Agree(times[i] * TimeSeconds, (times[i] - times[i - 1]) * TimeSeconds, periods[i] * PeriodSeconds);
        return LogColumn.ShareOf(rows, Agrees) >= LogColumn.Most;
    }
}
