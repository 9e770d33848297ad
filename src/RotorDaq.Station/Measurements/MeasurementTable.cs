using RotorDaq.Core;
using RotorDaq.Diagnosis.Bearings;
using RotorDaq.Diagnosis.Parts;
using RotorDaq.Engines;
using RotorDaq.Signals;
using RotorDaq.Signals.Levels;

namespace RotorDaq.Station.Measurements;

/// <summary>
/// Every number that a station publishes. A row here reaches MQTT, Sparkplug, Home Assistant, alarms, trends and the
/// console.
/// </summary>
internal static class MeasurementTable
{
    // The keys that other code asks for by name.
    public const string Rpm = "rpm";
    public const string Rms = "rms";
    public const string VelocityRms = "velocityRms";
    public const string Zone = "zone";
    public const string Change1x = "change1x";

    /// <summary>The unit to show a value in. Null where that is its own, as for all that a channel's settings decide.</summary>
    public static ShownUnit? ShownIn(string key, UnitSystem units) =>
        units == UnitSystem.Inch && key.Equals(VelocityRms, StringComparison.OrdinalIgnoreCase)
            ? units.Velocity()
            : null;

    public static string AmplitudeKey(double order) => $"amp{FractionalOrderReading.KeyOf(order)}x";

    public static string PhaseKey(double order) => $"phase{FractionalOrderReading.KeyOf(order)}x";

    public static string ShareKey(int cylinder) => $"share{cylinder}";

    public static IEnumerable<Measurement<ChannelSample>> OfChannel(ChannelFacts channel)
    {
        yield return new(Rpm, "Speed", now => now.Rpm)
        {
            Unit = "rpm",
            Applies = channel.HasSpeed,
            IsMain = true,
        };
        yield return new(Rms, "Overall RMS", now => now.Channel.Rms)
        {
            Unit = channel.Unit,
            IsMain = !channel.HasKnownUnit,
        };
        yield return new(VelocityRms, "Velocity RMS", now => now.Channel.VelocityRms)
        {
            Unit = "mm/s",
            Applies = channel.HasKnownUnit,
            IsMain = true,
        };
        yield return new(Zone, "Zone (1 to 4 for A to D)", now => now.Zone)
        {
            Kind = MeasurementKind.Count,
            Applies = channel.HasZones,
            IsMain = true,
        };
        yield return new("peak", "Peak", now => now.Channel.Peak) { Unit = channel.SensedUnit };
        yield return new("crest", "Crest factor", now => now.Channel.Crest);
        foreach (double order in channel.Orders)
        {
            string name = FormattableString.Invariant($"{order}X");
            yield return new(AmplitudeKey(order), $"{name} amplitude", now => OrderOf(now, order)?.Amplitude)
            {
                Unit = channel.Unit,
                Kind = MeasurementKind.Amplitude,
                Applies = channel.HasSpeed,
                IsMain = order == 1,
            };
            yield return new(PhaseKey(order), $"{name} phase", now => OrderOf(now, order)?.Phase)
            {
                Unit = "°",
                Kind = MeasurementKind.Angle,
                Applies = channel.HasPhase,
            };
        }

        yield return new(Change1x, "1X change", now => now.Change1x)
        {
            Unit = channel.Unit,
            Kind = MeasurementKind.Amplitude,
            Applies = channel.HasPhase,
        };
        yield return new("uncertainty1x", "1X uncertainty", now => now.Channel.Orders[0].Uncertainty)
        {
            Unit = channel.Unit,
            Kind = MeasurementKind.Amplitude,
            Applies = channel.HasPhase,
        };
        yield return new("peakHz", "Largest peak's frequency", now => now.LargestPeak?.Hz)
        {
            Unit = "Hz",
            Applies = !channel.HasPhase,
        };
        yield return new("peakAmp", "Largest peak's amplitude", now => now.LargestPeak?.Amplitude)
        {
            Unit = channel.Unit,
            Kind = MeasurementKind.Amplitude,
            Applies = !channel.HasPhase,
        };
        foreach (Measurement<ChannelSample> indicator in OfHighBand(channel))
            yield return indicator with
            {
                Applies = channel.HasHighBand,
            };
    }

