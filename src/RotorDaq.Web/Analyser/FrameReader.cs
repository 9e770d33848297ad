using System.Numerics;
using RotorDaq.Core;
using RotorDaq.Diagnosis;
using RotorDaq.Diagnosis.Bearings;
using RotorDaq.Diagnosis.Parts;
using RotorDaq.Diagnosis.Spectra;
using RotorDaq.Signals;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Orders;
using RotorDaq.Station.Machines;

namespace RotorDaq.Web.Analyser;

/// <summary>Turns one request's clips into spectra, each with its own speed and faults. Not thread-safe.</summary>
internal sealed class FrameReader(FrameRequest request, MachineParts parts)
{
    /// <summary>A motor's speed lies within this share of its nameplate's.</summary>
    private const double FirstOrderReach = 0.03;

    /// <summary>A peak this near to the line frequency may be hum, so it is not taken for the shaft unasked.</summary>
    private const double HumShare = 0.002;

    /// <summary>Speeds are compared between this many parts of a frame, which evens out the mark's jitter.</summary>
    private const int SpeedParts = 4;

    /// <summary>It only sets how narrow the envelope's bands may be, where the speed is not known.</summary>
    private const double UsualShaftHz = 25;

    private double? followedHz = request.FirstOrderHz;
    private Band? bandWithHits;

    /// <param name="live">The machine's own reading. It stands in where the clip holds too few marks.</param>
    public MeasuredSpectrum Read(PlannedClip clip, Reading? live, DateTimeOffset at)
    {
        Channel channel = clip.Plan.Channels.First(each => each.Name == request.Channel);

        // A source of many inputs may give a shorter clip than was asked for.
        int length = Math.Min(request.Samples, 1 << BitOperations.Log2((uint)clip.Samples.Length));
        ReadOnlySpan<float> samples = clip.Samples[channel.Input][..length];
        AmplitudeLines lines = AmplitudeLines.Of(samples, clip.Samples.Rate, channel.Sensed.Scale);
        List<double> turnRpm = [];
        Reading? reading = ReadClip(clip, turnRpm) ?? live;
        var frame = new MeasuredSpectrum(lines, channel.Sensed.Unit, at)
        {
            Speed = clip.Plan.Mark is null ? SpeedFromPeak(lines, clip.Plan) : SpeedFromMark(reading, turnRpm),
            Faults = [.. FaultsOf(channel, samples, reading)],
        };
        if (!request.IsEnvelope)
            return frame;
        return EnvelopeOf(frame, new SensorLines(samples, clip.Samples.Rate, channel.Sensed.Scale, Workspace.None));
    }

    private static Reading? ReadClip(PlannedClip clip, List<double> turnRpm)
    {
        try
        {
            var analysis = new RecordingAnalysis(clip.Plan.WithOrders([1]), rpmIsNominal: true)
            {
                Observer = turn => turnRpm.Add(turn.Rpm),
            };
            foreach (SampleBlock block in clip.Samples.Blocks())
                analysis.Add(block);
            return analysis.Finish();
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static List<string> FaultsOf(Channel channel, ReadOnlySpan<float> samples, Reading? reading)
    {
        ChannelReading? read = reading?.Channels.FirstOrDefault(each => each.Name == channel.Name);
        List<string> faults = [.. read?.Warnings.Select(warning => warning.Message) ?? []];
        if (faults.Count == 0 && channel.Source.Rails is { } rails && Reaches(samples, rails.Low, rails.High))
        {
            faults.Add(
                $"Some samples of '{channel.Name}' are clipped, which adds false lines. "
                    + "Lower the gain or choose a wider range."
            );
        }

        return faults;
    }

    private static bool Reaches(ReadOnlySpan<float> samples, float low, float high)
    {
        foreach (float sample in samples)
        {
            if (sample <= low || sample >= high)
                return true;
        }

        return false;
    }

    private static ShaftSpeed? SpeedFromMark(Reading? reading, List<double> turnRpm)
    {
        if (reading?.Rpm is not { } rpm)
            return null;
        if (turnRpm.Count < SpeedParts)
            return new ShaftSpeed(rpm / 60, SpeedSource.Mark);
        double[] means = [.. turnRpm.Chunk(turnRpm.Count / SpeedParts).Select(part => part.Average())];
        return new ShaftSpeed(rpm / 60, SpeedSource.Mark, Spread: (means.Max() - means.Min()) / rpm);
    }

    private ShaftSpeed? SpeedFromPeak(AmplitudeLines lines, MeasurementPlan plan)
    {
        bool MayBeHum(LinePeak peak) =>
            request.FirstOrderHz is null && parts.PossibleLineHz.Any(hz => Math.Abs(peak.Hz / hz - 1) < HumShare);

        if ((followedHz ?? plan.Rpm / 60) is not { } expectedHz)
            return null;
        IEnumerable<LinePeak> near = lines.PeaksNear(expectedHz, FirstOrderReach * expectedHz);
        LinePeak? first = followedHz is null
            ? near.Where(peak => !MayBeHum(peak)).MaxBy(peak => peak.Amplitude)
            : near.MinBy(peak => Math.Abs(peak.Hz - expectedHz));
        if (first is null)
            return plan.Rpm is { } rpm ? new ShaftSpeed(rpm / 60, SpeedSource.Nameplate) : null;
        if (followedHz is not null)
            followedHz = first.Hz;
        return new ShaftSpeed(first.Hz, SpeedSource.Vibration);
    }

    /// <summary>A band that has shown hits is kept, so that the average does not begin again with each frame.</summary>
    private MeasuredSpectrum EnvelopeOf(MeasuredSpectrum frame, SensorLines lines)
    {
        if (request.Band is null)
            bandWithHits ??= EnvelopeLines.ClearestBand(lines, frame.Speed?.Hz ?? UsualShaftHz, parts);
        Band band = request.Band ?? bandWithHits ?? new Band(lines.Rate / 8, 3 * lines.Rate / 8);
        VibrationUnit? unit = VibrationUnit.Find(frame.Unit);
        return frame with
        {
            Lines = EnvelopeLines.Of(lines, band, unit),
            Unit = unit is null ? frame.Unit : "g",
            Band = band,
            BandShowsHits = bandWithHits is not null,
        };
    }
}
