using System.Numerics.Tensors;
using RotorDaq.Core;
using RotorDaq.Diagnosis.Bearings;
using RotorDaq.Diagnosis.Patterns;
using RotorDaq.Diagnosis.Spectra;
using RotorDaq.Signals;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Orders;

namespace RotorDaq.Diagnosis;

/// <summary>Says why a machine vibrates. This finds the shaft's angle, and <see cref="Examination"/> judges.</summary>
internal static class Diagnoser
{
    /// <summary>What a live machine is asked for. It parts orders that are 1 % apart at the third order.</summary>
    public const int WantedTurns = 128;

    /// <summary>With fewer turns a weak row of hits stays in the noise.</summary>
    public const int TurnsToRuleOutBearings = 48;

    /// <summary>With fewer, the lines of half orders run into those of whole ones.</summary>
    private const int FewestTurns = 16;

    /// <summary>A shorter record has too few lines in a band to be whitened.</summary>
    private const int FewestSamples = 1024;

    /// <summary>These stop a channel from being judged.</summary>
    private static readonly string[] Spoilers = ["clipping", "deadInput"];

    /// <summary>These are about vectors and averages, which a diagnosis does not give.</summary>
    private static readonly string[] BesideThePoint =
    [
        "fewRevolutions",
        "orderTooHigh",
        "belowBand",
        "drifting",
        "unsteadySpeed",
        "markPolarity",
        "peaksClipped",
        "knocks",
        "speedDiffers",
    ];

    /// <param name="plan">Its rpm, if it has one, is a nameplate figure.</param>
    public static MachineDiagnosis Diagnose(SampleClip clip, MeasurementPlan plan, DiagnosisOptions options)
    {
        using Workspace workspace = Workspace.Borrow();
        var examination = new Examination(plan, options, clip.Seconds, workspace);
        var turns = new MarkedTurns(clip.Rate);
        Reading reading;
        try
        {
            reading = Read(clip, plan, turns);
        }
        catch (InputException noMarks)
        {
            return examination.Refuse(new Warning("stopped", noMarks.Message));
        }

        examination.Take(reading, reading.Warnings.Where(warning => !BesideThePoint.Contains(warning.Code)));
        ShaftAngle? marked = turns.LongestSteady();
        Channel[] sound = [.. plan.Channels.Where((_, i) => !IsSpoilt(reading.Channels[i]))];
        Channel[] pulses = [.. sound.Where(channel => IsPulses(clip[channel.Input]))];
        foreach (Channel channel in pulses)
            examination.LeaveOut(channel, Doubts.LooksLikeMark(channel.Name));
        sound = [.. sound.Except(pulses)];
        if ((marked?.Hz ?? plan.Rpm / 60) is not { } roughHz)
        {
            foreach (Channel channel in clip.Length < FewestSamples ? [] : sound)
                examination.Take(channel, Sensor.IndicatorsWithoutSpeed(channel, clip, workspace));
            return examination.Refuse(Doubts.NoSpeed());
        }

        int steadyTurns = marked?.Turns ?? (int)(clip.Seconds * roughHz);
        if (steadyTurns < FewestTurns || clip.Length < FewestSamples)
            return examination.Refuse(Doubts.TooShort(steadyTurns, FewestTurns, roughHz));

        TopOrders top = TopOrdersOf(options, clip.Rate, roughHz);
        if (top.OfVelocity < Examination.FewestOrders)
            return examination.Refuse(Doubts.RateTooLowForSpeed(clip.Rate, Examination.FewestOrders, roughHz));

        Sensor[] sensors = [.. sound.Select(channel => new Sensor(channel, clip, roughHz, top, workspace))];
        if (sensors.Length == 0)
            return examination.Refuse();
        if (marked is not null)
            return examination.Judge(sensors, marked, SpeedSource.Mark, top);
        if (FindSpeed(sensors, roughHz, options) is { } found)
            return examination.Judge(sensors, found, SpeedSource.Vibration, top);
        return examination.Judge(sensors, ShaftAngle.Steady(roughHz, clip.Seconds), SpeedSource.Nameplate, top);
    }

    private static bool IsSpoilt(ChannelReading channel) =>
        channel.Warnings.Any(warning => Spoilers.Contains(warning.Code));

    /// <summary>
    /// A mark's input that is taken for a sensor would pass for looseness and hits. It stays near its two ends, where a
    /// sine spends half of its time and noise none.
    /// </summary>
    private static bool IsPulses(ReadOnlySpan<float> samples)
    {
        const float EndShare = 0.15f;
        const double LeastAtEnds = 0.9;
        float low = TensorPrimitives.Min(samples);
        float high = TensorPrimitives.Max(samples);
        float reach = EndShare * (high - low);
        double mostBetween = (1 - LeastAtEnds) * samples.Length;
        int between = 0;
        for (int i = 0; i < samples.Length && between < mostBetween; i++)
            between += samples[i] >= low + reach && samples[i] <= high - reach ? 1 : 0;
        return between < mostBetween;
    }

    private static Reading Read(SampleClip clip, MeasurementPlan plan, MarkedTurns turns)
    {
        var analysis = new RecordingAnalysis(plan.WithOrders([1]), rpmIsNominal: true)
        {
            Observer = turns.Add,
            WantsPeaks = false,
        };
        foreach (SampleBlock block in clip.Blocks())
            analysis.Add(block);
        return analysis.Finish();
    }

    private static TopOrders TopOrdersOf(DiagnosisOptions options, double rate, double shaftHz)
    {
        // The last tenth under half the rate is left to the converter's filter and to a changing speed.
        const double UsableShare = 0.45;
        const double Margin = 1.1;
        int mostParts = Math.Max(options.Parts.Blades ?? 0, options.Parts.GearTeeth ?? 0);
        double wanted = Math.Max(VelocitySpectrum.BandTopHz / shaftHz, Math.Max(2 * mostParts, SpeedFinder.Harmonics));
        return new TopOrders(
            OfVelocity: Math.Min(Margin * wanted, UsableShare * rate / shaftHz),
            OfEnvelope: BandEnvelopes.TopOrder(options.Parts)
        );
    }

    /// <summary>The two widest bands' envelopes are enough to show the shaft.</summary>
    private static ShaftAngle? FindSpeed(Sensor[] sensors, double nominalHz, DiagnosisOptions options)
    {
        Trace[] vibrations = [.. sensors.Select(sensor => sensor.LowestOrders)];
        Trace[] envelopes =
        [
            .. sensors
                .Where(sensor => sensor.ShowsHits)
                .SelectMany(sensor => sensor.Envelopes(Workspace.None, mostBands: 2).Traces)
                .Select(envelope => envelope.Thinned(3 * SpeedFinder.Harmonics * nominalHz, Workspace.None)),
        ];
        return new SpeedFinder(nominalHz, vibrations, envelopes, options.Parts.PossibleLineHz).Find();
    }
}
