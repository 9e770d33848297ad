using RotorDaq.Core;

namespace RotorDaq.Web.SelfTest;

/// <summary>Whether the mark gives clean pulses, and whether they last long enough.</summary>
internal static class MarkCheck
{
    private const int LeastSamples = 3;

    /// <summary>The station removes a timed level of under 15 µs as a spike. This has a margin.</summary>
    private const double LeastTimedSeconds = 20e-6;

    /// <summary>The response time of a cheap optical pickup.</summary>
    private const double SlowPickupSeconds = 200e-6;

    /// <summary>A cheap pickup's spot of light.</summary>
    private const double SmallestSpotMm = 3;

    private static readonly string[] MarkWarnings =
    [
        "markFaults",
        "markNarrow",
        "markShape",
        "markPolarity",
        "markLost",
    ];

    public static StepResult PulseStep { get; } = StepResult.NotDone("Mark");

    public static StepResult WidthStep { get; } = StepResult.NotDone("Width of the tape");

    /// <summary>Two even pulses a turn pass here. Only <see cref="SpeedCheck"/> can find them.</summary>
    public static StepResult JudgePulses(MeasuredRun run)
    {
        if (run.Reading is not { } reading)
            return PulseStep.Fail(run.MarkProblem ?? "");
        if (reading.Warnings.FirstOrDefault(warning => MarkWarnings.Contains(warning.Code)) is { } fault)
            return PulseStep.Fail(fault.Message);
        return PulseStep.Pass($"Its pulses came evenly for {reading.Revolutions} turns, with none false or missing.");
    }

    /// <param name="diameterMm">Where the tape is. Null when it was not typed, as is the tape's width.</param>
    public static StepResult JudgeWidth(MeasuredRun run, double? diameterMm, double? tapeMm, UnitSystem units)
    {
        if (run.Reading?.Rpm is not { } rpm)
            return WidthStep.CannotTell("It needs a working mark.");

        // width = π × diameter × rpm / 60 × time
        double ShareOfTurn(double seconds) => seconds * rpm / 60;
        string Width(double seconds) =>
            diameterMm is { } diameter
                ? units.Length().Text(Math.PI * diameter * ShareOfTurn(seconds), digits: 2)
                : $"{Prose.Percent(ShareOfTurn(seconds))} of the way round the shaft";

        if (run.PulseSamples is { } samples)
        {
            string found =
                $"The pulse lasts {Prose.Number(samples, digits: 2)} samples, and needs {LeastSamples}. "
                + $"At {rpm:0} rpm the least width is {Width(LeastSamples / run.Plan.Rate)}.";
            return Math.Round(samples, 1) >= LeastSamples
                ? WidthStep.Pass(found)
                : WidthStep.Fail($"{found} Use wider tape, or a higher sample rate.");
        }

        string least =
            $"At {rpm:0} rpm a cheap pickup needs a width of {Width(SlowPickupSeconds)}, "
            + "and more than its spot of light.";
        if (diameterMm is not { } across || tapeMm is not { } tape)
        {
            return WidthStep.CannotTell(
                $"The board does not report the width. Type the diameter and the tape's width above. {least}"
            );
        }

        double shareOfTurn = tape / (Math.PI * across);
        if (shareOfTurn >= 0.5)
            return WidthStep.Fail("The tape goes half way round the shaft, or more. Check both figures, or cut it.");
        if (shareOfTurn >= ShareOfTurn(SlowPickupSeconds) && tape >= SmallestSpotMm)
            return WidthStep.Pass($"{least} Your tape is {units.Length().TextAsTyped(tape)}.");
        return shareOfTurn >= ShareOfTurn(LeastTimedSeconds)
            ? WidthStep.CannotTell(
                $"{least} Your tape is narrower. Use wider tape, unless your pickup is a fast one with a fine spot."
            )
            : WidthStep.Fail($"The tape passes too quickly for the board. {least}");
    }
}
