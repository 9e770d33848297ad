using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Web.SelfTest;

/// <summary>Whether the first order comes back after a stop and a restart. Balancing assumes that it does.</summary>
internal static class RepeatCheck
{
    /// <summary>A fifth of the 25 % by which a trial weight must move the vector.</summary>
    private const double MostChange = 0.05;

    /// <summary>A job assumes 1 %. From twice that, it should be told.</summary>
    private const double NoticeableChange = 0.02;

    private const double MostSpeedChange = 0.02;

    /// <summary>Below a resonance, the velocity from an unbalance grows with the cube of the speed.</summary>
    private const double SpeedExponent = 3;

    /// <summary>Noise alone hardly ever moves a vector by this many standard errors.</summary>
    private const double StandardErrors = 3;

    public static StepResult TypedStep { get; } = StepResult.NotDone("Repeat");

    public static StepResult StepOf(string channel) => StepResult.NotDone($"Repeat of {channel}");

    public static StepResult Judge(MeasuredRun first, MeasuredRun second, int index)
    {
        StepResult step = StepOf(first.Plan.Channels[index].Name);
        if (VectorCheck.Judge(first, index).Outcome != Outcome.Passed)
            return step.CannotTell("Its 1X must pass in the step before.");
        if (VectorCheck.Judge(second, index) is { Outcome: not Outcome.Passed } again)
            return step.CannotTell($"The second run cannot be used. {second.MarkProblem ?? again.Text}");
        if (first.Reading is not { Rpm: { } firstRpm } before || second.Reading is not { Rpm: { } secondRpm } after)
            return step.CannotTell("The speed is not known.");
        double speedChange = Math.Abs(secondRpm / firstRpm - 1);
        if (speedChange > MostSpeedChange)
        {
            return step.CannotTell(
                $"The speed was {firstRpm:0} rpm, and is now {secondRpm:0} rpm. Measure again at the same speed."
            );
        }

        OrderReading was = VectorCheck.FirstOrder(before.Channels[index]);
        OrderReading now = VectorCheck.FirstOrder(after.Channels[index]);
        double noise = double.Hypot(was.Uncertainty ?? 0, now.Uncertainty ?? 0) / (was.Amplitude ?? 0);
        return Compare(
            step,
            new Phasor(was.Amplitude ?? 0, was.Phase),
            new Phasor(now.Amplitude ?? 0, now.Phase),
            explained: StandardErrors * noise + SpeedExponent * speedChange
        );
    }

    /// <summary>For two readings of the user's own instrument.</summary>
    public static StepResult JudgeTyped(Phasor first, Phasor second)
    {
        if (first.Degrees is null != second.Degrees is null)
            return TypedStep.CannotTell("Only one reading has a phase. Type both in the same way.");
        return first.Amplitude > 0 && second.Amplitude > 0
            ? Compare(TypedStep, first, second, explained: 0)
            : TypedStep.CannotTell("Both amplitudes must be above zero.");
    }

    /// <param name="explained">The share of change that noise and a change of speed could cause.</param>
    private static StepResult Compare(StepResult step, Phasor was, Phasor now, double explained)
    {
        double change = (now.ToComplex() - was.ToComplex()).Magnitude / was.Amplitude;
        string what = was.Degrees is null ? "amplitude" : "vector";
        string found = $"The {what} changed by {Prose.Number(Math.Round(100 * change, 1))} %.";
        if (change <= NoticeableChange)
            return step.Pass(found);
        if (change <= MostChange)
            return step.Pass($"{found} Type {Math.Round(change, 2)} as the job's Repeatability.");
        if (change <= MostChange + explained)
            return step.CannotTell($"{found} Noise or the speed may have caused that. Measure both runs again.");
        bool onlyTurned = Math.Abs(now.Amplitude / was.Amplitude - 1) <= MostChange;
        return step.Fail(
            onlyTurned
                ? $"{found} Mostly its phase changed. Check that the pickup and the tape cannot move."
                : $"{found} Look for a loose sensor, loose bolts, a loose hub, or dirt or water in the rotor."
        );
    }
}
