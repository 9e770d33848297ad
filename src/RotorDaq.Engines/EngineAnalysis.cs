using System.Globalization;
using System.Numerics;
using RotorDaq.Core;
using RotorDaq.Dynamics.Engines;
using RotorDaq.Engines.Cycles;
using RotorDaq.Engines.Shares;
using RotorDaq.Engines.Wheels;
using RotorDaq.Signals;

namespace RotorDaq.Engines;

/// <summary>Follows an engine through a recording or live, in memory that does not grow. Not thread-safe.</summary>
public sealed class EngineAnalysis
{
    private const int FewestToRead = 3;

    /// <summary>Fewer cycles give orders, but no verdict on a cylinder.</summary>
    private const int FewestToJudge = 8;

    /// <summary>Live, a misfire is warned of for this long, so that the warning stays up between rare ones.</summary>
    private const double MisfireSeconds = 30;

    /// <summary>One misfire is warned of. This many make the engine uneven.</summary>
    private const int MisfiresOfUneven = 2;

    /// <summary>A speed that changes by a larger share than this gets a warning, and makes no signature.</summary>
    private const double SteadySpan = 0.05;

    /// <summary>From this change of speed on, no cylinder is judged.</summary>
    private const double MostSpanToJudge = 0.2;

    /// <summary>The share of a live window that a signature's cycles must fill.</summary>
    private const double FullWindow = 0.85;

    /// <summary>An engine has stopped when no cycle has begun for this many seconds and cycles together.</summary>
    private const double StoppedSeconds = 1;
    private const double StoppedCycles = 6;

    private const string RecordingAdvice =
        " Or choose a steady part with --from and --to. A start or a run-up needs --test.";

    private readonly Engine engine;
    private readonly EngineInputs inputs;
    private readonly WheelPattern wheel;
    private readonly OrderFit fit;
    private readonly TorsionModel? model;
    private readonly EngineTracker tracker;
    private readonly MisfireCounter misfires;
    private readonly double? windowSeconds;
    private readonly Queue<Cycle> window = [];
    private (CycleAverage Average, IReadOnlyList<double> Alignments) current;
    private (CycleAverage Average, IReadOnlyList<double> Alignments)? longest;
    private double now;
    private double misfiresExcusedUntil = double.NegativeInfinity;

    /// <param name="windowSeconds">For a running engine: how long a reading averages. Null averages everything.</param>
    public EngineAnalysis(Engine engine, EngineInputs inputs, double? windowSeconds = null)
    {
        this.engine = engine;
        this.inputs = inputs;
        this.windowSeconds = windowSeconds;
        wheel = new WheelPattern(engine);
        fit = new OrderFit(engine, wheel);
        model = TorsionModel.Of(engine, fit.Count);
        tracker = new EngineTracker(engine, inputs, wheel, fit, OnCycle);
        misfires = new MisfireCounter(engine, wheel, rpm => model?.MisfireLoss(rpm));
        current = (NewAverage(), [0]);
    }

    /// <summary>Every cycle, as it is cut.</summary>
    internal event Action<Cycle>? CycleCut;

    internal Engine Engine => engine;

    internal EngineInputs Inputs => inputs;

    internal WheelPattern Wheel => wheel;

    internal OrderFit Fit => fit;

    internal EngineTracker Tracker => tracker;

    /// <summary>Why there is no reading, with the remedy.</summary>
    public string Problem => tracker.Problem;

    /// <summary>Stored with signatures and compared as text, so this wording is part of the stored format.</summary>
    internal string WheelName
    {
        get
        {
            string edge = engine.Model.Wheel.Edge == Edge.Falling ? "falling" : "rising";
            return string.Create(
                CultureInfo.InvariantCulture,
                $"{engine.Model.Strokes}-stroke, {engine.Teeth.Count} teeth summing to {engine.Teeth.Sum():0.##} "
                    + $"degrees, {edge}, {fit.Count} orders"
            );
        }
    }

