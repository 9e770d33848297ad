using RotorDaq.Simulators.Engines;
using RotorDaq.Station.Commands;
using RotorDaq.Station.Engines;
using RotorDaq.Station.Jobs;
using RotorDaq.Station.Monitoring;
using RotorDaq.Station.Sources;

namespace RotorDaq.Web.OpenApi;

/// <param name="Body">The type that the station reads its keys into. Null when it has none beside its id.</param>
internal sealed record CommandKind(string Verb, string Summary, Type? Body = null);

/// <summary>Every command, for the OpenAPI description. A test holds the verbs to the station's.</summary>
internal static class CommandTable
{
    private static readonly Type Signature = typeof(EngineCommands.SignatureCommand);

    public static IReadOnlyList<CommandKind> All { get; } =
    [
        new("start", "Opens a balancing job.", typeof(StartCommand)),
        new("capture", "Waits for a steady reading, and stores it as a run.", typeof(CaptureCommand)),
        new("instrument", "Says what another instrument shows, so that its readings can be typed.", typeof(Instrument)),
        new("enter", "Stores readings from another instrument as a run.", typeof(EnterCommand)),
        new("retype", "Corrects the readings that were typed for a run.", typeof(RetypeCommand)),
        new("abort", "Cancels a capture and keeps the job."),
        new("withdraw", "Takes a run out of the solution.", typeof(RunCommand)),
        new("restore", "Takes a withdrawn run back in.", typeof(RunCommand)),
        new("amend", "Corrects the weights that runs list.", typeof(AmendCommand)),
        new("ignore", "Sets the warnings that are overruled.", typeof(IgnoreCommand)),
        new("restart", "Withdraws every run."),
        new("finish", "Closes the job, and may save it as a rotor type.", typeof(FinishCommand)),
        new("cancel", "Closes the job as cancelled."),
        new("spectrum", "Publishes each channel's spectrum over MQTT."),
        new("waveform", "Publishes each channel's waveform over MQTT."),
        new("diagnose", "Listens for some seconds, and says why the machine vibrates."),
        new("bump", "Listens for blows on the stopped machine, and gives its modes.", typeof(BumpCommand)),
        new("acknowledge", "Acknowledges alarms.", typeof(MonitorCommands.AcknowledgeCommand)),
        new("reference", "Takes the 1X vectors that change1x is measured from."),
        new("learn", "Proposes limits from a period of history.", typeof(LimitCommands.LearnCommand)),
        new("limits", "Accepts proposed limits, or removes learnt ones.", typeof(LimitCommands.LimitsCommand)),
        new("baseline", "Takes or clears an engine's baseline.", Signature),
        new("cutout", "Takes one run of an engine's cut-out test, or clears the test.", Signature),
        new("fuel", "Sets the fuelling of a simulated engine.", typeof(EngineCommands.FuelCommand)),
        new("diesel", "Starts or stops a simulated engine, or gives it a fault.", typeof(DieselCommand)),
        new("rig", "Works a simulated rig.", typeof(RigCommand)),
    ];
}
