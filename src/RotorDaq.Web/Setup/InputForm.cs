using System.Text.Json.Nodes;
using RotorDaq.Core;
using RotorDaq.Core.Json;
using RotorDaq.Signals;
using RotorDaq.Signals.Channels;
using RotorDaq.Station.Settings;
using RotorDaq.Station.Sources;
using RotorDaq.Web.Forms;

namespace RotorDaq.Web.Setup;

/// <summary>In the order of the page's buttons.</summary>
internal enum InputRole
{
    Vibration,
    Mark,
    Unused,
}

/// <summary>What one input of the watched device is used for.</summary>
internal sealed class InputForm
{
    private readonly InputInfo input;
    private readonly Field name = NameField("name", "Name");
    private readonly Field sensitivity = ChannelFields.Sensitivity();
    private readonly Field volts = ChannelFields.Volts().Required();
    private readonly Field reportIn;
    private readonly UnitSystem units;
    private readonly bool byName;
    private readonly Preset sensor;
    private readonly Preset converter;

    /// <summary>The page is drawn more often than new samples come.</summary>
    private (SampledSource Source, string Typed, InputLevel? Level)? known;

    /// <param name="number">Counts from 1.</param>
    /// <param name="byName">Whether the input is known by its name, as a board's is.</param>
    public InputForm(int number, InputInfo input, UnitSystem units, bool byName = false)
    {
        this.byName = byName;

        // A board's mark is known even while the rotor stands.
        if (byName && input.Unit is null)
            Role = input.Name == "mark" ? InputRole.Mark : InputRole.Unused;
        this.units = units;
        reportIn =
            units == UnitSystem.Inch ? ChannelFields.ReportIn("in/s, or mil for a probe") : ChannelFields.ReportIn();
        this.input = input;
        Number = number;
        name.Text = input.Name.Replace(" ", "", StringComparison.Ordinal);
        sensor = Preset.Sensors(sensitivity);
        converter = Preset.Converters(volts);
    }

    public int Number { get; }

    public string Label => byName ? input.Name : $"{Number}";

    public JsonNode InSettings => byName ? JsonValue.Create(input.Name) : JsonValue.Create(Number);

    public InputRole Role { get; set; }

    /// <summary>Only what is still needed to get from the samples to a unit of vibration.</summary>
    public Field[] Fields
    {
        get
        {
            if (Role != InputRole.Vibration)
                return [];
            if (IsCalibrated)
                return [name, reportIn];
            if (!sensitivity.IsFilledIn)
                return [name, sensor.Choice, sensitivity];
            if (SampleUnit is not null)
                return [name, sensor.Choice, sensitivity, reportIn];
            return [name, sensor.Choice, sensitivity, converter.Choice, volts, reportIn];
        }
    }

    /// <summary>Null for bare counts.</summary>
    private string? SampleUnit => input.Calibration?.Unit ?? input.Unit;

    private bool IsCalibrated => VibrationUnit.Find(SampleUnit) is not null;

    /// <summary>For a name that becomes part of MQTT topics.</summary>
    public static Field NameField(string key, string label) =>
        Field.ShortText(key, label, text => TopicName.Check(text, "The name")).Required();

    public void FollowPresets()
    {
        sensor.Follow();
        converter.Follow();
    }

    /// <summary>Null while there are too few samples, or the fields do not make a channel yet.</summary>
    public InputLevel? LevelIn(SampledSource? source)
    {
        if (source is null || Role != InputRole.Vibration)
            return null;
        string typed = string.Join('\n', Fields.Select(each => each.Text));
        if (known is not { } last || last.Source != source || last.Typed != typed)
            known = (source, typed, Measure(source));
        return known.Value.Level;
    }

    /// <summary>The channel, or null when a field is bad.</summary>
    public JsonObject? Read()
    {
        if (Field.ReadAll(Fields) is not { } channel)
            return null;
        try
        {
            Complete(channel);
            return channel;
        }
        catch (InputException refusal)
        {
            Field cause = IsCalibrated ? reportIn : sensitivity;
            cause.Error = refusal.Message;
            cause.WantsFocus = true;
            return null;
        }
    }

    /// <summary>Adds the input's number and, where none was chosen, the inch unit that suits the sensor.</summary>
    /// <exception cref="InputException">The fields do not make a channel.</exception>
    private void Complete(JsonObject channel)
    {
        // It is tried on a source that has this input alone.
        channel["input"] = 1;
        Channel bound = Channel.Bind(JsonText.Read<ChannelSettings>(channel), new SourceInfo(1, [input]));
        channel["input"] = InSettings;
        if (units == UnitSystem.Inch && VibrationUnit.Find(bound.Unit) is { } own)
            channel["as"] ??= own.Derivative == 0 ? "mil" : "in/s";
    }

    /// <summary>It marks no field as bad, since the user may still be typing.</summary>
    private InputLevel? Measure(SampledSource source)
    {
        Field[] given = [.. Fields.Where(each => each.IsFilledIn)];
        if (
            !given.All(each => each.IsGood) || Field.ReadAll(given.Where(each => each.Error is null)) is not { } channel
        )
            return null;
        try
        {
            Complete(channel);
            return InputLevel.Of(JsonText.Read<ChannelSettings>(channel), source);
        }
        catch (InputException)
        {
            return null;
        }
    }
}