    /// <summary>The sensor's twist in radians under 1 N·m at each cylinder. Null without a model.</summary>
    public Complex[]? Transfer(double hz) => model?.Transfer(Math.Tau * hz);

    public void Add(SampleBlock block)
    {
        tracker.Add(block);
        now = block.EndIndex / block.Rate;
    }

    /// <summary>Takes a row of a logic analyser's export: every input's state from this time on.</summary>
    public void Add(double seconds, IReadOnlyList<double> values)
    {
        now = seconds;
        tracker.Add(seconds, values);
    }

    /// <summary>Takes the last cycles, at the end of a recording.</summary>
    public void Finish()
    {
        tracker.Finish();
        misfires.Finish();
    }

    /// <summary>Null with fewer than three cycles: see <see cref="Problem"/>.</summary>
    public EngineReading? Read(EngineReferences? references = null)
    {
        (CycleAverage average, IReadOnlyList<double> alignments) = Average(double.NegativeInfinity);
        if (!IsReadable(average))
            return null;
        EngineReferences usable = references?.Only(WheelName) ?? new EngineReferences();
        Verdict verdict = new CylinderJudge(engine, wheel, model, usable, average, alignments).Judge(
            trusted: average.Count >= FewestToJudge && average.SpeedSpan < MostSpanToJudge
        );
        WheelFaults faults = tracker.Faults;
        bool stale =
            usable.Baseline != references?.Baseline
            || usable.WheelError != references?.WheelError
            || usable.CutOuts?.Count != references?.CutOuts?.Count;
        var reading = new EngineReading(
            Rpm: average.Rpm,
            Cycles: average.Count,
            SyncLosses: faults.SyncLosses,
            Glitches: faults.Glitches,
            MissedTeeth: faults.MissedTeeth,
            Stops: faults.Stops,
            Misfires: null,
            Irregularity: 0,
            Basis: verdict.Basis,
            Orders: SpeedOrders(average),
            Cylinders: verdict.Cylinders,
            Weakest: verdict.Weakest,
            Warnings: [.. verdict.Warnings, .. WheelDoubts(alignments), .. AverageDoubts(average, stale)]
        )
        {
            Health = verdict.Health,
            SpeedByTooth = [.. SpeedByTooth(average)],
            Aligned = alignments.Count == 1,
        };
        double[] curve = [.. Enumerable.Range(0, (int)engine.CycleDegrees / 2).Select(i => reading.RpmAt(2 * i))];
        return WithMisfires(reading with { Irregularity = (curve.Max() - curve.Min()) / average.Rpm });
    }

    /// <summary>The mean cycle, to keep as a baseline or as a run of a cut-out test.</summary>
    /// <param name="since">
    /// Live, only cycles that begin after this time on the sample clock count, and they must fill the window.
    /// </param>
    /// <param name="problem">What is lacking, when the result is null.</param>
    public EngineSignature? Signature(bool forCutOut, out string problem, double since = double.NegativeInfinity)
    {
        (CycleAverage average, IReadOnlyList<double> alignments) = Average(since);
        problem = SignatureProblem(average, alignments, forCutOut) ?? "";
        if (problem.Length > 0)
            return null;
        return new EngineSignature(
            Rpm: average.Rpm,
            Orders: [.. average.Orders.Select(Phasor.From)],
            Errors: [.. Enumerable.Range(0, fit.Count).Select(average.ErrorOf)],
            Wheel: WheelName
        );
    }

    /// <summary>The misfires so far stay counted, but are no longer warned of.</summary>
    internal void ExcuseMisfires() => misfiresExcusedUntil = now;

