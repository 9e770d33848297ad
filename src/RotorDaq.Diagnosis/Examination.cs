using System.Numerics.Tensors;
using RotorDaq.Core;
using RotorDaq.Diagnosis.Bearings;
using RotorDaq.Diagnosis.Findings;
using RotorDaq.Diagnosis.Patterns;
using RotorDaq.Diagnosis.Spectra;
using RotorDaq.Signals;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Orders;

namespace RotorDaq.Diagnosis;

/// <summary>Gathers one diagnosis: each channel's findings, and all that could not be judged.</summary>
internal sealed class Examination(MeasurementPlan plan, DiagnosisOptions options, double seconds, Workspace workspace)
{
    /// <summary>The patterns need the first four orders at least.</summary>
    public const int FewestOrders = 4;

    /// <summary>A longer stretch resolves more, which parts twice the line frequency from a motor's orders.</summary>
    private const int VelocityTurns = 512;

    /// <summary>Indicators cover the whole record, so a start or a stop in it would make them read low.</summary>
    private const double SteadyShare = 0.8;

    private readonly List<Warning> warnings = [];
    private readonly List<Finding> findings = [];
    private readonly ChannelDiagnosis[] channels = [.. plan.Channels.Select(each => new ChannelDiagnosis(each.Name))];
    private Reading? reading;
    private bool wasSteady;

    public void Take(Reading measured, IEnumerable<Warning> itsWarnings)
    {
        reading = measured;
        warnings.AddRange(itsWarnings);
        for (int i = 0; i < channels.Length; i++)
        {
            ChannelReading channel = measured.Channels[i];
            double? velocity = channel.Warnings.Count == 0 ? channel.VelocityRms : null;
            channels[i] = channels[i] with { VelocityRms = velocity, Zone = ZoneOf(channel.Name, velocity) };
        }
    }

    public void Take(Channel channel, BearingIndicators? indicators) =>
        Update(channel, known => known with { Indicators = indicators });

    public void LeaveOut(Channel channel, Warning reason)
    {
        warnings.Add(reason);
        Update(channel, _ => new ChannelDiagnosis(channel.Name));
    }

    public MachineDiagnosis Refuse(params IEnumerable<Warning> reasons)
    {
        warnings.AddRange(reasons);
        return Finish(rpm: plan.Mark is null ? null : reading?.Rpm, plan.Mark is null ? null : SpeedSource.Mark);
    }

    public MachineDiagnosis Judge(IReadOnlyList<Sensor> sensors, ShaftAngle angle, SpeedSource source, TopOrders top)
    {
        wasSteady = angle.Seconds >= SteadyShare * seconds;
        seconds = angle.Seconds;
        if (source == SpeedSource.Nameplate)
            warnings.Add(Doubts.SpeedNotFound(60 * angle.Hz));
        Dictionary<Sensor, VelocitySpectrum> velocities = Velocities(sensors, angle, top);
        bool markIsWrong = source == SpeedSource.Mark && MarkSeemsWrong(velocities);
        if (markIsWrong)
            warnings.Add(Doubts.MarkOnOtherShaft());
        bool ordersHold = source != SpeedSource.Nameplate && !markIsWrong;

        var analyser = new OrderAnalyser(angle, top.OfEnvelope, Diagnoser.WantedTurns, workspace);
        foreach (Sensor sensor in sensors)
        {
            if (!markIsWrong)
                JudgeHits(sensor, analyser, angle, ordersHold);
            if (velocities.TryGetValue(sensor, out VelocitySpectrum? velocity))
            {
                var curve = new OrderCurve(velocity.Curve(workspace), velocity.Step);
                Update(sensor.Channel, channel => channel with { Velocity = curve });
            }

            if (velocity is not null && ordersHold)
                JudgePatterns(sensor, velocity, velocities);
        }

        NoteWhatSensorsCannotShow(sensors, angle);
        return Finish(60 * angle.Hz, source);
    }

    private Dictionary<Sensor, VelocitySpectrum> Velocities(
        IReadOnlyList<Sensor> sensors,
        ShaftAngle angle,
        TopOrders top
    )
    {
        var analyser = new OrderAnalyser(angle, top.OfVelocity, VelocityTurns, workspace);
        Dictionary<Sensor, VelocitySpectrum> velocities = [];
        foreach (Sensor sensor in sensors)
        {
            if (sensor.Derivative is { } derivative)
                velocities[sensor] = new VelocitySpectrum(analyser.Of(sensor.LowBand), derivative, angle);
        }

        return velocities;
    }

    /// <summary>
    /// Every rotor has some first order. A mark on another shaft shows none, and one that misses every second turn
    /// shows even orders only.
    /// </summary>
    private bool MarkSeemsWrong(Dictionary<Sensor, VelocitySpectrum> velocities)
    {
        static bool LacksOddOrders(VelocitySpectrum spectrum) =>
            spectrum.At(1).Amplitude == 0 && spectrum.At(3).Amplitude == 0;
        bool vibrates = velocities.Any(each => each.Value.Overall > options.ZoneLimitsOf(each.Key.Name)[0]);
        return vibrates && velocities.Values.All(LacksOddOrders);
    }

