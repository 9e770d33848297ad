using RotorDaq.Core;

namespace RotorDaq.Station.Measurements;

internal readonly record struct MeasuredValue(Measurement Measurement, double Value);

/// <summary>One series at one moment. It holds no samples or spectra, so it is cheap to keep.</summary>
/// <param name="Ts">Unix milliseconds.</param>
/// <param name="Values">Those that are known, in the table's order and not rounded.</param>
internal abstract record FlatReading(long Ts, IReadOnlyList<MeasuredValue> Values)
{
    public IReadOnlyList<string> WarningCodes { get; init; } = [];

    /// <summary>The series' worst alarm. Null in place of none, while any limit cannot be judged.</summary>
    public int? Alarm { get; init; }

    public double? this[string key]
    {
        get
        {
            for (int i = 0; i < Values.Count; i++)
            {
                if (Values[i].Measurement.Key == key)
                    return Values[i].Value;
            }

            return null;
        }
    }

    public static List<MeasuredValue> Measure<TSample>(Measurement<TSample>[] table, TSample sample)
    {
        var values = new List<MeasuredValue>(table.Length);
        foreach (Measurement<TSample> measurement in table)
        {
            if (measurement.Read(sample) is { } value && double.IsFinite(value))
                values.Add(new MeasuredValue(measurement, value));
        }

        return values;
    }
}

internal sealed record FlatChannelReading(long Ts, IReadOnlyList<MeasuredValue> Values) : FlatReading(Ts, Values)
{
    public string Channel { get; init; } = "";

    public string? Unit { get; init; }

    public AmplitudeKind AmplitudeKind { get; init; }

    public string? PeakUnit { get; init; }

    public bool Stable { get; init; }
}

/// <summary>An engine that is not seen to run has no values, basis or cycles.</summary>
internal sealed record FlatEngineReading(long Ts, IReadOnlyList<MeasuredValue> Values) : FlatReading(Ts, Values)
{
    public string? Basis { get; init; }

    public string? Health { get; init; }

    public int? Cycles { get; init; }

    /// <summary>Its warnings in words.</summary>
    public string? Message { get; init; }
}
