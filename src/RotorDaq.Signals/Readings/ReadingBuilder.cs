using System.Diagnostics.CodeAnalysis;
using RotorDaq.Core;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Levels;
using RotorDaq.Signals.Marks;
using RotorDaq.Signals.Orders;

namespace RotorDaq.Signals;

/// <summary>Puts averages and levels together into a reading, and judges whether each channel is stable.</summary>
internal static class ReadingBuilder
{
    public const int FewestRevolutions = 8;
    public const string Drifting = "the vector is drifting";

    /// <summary>A stable reading's speed holds to this share.</summary>
    public const double SteadySpeed = 0.02;

    /// <summary>A stable vector's uncertainty is under this share of its size.</summary>
    public const double SureShare = 0.03;

    /// <summary>Stands in for a turn when the speed is not known.</summary>
    private const double UnknownTurnSeconds = 0.1;

    /// <summary>A vector that holds to this share of the channel's overall level is stable, however small.</summary>
    private const double FloorShareOfLevel = 0.05;

    // A vector drifts when its halves differ by more than all of these: of its size, its floor and its noise.
    private const double DriftShare = 0.05;
    private const double DriftFloors = 1.4;
    private const double DriftNoises = 6.5;

    /// <summary>A peak stands out at this many times the spectrum around it.</summary>
    private const double ClearOfBackground = 6;

    /// <summary>Orders stand apart when they are this many of the window's noise bandwidths from each other.</summary>
    private const double ResolvedBandwidths = 4;

    // How far a peak is looked for, as a share of its frequency, from a measured, a nominal and a stated speed.
    private const double MeasuredSpeedReach = 0.005;
    private const double NominalSpeedReach = 0.05;
    private const double StatedSpeedReach = 0.1;

    /// <summary>At the right speed, a vector has at least this share of its peak in the spectrum.</summary>
    private const double LeastShareOfPeak = 0.85;

    public static bool NeedsSpectrum(MeasurementPlan plan, Channel channel) =>
        BandPowers.AppliesTo(channel) || !plan.HasPhase;

    /// <summary>A well balanced rotor's vector is mostly noise. It is stable when that noise is under this.</summary>
    public static double Floor(Channel channel, double? rms) =>
        Math.Max(channel.Floor, FloorShareOfLevel * (rms ?? 0) * channel.Amplitude.PerPeak());

    /// <param name="average">Null when the shaft was not seen to turn.</param>
    public static Reading Build(
        MeasurementPlan plan,
        OrderTracker? tracker,
        Average? average,
        MarkFaults faults,
        IReadOnlyList<ChannelLevels> levels
    )
    {
        double? rpm = average?.Rpm;
        if (plan.Mark is null && tracker is null && plan.Rpm is { } nominal)
            rpm = RunningSpeed(nominal, levels);
        double markError =
            tracker is { SteppedMark: true } && average is not null ? SteppedMarkError(plan, average) : 0;
        ChannelReading[] channels = [.. levels.Select((own, i) => ReadChannel(plan, i, own, average, rpm, markError))];
        Warning[] warnings =
        [
            .. channels.SelectMany(channel => channel.Warnings),
            .. ReadingWarnings.Of(plan, tracker, average, rpm, faults),
            .. ReadingWarnings.OfSaturatedPeaks(channels, levels),
        ];
        return new Reading(rpm, average?.Revolutions ?? 0, tracker?.Edge, channels, warnings);
    }

