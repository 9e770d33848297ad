using System.Text.Json.Nodes;
using RotorDaq.Core;
using RotorDaq.Station.Sources;
using RotorDaq.Web.Forms;

namespace RotorDaq.Web.Setup;

/// <summary>A new machine as fields: its names, and a form for each input of its device.</summary>
/// <param name="namesStation">False when the station exists already.</param>
internal sealed class MachineForm(bool namesStation = true)
{
    /// <summary>
    /// A quiet input of a coarse converter flickers by a few counts, and some flickers come evenly by chance.
    /// </summary>
    private const int LeastPulseCounts = 10;

    private readonly Field station = InputForm.NameField(Field.NoKey, "Station name").WithValue("shop");
    private readonly Field machine = InputForm.NameField("name", "Machine name").WithValue(namesStation ? "rig" : null);
    private readonly Field rpm = Field
        .Number("rpm", "Running speed (rpm)", 1, 1e7)
        .WithHint("To within 5 %. Balancing needs it");
    private bool userChoseRoles;

    public IReadOnlyList<InputForm> Inputs { get; private set; } = [];

    public string StationName => station.Text.Trim();

    public bool HasMark => Mark is not null;

    /// <summary>Without a mark the speed cannot be measured, so it is asked for.</summary>
    public Field[] Fields => HasMark ? Names : [.. Names, rpm];

    public Field[] Names => namesStation ? [station, machine] : [machine];

    private InputForm? Mark => Inputs.FirstOrDefault(input => input.Role == InputRole.Mark);

    /// <summary>
    /// The speed that an input would give as the mark. Null unless its pulses are even and large enough.
    /// </summary>
    public static double? PulseRpm(ProbedInput? input)
    {
        if (input is not { Rpm: { } pulsesPerMinute, Samples: [_, ..] samples })
            return null;

        // A slow shaft's pulse may lie outside these samples. It then shows in the next ones.
        float swing = samples.Max() - samples.Min();
        bool isDigital = samples.Min() == 0 && swing == input.Info.Resolution;
        return isDigital || swing >= LeastPulseCounts * input.Info.Resolution ? pulsesPerMinute : null;
    }

    /// <summary>Begins again with another device's inputs. The names stay.</summary>
    /// <param name="byName">Whether the inputs keep their names when the device gains or loses some.</param>
    public void SetInputs(IReadOnlyList<ProbedInput> probed, UnitSystem units = UnitSystem.Metric, bool byName = false)
    {
        Inputs = [.. probed.Select((input, index) => new InputForm(index + 1, input.Info, units, byName))];
        userChoseRoles = false;
    }

    /// <summary>Until the user has said otherwise, the one input with pulses is taken for the mark.</summary>
    public void GuessMark(IReadOnlyList<ProbedInput> probed)
    {
        if (userChoseRoles || HasMark)
            return;
        InputForm[] pulsing = [.. Inputs.Where((_, index) => PulseRpm(probed.ElementAtOrDefault(index)) is not null)];
        if (pulsing is [var only])
            only.Role = InputRole.Mark;
    }

    public void Choose(InputForm input, InputRole role)
    {
        // A machine has one mark.
        if (role == InputRole.Mark)
            Mark?.Role = InputRole.Vibration;
        input.Role = role;
        userChoseRoles = true;
    }

    /// <summary>What is odd about the levels that its channels would read.</summary>
    /// <exception cref="InputException">No machine could have one of them.</exception>
    public string[] Doubts(SampledSource? source)
    {
        InputLevel[] levels = [.. Inputs.Select(input => input.LevelIn(source)).OfType<InputLevel>()];
        if (Array.Find(levels, level => level.IsImpossible) is { } impossible)
            throw new InputException($"Nothing was saved. {impossible.Doubt}");
        return [.. levels.Select(level => level.Doubt).OfType<string>()];
    }

    /// <summary>The machine's settings, or null when a field is bad.</summary>
    /// <exception cref="InputException">No input is a vibration sensor.</exception>
    public JsonObject? Read(JsonObject source)
    {
        JsonObject?[] channels =
        [
            .. Inputs.Where(input => input.Role == InputRole.Vibration).Select(input => input.Read()),
        ];
        JsonObject? json = Field.ReadAll(Fields);
        Require.That(channels.Length > 0, "No input is a vibration sensor. Choose at least one.");
        if (channels.Contains(null))
        {
            // The inputs stand above the names, so the focus goes to them.
            foreach (Field field in Fields)
                field.WantsFocus = false;
            return null;
        }

        if (json is null)
            return null;
        json["source"] = source.DeepClone();
        if (Mark is { } mark)
            json["mark"] = new JsonObject { ["input"] = mark.InSettings };
        json["channels"] = new JsonArray(channels);
        return json;
    }
}
