using System.Text.Json.Nodes;
using RotorDaq.Core;
using RotorDaq.Station.Machines;
using RotorDaq.Web.Forms;
using RotorDaq.Web.Setup;

namespace RotorDaq.Web.Configuration;

/// <summary>A machine's entry in the station's file, as fields. Keys without a field stay as they are.</summary>
internal sealed class MachineSettingsForm
{
    private readonly bool isBoard;
    private readonly Field name = InputForm.NameField("name", "Machine name");
    private readonly Field rpm = Field
        .Number("rpm", "Running speed (rpm)", 1, 1e7)
        .WithHint("Only without a mark. To within 5 %");
    private readonly Field markInput = Field.InputName("input", "Mark's input").WithHint("Empty: no mark, so no phase");
    private readonly ObjectForm own;
    private readonly ObjectForm mark;
    private readonly UnitSystem units;

    /// <param name="running">The same machine as it runs.</param>
    public MachineSettingsForm(
        JsonObject written,
        MachineSetup running,
        IEnumerable<string> portsInUse,
        UnitSystem units
    )
    {
        this.units = units;
        isBoard = running.Source.DescribesItself;
        IsTyped = TypedMachineForm.IsTyped(written["source"]);
        own = new ObjectForm(written, [name, rpm, .. PartFields]);
        mark = new ObjectForm(written["mark"], markInput);
        Device = new DeviceForm(written["source"], running.Settings.Source.Kind, portsInUse);
        Sensors =
        [
            .. ObjectForm
                .ListIn(written, "channels")
                .Select(
                    (channel, i) =>
                        new SensorForm(channel, running.ChannelSeries.ElementAtOrDefault(i), IsTyped, units)
                        {
                            GetsVolts = isBoard,
                        }
                ),
        ];
        Bearings = [.. ObjectForm.ListIn(written, "bearings").Select(BearingForm)];
        if (written["engine"] is { } engine)
            EngineAlarms = new AlarmForms(engine, running.EngineSeries, units);
    }

    public bool IsTyped { get; }

    public Field[] OwnFields => IsTyped ? [name] : [name, markInput, rpm];

    public Field[] PartFields { get; } =
    [
        Field.Number("blades", "Blades or vanes", 1, 10000, whole: true),
        Field.Number("gearTeeth", "Gear teeth", 1, 10000, whole: true),
        Field.Number("lineHz", "Line frequency (Hz)", 1, 1000).WithHint("Empty: 50 and 60 are tried"),
    ];

    public DeviceForm Device { get; }

    public List<SensorForm> Sensors { get; }

    public List<ObjectForm> Bearings { get; }

    /// <summary>Null without an engine.</summary>
    public AlarmForms? EngineAlarms { get; }

    /// <summary>A copy needs a name and a port of its own.</summary>
    public void ClearForCopy()
    {
        name.Text = "";
        Device.Use("");
    }

    public void AddSensor()
    {
        // A typed point has no wire, so any free number will do.
        JsonObject? channel = null;
        if (IsTyped && Sensors is [.., var last])
        {
            int highest = Sensors.Max(sensor => int.TryParse($"{sensor.Read()["input"]}", out int input) ? input : 0);
            channel = new JsonObject { ["input"] = highest + 1, ["unit"] = last.Read()["unit"]?.DeepClone() };
        }

        Sensors.Add(new SensorForm(channel, series: null, IsTyped, units) { GetsVolts = isBoard });
    }

    public void AddBearing() => Bearings.Add(BearingForm(null));

    /// <summary>Null when a field is bad.</summary>
    public JsonObject? Read()
    {
        ObjectForm[] forms =
        [
            own,
            mark,
            Device.Form,
            .. Sensors.SelectMany(sensor => sensor.Forms),
            .. EngineAlarms?.Items ?? [],
            .. Bearings,
        ];
        if (!Field.CheckAll(forms.SelectMany(form => form.Unchecked)))
            return null;

        JsonObject machine = own.Read();
        machine["source"] = Device.Form.Read();
        if (markInput.IsFilledIn)
            machine["mark"] = mark.Read();
        else if (machine["mark"]?["input"] is not null)
            machine.Remove("mark");
        ObjectForm.PutList(machine, "channels", Sensors.Select(sensor => sensor.Read()));
        ObjectForm.PutList(machine, "bearings", Bearings.Select(bearing => bearing.Read()));
        if (machine["engine"] is JsonObject engine)
            EngineAlarms?.WriteInto(engine);
        return machine;
    }

    private ObjectForm BearingForm(JsonNode? bearing) =>
        new(
            bearing,
            Field.ShortText("name", "Bearing's name").WithHint("Its place or its type"),
            Field.Number("elements", "Balls or rollers", 1, 1000, whole: true).WithHint("In one row"),
            Field.Quantity("elementMm", "Ball diameter", units.Length(), 0.001, 1e4),
            Field.Quantity("pitchMm", "Pitch diameter", units.Length(), 0.001, 1e5),
            Field.Number("contactAngle", "Contact angle (°)", 0, 90).WithHint("Empty: 0"),
            Field.Number("outer", "Or: outer race order", 0.001, 1000).WithHint("BPFO, for each turn"),
            Field.Number("inner", "Inner race order", 0.001, 1000).WithHint("BPFI"),
            Field.Number("element", "Ball order", 0.001, 1000).WithHint("BSF. It may be empty")
        );
}
