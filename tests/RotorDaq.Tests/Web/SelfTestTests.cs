using System.Text.Json.Nodes;
using RotorDaq.Core.Json;
using RotorDaq.Dynamics.Engines;
using RotorDaq.Engines;
using RotorDaq.Signals;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Marks;
using RotorDaq.Signals.Orders;
using RotorDaq.Simulators.Engines;
using RotorDaq.Simulators.Rigs;
using RotorDaq.Station.Machines;
using RotorDaq.Station.Settings;
using RotorDaq.Web.SelfTest;
using Outcome = RotorDaq.Web.SelfTest.Outcome;

namespace RotorDaq.Tests.Web;

public sealed class SelfTestTests
{
    private const double Rate = 4000;
    private const float Count = 5f / 1024;
    private const double RestVolts = 1.65;
    private const double VoltsPerG = 0.33;

    private static readonly MachineHealth Healthy = MachineHealth.WithoutSamples with { MeasuredRate = 3990 };

    private static readonly RigSettings Fan = new()
    {
        Planes =
        [
            new()
            {
                Name = "A",
                PositionMm = -160,
                Unbalance = new Phasor(12, 40),
            },
            new()
            {
                Name = "B",
                PositionMm = 200,
                Unbalance = new Phasor(9, 250),
            },
        ],
    };

    [Fact]
    public void Samples_pass_only_when_they_come_unbroken_at_a_rate_that_was_measured()
    {
        static StepResult Judge(MachineHealth after, bool came = true) =>
            SampleCheck.Judge(new WatchedSource(Healthy, after, came, Rate, HasOwnClock: true), "Shorten the cable.");
        Is(Outcome.Passed, Judge(Healthy), "4000");
        Is(Outcome.Failed, Judge(Healthy.AsOffline("It is unplugged.")), "unplugged");
        Is(Outcome.Failed, Judge(Healthy with { Gaps = 1 }), "Shorten");
        Is(Outcome.Failed, Judge(Healthy with { DroppedSamples = 80 }), "keep up");
        Is(Outcome.Failed, Judge(Healthy with { Warnings = [new("rateMismatch", "Too slow.")] }), "Too slow");
        Is(Outcome.Failed, Judge(Healthy, came: false));
        Is(Outcome.CannotTell, Judge(Healthy with { MeasuredRate = null }));
        Is(Outcome.CannotTell, Judge(Healthy with { MeasuredRate = 3600 }));
    }

    [Theory]
    [InlineData(1, 0, Outcome.Passed, "A0")]
    [InlineData(1, 0.4, Outcome.Passed, "A0")]
    [InlineData(6, 1, Outcome.Passed, "A0")]
    [InlineData(0.3, 1, Outcome.Failed, "swapped")]
    [InlineData(0, 1, Outcome.Failed, "swapped")]
    [InlineData(0.9, 1, Outcome.CannotTell, "loose wire")]
    [InlineData(0, 0, Outcome.Failed, "No taps")]
    public void Taps_must_show_most_on_the_tapped_sensor(double ownG, double otherG, Outcome outcome, string words) =>
        Is(outcome, TapCheck.Judge(Uno(t => Tapped(ownG, t), t => Tapped(otherG, t)), tapped: 0), words);

    [Fact]
    public void Hum_a_single_knock_and_a_grounded_input_are_not_taps()
    {
        static StepResult Judge(Func<double, double> volts) => TapCheck.Judge(Uno(volts, _ => RestVolts), tapped: 0);
        Is(Outcome.Failed, Judge(t => 2 + Math.Sin(Math.Tau * 50 * t)), "No taps");
        Is(Outcome.Failed, Judge(t => t < 1.2 ? Tapped(1, t) : RestVolts), "No taps");
        Is(Outcome.Failed, Judge(_ => 0), "end of its range");
    }

    [Theory]
    [InlineData(0.33, 0, Outcome.Passed, "2 g")]
    [InlineData(0.30, 0, Outcome.Passed, "9 %")]
    [InlineData(0.8, 0, Outcome.Failed, "800 mV/g")]
    [InlineData(0, 0, Outcome.CannotTell, "IEPE")]
    [InlineData(0.33, 0.1, Outcome.CannotTell, "moved")]
    public void Turning_over_gives_the_true_sensitivity(double voltsPerG, double shake, Outcome outcome, string words)
    {
        PlannedClip Resting(double g) => Uno(t => RestVolts + g * voltsPerG + shake * Math.Sin(40 * t), _ => RestVolts);
        PlannedClip up = Resting(1);
        RestLevel down = TurnOverCheck.Measure(Resting(-1), 0);
        Is(outcome, TurnOverCheck.Judge(up.Plan.Channels[0], TurnOverCheck.Measure(up, 0), down, "330 mV/g"), words);
    }

