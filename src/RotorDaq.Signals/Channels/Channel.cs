using System.Numerics;
using System.Runtime.CompilerServices;
using RotorDaq.Core;

namespace RotorDaq.Signals.Channels;

/// <summary>A channel bound to a source's input: the path from its samples to the reported unit.</summary>
public sealed record Channel
{
    private const double LongestDelayMs = 1000;

    private Channel(string name, int input, InputInfo source)
    {
        Name = name;
        Input = input;
        Source = source;
    }

    public string Name { get; }

    /// <summary>Counts from 0.</summary>
    public int Input { get; }

    /// <summary>Null when the samples are uncalibrated.</summary>
    public string? Unit { get; private init; }

    public AmplitudeKind Amplitude { get; private init; }

    /// <summary>Signed. Integration divides further, by ω in rad/s.</summary>
    public double Gain { get; private init; }

    /// <summary>Negative to differentiate.</summary>
    public int Integrations { get; private init; }

    public double DelaySeconds { get; private init; }

    /// <summary>
    /// What turns samples into the sensed quantity: the reported unit, or on a converted channel µm, mm/s or m/s².
    /// </summary>
    public (double Scale, string? Unit) Sensed
    {
        get
        {
            if (Integrations == 0 || VibrationUnit.Find(Unit) is not { } unit)
                return (Gain, Unit);
            return (unit.Derivative + Integrations) switch
            {
                0 => (1e6 * Gain * unit.InSi, "µm"),
                1 => (1e3 * Gain * unit.InSi, "mm/s"),
                _ => (Gain * unit.InSi, "m/s²"),
            };
        }
    }

    internal double Floor { get; private init; }

    internal InputInfo Source { get; }

    public static Channel Bind(ChannelSettings settings, SourceInfo info)
    {
        int input = settings.Input.IndexIn(info.Names);
        InputInfo source = info.Inputs[input];
        Require.Within(settings.DelayMs, -LongestDelayMs, LongestDelayMs, "delayMs");
        Require.Positive(settings.Floor, "floor");
        (double gain, string? unit) = ChannelGain.Of(settings, source);
        int integrations = 0;
        if (settings.As is not null)
        {
            VibrationUnit to = VibrationUnit.Parse(settings.As);
            VibrationUnit from = VibrationUnit.Find(unit)
                ?? throw new InputException(
                    $"{(unit is null ? "The unit is not known, so it" : $"'{Prose.Excerpt(unit)}'")} cannot be "
                        + $"turned into {to.Name}. "
                        + "Give the sensor's sensitivity, or scale and unit (g, mm/s, µm and so on)."
                );
            gain = gain * from.InSi / to.InSi;
            unit = to.Name;
            integrations = from.Derivative - to.Derivative;
        }

        return new Channel(settings.Name ?? source.Name, input, source)
        {
            Unit = unit,
            Amplitude = settings.Amplitude,
            Gain = settings.Invert ? -gain : gain,
            Integrations = integrations,
            DelaySeconds = settings.DelayMs / 1000 + source.DelaySeconds,
            Floor = settings.Floor ?? DefaultFloor(unit),
        };
    }

    /// <summary>
    /// Turns a lag vector of the samples into the reported one. Each integration divides by ω and adds 90° of lag,
    /// and a delay τ has added ωτ of lag.
    /// </summary>
    internal Complex Response(double radPerSec) =>
        Integrations == 0 && DelaySeconds == 0
            ? Gain * Amplitude.PerPeak()
            : Complex.FromPolarCoordinates(
                Gain * Amplitude.PerPeak() * Derived(radPerSec, -Integrations),
                Integrations * Math.PI / 2 - radPerSec * DelaySeconds
            );

    /// <summary>The size of <see cref="Response"/>.</summary>
    internal double GainAt(double radPerSec) =>
        Math.Abs(Gain) * Amplitude.PerPeak() * Derived(radPerSec, -Integrations);

    /// <summary>ω to the power of so many derivatives, from −2 to 2.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal static double Derived(double radPerSec, int derivatives) =>
        derivatives switch
        {
            0 => 1,
            1 => radPerSec,
            -1 => 1 / radPerSec,
            2 => radPerSec * radPerSec,
            _ => 1 / (radPerSec * radPerSec),
        };

    /// <summary>0.5 µm, 0.02 mm/s or 0.005 m/s²: about a fiftieth of what a new machine may show.</summary>
    private static double DefaultFloor(string? unit)
    {
        if (VibrationUnit.Find(unit) is not { } known)
            return 0;
        double inSi = known.Derivative switch
        {
            0 => 0.5e-6,
            1 => 0.02e-3,
            _ => 0.005,
        };
        return inSi / known.InSi;
    }
}
