using System.Buffers;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using RotorDaq.Files;
using RotorDaq.Signals;
using RotorDaq.Signals.Channels;
using RotorDaq.Station.Measurements;
using RotorDaq.Station.Monitoring;

namespace RotorDaq.Station.Storage;

/// <summary>The JSON of history's rows. It is a stored format, so keys are added and never renamed.</summary>
internal static class HistoryRows
{
    /// <summary>A large station writes thousands at a time, so no tree of nodes is built for them.</summary>
    public static string Write(TrendRow row)
    {
        const int UsualBytes = 2048;
        var bytes = new ArrayBufferWriter<byte>(UsualBytes);
        using (var json = new Utf8JsonWriter(bytes))
        {
            json.WriteStartObject();
            foreach ((string key, TrendValue value) in row.Values)
            {
                Put(json, key, value.Mean);
                Put(json, LowestKey(key), value.Lowest);
                Put(json, HighestKey(key), value.Highest);
            }

            json.WriteEndObject();
        }

        return Encoding.UTF8.GetString(bytes.WrittenSpan);
    }

    /// <summary>One measurement of a trend row. Null when the row lacks it.</summary>
    public static TrendValue? Read(JsonObject row, string key)
    {
        if ((double?)row[key] is not { } mean)
            return null;
        return new TrendValue(mean, (double?)row[LowestKey(key)], (double?)row[HighestKey(key)]);
    }

    /// <summary>One channel at one speed of a run-up or a coast-down.</summary>
    public static string WritePassageStep(Channel channel, bool isRunUp, double rpm, IEnumerable<OrderReading> orders)
    {
        var json = new JsonObject
        {
            ["passage"] = isRunUp ? "runUp" : "coastDown",
            ["unit"] = channel.Unit,
            ["amplitudeKind"] = JsonNamingPolicy.CamelCase.ConvertName(channel.Amplitude.ToString()),
        };
        Put(json, MeasurementTable.Rpm, rpm);
        foreach (OrderReading order in orders)
        {
            Put(json, MeasurementTable.AmplitudeKey(order.Order), order.Amplitude);
            if (order.Phase is { } degrees)
                Put(json, MeasurementTable.PhaseKey(order.Order), Measurement.RoundAngle(degrees));
        }

        return json.ToJsonString();
    }

    private static string LowestKey(string key) => $"{key}Min";

    private static string HighestKey(string key) => $"{key}Max";

    private static void Put(Utf8JsonWriter json, string key, double? value)
    {
        if (value is { } number && double.IsFinite(number))
            json.WriteNumber(key, SixDigits.Round(number));
    }

    private static void Put(JsonObject json, string key, double? value)
    {
        if (value is { } number && double.IsFinite(number))
            json[key] = SixDigits.Round(number);
    }
}
