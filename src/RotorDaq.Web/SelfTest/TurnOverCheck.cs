using RotorDaq.Core;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Levels;
using RotorDaq.Station.Machines;

namespace RotorDaq.Web.SelfTest;

/// <summary>What an accelerometer reads while it lies still, in g.</summary>
/// <param name="Movement">The RMS about that mean.</param>
internal sealed record RestLevel(double Mean, double Movement, bool AtLimit);

/// <summary>
/// Checks a sensitivity against gravity: an accelerometer that passes DC changes by 2 g when turned over.
/// </summary>
internal static class TurnOverCheck
{
    public const double Seconds = 1;

    private const double ExpectedG = 2;

    /// <summary>A nominal sensitivity may be 10 % off, and a converter's reference 5 %.</summary>
    private const double Tolerance = 0.15;

    /// <summary>Under this change in g, the chain blocks DC or the sensor was not turned.</summary>
    private const double LeastChange = 0.1;

    /// <summary>A sensor that moves by more than this share of the change was not still.</summary>
    private const double MostMovement = 0.05;

    public static StepResult StepOf(Channel channel) => StepResult.NotDone($"Sensitivity of {channel.Name}");

    public static bool AppliesTo(Channel channel) => VibrationUnit.Find(channel.Sensed.Unit) is { Derivative: 2 };

    public static RestLevel Measure(PlannedClip clip, int index)
    {
        Channel channel = clip.Plan.Channels[index];
        var meter = new LevelMeter(channel.Source);
        meter.Add(clip.Samples[channel.Input]);
        (double scale, string? unit) = channel.Sensed;
        double toG = scale * VibrationUnit.Parse(unit ?? "").InSi / VibrationUnit.StandardGravity;
        bool atLimit = channel.Source.Rails is var (low, high) && (meter.Min <= low || meter.Max >= high);
        return new RestLevel(meter.Mean * toG, meter.Rms * Math.Abs(toG), atLimit);
    }

    /// <param name="sensitivity">As the settings give it, if they do.</param>
    public static StepResult Judge(Channel channel, RestLevel up, RestLevel down, string? sensitivity)
    {
        StepResult step = StepOf(channel);
        double change = Math.Abs(up.Mean - down.Mean);
        if (up.AtLimit || down.AtLimit)
            return step.CannotTell("The input reached the end of its range. Check the sensor's power and its wires.");
        if (change < LeastChange)
        {
            return step.CannotTell(
                "It did not change. Point its measuring axis straight up, and then straight down. "
                    + "An IEPE sensor or a sound card cannot measure gravity: then leave this step out."
            );
        }

        if (Math.Max(up.Movement, down.Movement) > MostMovement * change)
            return step.CannotTell("The sensor moved. Lay it on a table, and measure both sides again.");

        double ratio = change / ExpectedG;
        string found = $"It changed by {Prose.Number(change)} g, and should change by {ExpectedG} g.";
        if (Math.Abs(ratio - 1) <= Tolerance)
            return step.Pass(
                $"{found} So its amplitudes are right to about {Math.Max(1, 100 * Math.Abs(ratio - 1)):0} %."
            );
        string remedy = TypedNumber.TryParseWithUnit(sensitivity ?? "", out double given, out string unit)
            ? $"change its sensitivity to {Prose.Number(given * ratio)} {unit}"
            : $"divide its scale by {Prose.Number(ratio)}";
        return step.Fail($"{found} If its axis pointed straight up and down, {remedy} on the Settings page.");
    }
}
