using System.Text.Json.Nodes;
using RotorDaq.Core;
using RotorDaq.Station.Measurements;
using RotorDaq.Web.Forms;
using RotorDaq.Web.Setup;

namespace RotorDaq.Web.Configuration;

/// <summary>One channel of a machine that exists, as fields.</summary>
internal sealed class SensorForm
{
    private readonly Field name = Field.ShortText("name", "Name").WithHint("Under a new name, its trends begin again");
    private readonly Field input = Field.InputName("input", "Input").Required().WithHint("Its number, or its name");
    private readonly Field sensitivity = ChannelFields.Sensitivity();
    private readonly Field volts = ChannelFields.Volts();
    private readonly Field scale = Field.Number("scale", "Scale", -1e15, 1e15).WithHint("In place of a sensitivity");
    private readonly Field unit;
    private readonly Field reportIn = ChannelFields.ReportIn();
    private readonly Field amplitude = Field.Choice(
        "amplitude",
        "Amplitudes are",
        ("peak", "Peak"),
        ("peakToPeak", "Peak to peak"),
        ("rms", "RMS")
    );
    private readonly Field iso = Field
        .Choice(
            "iso",
            "ISO class",
            ("", "None"),
            ("group2Rigid", "15 to 300 kW, rigid"),
            ("group2Flexible", "15 to 300 kW, flexible"),
            ("group1Rigid", "Over 300 kW, rigid"),
            ("group1Flexible", "Over 300 kW, flexible")
        )
        .WithHint("ISO 20816-3: power and support");
    private readonly Field axial = Field.Flag("axial", "It points", "Across the shaft", "Along the shaft (axial)");
    private readonly ObjectForm form;
    private readonly Preset sensor;
    private readonly Preset converter;
    private readonly bool isTyped;

    /// <param name="series">What it measures now. Null for a new sensor.</param>
    public SensorForm(JsonNode? channel, Series? series, bool isTyped, UnitSystem units)
    {
        this.isTyped = isTyped;
        unit = isTyped ? ChannelFields.InstrumentUnit() : Field.ShortText("unit", "Unit of the scale");
        form = new ObjectForm(channel, [name, input, sensitivity, volts, scale, unit, reportIn, amplitude, iso, axial]);
        sensor = Preset.Sensors(sensitivity);
        converter = Preset.Converters(volts);
        Alarms = new AlarmForms(channel, series, units);
        Title = series is null ? "New sensor" : $"Sensor {series.Name}";
    }

    public string Title { get; }

    public AlarmForms Alarms { get; }

    /// <summary>Whether its source states its own volts, so that no converter is asked for.</summary>
    public bool GetsVolts { get; init; }

    /// <summary>A field is left out only while it is empty.</summary>
    public Field[] Fields
    {
        get
        {
            if (isTyped)
                return [name, unit, amplitude, iso];
            bool showsVolts = (sensitivity.IsFilledIn && !GetsVolts) || volts.IsFilledIn;
            bool showsScale = !sensitivity.IsFilledIn || scale.IsFilledIn || unit.IsFilledIn;
            Field[] ofVolts = showsVolts ? [converter.Choice, volts] : [];
            Field[] ofScale = showsScale ? [scale, unit] : [];
            return [name, input, sensor.Choice, sensitivity, .. ofVolts, .. ofScale, reportIn, amplitude, iso, axial];
        }
    }

    public IEnumerable<ObjectForm> Forms => [form, .. Alarms.Items];

    public void FollowPresets()
    {
        sensor.Follow();
        converter.Follow();
    }

    public JsonObject Read() => Alarms.WriteInto(form.Read());
}
