using RotorDaq.Signals;
using RotorDaq.Signals.Live;
using RotorDaq.Station.Commands;
using RotorDaq.Station.Jobs;
using RotorDaq.Station.Machines;
using RotorDaq.Station.Measurements;
using RotorDaq.Station.Monitoring;
using RotorDaq.Station.Storage;

namespace RotorDaq.Station;

/// <summary>
/// A running machine as screens see it. Thread-safe, and nothing here changes the machine: commands go through its
/// router.
/// </summary>
internal sealed class MachineView
{
    private static readonly string[] ShaftStates =
    [
        "unsteadySpeed",
        "fewRevolutions",
        "knocks",
        "peaksClipped",
        "stopped",
        "cutOutRunning",
    ];

    private readonly Machine machine;
    private readonly JobCommands jobs;
    private readonly MachineMonitor monitor;
    private readonly LimitCommands limits;
    private readonly MachinePast past;
    private readonly VectorTrail trail = new();
    private volatile Reading? reading;
    private volatile EngineStatus? engine;

    public MachineView(
        Machine machine,
        JobCommands jobs,
        MachineMonitor monitor,
        LimitCommands limits,
        MachinePast past
    )
    {
        this.machine = machine;
        this.jobs = jobs;
        this.monitor = monitor;
        this.limits = limits;
        this.past = past;
        machine.EngineRead += (status, _) => engine = status;
        machine.Read += (latest, _) =>
        {
            reading = latest;
            trail.Add(latest);
        };
    }

    public string Name => machine.Name;

    public MachineSetup Setup => machine.Setup;

    public Signals.Orders.MeasurementPlan Plan => machine.Plan;

    public MachineHealth Health => machine.Health;

    public required DiagnosisWatch Diagnoses { get; init; }

    public required DiagnosisCommands Listening { private get; init; }

    public BumpRecord? LastBump => Listening.LastBump;

    public JobState Job => jobs.State;

    public MonitorState Monitor => monitor.State;

    /// <inheritdoc cref="LimitCommands.All"/>
    public IReadOnlyList<LearntLimit> LearntLimits => limits.All;

    public LimitProposal? Proposal => limits.Proposal;

    /// <summary>Null once it is stale, as is <see cref="Engine"/>.</summary>
    public Reading? Reading => Live ? reading : null;

    public EngineStatus? Engine => Live ? engine : null;

    /// <summary>
    /// Health holds a warning for some seconds, so that a rare fault is seen. One about the shaft's state is dropped
    /// here as soon as it is over.
    /// </summary>
    public IEnumerable<Core.Warning> Warnings =>
        Health.Warnings.Where(held => !ShaftStates.Contains(held.Code) || IsWarnedNow(held.Code));

    public EngineWatch? EngineWatch => machine.Engine;

    public StartWatch? Starts => machine.Starts;

    /// <summary>The latest readings' first orders, oldest first, with one per channel in each.</summary>
    public IReadOnlyList<IReadOnlyList<OrderReading>> Trail => trail.Readings;

    private bool Live => Health.Status == MachineHealth.Online && monitor.Fresh;

    /// <summary>Null while the machine is offline. It never completes if the source stops first.</summary>
    public Task<Scope>? LookAsync() => machine.LookAsync();

    /// <summary>It reads the disk.</summary>
    public IReadOnlyList<Forecast> Forecasts(Series series) =>
        past.Forecasts(series, limits.InForce, DateTimeOffset.UtcNow);

    /// <summary>Null while the machine stands or is offline.</summary>
    public double? RpmOf(string series) => series == Setup.EngineSeries?.Name ? Engine?.Reading?.Rpm : Reading?.Rpm;

    private bool IsWarnedNow(string code) =>
        Reading?.Warnings.Any(now => now.Code == code) == true || Engine?.Warnings.Any(now => now.Code == code) == true;
}
