using System.Text.Json.Nodes;
using RotorDaq.Acquisition;
using RotorDaq.Acquisition.Audio;
using RotorDaq.Acquisition.Serial;
using RotorDaq.Acquisition.Serial.Board;
using RotorDaq.Acquisition.Serial.Guessing;
using RotorDaq.Core;
using RotorDaq.Core.Json;
using RotorDaq.Station.Settings;
using RotorDaq.Web.Forms;

namespace RotorDaq.Web.Setup;

/// <summary>A source as fields. Only those of the chosen device and protocol are shown and read.</summary>
internal sealed class SourceForm
{
    /// <summary>Every supported model keeps this up with all its inputs.</summary>
    private const double UsualDataqRate = 10000;

    private readonly Field port = Field
        .ShortText("port", "Port")
        .Required()
        .WithHint("Like COM3, /dev/ttyACM0, or tcp://192.168.1.50:4001");
    private readonly Field protocol = Field.Choice(
        "protocol",
        "It sends",
        ("text", "Lines of text"),
        ("frames", "Binary frames"),
        ("dataq", "DATAQ's protocol"),
        ("board", "RotorDaq's own protocol")
    );
    private readonly Field baud = Field.Number("baud", "Baud rate", 300, 2e7, whole: true).Required().WithValue(115200);
    private readonly Field boardBaud = Field
        .Number("baud", "Baud rate", 300, 2e7, whole: true)
        .WithHint($"Empty: {BoardDescription.UsualBaud}, as RotorDaq's firmware sends");
    private readonly Field serialRate = Field
        .Number("rate", "Samples per second", 1, 1e7)
        .Required()
        .WithHint("Of each input");
    private readonly Field cardRate = Field
        .Number("rate", "Samples per second", 1000, 1e6, whole: true)
        .Required()
        .WithValue(48000);
    private readonly Field inputs = Field
        .Number("inputs", "Number of inputs", 1, 64, whole: true)
        .Required()
        .WithValue(2)
        .WithHint("Count the mark's input too");
    private readonly Field dataqModel = Field.ShortText("model", "DATAQ model").Required().WithValue("DI-2108");

    private readonly Field dieselFile = Field
        .ShortText("rig", "Diesel's file")
        .WithHint("Empty: a six-cylinder four-stroke that fires 1-5-3-6-2-4");
    private readonly Field subject = Field.Choice(
        Field.NoKey,
        "It measures",
        ("rotor", "A rotor's vibration"),
        ("engine", "An engine's crankshaft")
    );

    private readonly Field[] frame =
    [
        Field.ShortText("sync", "Sync bytes").Required().WithValue("AA BB"),
        Field.Choice("sizeBytes", "Size field", ("1", "One byte"), ("2", "Two bytes"), ("0", "None")),
        Field.Choice("sample", "Sample type", SampleTypes()),
        Field.Choice("bigEndian", "Byte order", ("false", "Low byte first"), ("true", "High byte first")),
        Field.Choice("checksum", "Checksum byte", ("true", "Yes"), ("false", "No")),
    ];

    private readonly IEnumerable<string> portsInUse;
    private readonly Func<IEnumerable<string>> listPorts;
    private Device[] devices = [];
    private Field deviceChoice = null!;

    /// <summary>What listening found, with the port that it was found on. Some of it has no field.</summary>
    private (string? Port, StreamGuess Stream)? heard;

    /// <param name="listPorts">By default, this computer's.</param>
    public SourceForm(IEnumerable<string> portsInUse, Func<IEnumerable<string>>? listPorts = null)
    {
        this.portsInUse = portsInUse;
        this.listPorts = listPorts ?? SerialSource.ListPorts;
        Search();
    }

    /// <summary>Those that say which device it is.</summary>
    public Field[] DeviceFields =>
        Chosen.Kind switch
        {
            SourceKind.Audio => [deviceChoice, subject, cardRate, inputs],
            SourceKind.Serial => [deviceChoice, subject, .. PortFields],
            _ when IsDiesel => [deviceChoice, dieselFile],
            _ => [deviceChoice],
        };

