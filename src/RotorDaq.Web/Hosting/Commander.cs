using System.Data.Common;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Components.Forms;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;
using RotorDaq.Core.Json;
using RotorDaq.Station;
using RotorDaq.Station.Commands;
using RotorDaq.Station.Jobs;
using RotorDaq.Station.Storage;
using RotorDaq.Web.Access;
using RotorDaq.Web.Recordings;

namespace RotorDaq.Web.Hosting;

/// <summary>
/// One open page's way to the station: the commands that MQTT clients send, and the stored jobs. Every change that the
/// console makes goes through here, and is refused here to a viewer and after a sign-out.
/// </summary>
internal sealed class Commander(StationService station, GuideMemory shared, Sessions sessions, Visitor visitor)
    : IAsyncDisposable
{
    /// <summary>A stage holds the weights typed for the next run, so a viewer never gets the shared one.</summary>
    private readonly GuideMemory own = new();

    public string DataDirectory => station.Settings.DataDirectory;

    /// <inheritdoc cref="DraftFiles.Problem"/>
    public string? DraftProblem => shared.DraftProblem;

    public Guide.Stage? StageOf(MachineView machine) => (visitor.Refusal is null ? shared : own).StageOf(machine);

    /// <summary>Returns the refusal, or null when it is done.</summary>
    public async Task<string?> SendAsync(MachineView machine, string verb, JsonObject? body = null) =>
        Admit() ?? await ExecuteAsync(machine, verb, body ?? []).ConfigureAwait(false);

    /// <summary>A capture outlasts the page that asked for it, so its refusal is kept for whoever looks next.</summary>
    public async Task CaptureAsync(MachineView machine, JsonObject body)
    {
        Job? job = machine.Job.Job;
        if (Admit() is { } notAllowed)
        {
            own.Captures[machine.Name] = (job, notAllowed);
            return;
        }

        own.Captures.TryRemove(machine.Name, out _);
        shared.Captures.TryRemove(machine.Name, out _);
        string? refusal = await ExecuteAsync(machine, "capture", body).ConfigureAwait(false);
        shared.Captures[machine.Name] = (job, refusal);
        if (refusal is null)
            await AskAgainAsync(machine).ConfigureAwait(false);
    }

    /// <summary>
    /// Sends typed readings. A refusal is a doubt if the same readings would be taken once confirmed.
    /// </summary>
    public async Task<(string? Refusal, bool IsDoubt)> SendReadingsAsync(
        MachineView machine,
        string verb,
        JsonObject body
    )
    {
        if (Admit() is { } notAllowed)
            return (notAllowed, false);
        JsonNode? answer = await AnswerAsync(machine, verb, body).ConfigureAwait(false);
        if ((string?)answer?["errorCode"] == CodedRefusalException.DoubtfulReading)
            return ((string?)answer?["cause"], true);
        string? refusal = RefusalIn(answer);
        if (refusal is null && verb == "enter")
            await AskAgainAsync(machine).ConfigureAwait(false);
        return (refusal, false);
    }

    /// <summary>Returns the refusal, or null when the recording has become a run.</summary>
    /// <param name="body">That of a capture.</param>
    public async Task<string?> AddRecordingAsync(
        MachineView machine,
        Job job,
        JsonObject body,
        Upload upload,
        AnalysisOptions options
    )
    {
        if (Admit() is { } notAllowed)
            return notAllowed;
        try
        {
            var asked = JsonText.Read<CaptureCommand>(body);
            Job longer = await upload
                .ReadAsync((path, stop) => RunFromRecording.Add(job, machine.Setup, asked, path, options, stop))
                .ConfigureAwait(false);
            MachineRuntime? runtime = station.Machines.Find(machine.Name);
            Require.That(runtime is not null, "The machine is no longer there, so the run was not stored.");
            await runtime.Jobs.ReplaceAsync(job, longer).ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        }
        catch (Exception error) when (error is InputException or DbException)
        {
            return error.Message;
        }
        catch (OperationCanceledException)
        {
            return "The machine was stopped, so the run was not stored. Try again.";
        }

        await AskAgainAsync(machine).ConfigureAwait(false);
        return null;
    }

    /// <summary>An upload takes the station's disk and processor, so a viewer may not make one.</summary>
    /// <exception cref="InputException">It is refused, or did not arrive whole.</exception>
    public Task<Upload> ReceiveAsync(IBrowserFile file, CancellationToken cancellation) =>
        Admit() is { } notAllowed
            ? throw new InputException(notAllowed)
            : Upload.ReceiveAsync(DataDirectory, file, cancellation);

    public RecordingForm? LastRecordingAnswers(MachineView machine) =>
        shared.RecordingAnswers.GetValueOrDefault(machine.Name);

    public void KeepRecordingAnswers(MachineView machine, RecordingForm form) =>
        shared.RecordingAnswers[machine.Name] = form;

    public ValueTask DisposeAsync() => own.DisposeAsync();

    public void SignOutAll()
    {
        if (Admit() is null)
            sessions.EndAll();
    }

    /// <summary>Why this visitor may change nothing. Null when they may.</summary>
    private string? Admit()
    {
        visitor.NoteUse();
        return visitor.Refusal;
    }

    private async Task<string?> ExecuteAsync(MachineView machine, string verb, JsonObject body) =>
        RefusalIn(await AnswerAsync(machine, verb, body).ConfigureAwait(false));

    private async Task<JsonNode?> AnswerAsync(MachineView machine, string verb, JsonObject body)
    {
        body["id"] = $"console-{Guid.NewGuid():N}";
        try
        {
            byte[] payload = Encoding.UTF8.GetBytes(body.ToJsonString());
            string answer = await station.ExecuteAsync(machine.Name, verb, payload).ConfigureAwait(false);
            return JsonNode.Parse(answer);
        }
        catch (OperationCanceledException)
        {
            return new JsonObject { ["error"] = "The station is stopping, so nothing was changed." };
        }
    }

    /// <summary>Where the station's remedy speaks of a command's keys, the console gives its own.</summary>
    private static string? RefusalIn(JsonNode? answer)
    {
        if ((string?)answer?["errorCode"] != CodedRefusalException.NoSteadyReading)
            return (string?)answer?["error"];
        return $"{answer?["cause"]} Correct that and capture again, or allow a longer wait under “Another kind of run”.";
    }

    /// <summary>
    /// A warning was overruled for the runs that were there. When a new run raises it, it counts again. This is
    /// part of the capture, and so is done even if the browser was signed out meanwhile.
    /// </summary>
    private async Task AskAgainAsync(MachineView machine)
    {
        if (machine.Job.Job is not { Ignore: { } overruled } job)
            return;
        IEnumerable<string> anew = JobRules
            .Progress(job with { Ignore = null })
            .Obstacles.Where(obstacle => obstacle.Run == job.Runs.Count)
            .Select(obstacle => obstacle.Code);
        JsonNode[] kept = [.. overruled.Except(anew, StringComparer.OrdinalIgnoreCase).Select(code => (JsonNode)code)];
        if (kept.Length < overruled.Count)
            await ExecuteAsync(machine, "ignore", new JsonObject { ["codes"] = new JsonArray(kept) })
                .ConfigureAwait(false);
    }

    /// <summary>Why the last capture stored nothing, for as long as the job has not moved on.</summary>
    public string? CaptureRefusal(MachineView machine) => own.CaptureRefusal(machine) ?? shared.CaptureRefusal(machine);

    /// <summary>Reads stored data away from the page's thread. What stands in the way comes back in words.</summary>
    public static Task<(T? Value, string? Problem)> ReadAsync<T>(Func<T> read) =>
        Task.Run<(T?, string?)>(() =>
        {
            try
            {
                return (read(), null);
            }
            catch (Exception error) when (error is InputException or DbException)
            {
                return (default, error.Message);
            }
        });

    public Task<(T? Value, string? Problem)> ReadJobsAsync<T>(Func<JobStore, T> read) =>
        ReadAsync(() =>
        {
            using JobStore store = JobStore.OpenToRead(DataDirectory);
            return read(store);
        });
}
