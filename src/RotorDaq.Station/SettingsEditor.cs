using System.Diagnostics.CodeAnalysis;
using System.Text.Json.Nodes;
using RotorDaq.Acquisition.Files;
using RotorDaq.Core;
using RotorDaq.Core.Json;
using RotorDaq.Station.Machines;
using RotorDaq.Station.Settings;

namespace RotorDaq.Station;

/// <summary>One machine's entry in the station's file, before and after.</summary>
/// <param name="Before">As the user was shown it. Null adds a machine.</param>
/// <param name="After">Null removes the machine.</param>
internal sealed record MachineEdit(JsonObject? Before, JsonObject? After);

/// <summary>
/// Changes a running station's machines by changing its file. It edits the file's own text, so nothing from the
/// environment gets into it. Thread-safe: changes are made one at a time.
/// </summary>
[SuppressMessage(
    "Design",
    "CA1001:Types that own disposable fields should be disposable",
    Justification = "A semaphore whose wait handle is never asked for holds nothing to free."
)]
internal sealed class SettingsEditor(SettingsOrigin origin, MachineRuntimes machines, MachineChanges changes)
{
    public const string EditedByHand =
        "The settings file was edited by hand, and the station does not run those changes yet.";

    private readonly SemaphoreSlim oneAtATime = new(1);
    private readonly SettingsOrigin atStart = origin;

    /// <summary>The text that the running machines came from.</summary>
    private volatile SettingsOrigin applied = origin;

    private volatile UnitSystem units;

    public required UnitSystem Units
    {
        get => units;
        init => units = value;
    }

    public string FilePath => applied.Path;

    public string PreviousPath => FilePath + ".previous";

    public string Folder => Path.GetDirectoryName(FilePath) ?? "";

    public NamedFiles Files => new(Folder, [.. machines.All.Select(runtime => runtime.Machine.Setup.Settings)]);

    /// <summary>It reads the disk. A file that cannot be read counts as edited.</summary>
    public bool IsEditedByHand => oneAtATime.CurrentCount > 0 && TryRead() != applied.Text;

    /// <summary>A machine as the file has it. Null when only the environment gives it that name.</summary>
    public JsonObject? Written(string name)
    {
        JsonArray list = MachinesIn(JsonRewriter.Parse(applied.Text));
        return list.ElementAtOrDefault(PlaceOf(list, name)) as JsonObject;
    }

    /// <summary>The names of the environment variables that override a machine.</summary>
    public string[] OverridesOf(string name) =>
        EnvironmentOverrides.NamesFor(PlaceOf(MachinesIn(JsonRewriter.Parse(applied.Text)), name), applied.Environment);

    /// <summary>Checks a change as saving would, and changes nothing.</summary>
    /// <returns>The machine as it would run. Null for a removal.</returns>
    /// <exception cref="InputException">It would be refused.</exception>
    public MachineSetup? Check(MachineEdit edit) => Prepare(edit).Setup;

    /// <inheritdoc cref="MachineChanges.HasStored"/>
    public bool HasStored(string name) => changes.HasStored(name);

    /// <exception cref="InputException">It is refused, and nothing has changed.</exception>
    public Task SaveAsync(MachineEdit edit) =>
        AloneAsync(async () =>
        {
            (SettingsOrigin next, MachineSetup? setup) = Prepare(edit);
            await changes.MakeAsync(NameOf(edit.Before), setup, commit: () => Replace(next)).ConfigureAwait(false);
            return true;
        });

    /// <summary>No machine is disturbed, and an open job keeps its own units.</summary>
    /// <exception cref="InputException">It is refused, and nothing has changed.</exception>
    public Task SaveUnitsAsync(UnitSystem chosen) =>
        AloneAsync(() =>
        {
            SettingsOrigin next = Rewritten(file => file["units"] = JsonNode.Parse(JsonText.Write(chosen)));
            Require.That(
                StationFile.Interpret(next).Units == chosen,
                "An environment variable sets the units. Change that variable, and restart the station."
            );
            Replace(next);
            units = chosen;
            return Task.FromResult(true);
        });

    /// <summary>Runs the machines of a file that was edited by hand. A changed name counts as a new machine.</summary>
    /// <returns>Whether the file has other changes, which only a restart applies.</returns>
    /// <exception cref="InputException">The file is refused, and nothing has changed.</exception>
    public Task<bool> ApplyFileAsync() =>
        AloneAsync(async () =>
        {
            SettingsOrigin next = applied with { Text = TryRead() ?? "" };
            StationSettings settings = InterpretEdited(next);
            await changes.MatchAsync(settings.Machines).ConfigureAwait(false);
            applied = next;
            units = settings.Units;
            StationSettings started = StationFile.Interpret(atStart) with { Units = settings.Units };
            return JsonText.Write(settings with { Machines = [] }) != JsonText.Write(started with { Machines = [] });
        });

