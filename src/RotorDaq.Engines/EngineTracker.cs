using RotorDaq.Core;
using RotorDaq.Dynamics.Engines;
using RotorDaq.Engines.Cycles;
using RotorDaq.Engines.Wheels;
using RotorDaq.Signals;

namespace RotorDaq.Engines;

/// <summary>From samples, or from a logic analyser's edges, to cycles. Not thread-safe.</summary>
internal sealed class EngineTracker
{
    /// <summary>Finding the wheel takes a turn, and up to this many edges more.</summary>
    private const int EdgesToLock = 25;

    /// <summary>The opposite edge is the better one if it gives this many times the teeth.</summary>
    private const double ClearlyMoreTeeth = 1.5;

    /// <summary>
    /// The wheel does not match if a smaller share of the edges are teeth, or if sync lasts fewer turns.
    /// </summary>
    private const double LeastTeethPerEdge = 0.5;
    private const int LeastTurnsInSync = 6;

    private readonly Engine engine;
    private readonly EngineInputs inputs;
    private readonly WheelDecoder decoder;

    /// <summary>Tries the opposite edge, only to be able to say that it would fit.</summary>
    private readonly WheelDecoder opposite;
    private readonly CycleCutter cutter;
    private readonly EdgeScanner scanner;
    private double[]? levels;

    public EngineTracker(Engine engine, EngineInputs inputs, WheelPattern wheel, OrderFit fit, Action<Cycle> onCycle)
    {
        this.engine = engine;
        this.inputs = inputs;
        cutter = new CycleCutter(engine, wheel, fit, onCycle);
        Phaser = new CyclePhaser(
            engine,
            wheel,
            hasCam: inputs.Cam is not null,
            hasMark: inputs.Mark is not null,
            onTooth: OnTooth,
            onLoss: () => decoder?.Restart(lost: true)
        );
        decoder = new WheelDecoder(wheel, Phaser.AddTooth);
        opposite = new WheelDecoder(wheel, (_, _, _) => { });
        scanner = new EdgeScanner(inputs.Crank, [.. InOrder().SkipLast(1)], engine.Model.Wheel.Level, Add);
    }

    /// <summary>
    /// Each numbered tooth, its time in seconds, and whether it follows the one before without a break.
    /// </summary>
    public event Action<long, double, bool>? Tooth;

    public CyclePhaser Phaser { get; }

    public WheelFaults Faults => decoder.Faults;

    /// <summary>Whether the opposite edge follows the wheel much better.</summary>
    public bool WrongEdge =>
        opposite.Teeth > ClearlyMoreTeeth * decoder.Teeth
        || (opposite.Faults.SyncLosses + 2 < decoder.Faults.SyncLosses / 2 && opposite.Teeth >= decoder.Teeth);

    /// <summary>What is wrong with the wheel or its edge, as opposed to single faults of the signal.</summary>
    public IEnumerable<Warning> WheelWarnings
    {
        get
        {
            if (WrongEdge)
                yield return new Warning("wrongEdge", $"The chosen edge follows the wheel poorly. {EdgeAdvice}");
            if (decoder.HasBrokenTooth)
                yield return new Warning(
                    "brokenTooth",
                    "One tooth gives no pulse, turn after turn, so its time is estimated. Look for a broken tooth. "
                        + "The pickup may displace the teeth beside it, and so raise the high orders. "
                        + "To leave those out, use the wheel that 'rotordaq wheel' finds."
                );
        }
    }

    private string EdgeAdvice =>
        $"The {(engine.Model.Wheel.Edge == Edge.Falling ? "rising" : "falling")} edges do fit: set wheel.edge to that.";

    /// <summary>Why there are no cycles.</summary>
    public string Problem
    {
        get
        {
            int teeth = engine.Teeth.Count;
            if (decoder.Edges < teeth + EdgesToLock && decoder.Teeth == 0)
            {
                return $"Only {Prose.Count(decoder.Edges, "edge")} came on the crank's input, "
                    + "too few to find the wheel. "
                    + "Check that the engine turns, and the input's number and cable.";
            }

            if (Phaser is { Miscounts: true, Problem: { } miscount })
                return miscount;
            bool fewAreTeeth = decoder.Teeth < LeastTeethPerEdge * decoder.Edges;
            bool oftenLost = decoder.Faults.SyncLosses > 2 + decoder.Edges / teeth / LeastTurnsInSync;
            if (!fewAreTeeth && !oftenLost)
                return "There are too few whole cycles. "
                    + "Check that the engine runs; a recording needs ten cycles or more.";
            string count = teeth == 1 ? "1 tooth" : $"{teeth} teeth";
            string advice = WrongEdge
                ? EdgeAdvice
                : "Neither edge fits: check wheel in the engine's file, "
                    + "where teeth counts the missing ones too, and that this input is the crank's. "
                    + "'rotordaq wheel' shows the pattern as it is, with any teeth that have broken off.";
            return $"The crank signal does not match a wheel of {count} in this pattern. {advice}";
        }
    }

    public void Add(SampleBlock block) => scanner.Add(block);

    /// <summary>A row of a logic analyser's export, which holds until the next.</summary>
    public void Add(double seconds, IReadOnlyList<double> values)
    {
        levels ??= [.. values];
        foreach (
            int input in InOrder().Where(input => values[input] != levels[input] && double.IsFinite(values[input]))
        )
        {
            OnEdge(input, seconds, values[input] > levels[input]);
            levels[input] = values[input];
        }
    }

    /// <summary>An edge of a log, on any of its inputs.</summary>
    public void Add(TimedEdge edge)
    {
        bool used = edge.Input == inputs.Crank || edge.Input == inputs.Cam || edge.Input == inputs.Mark;
        if (edge.Kind == EdgeKind.Break)
        {
            if (used || edge.Input == TimedEdge.EveryInput)
                Break();
        }
        else if (used)
        {
            bool rising =
                edge.Kind == EdgeKind.Tooth ? EdgeOf(edge.Input) != Edge.Falling : edge.Kind == EdgeKind.Rising;
            OnEdge(edge.Input, edge.Seconds, rising);
        }
    }

    /// <summary>Ends an unbroken stretch of the signal.</summary>
    public void Finish()
    {
        scanner.Finish();
        Break();
    }

    /// <summary>The crank comes last, so that the other edges are known before the teeth around them.</summary>
    private IEnumerable<int> InOrder() => ((int?[])[inputs.Mark, inputs.Cam, inputs.Crank]).OfType<int>();

    private Edge? EdgeOf(int input) => input == inputs.Cam ? engine.Model.Cam?.Edge : engine.Model.Wheel.Edge;

    private void Break()
    {
        decoder.Finish();
        opposite.Finish();
        Phaser.Finish();
        cutter.Finish();
    }

    private void OnTooth(long tooth, double seconds, bool follows)
    {
        cutter.AddTooth(tooth, seconds, follows);
        Tooth?.Invoke(tooth, seconds, follows);
    }

    private void OnEdge(int input, double seconds, bool rising)
    {
        bool wanted = EdgeOf(input) == Edge.Falling ? !rising : rising;
        if (input == inputs.Crank)
            (wanted ? decoder : opposite).Add(seconds);
        else if (wanted)
            Phaser.AddEdge(seconds, isMark: input == inputs.Mark);
    }
}