    /// <summary>A misfire lowers its cylinder's share and raises the others', so no trim would be right.</summary>
    private EngineReading WithMisfires(EngineReading reading)
    {
        if (engine.Cylinders < 2 || !(misfires.CanCount || misfires.Count > 0))
            return reading;
        double since = Math.Max(misfiresExcusedUntil, windowSeconds is null ? double.MinValue : now - MisfireSeconds);
        Misfire[] recent = [.. misfires.Events.Where(miss => miss.Seconds > since)];
        bool located = reading.Aligned && engine.Model.TdcAngle is not null;
        CylinderReading Counted(CylinderReading cylinder)
        {
            long own = misfires.ByCylinder[cylinder.Number - 1];

            // While some misses are laid to no cylinder, a count of none would clear one that may have had them.
            bool known = located && (own > 0 || misfires.ByCylinder.Sum() == misfires.Count);
            return cylinder with
            {
                Misfires = known ? own : null,
                TrimPercent = recent.Length > 0 ? null : cylinder.TrimPercent,
            };
        }

        reading = reading with
        {
            Misfires = misfires.Count,
            MisfireTimes = [.. misfires.Events],
            Cylinders = [.. reading.Cylinders.Select(Counted)],
        };
        if (recent.Length == 0)
            return reading;
        Warning misfiring = VerdictWarnings.Misfiring(recent, windowSeconds is null ? misfires.Count : recent.Length);
        bool uneven = recent.Length >= MisfiresOfUneven || reading.Health == EngineHealth.Uneven;
        return reading with
        {
            Health = uneven ? EngineHealth.Uneven : EngineHealth.Unknown,
            Warnings = [misfiring, .. reading.Warnings.Where(warning => warning != VerdictWarnings.Unsettled)],
        };
    }

    private bool IsReadable(CycleAverage average) => average.Count >= FewestToRead && !tracker.Phaser.Miscounts;

    private string? SignatureProblem(CycleAverage average, IReadOnlyList<double> alignments, bool forCutOut)
    {
        if (!IsReadable(Average(double.NegativeInfinity).Average))
            return Problem;
        if (average.Count < FewestToJudge || average.Seconds < FullWindow * windowSeconds)
            return $"There are too few cycles: it takes {FewestToJudge} or more.";
        if (average.SpeedSpan > SteadySpan)
            return $"The speed changes by {Prose.Percent(average.SpeedSpan)}. Hold it steady.";
        if (alignments.Any(angle => forCutOut ? angle != 0 : angle % 360 != 0))
        {
            return "The cycle's start is not certain, so it could not be compared with another. "
                + (tracker.Phaser.Problem ?? "Give the cam's input.");
        }

        if (forCutOut || engine.Model.Strokes != 4)
            return null;
        Verdict verdict = new CylinderJudge(engine, wheel, model, new EngineReferences(), average, alignments).Judge(
            trusted: true
        );
        Warning? weak = verdict.Warnings.FirstOrDefault(warning => VerdictWarnings.Faults.Contains(warning.Code));
        return weak is null
            ? null
            : $"A baseline needs an engine that runs evenly, and this one does not. {weak.Message}";
    }

    private CycleAverage NewAverage() => new(fit.Count, wheel.PerCycle);

    private void OnCycle(Cycle cycle)
    {
        CycleCut?.Invoke(cycle);
        misfires.Add(cycle, located: tracker.Phaser.Alignments.Count == 1 && engine.Model.TdcAngle is not null);

        // A new lock whose alignment is a guess, or follows one that was, cannot be averaged with what came before.
        if (!cycle.Follows && (tracker.Phaser.Alignments.Count > 1 || current.Alignments.Count > 1))
        {
            longest = longest?.Average.Count > current.Average.Count ? longest : current;
            current = (NewAverage(), tracker.Phaser.Alignments);
            window.Clear();
        }

        if (windowSeconds is null)
        {
            current.Average.Add(cycle);
            return;
        }

        window.Enqueue(cycle);
        while (window.Count > 2 * FewestToJudge && window.Peek().Start < cycle.Start - windowSeconds)
            window.Dequeue();
    }

    private (CycleAverage Average, IReadOnlyList<double> Alignments) Average(double since)
    {
        if (windowSeconds is null)
            return longest is { } earlier && earlier.Average.Count > current.Average.Count ? earlier : current;
        if (window.LastOrDefault() is { } last && now - last.Start > StoppedSeconds + StoppedCycles * last.Seconds)
            window.Clear();
        CycleAverage average = NewAverage();
        foreach (Cycle cycle in window.Where(cycle => cycle.Start >= since))
            average.Add(cycle);
        return (average, current.Alignments);
    }

