using System.Text.Json.Nodes;
using RotorDaq.Core;
using RotorDaq.Core.Json;
using RotorDaq.Dynamics.Engines;
using RotorDaq.Engines;
using RotorDaq.Engines.Finding;
using RotorDaq.Signals;
using RotorDaq.Station.Sources;

namespace RotorDaq.Web.Setup;

/// <summary>Each name is also the step's label.</summary>
internal enum EngineStep
{
    Device,
    Engine,
    Wheel,
    Cut,
    Start,
}

/// <summary>
/// What an engine's first set-up has found so far, and the measurements that find it. All browsers share it. One
/// measurement runs at a time, and each result is replaced whole, so any thread may look.
/// </summary>
internal sealed class EngineGuide(InputProbe probe)
{
    /// <summary>Five cycles of a four-stroke at 120 rpm.</summary>
    private const double WheelSeconds = 5;

    /// <summary>A run is the last seconds of a longer time, in which the governor settles.</summary>
    private const double RunSeconds = 4;
    private const double SettleSeconds = 2;

    private const double LookEverySeconds = 0.5;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(40);

    private string? doing;
    private EngineSignature? allFiring;

    /// <summary>A board's inputs as they were when the wheel was looked for. Null for other devices.</summary>
    private IReadOnlyList<string>? fixedNames;

    public InputProbe Probe => probe;

    public EngineStep Step { get; private set; } = EngineStep.Engine;

    /// <summary>The measurement that is running, in words.</summary>
    public string? Doing => Volatile.Read(ref doing);

    /// <summary>Why the last measurement gave nothing.</summary>
    public string? Refusal { get; private set; }

    public int Strokes { get; private set; } = 4;

    /// <summary>It may change after the cuts, which are then laid against the new one.</summary>
    public int[] FiringOrder { get; private set; } = [];

    public EngineInputs? Inputs { get; private set; }

    public FoundWheel? Found { get; private set; }

    /// <summary>The speed with all cylinders firing, once that has been measured.</summary>
    public double? AllFiringRpm => allFiring?.Rpm;

    /// <summary>Each cut cylinder's own top dead centre, by its number.</summary>
    public IReadOnlyDictionary<int, double> Cuts { get; private set; } = new Dictionary<int, double>();

    /// <summary>Null before the first cut, and while the cuts contradict the firing order.</summary>
    public double? TdcAngle => Cuts.Count == 0 ? null : FiringOrders.TdcAngle(FiringOrder, CycleDegrees, Cuts);

    public bool CutsDisagree => Cuts.Count > 0 && TdcAngle is null;

    /// <summary>Other firing orders that the cuts fit.</summary>
    public int[][] Rivals => Cuts.Count == 0 ? [] : FiringOrders.Rivals(FiringOrder, CycleDegrees, Cuts);

    public int? NextToCut => FiringOrders.NextToCut(FiringOrder, CycleDegrees, Cuts);

    /// <summary>Null when a cut can fix top dead centre.</summary>
    public string? WhyNoCut
    {
        get
        {
            if (FiringOrder.Length < 2)
                return "An engine with one cylinder has no other to be told from.";
            if (Inputs is { Cam: null } && Strokes == 4)
                return "Without a cam, the two turns of a four-stroke's cycle cannot be told apart.";
            if (Inputs is { Cam: null, Mark: null } && Found is { Repeats: > 1 })
                return "This wheel looks the same more than once a turn, so it needs a once-per-turn mark.";
            return null;
        }
    }

    private double CycleDegrees => 180.0 * Strokes;

    /// <summary>Begins again from the engine's description, and guesses the inputs.</summary>
    public Task StartAsync(int strokes, int[] firingOrder) => RunAsync("Listening to the inputs.", () =>
        {
            Strokes = strokes;
            FiringOrder = firingOrder;
            Inputs = null;
            return ListenForWheelAsync(rpm: null);
        });

    public Task FindWheelAsync(EngineInputs inputs, double? rpm) => RunAsync("Listening to the inputs.", () =>
        {
            int[] used = [.. ((int?[])[inputs.Crank, inputs.Cam, inputs.Mark]).OfType<int>()];
            Require.That(
                used.Distinct().Count() == used.Length,
                "The crank, the cam and the mark each need their own input."
            );
            Inputs = inputs;
            return ListenForWheelAsync(rpm);
        });

    /// <summary>Any step before the cuts forgets them, since they hold for one wheel only.</summary>
    public void GoTo(EngineStep step)
    {
        if (Doing is not null || (step > EngineStep.Wheel && Found is null))
            return;
        if (step < EngineStep.Cut)
            ForgetCuts();
        Refusal = null;
        Step = step;
    }

    public void ForgetCuts()
    {
        allFiring = null;
        Cuts = new Dictionary<int, double>();
    }

    /// <summary>For an order of the same cylinders.</summary>
    public void ChangeFiringOrder(int[] order) => FiringOrder = order;

    public Task MeasureAllFiringAsync() =>
        RunAsync("Measuring with all cylinders firing.", async () => allFiring = await MeasureAsync(Describe()));

