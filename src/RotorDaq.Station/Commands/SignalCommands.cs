using RotorDaq.Core;
using RotorDaq.Signals;
using RotorDaq.Station.Machines;

namespace RotorDaq.Station.Commands;

/// <summary>The commands that ask for each channel's spectrum or waveform.</summary>
internal sealed class SignalCommands(
    Machine machine,
    IReceiptStore receipts,
    TimeProvider time,
    CancellationToken stopping
) : ICommandHandler
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(10);

    public event Action<Reading>? SpectraRead;

    public event Action<Reading>? WaveformsRead;

    public IReadOnlyList<string> Verbs { get; } = ["spectrum", "waveform"];

    public async Task<string> ExecuteAsync(Command command)
    {
        command.RequireNoKeys();
        Reading reading = await ReadAsync().ConfigureAwait(false);
        Action<Reading>? publish = command.Verb == "waveform" ? WaveformsRead : SpectraRead;
        publish?.Invoke(reading);
        return receipts.AnswerDone(command);
    }

    /// <summary>The next reading, with its spectra and waveforms. Any thread may call it.</summary>
    public async Task<Reading> ReadAsync()
    {
        machine.Load.RequireRoom();
        Task<Reading> reading = machine.ReadSpectraAsync();
        Task wait = reading.WaitAsync(LongestWait, time, stopping);
        await wait.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Require.That(reading.IsCompleted, "No samples came. Check the source.");
        return reading.Result;
    }
}
