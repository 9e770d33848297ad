namespace RotorDaq.Acquisition.Files.Text;

internal static class TimeUnits
{
    /// <summary>Seconds from 1970 to 2001 and to 2039, between which a computer's clock is taken to stand.</summary>
    private const double FirstEpochSeconds = 1e9;
    private const double LastEpochSeconds = 2.2e9;

    /// <summary>
    /// A timer that has run for weeks can reach such numbers too, but then its steps would seem longer.
    /// </summary>
    private const double LongestEpochStep = 1.01;

    public static double? Seconds(string? unit) =>
        unit?.Trim().ToLowerInvariant() switch
        {
            "s"
            or "sec"
            or "secs"
            or "second"
            or "seconds"
            or "sek"
            or "sekunde"
            or "sekunden"
            or "seg"
            or "с"
            or "сек"
            or "秒" => 1,
            "ms" or "msec" or "msecs" or "millis" or "millisec" or "millisecond" or "milliseconds" or "мс" => 1e-3,
            "us"
            or "µs"
            or "μs"
            or "usec"
            or "usecs"
            or "µsec"
            or "micros"
            or "microsec"
            or "microsecond"
            or "microseconds"
            or "мкс" => 1e-6,
            "ns" or "nsec" or "nsecs" or "nanos" or "nanosec" or "nanosecond" or "nanoseconds" or "нс" => 1e-9,
            "min" or "mins" or "minute" or "minutes" => 60,
            "hr" or "hrs" or "hour" or "hours" => 3600,
            "days" => 86400,
            _ => null,
        };

    /// <summary>The unit of a time that counts from 1970, which its size tells. Null for any other number.</summary>
    public static double? OfEpoch(double stamp, double step)
    {
        foreach (double unit in (double[])[1, 1e-3, 1e-6, 1e-9])
        {
            if (stamp * unit is > FirstEpochSeconds and < LastEpochSeconds && step * unit < LongestEpochStep)
                return unit;
        }

        return null;
    }
}