    /// <summary>A simulated diesel's cylinder is cut here, and then restored. A real one must be cut already.</summary>
    public Task MeasureCutAsync(int cylinder) => RunAsync($"Measuring with cylinder {cylinder} cut.", async () =>
        {
            EngineSignature before = allFiring ?? throw new InputException("First measure with all cylinders firing.");
            Engine engine = Describe();
            IReadOnlyList<double> fuel = probe.Diesel?.Fuel ?? [];
            probe.Diesel?.SetFuel([.. fuel.Select((amount, i) => i == cylinder - 1 ? 0 : amount)]);
            try
            {
                double angle = CylinderCut.FindTdc(engine, before, await MeasureAsync(engine));
                Cuts = new Dictionary<int, double>(Cuts) { [cylinder] = angle };
            }
            finally
            {
                probe.Diesel?.SetFuel(fuel);
            }
        });

    public JsonObject EngineJson()
    {
        JsonObject json = Found?.ToEngineKeys() ?? [];
        json.Insert(0, "strokes", Strokes);
        json.Insert(1, "firingOrder", new JsonArray([.. FiringOrder]));
        if (TdcAngle is { } angle)
            json["tdcAngle"] = angle;
        return json;
    }

    /// <summary>The inputs as a station's file gives them.</summary>
    public JsonObject WiringJson()
    {
        var json = new JsonObject { ["crank"] = Inputs is null ? null : InSettings(Inputs.Crank) };
        if (Inputs?.Cam is { } cam)
            json["cam"] = InSettings(cam);
        if (Inputs?.Mark is { } mark)
            json["mark"] = InSettings(mark);
        return json;
    }

    /// <summary>A board's input goes by its name, since the same number is another input in its other mode.</summary>
    public string LabelOf(int input) => fixedNames?.ElementAtOrDefault(input) ?? NameNow(input) ?? $"{input + 1}";

    private string? NameNow(int input) =>
        probe.HasFixedNames ? probe.Inputs.ElementAtOrDefault(input)?.Info.Name : null;

    private JsonNode InSettings(int input) => fixedNames is null ? input + 1 : (JsonNode)fixedNames[input];

    private Engine Describe() => new(JsonText.Read<EngineModel>(EngineJson()));

    private async Task RunAsync(string words, Func<Task> measure)
    {
        if (Interlocked.CompareExchange(ref doing, words, null) is not null)
            return;
        Refusal = null;
        try
        {
            await measure();
        }
        catch (InputException refusal)
        {
            Refusal = refusal.Message;
        }
        finally
        {
            Volatile.Write(ref doing, null);
        }
    }

    private async Task ListenForWheelAsync(double? rpm)
    {
        Found = null;
        ForgetCuts();
        var recorder = new EdgeRecorder(WheelSeconds);
        bool IsEnough(SampleBlock block, SourceInfo info)
        {
            fixedNames = probe.HasFixedNames ? info.Names : null;
            return recorder.Add(block, info.Inputs.Count);
        }

        bool heard = await probe.ListenAsync(IsEnough, Patience);
        Require.That(heard, probe.Problem ?? "Samples are being lost, or none come. Check the device and its cable.");
        Require.That(
            fixedNames?.Contains("crank") != false,
            "This board has no input for a crank. Wire D7 to GND, and restart the board."
        );
        InputEdges[] asWheels = recorder.Edges(sparse: false);
        InputEdges[] asPulses = recorder.Edges(sparse: true);
        EngineInputs inputs = Inputs
            ?? InputGuess.Of(asWheels, asPulses, Strokes)
            ?? throw new InputException(
                "No input shows a toothed wheel. Check that the engine runs, and the pickup's gap and cable."
                    + (probe.HasFixedNames ? "" : " There must be six or more samples to a tooth.")
            );
        Inputs = inputs;
        Step = EngineStep.Wheel;
        InputEdges? PulsesOn(int? input) => input is { } index ? asPulses[index] : null;
        var clues = new WheelClues(Cam: PulsesOn(inputs.Cam), Strokes: Strokes, Mark: PulsesOn(inputs.Mark), Rpm: rpm);
        FoundWheel found = WheelFinder.Find(asWheels[inputs.Crank], clues);

        // A mark that is not just before the gap would keep the station from locking.
        if (found.Repeats == 1)
            Inputs = inputs with { Mark = null };
        Found = found;
    }

    /// <summary>The mean cycle of the first steady seconds.</summary>
    private async Task<EngineSignature> MeasureAsync(Engine engine)
    {
        EngineInputs inputs = Inputs ?? throw new InputException("First find the wheel.");
        var analysis = new EngineAnalysis(engine, inputs, RunSeconds);
        EngineSignature? signature = null;
        string problem = "No samples come. Check the device and its cable.";
        double heard = 0;
        double nextLook = SettleSeconds + RunSeconds;
        bool IsEnough(SampleBlock block, SourceInfo info)
        {
            analysis.Add(block);
            heard += block.Length / info.Rate;
            if (heard < nextLook)
                return false;
            nextLook += LookEverySeconds;
            signature = analysis.Signature(forCutOut: true, out problem);
            return signature is not null;
        }

        await probe.ListenAsync(IsEnough, Patience);
        return signature ?? throw new InputException(problem);
    }
}