    /// <summary>The speed is the twist's derivative, i·k·Ω times it, and is given as a lag vector.</summary>
    private SpeedOrder[] SpeedOrders(CycleAverage average)
    {
        SpeedOrder Describe(Complex twist, int k)
        {
            double order = (k + 1) * engine.OrderStep;
            Complex speed = Complex.Conjugate(new Complex(0, order * average.Rpm) * twist);
            return new SpeedOrder(order, speed.Magnitude, Phasor.DegreesOf(speed));
        }

        return [.. average.Orders.Select(Describe)];
    }

    private IEnumerable<(double Angle, double Rpm)> SpeedByTooth(CycleAverage average)
    {
        IReadOnlyList<double> twist = average.Twist;
        for (int tooth = 0; tooth < twist.Count; tooth++)
        {
            if (!wheel.IsTrusted(tooth) || !wheel.IsTrusted(tooth + 1))
                continue;
            double step = wheel.Step(tooth);
            double twistPerRadian = (twist[(tooth + 1) % twist.Count] - twist[tooth]) / double.DegreesToRadians(step);
            yield return (wheel.Angle(tooth) + step / 2, average.Rpm / (1 - twistPerRadian));
        }
    }

    private string AlignmentAdvice()
    {
        if (tracker.Phaser.Problem is { } problem)
            return problem;
        if (wheel.RepeatTeeth == 1 && inputs.Mark is null)
            return "A wheel with even teeth needs a once-per-turn mark.";
        return inputs.Cam is null ? "Give the cam's input." : "The cam's pattern repeats too.";
    }

    private IEnumerable<Warning> WheelDoubts(IReadOnlyList<double> alignments)
    {
        if (alignments.Count > 1 || tracker.Phaser.Problem is not null)
        {
            string ambiguity =
                alignments.Count > 1
                    ? $"The wheel alone leaves {alignments.Count} ways to match the cycle to the cylinders, "
                        + "so none is given its own figures. "
                    : "";
            yield return new Warning("noCam", ambiguity + AlignmentAdvice());
        }
        else if (wheel.RepeatTeeth == 1 && inputs.Mark is null)
        {
            yield return new Warning(
                "camAsMark",
                "The wheel's teeth are even, so the angles are counted from the cam. "
                    + "That works only if its timing is fixed and cam.angles is right to half a tooth."
            );
        }

        foreach (Warning warning in tracker.WheelWarnings)
            yield return warning;
        WheelFaults faults = tracker.Faults;
        if (windowSeconds is null && faults.SyncLosses + faults.Glitches + faults.MissedTeeth > 0)
        {
            yield return new Warning(
                "wheelFaults",
                $"The crank signal had glitches: {faults.Glitches}, missed teeth: {faults.MissedTeeth}, "
                    + $"losses of sync: {faults.SyncLosses}. "
                    + "They were ignored. If there are many, check the pickup's gap and shielding."
            );
        }
    }

    private IEnumerable<Warning> AverageDoubts(CycleAverage average, bool staleReferences)
    {
        if (average.SpeedSpan > SteadySpan)
            yield return new Warning(
                "unsteadySpeed",
                $"The speed changed by {Prose.Percent(average.SpeedSpan)} within the "
                    + $"average{(average.SpeedSpan < MostSpanToJudge ? "" : ", so no cylinder is judged")}. "
                    + $"Measure at a steady speed and load.{(windowSeconds is null ? RecordingAdvice : "")}"
            );
        if (average.Count < FewestToJudge)
            yield return new Warning(
                "fewCycles",
                $"Only {average.Count} cycles were averaged, so no cylinder is judged. "
                    + $"It takes {FewestToJudge} or more."
            );
        if (staleReferences)
            yield return new Warning(
                "baselineUnused",
                "A stored baseline, coast-down or cut-out run was made with another wheel or edge, "
                    + "and is not used. Take it again."
            );
    }
}