    private static ChannelReading ReadChannel(
        MeasurementPlan plan,
        int index,
        ChannelLevels levels,
        Average? average,
        double? rpm,
        double markError
    )
    {
        Channel channel = plan.Channels[index];
        double? rms = channel.Integrations == 0 ? levels.Meter.Rms * Math.Abs(channel.Gain) : levels.Bands?.Rms(rpm);
        FractionalOrderReading[] orders;
        string? unstable;
        if (rpm is null)
        {
            orders = [.. plan.AllOrders.Select(FractionalOrderReading.Unknown)];
            unstable = WhyNoSpeed(plan);
        }
        else if (average is null || plan.Mark is { PerTurn: > 1 })
        {
            orders = [.. plan.AllOrders.Select(order => FromSpectrum(order, levels.Spectrum, rpm.Value, plan.Rate))];
            unstable = Resolves(levels.Spectrum, rpm.Value) ? SpeedProblem(average) : "there are too few revolutions";
        }
        else
        {
            orders =
            [
                .. plan.AllOrders.Select(order => FromVectors(plan, index, order, average, markError, levels.Meter)),
            ];
            unstable = VectorProblem(plan, index, average, Floor(channel, rms));
        }

        OrderReading[] whole =
        [
            .. orders.Where(order => double.IsInteger(order.Order)).Select(order => order.AsWhole()),
        ];
        Warning? fault = null;
        double turnSeconds = rpm is null ? UnknownTurnSeconds : 60 / rpm.Value;
        if (levels.Meter.Overloaded(plan.Rate * turnSeconds))
        {
            fault = ReadingWarnings.Clipping(channel.Name);
            unstable = "it is clipped";
        }
        else if (levels.Meter.Dead)
        {
            fault = ReadingWarnings.DeadInput(channel.Name);
            unstable = "it does not move";
        }
        else if (plan.Mark is null && average is not null)
        {
            fault = SpeedDiffers(channel, levels.Spectrum, whole.MinBy(order => order.Order), average.Rpm);
            if (fault is not null)
                unstable = "the speed is not exactly that";
        }

        return new ChannelReading(channel.Name, channel.Unit, channel.Amplitude, rms, whole, unstable)
        {
            FractionalOrders = [.. orders.Where(order => !double.IsInteger(order.Order))],
            Severity = levels.Meter.Count == 0 ? null : Severity.Of(channel, levels.Meter, levels.Bands, rpm),
            Spectrum = levels.Spectrum,
            Warnings = fault is null ? [] : [fault],
        };
    }

    private static string WhyNoSpeed(MeasurementPlan plan) =>
        plan is { Mark: null, Rpm: { } expected }
            ? $"no peak stands out near {expected:0} rpm: the shaft is stopped, "
                + "or so well balanced that only a mark could tell"
            : "the shaft is not seen to turn";

    private static FractionalOrderReading FromVectors(
        MeasurementPlan plan,
        int channel,
        double order,
        Average average,
        double markError,
        LevelMeter meter
    )
    {
        if (!OrderReading.Exists(order, average.Rpm, plan.Rate))
            return FractionalOrderReading.Unknown(order);
        VectorEstimate vector = average.Vectors[plan.Column(channel, order)];
        double fromMark = vector.Value.Magnitude * order * markError;
        double fromRounding = meter.RoundingError * plan.Channels[channel].GainAt(order * Speed.RadPerSec(average.Rpm));
        double uncertainty = double.Hypot(double.Hypot(vector.Uncertainty, fromMark), fromRounding);
        return FractionalOrderReading.Of(order, vector.Value, uncertainty);
    }

    /// <summary>
    /// The standard error, in radians of the shaft, that is left in the mean of marks timed to a whole sample. It
    /// averages away as the edge moves between the samples, but not when q turns last a whole number of samples.
    /// </summary>
    private static double SteppedMarkError(MeasurementPlan plan, Average average)
    {
        const int MostTurns = 4;
        double period = 60 * plan.Rate / average.Rpm;

        // Rounding to a whole sample has a standard deviation of 1/√12 samples.
        double samples = 0;
        for (int turns = 1; turns <= MostTurns; turns++)
        {
            double slips = Math.Abs(Math.IEEERemainder(turns * period, 1)) * average.Revolutions;
            samples = Math.Max(samples, 1 / Math.Sqrt(12) / turns / Math.Max(1, slips));
        }

        return Math.Tau * samples / period;
    }

