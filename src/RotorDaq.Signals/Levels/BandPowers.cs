using RotorDaq.Core;
using RotorDaq.Signals.Channels;

namespace RotorDaq.Signals.Levels;

/// <summary>The samples' mean square from one frequency up to just under another.</summary>
/// <param name="derivatives">1 differentiates the signal first, and −1 integrates it.</param>
internal delegate double MeanSquareIn(double fromHz, double toHz, int derivatives);

/// <summary>
/// A channel's mean squares in the severity band, which runs from 10 to 1000 Hz, or from 2 Hz for a slow machine.
/// Both are kept, so that stretches can be averaged before the speed is known.
/// </summary>
/// <param name="Own">In the channel's reported unit.</param>
/// <param name="Velocity">In mm/s. NaN for a channel of unknown unit.</param>
internal readonly record struct BandPowers(double Own, double OwnSlow, double Velocity, double VelocitySlow)
{
    private const double SlowRpm = 600;
    private const double UsualLowestHz = 10;

    public static BandPowers Of(Channel channel, MeanSquareIn meanSquare)
    {
        (double Usual, double Slow) Powers(int derivatives, double scale)
        {
            double usual = meanSquare(UsualLowestHz, Math.BitIncrement(Spectrum.BandTopHz), derivatives);
            double slow = usual + meanSquare(Spectrum.LowestHz, UsualLowestHz, derivatives);
            return (scale * scale * usual, scale * scale * slow);
        }

        (double Usual, double Slow) own = (double.NaN, double.NaN);
        (double Usual, double Slow) velocity = own;
        if (channel.Integrations != 0)
            own = Powers(-channel.Integrations, channel.Gain);
        if (VibrationUnit.Find(channel.Unit) is { } unit)
            velocity = Powers(1 - unit.Derivative - channel.Integrations, 1000 * unit.InSi * channel.Gain);
        return new BandPowers(own.Usual, own.Slow, velocity.Usual, velocity.Slow);
    }

    /// <summary>Whether a channel has a level that only its spectrum can give.</summary>
    public static bool AppliesTo(Channel channel) => VibrationUnit.Find(channel.Unit) is not null;

    public BandPowers Plus(BandPowers other, double weight) =>
        new(
            Own + weight * other.Own,
            OwnSlow + weight * other.OwnSlow,
            Velocity + weight * other.Velocity,
            VelocitySlow + weight * other.VelocitySlow
        );

    public double? Rms(double? rpm) => Root(rpm < SlowRpm ? OwnSlow : Own);

    public double? VelocityRms(double? rpm) => Root(rpm < SlowRpm ? VelocitySlow : Velocity);

    private static double? Root(double power) => double.IsNaN(power) ? null : Math.Sqrt(power);
}
