using System.Text.Json.Nodes;
using RotorDaq.Acquisition.Audio;
using RotorDaq.Acquisition.Serial.Board;
using RotorDaq.Station.Settings;
using RotorDaq.Web.Forms;
using RotorDaq.Web.Setup;

namespace RotorDaq.Web.Configuration;

/// <summary>The source of a machine that exists, as fields. Its kind and its protocol stay.</summary>
internal sealed class DeviceForm
{
    private readonly Field port = Field.ShortText("port", "Port");
    private readonly IEnumerable<string> portsInUse;
    private readonly SourceKind kind;

    /// <param name="portsInUse">By any machine, this one too.</param>
    public DeviceForm(JsonNode? source, SourceKind kind, IEnumerable<string> portsInUse)
    {
        this.kind = kind;
        this.portsInUse = portsInUse;
        Field rate = Field.Number("rate", "Samples per second", 1, 1e7);
        Field inputs = Field.Number("inputs", "Number of inputs", 1, 64, whole: true);
        Field baud = Field.Number("baud", "Baud rate", 300, 2e7, whole: true).WithHint("Empty: 115200");
        Field[] fields = kind switch
        {
            SourceKind.Serial when IsBoard(source) =>
            [
                port,
                baud.WithHint($"Empty: {BoardDescription.UsualBaud}"),
                rate.WithHint("Empty: as the board says"),
            ],
            SourceKind.Serial when source?["frame"] is not null => [port, baud, rate],
            SourceKind.Serial => [port, baud, rate, inputs],
            SourceKind.Audio => [Field.Choice("device", "Sound device", SoundDevices(source)), rate, inputs],
            SourceKind.File => [Field.ShortText("path", "Recording").WithHint("A file in the station's folder")],
            _ => [],
        };
        Form = new ObjectForm(source, fields);
        Search();
    }

    public ObjectForm Form { get; }

    /// <summary>Those that are there, and that no machine has.</summary>
    public string[] FreePorts { get; private set; } = [];

    /// <summary>The port in the field, if it was not there at the last search.</summary>
    public string? MissingPort { get; private set; }

    public bool HasPort => kind == SourceKind.Serial;

    public void Search()
    {
        if (!HasPort)
            return;
        FreePorts = [.. DeviceList.FreePorts(portsInUse).OrderBy(DeviceList.IsBuiltIn)];
        string named = port.Text.Trim();
        MissingPort = named.Length == 0 || DeviceList.IsPresent(named) ? null : named;
    }

    public void Use(string free)
    {
        port.Text = free;
        Search();
    }

    private static bool IsBoard(JsonNode? source) =>
        source?["protocol"] is not { } protocol || $"{protocol}".Equals("board", StringComparison.OrdinalIgnoreCase);

    private static (string, string)[] SoundDevices(JsonNode? source)
    {
        string own = $"{source?["device"]}";
        IReadOnlyList<AudioDevice> present = AudioSource.ListDevicesOrNone();
        (string, string)[] listed = [.. present.Select(card => (card.Id, DeviceList.LabelOf(card)))];
        return present.Any(card => card.Id == own) ? listed : [(own, own), .. listed];
    }
}
