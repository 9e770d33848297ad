using RotorDaq.Core;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Levels;
using RotorDaq.Signals.Marks;
using RotorDaq.Signals.Orders;

namespace RotorDaq.Signals;

/// <summary>One channel's level and, where it needs one, its spectrum.</summary>
internal sealed record ChannelLevels(LevelMeter Meter, Spectrum? Spectrum);

/// <summary>Puts averages and levels together into a reading, and judges it: the stability gate and the warnings.</summary>
internal static class ReadingBuilder
{
    public const int FewestRevolutions = 8;

    /// <summary>Integration makes anything slower than this into drift.</summary>
    public const double LowestHz = 2;

    /// <summary>A stable reading's speed holds to this share.</summary>
    public const double SteadySpeed = 0.02;

    private const double UnsteadySpeed = 0.05;

    public static bool NeedsSpectrum(MeasurementPlan plan, Channel channel) => channel.Integrations != 0 || !plan.HasPhase;

    /// <param name="average">Null when the shaft was not seen to turn.</param>
    public static Reading Build(MeasurementPlan plan, OrderTracker? tracker, Average? average, MarkFaults faults, IReadOnlyList<ChannelLevels> levels)
    {
        double? rpm = average?.Rpm;
        bool fromSpectrum = plan.Mark is { PerTurn: > 1 } || (plan.Mark is null && tracker is null);
        if (plan.Mark is null && tracker is null && plan.Rpm is { } nominal)
            rpm = RunningSpeed(nominal, levels);

        ChannelReading[] channels = [.. plan.Channels.Select((channel, i) =>
        {
            double? rms = Rms(channel, levels[i], rpm);
            (OrderReading[] orders, string? unstable) =
                rpm is null ? ([.. plan.Orders.Select(OrderReading.Unknown)], plan is { Mark: null, Rpm: { } expected }
                    ? $"no peak stands out near {expected:0} rpm: the shaft is stopped, or so well balanced that only a mark could tell" : "the shaft is not seen to turn")
                : fromSpectrum || average is null ? FromSpectrum(plan, levels[i].Spectrum, rpm.Value, average)
                : FromVectors(plan, i, average, rms ?? 0);
            Warning[] warnings = [.. levels[i].Meter.Warnings(channel.Name)];
            unstable = warnings.Length > 0 ? (levels[i].Meter.Clipped ? "it is clipped" : "it does not move") : unstable;
            if (warnings is [] && plan.Mark is null && average is not null && SpeedDiffers(channel, levels[i].Spectrum, orders.MinBy(order => order.Order), average.Rpm) is { } differs)
                (warnings, unstable) = ([differs], "the speed is not exactly that");
            return new ChannelReading(channel.Name, channel.Unit, channel.Amplitude, rms, orders, unstable) { Spectrum = levels[i].Spectrum, Warnings = warnings };
        })];
        return new Reading(rpm, average?.Revolutions ?? 0, tracker?.Edge, channels, [.. channels.SelectMany(channel => channel.Warnings), .. Warnings(plan, tracker, average, rpm, faults)]);
    }

    private static double? Rms(Channel channel, ChannelLevels levels, double? rpm) => channel.Integrations == 0
        ? levels.Meter.Rms * Math.Abs(channel.Gain)
        : levels.Spectrum?.BandRms(rpm) / channel.Amplitude.PerPeak();

    private static (OrderReading[] Orders, string? Unstable) FromVectors(MeasurementPlan plan, int index, Average average, double rms)
    {
        int first = index * plan.Orders.Count;
        OrderReading[] orders = [.. plan.Orders.Select((order, k) => OrderReading.Exists(order, average.Rpm, plan.Rate)
            ? OrderReading.Of(order, average.Vectors[first + k].Value, average.Vectors[first + k].Uncertainty)
            : OrderReading.Unknown(order))];

        // A well balanced rotor's vector is mostly noise. It is stable when that noise is small beside the overall level.
        int lowest = Array.FindIndex(orders, order => order.Order == plan.Orders.Min());
        VectorEstimate vector = average.Vectors[first + lowest];
        Channel channel = plan.Channels[index];
        double size = vector.Value.Magnitude, floor = Math.Max(channel.Floor, 0.05 * rms * channel.Amplitude.PerPeak());
        string? unstable =
            orders[lowest].Amplitude is null ? "the sample rate is too low for this speed"
            : average.Revolutions < FewestRevolutions ? "there are too few revolutions"
            : SpeedProblem(average)
            ?? (vector.Drift > Math.Max(Math.Max(0.05 * size, 1.4 * floor), 6.5 * vector.Noise) ? $"the vector is drifting{(plan.Mark is null ? ", as it does when the speed is not exactly that" : "")}"
            : !(vector.Uncertainty <= Math.Max(0.03 * size, floor)) ? "the vector scatters too much"
            : null);
        return (orders, unstable);
    }

    private static (OrderReading[] Orders, string? Unstable) FromSpectrum(MeasurementPlan plan, Spectrum? spectrum, double rpm, Average? average)
    {
        OrderReading[] orders = [.. plan.Orders.Select(order =>
        {
            if (spectrum is null || !OrderReading.Exists(order, rpm, plan.Rate))
                return OrderReading.Unknown(order);
            (SpectralPeak peak, double background) = spectrum.PeakNear(order * rpm / 60, 0.005);
            return new OrderReading(order, peak.Amplitude, null, background);
        })];
        bool resolved = spectrum is not null && rpm / 60 > 4 * spectrum.StepHz * spectrum.NoiseLines;
        return (orders, !resolved ? "there are too few revolutions" : average is null ? null : SpeedProblem(average));
    }