    /// <summary>Those that listening can fill in.</summary>
    public Field[] StreamFields => IsSerial ? [.. LineFields, .. ProtocolFields] : [];

    /// <summary>The free ports that a board could be on.</summary>
    public string[] PluggedPorts =>
        [
            .. devices
                .Where(device => device.Kind == SourceKind.Serial)
                .Select(device => device.Name)
                .OfType<string>()
                .Where(name => !DeviceList.IsBuiltIn(name)),
        ];

    public bool WasSearchedForBoard { get; set; }

    private bool IsBoard => IsSerial && protocol.Text == "board";

    public bool IsSerial => Chosen.Kind == SourceKind.Serial;

    public bool IsDataq => protocol.Text == "dataq";

    public bool IsTyped => Chosen.Kind is null;

    public bool IsForEngine => Chosen.Kind == SourceKind.Simulated ? IsDiesel : subject.Text == "engine";

    private Field[] Fields => [.. DeviceFields, .. StreamFields];

    private string PortName => Chosen.Name ?? port.Text.Trim();

    private bool IsDiesel => Chosen is { Kind: SourceKind.Simulated, Name: not null };

    private Field[] LineFields => IsBoard ? [protocol, boardBaud] : [protocol, baud, serialRate, inputs];

    private Device Chosen => devices.First(device => device.OptionValue == deviceChoice.Text);

    private Field[] PortFields => Chosen.Name is null ? [port] : [];

    private Field[] ProtocolFields =>
        protocol.Text switch
        {
            "frames" => frame,
            "dataq" => [dataqModel],
            _ => [],
        };

    public void Search()
    {
        static Device Port(string name) => new(SourceKind.Serial, name, $"Serial port {name}");
        static Device Card(AudioDevice card) => new(SourceKind.Audio, card.Id, DeviceList.LabelOf(card));
        ILookup<bool, string> builtIn = listPorts()
            .Where(name => DeviceList.IsFree(name, portsInUse))
            .ToLookup(DeviceList.IsBuiltIn);
        ILookup<bool, AudioDevice> real = AudioSource.ListDevicesOrNone().ToLookup(DeviceChoice.IsCard);
        devices =
        [
            .. builtIn[false].Select(Port),
            .. real[true].Select(Card),
            .. builtIn[true].Select(Port),
            new Device(SourceKind.Serial, Name: null, "Another serial port, or a device on the network"),
            new Device(Kind: null, Name: null, "No hardware: I will type readings"),
            new Device(SourceKind.Simulated, Name: null, "The simulated rig, to practise on"),
            new Device(SourceKind.Simulated, "diesel", "A simulated diesel, to practise on"),
            .. real[false].Select(Card),
        ];
        deviceChoice = Field
            .Choice(Field.NoKey, "Device", [.. devices.Select(device => (device.OptionValue, device.Label))])
            .WithHint("Without a device, choose “No hardware” in this list");
    }

    /// <summary>Null when it has to be typed, and is not.</summary>
    public string? ReadPort() => Field.CheckAll(PortFields) ? PortName : null;

    /// <summary>Chooses one of <see cref="PluggedPorts"/>.</summary>
    public void ChoosePort(string name) =>
        deviceChoice.Text = new Device(SourceKind.Serial, name, Label: "").OptionValue;

    /// <summary>Fills in what listening found, and returns that in words.</summary>
    public string Take(PortProposal proposal)
    {
        if (proposal.Board is { } board)
            return TakeBoard(board, proposal.Baud);
        StreamGuess stream = proposal.Stream;
        heard = (PortName, stream);
        protocol.Text = stream.Protocol.ToString().ToLowerInvariant();
        baud.Text = $"{proposal.Baud}";
        serialRate.WithValue(proposal.Rate);
        inputs.WithValue(stream.Inputs);
        if (stream.Frame is { } layout)
            Field.FillAll(frame, JsonNode.Parse(JsonText.Write(layout)));
        Field.CheckAll(StreamFields);

        string sends = stream.Frame is null ? "lines of text" : "binary frames";
        string found =
            $"It sends {sends} at {baud.Text} baud: {Prose.Count(stream.Inputs, "input")}, "
            + $"about {serialRate.Text} samples a second. Every speed depends on that rate, so type it if you know it.";
        return stream.Frame is null ? found : $"{found} The inputs and the sample type are a guess: check the traces.";
    }

