using RotorDaq.Core;
using RotorDaq.Engines;
using RotorDaq.Signals;
using RotorDaq.Station.Machines;

namespace RotorDaq.Web.SelfTest;

/// <summary>
/// An engine's status at the start and the end of some seconds. Either is null if the station had none.
/// </summary>
/// <param name="CamProblem">What was wrong with the cam in those seconds alone.</param>
internal sealed record WatchedEngine(EngineStatus? Before, EngineStatus? After, bool HasCam, string? CamProblem);

/// <summary>Whether an engine's teeth come, stay in step with its wheel, and can be laid over its cycle.</summary>
internal static class EngineCheck
{
    public const double Seconds = 6;

    private const string NeedsTeeth = "It needs the crank's teeth.";

    public static StepResult TeethStep { get; } = StepResult.NotDone("Teeth");

    public static StepResult SyncStep { get; } = StepResult.NotDone("Sync");

    public static StepResult CamStep { get; } = StepResult.NotDone("Cam");

    public static StepResult JudgeTeeth(WatchedEngine engine) =>
        engine.After switch
        {
            null => TeethStep.CannotTell("The station has no reading of the engine. Check the samples first."),
            { Reading: null } status => TeethStep.Fail(string.Join(' ', status.Warnings.Select(each => each.Message))),
            _ => TeethStep.Pass("Teeth come, and they fit the wheel in the engine's file."),
        };

    public static StepResult JudgeSync(WatchedEngine engine)
    {
        if (engine.After?.Reading is not { } after)
            return SyncStep.CannotTell(NeedsTeeth);
        if (Find(after, "wrongEdge", "brokenTooth") is { } fault)
            return SyncStep.Fail(fault.Message);
        if (
            engine.Before?.Reading is not { } before
            || before.Stops != after.Stops
            || after.MissedTeeth < before.MissedTeeth
        )
            return SyncStep.CannotTell("The engine was not seen to run the whole time. Measure again.");
        long losses = after.SyncLosses - before.SyncLosses;
        long glitches = after.Glitches - before.Glitches;
        long missed = after.MissedTeeth - before.MissedTeeth;
        if (losses + glitches + missed == 0)
            return SyncStep.Pass($"No tooth was false or missing in {Seconds} seconds.");
        return SyncStep.Fail(
            $"In {Seconds} seconds: false teeth {glitches}, missing teeth {missed}, losses of sync {losses}. "
                + "Check the pickup's gap and bracket. Lay its cable away from the injectors and the ignition."
        );
    }

    public static StepResult JudgeCam(WatchedEngine engine)
    {
        if (engine.After?.Reading is not { } reading)
            return CamStep.CannotTell(NeedsTeeth);
        Warning? doubt = Find(reading, "noCam", "camAsMark");
        if (!engine.HasCam)
        {
            return doubt is null && reading.Aligned
                ? CamStep.Pass("This engine needs no cam: its wheel shows the whole cycle.")
                : CamStep.CannotTell("No cam is set up, so no cylinder can be named. Add a pickup on the camshaft.");
        }

        if ((Find(reading, "noCam")?.Message ?? engine.CamProblem) is { } problem)
            return CamStep.Fail(problem);
        return doubt is null && reading.Aligned
            ? CamStep.Pass("Its pulses come where the engine's file has them.")
            : CamStep.CannotTell(doubt?.Message ?? "The cycle has not been found yet. Measure again.");
    }

    /// <summary>
    /// The station looks at the cam while it finds the cycle, and does not miss it afterwards. So it is looked for
    /// anew.
    /// </summary>
    public static string? FindCamProblem(MachineSetup setup, SampleClip clip)
    {
        if (setup.Source.DescribesItself)
        {
            // Where a board has its inputs is not known here. The crank is one of those that pulse.
            int inputs = clip.Blocks().First().Inputs;
            int pulsing = Enumerable.Range(0, inputs).Count(input => MeasuredRun.HoldsDrawnPulses(clip[input]));
            return pulsing < 2 ? "No pulses come from the cam. Check its pickup's power, gap and wire." : null;
        }

        EngineAnalysis? analysis = setup.FollowEngine(setup.Source.Describe());
        foreach (SampleBlock block in clip.Blocks())
            analysis?.Add(block);
        return analysis?.Read(new EngineReferences()) is { } reading ? Find(reading, "noCam")?.Message : null;
    }

    private static Warning? Find(EngineReading reading, params string[] codes) =>
        reading.Warnings.FirstOrDefault(warning => codes.Contains(warning.Code));
}
