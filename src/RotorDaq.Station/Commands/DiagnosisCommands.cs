using System.ComponentModel;
using RotorDaq.Core;
using RotorDaq.Diagnosis.Resonances;
using RotorDaq.Station.Machines;

namespace RotorDaq.Station.Commands;

internal sealed record BumpCommand
{
    [Description("How long to listen for blows.")]
    public double Seconds { get; init; } = 15;

    [Description("The running speed, for the margins. By default the one that the machine last ran at.")]
    public double? Rpm { get; init; }
}

/// <summary>A bump test with its samples, so that it can be drawn.</summary>
internal sealed record BumpRecord(BumpReading Reading, PlannedClip Clip, DateTimeOffset At);

/// <summary>The commands that listen to a machine for some seconds: a diagnosis now, and a bump test.</summary>
internal sealed class DiagnosisCommands(
    Machine machine,
    DiagnosisWatch diagnoses,
    IReceiptStore receipts,
    TimeProvider time,
    CancellationToken stopping
) : ICommandHandler
{
    private const double ShortestBumpSeconds = 1;
    private const double LongestBumpSeconds = 120;

    /// <summary>A gap starts the listening again, so it may take this much longer.</summary>
    private const double SpareSeconds = 30;

    private volatile BumpRecord? lastBump;
    private volatile bool listening;

    public IReadOnlyList<string> Verbs { get; } = ["diagnose", "bump"];

    /// <summary>Any thread may read it.</summary>
    public BumpRecord? LastBump => lastBump;

    public async Task<string> ExecuteAsync(Command command)
    {
        machine.RequireSamples();
        Require.That(machine.Plan.Channels.Count > 0, "This machine has no vibration channel. Give it one.");
        Require.That(!listening, "A diagnosis or a bump test is listening already. Wait for its answer.");
        listening = true;
        try
        {
            Task<Answer> work =
                command.Verb == "bump" ? BumpAsync(command.Read<BumpCommand>()) : DiagnoseAsync(command);
            return receipts.Keep(command, await work.ConfigureAwait(false));
        }
        finally
        {
            listening = false;
        }
    }

    private async Task<Answer> DiagnoseAsync(Command command)
    {
        command.RequireNoKeys();
        machine.Load.RequireRoom();
        TimedDiagnosis made = await ListenAsync(diagnoses.ClipSeconds, diagnoses.DiagnoseAsync).ConfigureAwait(false);
        return Answer.Done with { Diagnosis = made.Diagnosis };
    }

    private async Task<Answer> BumpAsync(BumpCommand asked)
    {
        Require.Within(asked.Seconds, ShortestBumpSeconds, LongestBumpSeconds, "seconds");
        Require.Positive(asked.Rpm, "rpm");
        Require.That(
            !diagnoses.MarkShowsTurning,
            "The shaft is turning. Switch the machine off and lock it before you strike it."
        );
        double? rpm = asked.Rpm ?? diagnoses.LastRunning?.Diagnosis.Rpm ?? machine.Setup.Settings.Rpm;
        Task<PlannedClip> Record(CancellationToken limit) => machine.Clips.RecordAsync(asked.Seconds, limit);
        PlannedClip clip = await ListenAsync(asked.Seconds, Record).ConfigureAwait(false);
        BumpReading reading = BumpTest.Analyse(clip.Samples, clip.Plan.Channels, rpm);
        lastBump = new BumpRecord(reading, clip, time.GetUtcNow());
        return Answer.Done with { Bump = reading };
    }

    private async Task<T> ListenAsync<T>(double seconds, Func<CancellationToken, Task<T>> listen)
    {
        using var timeout = new CancellationTokenSource(TimeSpan.FromSeconds(2 * seconds + SpareSeconds), time);
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(stopping, timeout.Token);
        try
        {
            return await listen(limit.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (!stopping.IsCancellationRequested)
        {
            throw new InputException(
                $"No {seconds:0} s of samples came without a gap. "
                    + (machine.Health.Problem ?? "Check the source and its cable, and try again.")
            );
        }
    }
}
