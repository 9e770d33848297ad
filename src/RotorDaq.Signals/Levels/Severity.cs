using RotorDaq.Core;
using RotorDaq.Signals.Channels;

namespace RotorDaq.Signals.Levels;

/// <summary>The levels that a plant watches.</summary>
/// <param name="VelocityRms">In mm/s, from 10 to 1000 Hz, or from 2 Hz below 600 rpm. Null for a channel of unknown unit.</param>
/// <param name="Peak">The largest swing from the mean of what the sensor itself senses, in <paramref name="PeakUnit"/>.</param>
public sealed record Severity(double? VelocityRms, double Peak, string? PeakUnit, double? Crest)
{
    internal static Severity Of(Channel channel, LevelMeter meter, Spectrum? spectrum, double? rpm)
    {
        VibrationUnit? unit = VibrationUnit.Find(channel.Unit);
        double peak = Math.Max(meter.Max - meter.Mean, meter.Mean - meter.Min), power = 0;
        for (int line = (int)Math.Ceiling((rpm < 600 ? 2 : 10) / spectrum?.StepHz ?? 0); unit is not null && line < spectrum?.Amplitudes.Count && line * spectrum.StepHz <= 1000; line++)
        {
            double omega = Math.Tau * line * spectrum.StepHz, velocity = spectrum.Amplitudes[line] * unit.Derivative switch { 0 => omega, 1 => 1, _ => 1 / omega };
            power += velocity * velocity / spectrum.NoiseLines;
        }

        (double scale, string? name) = channel.Sensed;
        return new Severity(spectrum is null ? null : 1000 * unit?.InSi * Math.Sqrt(power / 2) / channel.Amplitude.PerPeak(), peak * Math.Abs(scale), name, meter.Dead ? null : peak / meter.Rms);
    }
}

/// <summary>A channel's latest samples, as the sensor senses them.</summary>
public sealed record Waveform(double Rate, string? Unit, IReadOnlyList<double> Samples);
