using RotorDaq.Core;
using RotorDaq.Diagnosis;
using RotorDaq.Diagnosis.Parts;
using RotorDaq.Engines;
using RotorDaq.Signals;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Orders;
using RotorDaq.Simulators.Engines;
using RotorDaq.Simulators.Rigs;
using RotorDaq.Station.Measurements;
using RotorDaq.Station.Settings;
using RotorDaq.Station.Sources;

namespace RotorDaq.Station.Machines;

/// <summary>
/// A machine's settings, checked: how to open its source, and what to measure on it. Making one opens no device.
/// </summary>
public sealed class MachineSetup
{
    private const double FewestReadingsPerSecond = 0.01;
    private const double MostReadingsPerSecond = 20;
    private const double ShortestDiagnosisSeconds = 5;
    private const double LongestDiagnosisSeconds = 86400;

    /// <exception cref="InputException">The settings make no sense.</exception>
    public MachineSetup(MachineSettings settings)
    {
        Settings = settings;
        try
        {
            CheckOwnKeys(settings);
            Source = InputException.At("source", () => MachineSource.Of(settings.Source));
            if (Source is ReplaySource replay)
                replay.Crank = settings.Engine?.Crank;
            Engine = settings.Engine is { } engine ? Engines.EngineFile.Load(engine.File) : null;
            Model = settings.Model is { } model ? Models.ModelFile.LoadRotor(model) : null;
            SourceInfo info = InputException.At("source", Source.Describe);
            Plan = PlanAhead(info);
            InputDoubts = [.. InputRef.DoubtsIn(info.Names, InputsOf(settings))];
            InputException.At("engine", () => FollowEngine(info));
            DiagnosisOptions = OptionsOfDiagnosis();
            ChannelSeries = [.. Plan.Channels.Zip(settings.Channels, SeriesOf)];
            EngineSeries = SeriesOfEngine();
            Series = EngineSeries is null ? ChannelSeries : [.. ChannelSeries, EngineSeries];
        }
        catch (InputException refusal)
        {
            throw new InputException($"Machine '{Prose.Excerpt(settings.Name)}': {refusal.Message}", refusal);
        }
    }

    public MachineSettings Settings { get; }

    /// <summary>As far as it can be known before the source is opened.</summary>
    public MeasurementPlan Plan { get; }

    /// <summary>The rig behind a simulated source. It keeps its state when the source is reopened.</summary>
    public Rig? Rig => (Source as SimulatedSource)?.Rig;

    public Dynamics.Engines.Engine? Engine { get; }

    /// <summary>Whether a channel can work only if the sound device turns out to carry its own calibration.</summary>
    public bool NeedsCalibratedDevice { get; private set; }

    internal MachineSource Source { get; }

    /// <summary>For each input that is given by a number which is also another input's name.</summary>
    internal IReadOnlyList<Warning> InputDoubts { get; }

    internal DiagnosisOptions DiagnosisOptions { get; }

    /// <summary>Whether it has no samples, and only holds balancing jobs.</summary>
    internal bool IsTyped => Source is TypedSource;

    /// <summary>Whether it is diagnosed again and again, without being asked.</summary>
    internal bool IsDiagnosed => !IsTyped && Settings.Channels.Count > 0 && Settings.DiagnosisSeconds > 0;

    internal bool WatchesBearings => IsDiagnosed && Settings.Bearings.Count > 0;

    internal IReadOnlyList<ChannelSeries> ChannelSeries { get; }

    internal EngineSeries? EngineSeries { get; }

    /// <summary>Its channels in order, then its engine.</summary>
    internal IReadOnlyList<Series> Series { get; }

    internal Diesel? Diesel => (Source as SimulatedSource)?.Diesel;

    internal SimulatedTechnician? Technician => (Source as SimulatedSource)?.Technician;

    internal Dynamics.Rotors.Rotor? Model { get; }

    /// <summary>A block of about 25 ms, which keeps both the delay and the overhead small.</summary>
    public static SampleBlock NewBlock(SourceInfo info) => MachineSource.NewBlock(info);

    /// <summary>Opens the source so that it delivers in real time.</summary>
    /// <exception cref="IOException">The device is not there, or not as configured.</exception>
    public ISampleSource Open(TimeProvider time) => Source.Open(time);

    internal MeasurementPlan PlanFor(SourceInfo info)
    {
        double[] orders = [.. Settings.AllOrders.Append(1).Distinct().Order()];
        MeasurementPlan firstOrderOnly = IsTyped
            ? new(info, Settings.Channels, [1], TypedSource.Mark)
            : new(info, Settings.Channels, [1], Settings.Mark, Settings.Rpm);
        MeasurementPlan plan = firstOrderOnly.WithOrders(orders);
        Require.Distinct(plan.Channels.Select(channel => channel.Name), "channels");
        foreach (Channel channel in plan.Channels)
            TopicName.Check(channel.Name, "A channel's name");
        return plan;
    }

