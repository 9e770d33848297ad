using RotorDaq.Acquisition.Files.Text;
using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Edges;

/// <summary>
/// The unit of a log's times. A wrong one gives a wrong speed that looks right, so it is seldom guessed.
/// </summary>
/// <param name="Note">What was taken, when nobody stated it.</param>
internal sealed record LogUnit(double Seconds, Warning? Note = null)
{
    /// <summary>
    /// Usual steps between these can only be seconds. As milliseconds they would be over 50,000 edges a second, and
    /// smaller ones may be a spreadsheet's days.
    /// </summary>
    private const double ShortestStepSeconds = 5e-6;
    private const double LongestStepSeconds = 0.02;

    public const string UnknownCode = "unitUnknown";

    /// <summary>
    /// Where times have no unit and are only to be described, edges are taken as this many seconds apart.
    /// </summary>
    private const double StandInStepSeconds = 1e-3;

    public static double? Given(string? unit)
    {
        double? seconds = TimeUnits.Seconds(unit);
        Require.That(
            unit is null || seconds is not null,
            $"The time unit '{Prose.Excerpt(unit)}' is unknown. Give s, ms, us, ns, days or none."
        );
        return seconds;
    }

    /// <param name="usualStep">From one row to the next, in the column's own numbers.</param>
    /// <param name="rate">Whole numbers with no unit count the ticks of a timer that runs at this rate.</param>
    public static LogUnit Of(LogColumn column, double usualStep, RecordingOptions options, double? rate)
    {
        if ((Given(options.TimeUnit) ?? column.Seconds) is { } seconds)
            return new LogUnit(seconds);
        string name = $"The column '{Prose.Excerpt(column.Name)}'";
        if (rate is { } ticks && column.LastDigit >= 1)
        {
            Require.Positive(ticks, "The rate");
            return Assumed(1 / ticks, $"{name} was taken to count ticks, at {Prose.Number(ticks, 7)} a second.");
        }

        if (column.Unit is null && usualStep is > ShortestStepSeconds and < LongestStepSeconds)
            return Assumed(
                1,
                $"{name} states no unit. It was taken as seconds: in any smaller one, no wheel is so fast."
            );
        string problem =
            $"{name} does not state a unit of time, and its edges are about {Prose.Number(usualStep)} apart. "
            + "Give --time-unit s, ms, us or ns. If it counts a timer's ticks, give their rate with --rate.";
        Require.That(options.AsStored && usualStep > 0, problem);
        return new LogUnit(StandInStepSeconds / usualStep, new Warning(UnknownCode, problem));
    }

    private static LogUnit Assumed(double seconds, string what) =>
        new(seconds, new Warning("assumedUnit", $"{what} Give --time-unit to state the unit."));
}