    [Theory]
    [InlineData(600)]
    [InlineData(1480)]
    [InlineData(3000)]
    public void A_sound_chain_raises_no_alarm(double rpm)
    {
        var rig = new Rig(Fan with { Rpm = rpm, Noise = 0.05, Harmonics = [0.1] });
        MeasuredRun first = Run(rig);
        Is(Outcome.Passed, MarkCheck.JudgePulses(first));
        Is(Outcome.Passed, MarkCheck.JudgeWidth(first, diameterMm: null, tapeMm: null, UnitSystem.Metric));
        Is(Outcome.Passed, SpeedCheck.OfRotor(first.Reading?.Rpm, 0.95 * rpm));
        Is(Outcome.Passed, VectorCheck.Judge(first, 0));
        Is(Outcome.Passed, RepeatCheck.Judge(first, Run(rig), 0));
    }

    [Theory]
    [InlineData(2, "2 pulses a turn")]
    [InlineData(0.5, "once in 2 turns")]
    [InlineData(1.3, "belt")]
    public void The_nameplate_shows_a_mark_at_another_speed(double ratio, string words)
    {
        double? rpm = Run(new RigFaults { MarkRatio = ratio }).Reading?.Rpm;
        Is(Outcome.Failed, SpeedCheck.OfRotor(rpm, 1450), words);
        Is(Outcome.CannotTell, SpeedCheck.OfRotor(rpm, expected: null));
    }

    [Fact]
    public void A_faulty_mark_fails_and_without_one_nothing_else_passes()
    {
        Is(Outcome.Failed, MarkCheck.JudgePulses(Run(new RigFaults { MissedMarks = 0.05 })), "missed");
        MeasuredRun none = Run(new RigFaults { MissedMarks = 1 });
        Is(Outcome.Failed, MarkCheck.JudgePulses(none), "pickup");
        Is(Outcome.CannotTell, MarkCheck.JudgeWidth(none, diameterMm: 50, tapeMm: 10, UnitSystem.Metric));
        Is(Outcome.CannotTell, VectorCheck.Judge(none, 0));
        Is(Outcome.CannotTell, RepeatCheck.Judge(none, none, 0));
    }

    /// <summary>At 1500 rpm, three samples are π × 50 mm × 25 / s × 750 µs = 2.9 mm.</summary>
    [Theory]
    [InlineData(2, 1, Outcome.Failed)]
    [InlineData(4, 1, Outcome.Passed)]
    [InlineData(2, -1, Outcome.Failed)]
    [InlineData(4, -1, Outcome.Passed)]
    public void A_sampled_pulse_must_last_three_samples(int samples, int sign, Outcome outcome)
    {
        MeasuredRun run = MeasuredRun.Of(Pulsing(samples, height: 2 * sign), fromBoard: true);
        Is(outcome, MarkCheck.JudgeWidth(run, diameterMm: 50, tapeMm: null, UnitSystem.Metric), "2.9 mm");
    }

    /// <summary>At 1500 rpm on 50 mm, 200 µs are 0.79 mm and 20 µs are 0.079 mm.</summary>
    [Theory]
    [InlineData(null, Outcome.CannotTell, "0.79 mm")]
    [InlineData(5.0, Outcome.Passed, "0.79 mm")]
    [InlineData(1.0, Outcome.CannotTell, "fine spot")]
    [InlineData(0.5, Outcome.CannotTell, "fast one")]
    [InlineData(0.05, Outcome.Failed, "too quickly")]
    [InlineData(100.0, Outcome.Failed, "half way")]
    public void A_timed_pulse_is_judged_by_its_tape_and_not_by_its_drawing(
        double? tapeMm,
        Outcome outcome,
        string words
    )
    {
        MeasuredRun run = MeasuredRun.Of(Pulsing(samples: 4, height: 1), fromBoard: true);
        Is(outcome, MarkCheck.JudgeWidth(run, diameterMm: 50, tapeMm, UnitSystem.Metric), words);
    }