    /// <inheritdoc cref="Take(PortProposal)"/>
    public string TakeDataq(string model)
    {
        dataqModel.Text = model;
        if (!serialRate.IsFilledIn)
            serialRate.WithValue(UsualDataqRate);
        Field.CheckAll(StreamFields);
        return $"It is a {model}. Say how many of its inputs are wired, counted from the first.";
    }

    /// <summary>Null when a field is bad.</summary>
    public JsonObject? Read()
    {
        if (!Field.CheckAll(Fields) || Field.ReadAll(Fields.Except(ProtocolFields)) is not { } source)
            return null;
        source.Insert(0, "kind", Chosen.KindInFile);
        if (Chosen.Kind == SourceKind.Simulated)
            return source;
        if (Chosen.Name is { } name)
            source.Insert(1, Chosen.Kind == SourceKind.Audio ? "device" : "port", name);
        if (Chosen.Kind != SourceKind.Serial)
            return source;
        if (protocol.Text == "dataq")
            source["dataq"] = Field.ReadAll([dataqModel]);
        if (protocol.Text == "frames")
        {
            // The number of inputs is part of a frame's layout.
            source.Remove(inputs.Key);
            source["frame"] = ReadFrameLayout();
        }

        if (heard is var (heardOn, stream) && heardOn == PortName && stream.Inputs == inputs.Value)
            AddUnshown(source, stream);
        return source;
    }

    private static (string, string)[] SampleTypes() =>
        [.. Enum.GetNames<SampleType>().Select(name => name.ToLowerInvariant()).Select(name => (name, name))];

    private static void AddUnshown(JsonObject source, StreamGuess stream)
    {
        if (source["frame"] is not JsonObject layout)
        {
            if (stream.Names is { } labels && $"{source["protocol"]}" == "text")
                source["names"] = new JsonArray([.. labels.Select(label => (JsonNode)label)]);
        }
        else if (stream.Frame?.PayloadBytes is { } bytes && $"{layout["sizeBytes"]}" == "0")
        {
            layout["payloadBytes"] = bytes;
        }
    }

    private string TakeBoard(BoardDescription board, int heardBaud)
    {
        protocol.Text = "board";
        bool isUsual = heardBaud == BoardDescription.UsualBaud || TcpLink.IsAddress(PortName);
        boardBaud.Text = isUsual ? "" : $"{heardBaud}";
        subject.Text = board.IsForEngine ? "engine" : "rotor";
        Field.CheckAll(StreamFields);
        string otherMode = board.IsForEngine
            ? "For a rotor, take the wire off D7 and restart the board."
            : "For an engine, wire D7 to GND and restart the board.";
        return $"A RotorDaq board ({Prose.Excerpt(board.Board)}) is on {PortName}. "
            + $"Its inputs are {Prose.List(board.Names)}. There is nothing more to fill in. {otherMode}";
    }

    private JsonObject? ReadFrameLayout()
    {
        if (Field.ReadAll([.. frame, inputs]) is not { } layout)
            return null;

        // A choice is text, where the file should have numbers and flags.
        string[] keysOfChoices = ["sizeBytes", "bigEndian", "checksum"];
        foreach (string key in keysOfChoices)
            layout[key] = JsonNode.Parse($"{layout[key]}");
        return layout;
    }

    /// <param name="Name">Null for the simulated rig, and for a port whose name is to be typed.</param>
    /// <param name="Kind">Null for no device at all.</param>
    private sealed record Device(SourceKind? Kind, string? Name, string Label)
    {
        public string KindInFile => Kind?.ToString().ToLowerInvariant() ?? TypedMachineForm.Kind;

        public string OptionValue => $"{KindInFile}:{Name}";
    }
}
