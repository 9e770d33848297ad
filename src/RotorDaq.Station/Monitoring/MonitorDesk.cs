using RotorDaq.Core.Json;
using RotorDaq.Station.Jobs;
using RotorDaq.Station.Storage;

namespace RotorDaq.Station.Monitoring;

/// <summary>The commands of monitoring. They work even when the disk does not.</summary>
internal sealed class MonitorDesk(string machine, MachineMonitor monitor, JobStore store)
{
    public static bool Takes(string verb) => verb is "acknowledge" or "reference";

    public string Execute(Command command)
    {
        if (command.Verb == "reference")
        {
            _ = JsonText.Read<BareCommand>(command.Body);
            monitor.TakeReferences();
        }
        else
        {
            (string? channel, string? on) = JsonText.Read<AcknowledgeCommand>(command.Body);
            monitor.Acknowledge(channel, on);
        }

        Receipt receipt = command.Receipt(new Answer(null, true));
        store.TryKeep(machine, receipt);
        return receipt.Answer;
    }

    private sealed record AcknowledgeCommand(string? Channel = null, string? On = null);
}
