using System.Text.Json.Nodes;
using RotorDaq.Acquisition.Files;
using RotorDaq.Acquisition.Serial;
using RotorDaq.Acquisition.Serial.Guessing;
using RotorDaq.Core;
using RotorDaq.Core.Json;
using RotorDaq.Station.Settings;
using RotorDaq.Station.Sources;

namespace RotorDaq.Web.Setup;

/// <summary>
/// One machine's set-up: the device being watched, and the file that it goes into. It takes one call at a time.
/// </summary>
internal abstract class SetupSession(string path) : IAsyncDisposable
{
    private readonly SemaphoreSlim oneAtATime = new(1);
    private readonly CancellationTokenSource ended = new();
    private readonly TaskCompletionSource saved = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public string FilePath { get; } = Path.GetFullPath(path);

    public (JsonObject Source, InputProbe Probe)? Watching { get; private set; }

    /// <summary>Null unless the watched device is on an engine.</summary>
    public EngineGuide? Guide { get; private set; }

    /// <summary>A first set-up chooses them.</summary>
    public UnitSystem Units { get; set; }

    public Task Saved => saved.Task;

    /// <summary>Whether it makes the station too, and not only a machine.</summary>
    public abstract bool IsFirst { get; }

    public string SaveLabel => IsFirst ? "Save and start the station" : "Save and start the machine";

    /// <summary>Ports that the station's machines have.</summary>
    public virtual IEnumerable<string> PortsInUse => [];

    /// <summary>All of this computer's.</summary>
    public Func<IEnumerable<string>> ListPorts { get; set; } = SerialSource.ListPorts;

    private string Folder => Path.GetDirectoryName(FilePath) ?? "";

    /// <summary>Lets go of the last device first, since most can be opened only once.</summary>
    /// <param name="source">Null to watch nothing.</param>
    /// <exception cref="InputException">The settings make no sense.</exception>
    public async Task WatchAsync(JsonObject? source, bool forEngine = false)
    {
        await oneAtATime.WaitAsync().ConfigureAwait(false);
        try
        {
            if (Watching is var (_, probe))
                await probe.DisposeAsync().ConfigureAwait(false);
            Watching = null;
            Guide = null;
            if (source is null)
                return;
            ended.Token.ThrowIfCancellationRequested();
            CheckMayOpen(JsonText.Read<SourceSettings>(source));
            if (forEngine && JsonText.Read<SourceSettings>(source).Kind == SourceKind.Simulated)
                source["rig"] = PracticeDiesel.FullPath(source["rig"]?.ToString(), Folder);
            var opened = new InputProbe(JsonText.Read<SourceSettings>(source), TimeProvider.System);
            Guide = forEngine ? new EngineGuide(opened) : null;
            Watching = (source, opened);
        }
        finally
        {
            oneAtATime.Release();
        }
    }

    /// <summary>Runs something that opens a port for some seconds.</summary>
    /// <exception cref="InputException">It found nothing, or the port may not be opened.</exception>
    public async Task<T> ExamineAsync<T>(string port, Func<string, CancellationToken, T> examine)
    {
        CheckMayOpen(new SourceSettings { Kind = SourceKind.Serial, Port = port });
        return await AloneAsync(() => OnOwnThread(port, examine)).ConfigureAwait(false);
    }

    /// <summary>Listens on all these ports at once. Null when none has a board.</summary>
    /// <exception cref="InputException">The ports may not be opened.</exception>
    public async Task<(string Port, PortProposal Found)?> FindBoardAsync(string[] ports)
    {
        foreach (string port in ports)
            CheckMayOpen(new SourceSettings { Kind = SourceKind.Serial, Port = port });

        // One device may have several names, and can be opened under one only.
        string[] devices = [.. ports.DistinctBy(NamedFiles.Resolve)];
        PortProposal?[] found = await AloneAsync(() =>
                Task.WhenAll(devices.Select(port => OnOwnThread(port, PortListener.FindBoard)))
            )
            .ConfigureAwait(false);
        foreach ((string port, PortProposal? proposal) in devices.Zip(found))
        {
            if (proposal is not null)
                return (port, proposal);
        }

        return null;
    }

    /// <summary>What the user should confirm about a machine's name.</summary>
    public virtual string[] DoubtsAbout(JsonObject machine) => [];

    /// <exception cref="InputException">The station would not accept it, or the file cannot be written.</exception>
    public async Task SaveAsync(string station, JsonObject machine)
    {
        await WriteAsync(station, machine).ConfigureAwait(false);
        saved.TrySetResult();
    }

    /// <summary>Writes the engine's file beside the station's. If either fails, neither is left.</summary>
    /// <param name="wiring">The machine's "engine", without its file.</param>
    /// <exception cref="InputException">The station would not accept them, or a file cannot be written.</exception>
    public async Task SaveAsync(string station, JsonObject machine, JsonObject wiring, JsonObject engine)
    {
        string name = UnusedName("engine", ".json");
        string enginePath = Path.Combine(Folder, name);
        WriteNew(enginePath, engine);
        try
        {
            // With the bare name, the folder can be moved.
            wiring.Insert(0, "file", name);
            machine["engine"] = wiring;
            await SaveAsync(station, machine).ConfigureAwait(false);
        }
        catch (InputException)
        {
            File.Delete(enginePath);
            throw;
        }
    }

    public async ValueTask DisposeAsync()
    {
        await ended.CancelAsync().ConfigureAwait(false);
        await WatchAsync(source: null).ConfigureAwait(false);
    }

    /// <exception cref="InputException">The file exists, or cannot be written.</exception>
    public static void WriteNew(string file, JsonNode? json)
    {
        try
        {
            AtomicFile.WriteText(file, JsonText.Write(json, indented: true) + "\n", overwrite: false);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"{file} cannot be written. "
                    + $"Check that its folder exists and that the file does not, then save again. ({error.Message})",
                error
            );
        }
    }

    /// <exception cref="InputException">This user may not open it.</exception>
    protected virtual void CheckMayOpen(SourceSettings source) { }

    /// <inheritdoc cref="SaveAsync(string, JsonObject)"/>
    protected abstract Task WriteAsync(string station, JsonObject machine);

    /// <summary>A file or a folder that exists may be another station's.</summary>
    protected string UnusedName(string stem, string extension = "")
    {
        string name = stem + extension;
        for (int number = 2; IsTaken(Path.Combine(Folder, name)); number++)
            name = $"{stem}-{number}{extension}";
        return name;
    }

    private Task<T> OnOwnThread<T>(string port, Func<string, CancellationToken, T> examine) =>
        Task.Factory.StartNew(
            () => examine(port, ended.Token),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );

    private async Task<T> AloneAsync<T>(Func<Task<T>> listen)
    {
        await oneAtATime.WaitAsync().ConfigureAwait(false);
        try
        {
            return await listen().ConfigureAwait(false);
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            throw new InputException(error.Message, error);
        }
        finally
        {
            oneAtATime.Release();
        }
    }

    private bool IsTaken(string other) => other == FilePath || Path.Exists(other);
}