    [Fact]
    public void A_vector_that_is_clipped_drifting_or_lost_in_noise_does_not_pass()
    {
        Is(Outcome.Failed, VectorCheck.Judge(Run(new RigFaults { ClipAt = 1 }), 0), "clipped");
        Is(Outcome.Failed, VectorCheck.Judge(Run(new RigFaults { WarmUp = 5, WarmUpSeconds = 4 }), 0), "drifts");
        Is(Outcome.CannotTell, VectorCheck.Judge(Run(new Rig(Fan with { Noise = 200 })), 0), "noise");
    }

    [Fact]
    public void A_vibration_under_one_count_is_not_blamed_on_the_sensor()
    {
        MeasuredRun run = MeasuredRun.Of(Pulsing(samples: 4, height: 1), fromBoard: true);
        Is(Outcome.Passed, VectorCheck.Judge(run, 0));
        Is(Outcome.CannotTell, VectorCheck.Judge(run, 1), "too smooth");
    }

    [Fact]
    public void A_restart_must_give_the_same_vector_at_the_same_speed()
    {
        MeasuredRun first = Run(new RigFaults());
        Is(Outcome.Failed, RepeatCheck.Judge(first, Run(new RigFaults { MarkMoved = 15 }), 0), "pickup");
        Is(Outcome.Failed, RepeatCheck.Judge(first, Run(new RigFaults { Gain = 0.8 }), 0), "loose sensor");
        Is(Outcome.CannotTell, RepeatCheck.Judge(first, Run(new Rig(Fan with { Rpm = 1400 })), 0), "same speed");
    }

    [Theory]
    [InlineData("4@359.5", "4@0.4", Outcome.Passed, "1.6 %")]
    [InlineData("4", "4.16", Outcome.Passed, "0.04")]
    [InlineData("4@10", "4@20", Outcome.Failed, "17.4 %")]
    [InlineData("4@0", "4", Outcome.CannotTell, "phase")]
    [InlineData("0", "0", Outcome.CannotTell, "zero")]
    public void Typed_readings_are_compared_as_vectors(string first, string second, Outcome outcome, string words) =>
        Is(outcome, RepeatCheck.JudgeTyped(Phasor.Parse(first), Phasor.Parse(second)), words);

    [Fact]
    public void A_sound_engine_passes_and_false_teeth_or_a_broken_one_do_not()
    {
        WatchedEngine sound = WatchDiesel(new DieselSettings { Engine = "" });
        Is(Outcome.Passed, EngineCheck.JudgeTeeth(sound));
        Is(Outcome.Passed, EngineCheck.JudgeSync(sound));
        Is(Outcome.Passed, EngineCheck.JudgeCam(sound));
        Is(Outcome.Passed, SpeedCheck.OfEngine(sound.After?.Reading?.Rpm, 1520));
        Is(Outcome.Failed, SpeedCheck.OfEngine(sound.After?.Reading?.Rpm, 1400), "teeth");
        Is(Outcome.CannotTell, EngineCheck.JudgeSync(sound with { Before = null }));

        EngineStatus noisy = sound.After! with { Reading = sound.After.Reading! with { Glitches = 7 } };
        Is(Outcome.Failed, EngineCheck.JudgeSync(sound with { After = noisy }), "false teeth 7");
        WatchedEngine broken = WatchDiesel(new DieselSettings { Engine = "", BrokenTeeth = [20] });
        Is(Outcome.Failed, EngineCheck.JudgeSync(broken), "broken tooth");
        WatchedEngine stopped = WatchDiesel(new DieselSettings { Engine = "", Stopped = true });
        Is(Outcome.Failed, EngineCheck.JudgeTeeth(stopped), "engine turns");
        Is(Outcome.CannotTell, EngineCheck.JudgeCam(stopped));
    }

    [Theory]
    [Trait("Category", "Long")]
    [InlineData(true, true)]
    [InlineData(true, false)]
    [InlineData(false, true)]
    [InlineData(false, false)]
    public void A_cam_that_has_died_since_the_start_is_found(bool board, bool camWorks)
    {
        string source = board
            ? """{ "kind": "serial", "port": "COM3" }"""
            : """{ "kind": "serial", "port": "COM3", "protocol": "text", "rate": 24000, "names": ["crank", "cam"] }""";
        var machine = JsonText.Read<MachineSettings>(
            JsonNode.Parse(
                $$"""{ "name": "six", "source": {{source}}, "engine": { "file": "x", "crank": "crank", "cam": "cam" } }"""
            )
        );
        string file = Path.Combine(Examples.Config, "six.engine.json");
        var setup = new MachineSetup(machine with { Engine = machine.Engine! with { File = file } });
        using var diesel = new Diesel(new DieselSettings { Engine = "" }, setup.Engine!);
        SampleClip clip = Record(diesel, seconds: 1.5, block =>
        {
            foreach (ref float sample in block.Storage(0))
                sample = sample > 0.4 ? 1 : 0;
            foreach (ref float sample in block.Storage(1))
                sample = camWorks && sample > 0.4 ? 1 : 0;
            if (block.Inputs > 2)
                block.Storage(2).Clear();
        });
        Assert.Equal(camWorks, EngineCheck.FindCamProblem(setup, clip) is null);
    }