    internal EngineAnalysis? FollowEngine(SourceInfo info)
    {
        if (Engine is null || Settings.Engine is not { } wiring)
            return null;
        EngineInputs inputs = EngineInputs.Bind(Engine, info.Names, wiring.Crank, wiring.Cam, wiring.Mark);
        return new EngineAnalysis(Engine, inputs, EngineWatch.WindowSeconds);
    }

    private static InputRef?[] InputsOf(MachineSettings settings) =>
        [
            settings.Mark?.Input,
            settings.Engine?.Crank,
            settings.Engine?.Cam,
            settings.Engine?.Mark,
            .. settings.Channels.Select(channel => channel.Input),
        ];

    private static void CheckOwnKeys(MachineSettings settings)
    {
        TopicName.Check(settings.Name, "name");
        Require.Within(settings.ReadingsPerSecond, FewestReadingsPerSecond, MostReadingsPerSecond, "readingsPerSecond");
        if (settings.DiagnosisSeconds != 0)
        {
            Require.Within(
                settings.DiagnosisSeconds,
                ShortestDiagnosisSeconds,
                LongestDiagnosisSeconds,
                "diagnosisSeconds, unless it is 0,"
            );
        }

        bool isTyped = settings.Source.Kind == SourceKind.Typed;
        Require.That(
            !isTyped || (settings.Engine is null && settings.Channels.All(channel => channel.Alarms.Count == 0)),
            "A source of kind typed has no samples, so nothing can be watched. Remove its alarms and its engine."
        );
        Require.That(
            isTyped || settings.Bearings.Count == 0 || settings.Mark is not null || settings.Rpm is not null,
            "Its bearings cannot be watched without its speed. Give it a mark, or its nameplate's rpm."
        );
        Require.Within(settings.Channels.Count, 0, SampleBlock.MostInputs, "The number of channels");
        Require.That(
            settings.Channels.Count > 0 || settings.Engine is not null,
            "It has nothing to measure. List its channels, or give it an engine."
        );
    }

    /// <summary>
    /// A device's own calibration is read when it is opened, so settings that would suit one must pass for now.
    /// </summary>
    private MeasurementPlan PlanAhead(SourceInfo info)
    {
        try
        {
            return PlanFor(info);
        }
        catch (InputException) when (Source.MayCalibrateItself(info))
        {
            NeedsCalibratedDevice = true;
            bool expectsVolts = Settings.Channels.Any(channel => channel.Sensitivity is not null);
            var assumed = new Calibration(1, expectsVolts ? "V" : "m/s²");
            InputInfo[] inputs = [.. info.Inputs.Select(input => input with { Calibration = assumed })];
            return PlanFor(info with { Inputs = inputs });
        }
    }

    private DiagnosisOptions OptionsOfDiagnosis()
    {
        Dictionary<string, double[]> zoneLimits = [];
        List<string> axial = [];
        foreach ((Channel channel, WatchedChannel watched) in Plan.Channels.Zip(Settings.Channels))
        {
            if (watched.Iso is { } iso)
                zoneLimits[channel.Name] = IsoZones.Limits(iso);
            if (watched.Axial)
                axial.Add(channel.Name);
        }

        return new DiagnosisOptions
        {
            Parts = new MachineParts(Settings.Bearings, Settings.Blades, Settings.GearTeeth, Settings.LineHz),
            ZoneLimits = zoneLimits,
            Axial = axial,
        };
    }

    private ChannelSeries SeriesOf(Channel channel, WatchedChannel watched)
    {
        var facts = new ChannelFacts
        {
            Unit = channel.Unit,
            SensedUnit = channel.Sensed.Unit,
            Orders = Plan.AllOrders,
            HasSpeed = Settings.Mark is not null || Settings.Rpm is not null,
            HasPhase = Plan.HasPhase,
            HasZones = watched.Iso is not null,
            HasHighBand = IsDiagnosed && Sensor.CanShowHits(channel, Plan.Rate),
            Bearings = [.. DiagnosisOptions.Parts.Bearings.Select(bearing => bearing.Name)],
        };
        Require.That(
            facts.HasKnownUnit || !facts.HasZones,
            $"Channel '{channel.Name}' has iso but no known unit. Give its sensitivity, or its scale and unit."
        );
        return new ChannelSeries(channel.Name, watched, [.. MeasurementTable.OfChannel(facts)]);
    }

    private EngineSeries? SeriesOfEngine()
    {
        if (Engine is null || Settings.Engine is null)
            return null;
        Require.That(
            ChannelSeries.All(series => series.Name != EngineSeries.FixedName),
            "On a machine with an engine, no channel may be named engine. Give it another name."
        );
        return new EngineSeries(Settings.Engine, [.. MeasurementTable.OfEngine(Engine.Cylinders)]);
    }
}
