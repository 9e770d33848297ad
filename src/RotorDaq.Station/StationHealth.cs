using RotorDaq.Station.Machines;

namespace RotorDaq.Station;

/// <summary>What the station's health topic holds. Its counts run from the station's start.</summary>
internal sealed record StationHealth
{
    private const int LagDecimals = 3;

    public bool Ok => Problem.Length == 0;

    /// <summary>Every problem, in sentences.</summary>
    public string Problem { get; init; } = "";

    public int MachinesOnline { get; init; }

    public long Gaps { get; init; }

    public long DroppedSamples { get; init; }

    /// <summary>That of the machine whose analysis is furthest behind.</summary>
    public double LagSeconds { get; init; }

    /// <summary>Whether the computer is too slow for the machines, so that spectra and diagnoses are paused.</summary>
    public bool Overloaded { get; init; }

    public int WaitingMessages { get; init; }

    public long DroppedMessages { get; init; }

    public long DroppedWrites { get; init; }

    /// <summary>How often a background task has failed unexpectedly.</summary>
    public long Faults { get; init; }

    public static StationHealth NotStarted { get; } = new() { Problem = "The station has not started." };

    public static StationHealth Of(SharedParts shared, IReadOnlyList<MachineRuntime> runtimes)
    {
        Machine[] machines = [.. runtimes.Select(runtime => runtime.Machine)];
        return new StationHealth
        {
            Problem = string.Join(' ', ProblemsOf(shared, machines)),
            MachinesOnline = machines.Count(machine => machine.Health.Status == MachineHealth.Online),
            Gaps = machines.Sum(machine => machine.Health.Gaps),
            DroppedSamples = machines.Sum(machine => machine.Health.DroppedSamples),
            LagSeconds = Math.Round(machines.Select(machine => machine.LagSeconds).DefaultIfEmpty().Max(), LagDecimals),
            Overloaded = shared.Load.IsOverloaded,
            WaitingMessages = shared.Bridge.Outbox.Waiting,
            DroppedMessages = shared.Bridge.Outbox.Dropped,
            DroppedWrites = shared.Storage.DroppedWrites,
            Faults = shared.Supervisor.Faults,
        };
    }

    private static IEnumerable<string> ProblemsOf(SharedParts shared, Machine[] machines)
    {
        foreach (string problem in shared.Problems(withBroker: true))
            yield return problem;
        foreach (Machine machine in machines)
        {
            if (machine.Health is { Status: MachineHealth.Offline, Problem: var why })
                yield return $"{machine.Name} is offline. {why}";
        }
    }
}