    private static string? VectorProblem(MeasurementPlan plan, int channel, Average average, double floor)
    {
        int lowest = plan.Orders.Min();
        if (!OrderReading.Exists(lowest, average.Rpm, plan.Rate))
            return "the sample rate is too low for this speed";
        if (average.Revolutions < FewestRevolutions)
            return "there are too few revolutions";
        if (SpeedProblem(average) is { } speed)
            return speed;
        VectorEstimate vector = average.Vectors[plan.Column(channel, lowest)];
        double size = vector.Value.Magnitude;
        double allowedDrift = Math.Max(Math.Max(DriftShare * size, DriftFloors * floor), DriftNoises * vector.Noise);
        if (vector.Drift > allowedDrift)
            return plan.Mark is null ? $"{Drifting}, as it does when the speed is not exactly that" : Drifting;
        return vector.Uncertainty <= Math.Max(SureShare * size, floor) ? null : "the vector scatters too much";
    }

    private static FractionalOrderReading FromSpectrum(double order, Spectrum? spectrum, double rpm, double rate)
    {
        if (spectrum is null || !OrderReading.Exists(order, rpm, rate))
            return FractionalOrderReading.Unknown(order);
        (SpectralPeak peak, double background) = spectrum.PeakNear(order * rpm / 60, MeasuredSpeedReach);
        return new FractionalOrderReading(order, peak.Amplitude, null, background);
    }

    /// <summary>Whether the orders stand apart in the spectrum.</summary>
    public static bool Resolves([NotNullWhen(true)] Spectrum? spectrum, double rpm) =>
        spectrum is not null && rpm / 60 > ResolvedBandwidths * spectrum.StepHz * spectrum.NoiseLines;

    /// <summary>
    /// A stated speed that is a little off, or that wanders, makes the vector turn until it averages away. The spectrum
    /// still has it.
    /// </summary>
    private static Warning? SpeedDiffers(Channel channel, Spectrum? spectrum, OrderReading? lowest, double rpm)
    {
        if (lowest?.Amplitude is not { } amplitude || !Resolves(spectrum, rpm))
            return null;
        (SpectralPeak peak, double background) = spectrum.PeakNear(lowest.Order * rpm / 60, StatedSpeedReach);
        if (peak.Amplitude <= ClearOfBackground * background || amplitude >= LeastShareOfPeak * peak.Amplitude)
            return null;
        return new Warning(
            "speedDiffers",
            $"On '{channel.Name}', order {lowest.Order} is {Prose.Number(amplitude)} at exactly "
                + $"{Prose.Number(rpm, 6)} rpm, but the spectrum has {Prose.Number(peak.Amplitude)} at "
                + $"{Prose.Number(60 * peak.Hz / lowest.Order, 4)} rpm. "
                + "Unless that is another machine, the speed is off or wanders, and the vectors are too "
                + "small. Use a mark, or give no speed and go by the spectrum's peaks."
        );
    }

    private static string? SpeedProblem(Average? average) =>
        average?.SpeedSpan > SteadySpeed ? $"the speed is changing by {Prose.Percent(average.SpeedSpan)}" : null;

    /// <summary>
    /// Without a mark, the speed is the clearest peak near the nominal one, if any stands out.
    /// </summary>
    private static double? RunningSpeed(double nominal, IReadOnlyList<ChannelLevels> levels)
    {
        double? rpm = null;
        double bestClearness = 0;
        foreach (ChannelLevels channel in levels)
        {
            if (channel.Spectrum is null)
                continue;
            (SpectralPeak peak, double background) = channel.Spectrum.PeakNear(nominal / 60, NominalSpeedReach);
            double clearness = peak.Amplitude / background;
            if (peak.Amplitude > ClearOfBackground * background && clearness > bestClearness)
            {
                bestClearness = clearness;
                rpm = peak.Hz * 60;
            }
        }

        return rpm;
    }
}
