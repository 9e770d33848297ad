using System.Text.Json.Nodes;
using RotorDaq.Core;
using RotorDaq.Core.Json;
using RotorDaq.Signals;
using RotorDaq.Signals.Levels;
using RotorDaq.Station.Jobs;

namespace RotorDaq.Station.Mqtt;

/// <summary>Payloads as dashboards need them: flat, with one type per key, and with what is unknown left out.</summary>
internal static class Payloads
{
    private const int MostLines = 6400;

    public static string Reading(string machine, Reading reading, ChannelReading channel, DateTimeOffset at)
    {
        JsonObject json = Head(machine, channel, at);
        Put(json, "rpm", reading.Rpm);
        foreach (OrderReading order in channel.Orders)
        {
            Put(json, $"amp{order.Order}x", order.Amplitude);
            Put(json, $"phase{order.Order}x", order.Phase is { } phase ? Math.Round(phase, 2) % 360 : null);
        }

        Put(json, "uncertainty1x", channel.Orders[0].Uncertainty);
        Put(json, "rms", channel.Rms);
        if (channel.Orders[0].Phase is null && channel.Spectrum?.Peaks(1) is [var peak])
        {
            Put(json, "peakHz", peak.Hz);
            Put(json, "peakAmp", peak.Amplitude);
        }

        json["stable"] = channel.Stable;
        IEnumerable<Warning> others = reading.Channels.Where(other => !ReferenceEquals(other, channel)).SelectMany(other => other.Warnings);
        if (string.Join(' ', reading.Warnings.Except(others).Select(warning => warning.Code).Distinct()) is { Length: > 0 } codes)
            json["warnings"] = codes;
        return json.ToJsonString(JsonText.Options);
    }

    /// <summary>An engine that is not seen to run has no figures, and no healthy zero for its alarm.</summary>
    public static string Engine(string machine, Engines.EngineStatus status, DateTimeOffset at)
    {
        var json = new JsonObject { ["ts"] = at.ToUnixTimeMilliseconds(), ["machine"] = machine };
        if (status.Reading is { } reading)
        {
            Put(json, "rpm", reading.Rpm);
            foreach (RotorDaq.Engines.CylinderReading cylinder in reading.Cylinders)
            {
                Put(json, $"share{cylinder.Number}", cylinder.Share);
                Put(json, $"uncertainty{cylinder.Number}", cylinder.Uncertainty);
                Put(json, $"trim{cylinder.Number}", cylinder.TrimPercent);
                Put(json, $"gain{cylinder.Number}", cylinder.SpeedGainRpm);
            }

            Put(json, "weakest", reading.Weakest);
            Put(json, "irregularity", reading.Irregularity);
            (json["basis"], json["cycles"], json["syncLosses"], json["glitches"]) = (reading.Basis, reading.Cycles, reading.SyncLosses, reading.Glitches);
            if (reading.Misfires is { } misfires)
                json["misfires"] = misfires;
        }

        Put(json, "alarm", status.Alarm > 0 || status.Reading is { Basis: not "none" } ? status.Alarm : null);
        if (status.Warnings.Count > 0)
            (json["warnings"], json["message"]) = (string.Join(' ', status.Warnings.Select(warning => warning.Code).Distinct()), string.Join(' ', status.Warnings.Select(warning => warning.Message)));
        return json.ToJsonString(JsonText.Options);
    }

    /// <param name="id">Lets a subscriber drop a repeated delivery.</param>
    public static string EngineAlarm(Guid id, string machine, Engines.EngineStatus status, DateTimeOffset at)
    {
        var json = new JsonObject { ["id"] = id.ToString("N"), ["ts"] = at.ToUnixTimeMilliseconds(), ["machine"] = machine, ["channel"] = "engine", ["alarm"] = status.Alarm };
        double? share = status.Reading?.Cylinders.Min(cylinder => cylinder.Share);
        json["on"] = share is null ? "gain" : "share";
        Put(json, "value", share ?? status.Reading?.Cylinders.Min(cylinder => cylinder.SpeedGainRpm));
        Put(json, "weakest", status.Reading?.Weakest);
        json["message"] = status.Alarm == 0 ? "No cylinder is weak." : status.Warnings.FirstOrDefault(warning => warning.Code == "weakCylinder")?.Message ?? "A cylinder is still low.";
        return json.ToJsonString(JsonText.Options);
    }

    /// <summary>A long spectrum keeps the highest of each few lines, so that no peak is lost.</summary>
    public static string Spectrum(string machine, ChannelReading channel, Spectrum spectrum, DateTimeOffset at)
    {
        int merged = (spectrum.Amplitudes.Count + MostLines - 1) / MostLines;
        JsonObject json = Head(machine, channel, at);
        json["stepHz"] = spectrum.StepHz * merged;
        json["amplitudes"] = new JsonArray([.. spectrum.Amplitudes.Chunk(merged).Select(lines => (JsonNode)PointMap.Rounded(lines.Max()))]);
        return json.ToJsonString(JsonText.Options);
    }

    private static JsonObject Head(string machine, ChannelReading channel, DateTimeOffset at)
    {
        var json = new JsonObject { ["ts"] = at.ToUnixTimeMilliseconds(), ["machine"] = machine, ["channel"] = channel.Name };
        if (channel.Unit is not null)
            json["unit"] = channel.Unit;
        json["amplitudeKind"] = System.Text.Json.JsonNamingPolicy.CamelCase.ConvertName(channel.AmplitudeKind.ToString());
        return json;
    }

    private static void Put(JsonObject json, string key, double? value)
    {
        if (value is { } number && double.IsFinite(number))
            json[key] = PointMap.Rounded(number);
    }
}