    private static JsonArray MachinesIn(JsonNode? file) => file?["machines"] as JsonArray ?? [];

    private static string? NameOf(JsonNode? machine) => machine?["name"]?.ToString();

    private static int PlaceOf(JsonArray list, string? name) => list.ToList().FindIndex(each => NameOf(each) == name);

    /// <summary>A refusal may quote the file, and so a secret. Only one about a machine is passed on.</summary>
    private static StationSettings InterpretEdited(SettingsOrigin edited)
    {
        try
        {
            StationSettings settings = StationFile.Interpret(edited);
            StationFile.CheckStationKeys(settings);
            return settings;
        }
        catch (InputException)
        {
            throw new InputException(
                "The file has a mistake, so the station runs on as it was. "
                    + $"'rotordaq check {edited.Path}' says where. Correct it, or undo the edit."
            );
        }
    }

    private async Task<T> AloneAsync<T>(Func<Task<T>> change)
    {
        await oneAtATime.WaitAsync().ConfigureAwait(false);
        try
        {
            // The check and the disk's work must not hold up the caller's page.
            return await Task.Run(change).ConfigureAwait(false);
        }
        finally
        {
            oneAtATime.Release();
        }
    }

    private SettingsOrigin Rewritten(Action<JsonNode> change)
    {
        SettingsOrigin current = applied;
        Require.That(TryRead() == current.Text, $"{EditedByHand} Apply the file on the Settings page first.");
        JsonNode file = JsonRewriter.Parse(current.Text) ?? new JsonObject();
        change(file);
        SettingsOrigin next = current with { Text = JsonRewriter.Rewrite(current.Text, file) };
        Require.That(
            JsonNode.DeepEquals(JsonRewriter.Parse(next.Text), file),
            "The layout of the settings file is not understood, so it was left as it is. Make this change by hand."
        );
        return next;
    }

    private (SettingsOrigin Next, MachineSetup? Setup) Prepare(MachineEdit edit)
    {
        int place = -1;
        SettingsOrigin next = Rewritten(file => place = Edit(MachinesIn(file), edit));

        StationSettings settings = StationFile.Interpret(next);
        StationFile.CheckTogether(settings.Machines);
        MachineSetup? setup = null;
        if (edit.After is not null)
        {
            MachineSettings machine = settings.Machines[place];
            Require.That(
                machine.Name == NameOf(edit.After),
                "An environment variable sets this machine's name. Change that variable, and restart the station."
            );
            Files.Check(machine);
            setup = new MachineSetup(machine);
        }

        changes.Check(NameOf(edit.Before), setup);
        return (next, setup);
    }

    /// <summary>Returns the machine's place in the list.</summary>
    private int Edit(JsonArray list, MachineEdit edit)
    {
        string? name = NameOf(edit.Before);
        string? newName = NameOf(edit.After);
        Require.That(
            newName is null || newName == name || machines.Find(newName) is null,
            $"There is a machine '{newName}' already. Choose another name."
        );
        if (edit.Before is null)
        {
            RequireNoOverrides(from: list.Count, to: list.Count);
            list.Add(edit.After?.DeepClone());
            return list.Count - 1;
        }

        int place = PlaceOf(list, name);
        Require.That(
            place >= 0 && JsonNode.DeepEquals(list[place], edit.Before),
            $"Someone else has changed {name} meanwhile, so nothing was saved. Reload the page, and try again."
        );
        if (edit.After is not null)
        {
            list[place] = edit.After.DeepClone();
            return place;
        }

        Require.That(list.Count > 1, "A station needs one machine at least. Add another before you remove this one.");
        RequireNoOverrides(from: place, to: list.Count - 1);
        list.RemoveAt(place);
        return place;
    }

    /// <summary>A variable finds its machine by its place, so it would land on another machine.</summary>
    private void RequireNoOverrides(int from, int to)
    {
        IEnumerable<int> places = Enumerable.Range(from, to - from + 1);
        string[] names = [.. places.SelectMany(place => EnvironmentOverrides.NamesFor(place, applied.Environment))];
        Require.That(
            names.Length == 0,
            $"After this change, {Prose.List(names)} in the station's environment would apply to another machine. "
                + "Make the change in the file, correct the environment, and restart the station."
        );
    }

    private void Replace(SettingsOrigin next)
    {
        // A copy has the file's own permissions, which may guard a secret.
        AtomicFile.CheckWritable(FilePath);
        AtomicFile.WriteByPath(PreviousPath, unfinished => File.Copy(FilePath, unfinished, overwrite: true));
        AtomicFile.WriteText(FilePath, next.Text);
        applied = next;
    }

    private string? TryRead()
    {
        try
        {
            return StationFile.ReadText(FilePath);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