    private void JudgeHits(Sensor sensor, OrderAnalyser analyser, ShaftAngle angle, bool speedIsKnown)
    {
        if (!sensor.ShowsHits)
            return;
        Workspace brief = workspace.Brief;
        brief.Clear();
        (BearingIndicators indicators, Trace highBand) = sensor.HighBand(brief);
        BandEnvelopes envelopes = sensor.Envelopes(brief);
        OrderSpectrum[] spectra = [.. envelopes.Traces.Select(trace => analyser.Of(trace, brief))];
        var finder = new HitFinder(spectra, options.Parts, angle.Hz, speedIsKnown ? 0 : SpeedFinder.Reach, brief);
        var words = new HitFindings(sensor.Name, options.Parts, angle.Hz);
        foreach (Hits hits in finder.Found)
            findings.Add(words.Of(hits, spectra[hits.Row.Band], envelopes.Bands[hits.Row.Band]));
        if (finder.BehindMains is { } hidden)
            warnings.Add(Doubts.BehindMains(sensor.Name, hidden));

        if (speedIsKnown && options.Parts.Bearings.Count > 0)
        {
            OrderSpectrum ofHighBand = analyser.Of(highBand, brief);
            indicators = indicators with
            {
                Bearings = [.. options.Parts.Bearings.Select(each => BearingIndicators.LevelsOf(each, ofHighBand))],
            };
        }

        int shown = finder.Found.Count > 0 ? finder.Found[0].Row.Band : 0;
        OrderSpectrum spectrum = spectra[shown];
        ArraySegment<float> shares = brief.Take(spectrum.Power.Count);
        TensorPrimitives.Sqrt<float>(spectrum.Power, shares);
        TensorPrimitives.Divide(shares, (float)spectrum.Mean, shares);
        bool couldSee =
            sensor.IsAccelerometer && angle.Turns >= Diagnoser.TurnsToRuleOutBearings && finder.BehindMains is null;
        Update(sensor.Channel, channel =>
            channel with
            {
                BearingsJudged = couldSee && speedIsKnown,
                Indicators = wasSteady ? indicators : null,
                EnvelopeBand = envelopes.Bands[shown],
                Envelope = new OrderCurve(shares, spectrum.Step),
            }
        );
    }

    private void JudgePatterns(Sensor sensor, VelocitySpectrum velocity, Dictionary<Sensor, VelocitySpectrum> all)
    {
        Update(sensor.Channel, channel =>
            channel with
            {
                VelocityRms = velocity.Overall,
                Zone = ZoneOf(sensor.Name, velocity.Overall),
                BalancingCanRemove = velocity.BalancingCanRemove,
            }
        );
        double zoneTop = options.ZoneLimitsOf(sensor.Name)[0];
        bool isAxial = options.Axial.Contains(sensor.Name);
        IEnumerable<VelocitySpectrum> radial = all.Where(each => !options.Axial.Contains(each.Key.Name))
            .Select(each => each.Value);
        var judged = new PatternChannel(sensor.Name, velocity, zoneTop)
        {
            PhaseIsSteady = plan.HasPhase && reading?.Channels[PlaceOf(sensor.Channel)].Stable == true,
            IsAxial = isAxial,
            RadialFirstOrder = isAxial ? radial.Max(spectrum => (double?)spectrum.At(1).Amplitude) : null,
        };
        findings.AddRange(new OrderPatterns(judged, options.Parts).Find());
        Finding[] known = [.. findings.Where(finding => finding.Channel == sensor.Name)];
        findings.AddRange(new PeakPatterns(judged, options.Parts).Find(known));
        if (!judged.IsInZoneA && findings.All(finding => finding.Channel != sensor.Name))
            warnings.Add(Doubts.Unexplained(sensor.Name, velocity.Overall));
    }

    private void NoteWhatSensorsCannotShow(IReadOnlyList<Sensor> sensors, ShaftAngle angle)
    {
        string[] uncalibrated = [.. sensors.Where(sensor => sensor.Derivative is null).Select(sensor => sensor.Name)];
        if (uncalibrated.Length > 0)
            warnings.Add(Doubts.NotCalibrated(uncalibrated));
        if (plan.Rate < BandEnvelopes.LowestRate)
            warnings.Add(Doubts.LowRate(plan.Rate));
        else if (!sensors.Any(sensor => sensor.IsAccelerometer))
            warnings.Add(Doubts.NoAccelerometer());
        else if (angle.Turns < Diagnoser.TurnsToRuleOutBearings)
            warnings.Add(Doubts.ShortForBearings(Diagnoser.TurnsToRuleOutBearings + 2, angle.Hz));
    }

    private int PlaceOf(Channel channel) => plan.Channels.ToList().IndexOf(channel);

    private void Update(Channel channel, Func<ChannelDiagnosis, ChannelDiagnosis> change) =>
        channels[PlaceOf(channel)] = change(channels[PlaceOf(channel)]);

    private string? ZoneOf(string channel, double? velocity) =>
        velocity is null ? null : $"{(char)('A' + options.ZoneLimitsOf(channel).Count(limit => velocity > limit))}";

    private MachineDiagnosis Finish(double? rpm, SpeedSource? source)
    {
        List<Finding> ranked = Ranking.Join(findings);
        Condition condition = Summaries.ConditionOf(ranked, channels);
        return new MachineDiagnosis
        {
            Condition = condition,
            Summary = Summaries.Of(condition, ranked, channels),
            Rpm = rpm,
            RpmFrom = rpm is null ? null : source,
            Seconds = seconds,
            Findings = ranked,
            Channels = channels,
            Warnings = warnings,
        };
    }
}
