using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using RotorDaq.Core;
using RotorDaq.Core.Json;
using RotorDaq.Files;
using RotorDaq.Signals;
using RotorDaq.Station.Machines;
using RotorDaq.Station.Measurements;
using RotorDaq.Station.Monitoring;

namespace RotorDaq.Station.Mqtt;

/// <summary>Payloads as dashboards need them: flat, with one type per key, and with what is unknown left out.</summary>
internal static class Payloads
{
    private const int MostLines = 6400;

    private static readonly JsonWriterOptions ReadingForm = new() { Encoder = JsonText.Options.Encoder };

    [ThreadStatic]
    private static ArrayBufferWriter<byte>? bytesOfThread;

    /// <summary>A large station writes thousands a second, so no tree of nodes is built for them.</summary>
    public static string Reading(string machine, FlatReading reading)
    {
        ArrayBufferWriter<byte> bytes = bytesOfThread ??= new ArrayBufferWriter<byte>();
        bytes.ResetWrittenCount();
        using (var json = new Utf8JsonWriter(bytes, ReadingForm))
        {
            json.WriteStartObject();
            json.WriteNumber("ts", reading.Ts);
            json.WriteString("machine", machine);
            WriteMembers(json, reading);
            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(bytes.WrittenSpan);
    }

    /// <summary>The answer of the diagnose command, with its time and its machine in front.</summary>
    public static JsonObject Diagnosis(string machine, TimedDiagnosis made)
    {
        JsonObject payload = JsonSerializer.SerializeToNode(made.Diagnosis, JsonText.Options)!.AsObject();
        payload.Insert(0, "ts", made.At.ToUnixTimeMilliseconds());
        payload.Insert(1, "machine", machine);
        return payload;
    }

    public static string Alarms(MonitorState state) =>
        JsonText.Write(
            new
            {
                Alarm = state.Alarms.Select(alarm => alarm.Alarm).DefaultIfEmpty().Max(),
                Unacknowledged = state.Alarms.Count(alarm => !alarm.Acknowledged),
                Active = state.Alarms,
            }
        );

    /// <summary>Null when the reading lacks it.</summary>
    public static JsonObject? Waveform(string machine, ChannelReading channel, DateTimeOffset at)
    {
        if (channel.Waveform is not { } wave)
            return null;
        JsonObject json = Head(machine, at);
        json["channel"] = channel.Name;
        Put(json, "unit", wave.Unit);
        json["rate"] = wave.Rate;
        json["samples"] = Rounded(wave.Samples);
        return json;
    }

    /// <summary>
    /// Null when the reading lacks it. A long one keeps the highest of each few lines, so that no peak is lost.
    /// </summary>
    public static JsonObject? Spectrum(string machine, ChannelReading channel, DateTimeOffset at)
    {
        if (channel.Spectrum is not { } spectrum)
            return null;
        int merged = (spectrum.Amplitudes.Count + MostLines - 1) / MostLines;
        JsonObject json = Head(machine, at);
        PutChannel(json, channel.Name, channel.Unit, channel.AmplitudeKind);
        json["stepHz"] = spectrum.StepHz * merged;
        json["amplitudes"] = Rounded(spectrum.Amplitudes.Chunk(merged).Select(lines => lines.Max()));
        return json;
    }

    public static string Text(this JsonObject json) => json.ToJsonString(JsonText.Options);

    private static void WriteMembers(Utf8JsonWriter json, FlatReading reading)
    {
        if (reading is FlatChannelReading named)
        {
            json.WriteString("channel", named.Channel);
            Put(json, "unit", named.Unit);
            json.WriteString("amplitudeKind", NameOf(named.AmplitudeKind));
        }

        foreach ((Measurement measurement, double value) in reading.Values)
        {
            if (measurement.Kind == MeasurementKind.Count)
                json.WriteNumber(measurement.Key, (long)value);
            else
                json.WriteNumber(measurement.Key, measurement.Round(value));
        }

        if (reading is FlatChannelReading channel)
        {
            Put(json, "peakUnit", channel.PeakUnit);
            json.WriteBoolean("stable", channel.Stable);
        }

        if (reading is FlatEngineReading engine)
        {
            Put(json, "health", engine.Health);
            Put(json, "basis", engine.Basis);
            if (engine.Cycles is { } cycles)
                json.WriteNumber("cycles", cycles);
            Put(json, "message", engine.Message);
        }

        if (reading.WarningCodes.Count > 0)
            json.WriteString("warnings", string.Join(' ', reading.WarningCodes));
        if (reading.Alarm is { } alarm)
            json.WriteNumber("alarm", alarm);
    }

    private static string NameOf(AmplitudeKind kind) => JsonNamingPolicy.CamelCase.ConvertName(kind.ToString());

    private static void Put(Utf8JsonWriter json, string key, string? value)
    {
        if (value is not null)
            json.WriteString(key, value);
    }

    private static JsonObject Head(string machine, DateTimeOffset at) =>
        new() { ["ts"] = at.ToUnixTimeMilliseconds(), ["machine"] = machine };

    private static JsonArray Rounded(IEnumerable<double> values) =>
        [.. values.Select(value => (JsonNode)SixDigits.Round(value))];

    private static void PutChannel(JsonObject json, string name, string? unit, AmplitudeKind kind)
    {
        json["channel"] = name;
        Put(json, "unit", unit);
        json["amplitudeKind"] = NameOf(kind);
    }

    private static void Put(JsonObject json, string key, JsonNode? value)
    {
        if (value is not null)
            json[key] = value;
    }
}
