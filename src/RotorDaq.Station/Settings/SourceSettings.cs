using System.ComponentModel;
using System.Text.Json.Serialization;
using RotorDaq.Acquisition;
using RotorDaq.Acquisition.Serial;
using RotorDaq.Core.Json;

namespace RotorDaq.Station.Settings;

public enum SourceKind
{
    Serial,
    Audio,
    File,
    Simulated,
    Typed,
}

/// <summary>The keys of every kind of source. Each kind refuses the others' keys.</summary>
[OmitDefaults]
public sealed record SourceSettings
{
    [Description("What the samples come from. With typed there are none, and readings are typed into a job.")]
    public required SourceKind Kind { get; init; }

    [Description("serial, audio, file: samples per second of each input.")]
    public double? Rate { get; init; }

    [Description("serial, audio: the number of inputs.")]
    public int? Inputs { get; init; }

    [Description("serial: such as COM3, /dev/ttyACM0, or tcp://192.168.1.50:4001 over the network.")]
    public string? Port { get; init; }

    [Description("serial: by default 115200, or 500000 for a RotorDaq board.")]
    public int? Baud { get; init; }

    [Description(
        "serial: whether the DTR line is on. By default true: boards with native USB send nothing without it."
    )]
    public bool? Dtr { get; init; }

    [Description("serial: whether the RTS line is on. By default as dtr, since RTS alone holds an ESP32 in reset.")]
    public bool? Rts { get; init; }

    [Description("serial: what the device speaks. By default board, which needs only the port.")]
    public SerialProtocol? Protocol { get; init; }

    [Description("serial: the inputs' names, in order. With labelled text lines, the labels.")]
    public IReadOnlyList<string>? Names { get; init; }

    [Description("serial: the layout of the frames protocol.")]
    public FrameSettings? Frame { get; init; }

    [Description("serial: the model and inputs of the dataq protocol.")]
    public DataqSettings? Dataq { get; init; }

    [Description("serial: an input that counts the scans, so that loss is seen.")]
    public CounterSettings? Counter { get; init; }

    [Description("audio: a device as the devices command lists it.")]
    public string? Device { get; init; }

    [Description("audio: int16, int24, int32 or float. By default the finest on offer.")]
    public SampleType? Sample { get; init; }

    [Description("file: a recording, replayed in real time.")]
    public string? Path { get; init; }

    [Description("file: whether to start again at its end.")]
    public bool Loop { get; init; }

    [Description("file: a time column's unit, or none.")]
    public string? TimeUnit { get; init; }

    [Description("file: comma, semicolon, tab, space or bar.")]
    public string? Separator { get; init; }

    [Description("file: the decimal mark, point or comma.")]
    [JsonPropertyName("decimal")]
    public string? DecimalMark { get; init; }

    [Description("file: the sheet, group, struct or signal to read.")]
    public string? Part { get; init; }

    [Description("simulated: a rig's or a diesel's file. By default, the built-in two-plane rig.")]
    public string? Rig { get; init; }
}