    private static void Is(Outcome outcome, StepResult result, params string[] words)
    {
        Assert.True(result.Outcome == outcome, $"{result}");
        Mentions(result.Text, words);
    }

    /// <summary>A tap each second, which rings at 180 Hz.</summary>
    private static double Tapped(double peakG, double seconds)
    {
        double since = (seconds + 0.5) % 1;
        return RestVolts + peakG * VoltsPerG * Math.Exp(-since / 0.02) * Math.Sin(Math.Tau * 180 * since);
    }

    private static PlannedClip Pulsing(int samples, double height) =>
        Uno(
            t => RestVolts + 0.1 * Math.Cos(Math.Tau * 25 * t),
            _ => RestVolts,
            mark: index => index % 160 < samples ? height : 0
        );

    /// <summary>
    /// Two ADXL335 on a 10-bit converter, with half a count of noise. The signals are volts against seconds.
    /// </summary>
    private static PlannedClip Uno(Func<double, double> a0, Func<double, double> a1, Func<int, double>? mark = null)
    {
        InputInfo Analog(string name) => new(name, "V") { Rails = (0, 1023 * Count), Resolution = Count };
        ChannelSettings Sensor(string name, int input) =>
            new()
            {
                Name = name,
                Input = new InputRef(input),
                Sensitivity = "330 mV/g",
                As = "mm/s",
            };
        var plan = new MeasurementPlan(
            new SourceInfo(Rate, [Analog("A0"), Analog("A1"), new InputInfo("mark")]),
            [Sensor("front", 1), Sensor("rear", 2)],
            [1],
            new MarkSettings { Input = new InputRef(3) }
        );
        var random = new Random(1);
        float Convert(double volts) =>
            Count * (float)Math.Clamp(Math.Round(volts / Count + 2 * random.NextDouble() - 1), 0, 1023);
        var clip = new SampleClip(3, Rate, TapCheck.Seconds);
        var block = new SampleBlock(3, clip.Capacity);
        for (int i = 0; i < clip.Capacity; i++)
        {
            block.Storage(0)[i] = Convert(a0(i / Rate));
            block.Storage(1)[i] = Convert(a1(i / Rate));
            block.Storage(2)[i] = (float)(mark?.Invoke(i) ?? 0);
        }

        block.Stamp(0, clip.Capacity, Rate, afterGap: false);
        clip.Add(block);
        return new PlannedClip(clip, plan);
    }

    private static MeasuredRun Run(RigFaults faults) => Run(new Rig(Fan with { Faults = faults }));

    private static MeasuredRun Run(Rig rig)
    {
        var plan = new MeasurementPlan(
            rig.Info,
            [new ChannelSettings { Input = new InputRef(1) }],
            [1],
            new MarkSettings { Input = new InputRef("mark") }
        );
        return MeasuredRun.Of(new PlannedClip(Record(rig, seconds: 4), plan), fromBoard: false);
    }

    private static SampleClip Record(ISampleSource source, double seconds, Action<SampleBlock>? change = null)
    {
        var clip = new SampleClip(source.Info.Inputs.Count, source.Info.Rate, seconds);
        var block = new SampleBlock(source.Info.Inputs.Count, 400);
        while (!clip.IsFull && source.Read(block, Cancellation))
        {
            change?.Invoke(block);
            clip.Add(block);
        }

        return clip;
    }

    private static WatchedEngine WatchDiesel(DieselSettings settings)
    {
        var engine = new Engine(Motor.Six);
        using var diesel = new Diesel(settings, engine);
        var watch = new EngineWatch();
        watch.Begin(new EngineAnalysis(engine, new EngineInputs(Crank: 0, Cam: 1), EngineWatch.WindowSeconds));
        diesel.Feed(2, watch.Add);
        EngineStatus before = watch.Read();
        diesel.Feed(2, watch.Add);
        return new WatchedEngine(before, watch.Read(), HasCam: true, CamProblem: null);
    }
}
