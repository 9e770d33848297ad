using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Web.SelfTest;

/// <summary>Whether a sensor's first order is unclipped, steady and clear of the noise.</summary>
internal static class VectorCheck
{
    /// <summary>With a larger standard error, a trial weight's effect of 25 % would not stand out.</summary>
    private const double MostUncertainty = 0.1;

    public static StepResult StepOf(string channel) => StepResult.NotDone($"1X of {channel}");

    public static OrderReading FirstOrder(ChannelReading channel) => channel.Orders.First(order => order.Order == 1);

    public static StepResult Judge(MeasuredRun run, int index)
    {
        StepResult step = StepOf(run.Plan.Channels[index].Name);
        if (run.Reading?.Channels[index] is not { } channel)
            return step.CannotTell("It needs a working mark.");
        if (channel.Warnings is [{ Code: "deadInput" }, ..])
        {
            return step.CannotTell(
                "It hardly moves. If its taps passed, this machine is too smooth for this sensor and converter. "
                    + "If not, check the sensor's power and cable."
            );
        }

        if (channel.Warnings is [var fault, ..])
            return step.Fail(fault.Message);
        if (run.Plan is { Mark: null, Rpm: null })
            return step.CannotTell("The speed is not known. Give this machine a mark or its speed, in its settings.");
        if (FirstOrder(channel) is not { Amplitude: { } amplitude, Uncertainty: { } uncertainty } first)
            return step.CannotTell($"It cannot be measured, because {channel.Unstable}.");

        string found = $"It is {Prose.Number(amplitude)} {channel.Unit ?? "counts"}";
        if (first.Phase is { } phase)
            found += $" at {Prose.Angle(Math.Round(phase))}";
        if (channel.Unstable == ReadingBuilder.Drifting)
        {
            return step.Fail(
                $"{found}, but it drifts. Let the machine warm up, stop other machines near it, "
                    + "and check that the sensor and the pickup are tight."
            );
        }

        if (uncertainty >= MostUncertainty * amplitude)
        {
            return step.CannotTell(
                $"{found}, which is too near the noise. Either the rotor is too smooth for this sensor and converter, "
                    + "or the sensor does not feel it. Check that the sensor is tight and points at the shaft."
            );
        }

        return channel.Unstable is { } reason
            ? step.CannotTell($"{found}, but {reason}. Wait until the machine runs steadily, and measure again.")
            : step.Pass($"{found}, and steady to {Prose.Percent(Math.Max(0.001, uncertainty / amplitude))}.");
    }
}