    /// <summary>A stated speed that is a little off, or that wanders, makes the vector turn until it averages away. The spectrum still has it.</summary>
    private static Warning? SpeedDiffers(Channel channel, Spectrum? spectrum, OrderReading? lowest, double rpm)
    {
        if (spectrum is null || lowest?.Amplitude is not { } amplitude || rpm / 60 <= 4 * spectrum.StepHz * spectrum.NoiseLines)
            return null;
        (SpectralPeak peak, double background) = spectrum.PeakNear(lowest.Order * rpm / 60, 0.1);
        return peak.Amplitude <= 6 * background || amplitude >= 0.85 * peak.Amplitude ? null : new Warning(
            "speedDiffers",
            $"On '{channel.Name}', order {lowest.Order} is {Prose.Number(amplitude)} at exactly {Prose.Number(rpm, 6)} rpm, but the spectrum has {Prose.Number(peak.Amplitude)} at {Prose.Number(60 * peak.Hz / lowest.Order, 4)} rpm. "
            + "Unless that is another machine, the speed is off or wanders, and the vectors are too small. Use a mark, or give no speed and go by the spectrum's peaks.");
    }

    private static string? SpeedProblem(Average average) => average.SpeedSpan > SteadySpeed ? $"the speed is changing by {Prose.Percent(average.SpeedSpan)}" : null;

    /// <summary>Without a mark, the speed is the clearest peak within 5 % of the nominal one, if any stands out.</summary>
    private static double? RunningSpeed(double nominal, IReadOnlyList<ChannelLevels> levels) => levels
        .Select(channel => channel.Spectrum?.PeakNear(nominal / 60, 0.05))
        .Where(found => found is var (peak, background) && peak.Amplitude > 6 * background)
        .MaxBy(found => found?.Peak.Amplitude / found?.Background)?.Peak.Hz * 60;

    private static IEnumerable<Warning> Warnings(MeasurementPlan plan, OrderTracker? tracker, Average? average, double? rpm, MarkFaults faults)
    {
        if (rpm is not null && plan.Orders.Where(order => !OrderReading.Exists(order, rpm.Value, plan.Rate)).ToArray() is [_, ..] absent)
            yield return new Warning("orderTooHigh", $"At {rpm:0} rpm, order {Prose.List(absent.Select(order => $"{order}"))} lies at or above half the sample rate and cannot be measured. Sample faster.");
        if (rpm < 60 * LowestHz && plan.Channels.Any(channel => channel.Integrations != 0))
            yield return new Warning("belowBand", $"At {rpm:0} rpm the running speed lies under the {LowestHz} Hz where a converted channel's RMS begins. Go by the orders.");
        if (tracker is not null && average is null)
            yield return new Warning("stopped", tracker.MarkProblem);
        if (tracker is null || average is null)
            yield break;

        if (faults.Any)
        {
            yield return new Warning("markFaults", $"The mark had {Prose.Count(faults.Rejected, "false pulse")}, {faults.Missed} missed and {Prose.Count(faults.Relocks, "jump")}. "
                + "Doubtful revolutions were left out. Clean the tape, black out shiny spots and check the pickup's aim.");
        }

        if (tracker.NarrowMark)
            yield return new Warning("markNarrow", "The mark is only one sample wide, so it may fall between samples and the speed read as a half or a third. Check the speed, then use a longer tape or a higher rate.");
        if (tracker.SlowMark)
            yield return new Warning("markShape", $"Input {plan.MarkInput + 1} rises like a wave, not like a pulse, so phase counted from it is doubtful. Check that it is the mark's input and not a vibration sensor's.");
        if (tracker.SymmetricMark && plan.HasPhase)
        {
            yield return new Warning("markPolarity", $"The mark is high for as long as it is low, so its leading edge is a guess: the {(tracker.Edge == Edge.Rising ? "rising" : "falling")} one was timed. "
                + "Check that this input is the mark, then set its edge or use a shorter tape.");
        }

        if (average.SpeedSpan > UnsteadySpeed)
        {
            yield return new Warning("unsteadySpeed", $"The speed changed by {Prose.Percent(average.SpeedSpan)} within the average, so the vectors mix different speeds. "
                + "Measure at a steady speed, or look at them speed by speed.");
        }

        if (average.Revolutions < FewestRevolutions)
            yield return new Warning("fewRevolutions", $"Only {average.Revolutions} revolutions were averaged, so the uncertainty is rough. Record twenty or more.");
        for (int i = 0; i < plan.Channels.Count; i++)
        {
            // Without a mark, a wandering speed turns the vector, which looks the same.
            long knocks = average.Knocks[i * plan.Orders.Count];
            if (plan.Mark is not null && knocks >= 3 && knocks > 0.08 * average.Revolutions && average.SpeedSpan <= UnsteadySpeed)
                yield return new Warning("knocks", $"On '{plan.Channels[i].Name}', {knocks} of {average.Revolutions} revolutions were left out as outliers. Look for rubbing, a loose part or a loose sensor.");
        }
    }
}