    public static IEnumerable<Measurement<EngineReading>> OfEngine(int cylinders)
    {
        yield return new(Rpm, "Speed", now => now.Rpm) { Unit = "rpm", IsMain = true };
        yield return new("irregularity", "Irregularity", now => now.Irregularity);
        yield return new("uneven", "Uneven", Uneven) { Kind = MeasurementKind.Count, IsMain = true };
        yield return new("lowestOrder", "Lowest order", now => now.Orders.Count > 0 ? now.Orders[0].AmplitudeRpm : null)
        {
            Unit = "rpm",
        };
        yield return new("weakest", "Weakest", now => now.Weakest) { Kind = MeasurementKind.Count, IsMain = true };
        yield return new("misfires", "Misfires", now => now.Misfires) { Kind = MeasurementKind.Count };
        yield return new("syncLosses", "Sync losses", now => now.SyncLosses) { Kind = MeasurementKind.Count };
        yield return new("glitches", "Glitches", now => now.Glitches) { Kind = MeasurementKind.Count };
        foreach (int number in Enumerable.Range(1, cylinders))
        {
            string name = $"Cylinder {number}";
            CylinderReading? Own(EngineReading now) => now.Cylinders.FirstOrDefault(each => each.Number == number);
            yield return new(ShareKey(number), $"{name} share", now => Own(now)?.Share) { IsMain = true };
            yield return new($"uncertainty{number}", $"{name} uncertainty", now => Own(now)?.Uncertainty);
            yield return new($"trim{number}", $"{name} trim", now => Own(now)?.TrimPercent) { Unit = "%" };
            yield return new($"gain{number}", $"{name} gain", now => Own(now)?.SpeedGainRpm) { Unit = "rpm" };
            yield return new($"misfires{number}", $"{name} misfires", now => Own(now)?.Misfires)
            {
                Kind = MeasurementKind.Count,
            };
        }
    }

    /// <summary>These come from the latest diagnosis. The keys of a second bearing end in 2, and so on.</summary>
    private static IEnumerable<Measurement<ChannelSample>> OfHighBand(ChannelFacts channel)
    {
        string? unit = channel.HasKnownUnit ? "g" : channel.Unit;
        yield return new("highBandRms", "High-band RMS", now => now.HighBand?.HighBandRms) { Unit = unit };
        yield return new("kurtosis", "High-band kurtosis", now => now.HighBand?.Kurtosis);
        foreach ((int index, string name) in channel.Bearings.Index())
        {
            string ending = index == 0 ? "" : $"{index + 1}";
            string bearing = channel.Bearings.Count == 1 ? "Bearing" : $"Bearing {name}";
            foreach (BearingPart part in Enum.GetValues<BearingPart>())
            {
                double? Level(ChannelSample now) => now.HighBand?.Bearings.ElementAtOrDefault(index)?[part];
                yield return new($"bearing{part}{ending}", $"{bearing}, {HitFindings.NameOf(part)}", Level)
                {
                    Unit = unit,
                };
            }
        }
    }

    private static double? Uneven(EngineReading now) =>
        now.Health switch
        {
            EngineHealth.Even => 0,
            EngineHealth.Uneven => 1,
            _ => null,
        };

    private static FractionalOrderReading? OrderOf(ChannelSample now, double order)
    {
        IReadOnlyList<OrderReading> whole = now.Channel.Orders;
        for (int i = 0; i < whole.Count; i++)
        {
            if (whole[i].Order == order)
                return FractionalOrderReading.Of(whole[i]);
        }

        return now.Channel.FractionalOrders.FirstOrDefault(fractional => fractional.Order == order);
    }
}

/// <summary>What a channel's settings let it measure.</summary>
internal sealed record ChannelFacts
{
    public required string? Unit { get; init; }

    /// <summary>Before any integration.</summary>
    public required string? SensedUnit { get; init; }

    public required IReadOnlyList<double> Orders { get; init; }

    public required bool HasSpeed { get; init; }

    public required bool HasPhase { get; init; }

    public required bool HasZones { get; init; }

    /// <summary>Whether it is diagnosed, and can show a bearing's hits.</summary>
    public bool HasHighBand { get; init; }

    /// <summary>The names of the machine's bearings.</summary>
    public IReadOnlyList<string> Bearings { get; init; } = [];

    /// <summary>Whether it is an acceleration, a velocity or a displacement.</summary>
    public bool HasKnownUnit => VibrationUnit.Find(Unit) is not null;
}

/// <summary>A channel at one moment, with what monitoring knows of it.</summary>
internal sealed record ChannelSample(ChannelReading Channel, double? Rpm, int? Zone, double? Change1x)
{
    /// <summary>Null unless a recent diagnosis still holds.</summary>
    public BearingIndicators? HighBand { get; init; }

    /// <summary>It stands in for the 1X vector while there is no phase.</summary>
    public SpectralPeak? LargestPeak { get; } =
        Channel.Orders[0].Phase is null && Channel.Spectrum?.Peaks(1) is [var largest] ? largest : null;
}
