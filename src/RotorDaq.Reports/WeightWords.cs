using System.Globalization;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;

namespace RotorDaq.Reports;

/// <summary>A run's weights in words: "5@#3" as "plane A: 5 g in hole 3".</summary>
internal static class WeightWords
{
    private const int ClockMinutesPerDegree = 2;

    public static string Of(Job job, IReadOnlyDictionary<string, Weights> weights)
    {
        if (weights.Count == 0)
            return "no weights";
        return string.Join("; ", weights.Select(plane => $"plane {plane.Key}: {OfPlane(plane.Value, job)}"));
    }

    /// <summary>Also says what kind of run it is, unless it is an ordinary one.</summary>
    public static string OfRun(Job job, Run run) =>
        run.Kind switch
        {
            RunKind.Runout => "slow roll",
            RunKind.Indexed => $"indexed, {Of(job, run.Weights)}",
            _ => Of(job, run.Weights),
        };

    private static string OfPlane(Weights weights, Job job) =>
        string.Join(" + ", weights.AsTyped().Select(weight => OfOne(weight, job)));

    private static string OfOne(TypedWeight weight, Job job)
    {
        if (weight.Place is not { } place)
            return Exactly(weight.Mass);
        string where = weight.Kind switch
        {
            PlaceKind.Position => $"in hole {Exactly(place)}",
            PlaceKind.ClockTime => $"at {ClockTime(place)}",
            _ => $"at {Exactly(place)}°",
        };
        string radius = weight.RadiusMm is { } radiusMm ? $" (radius {job.Units.Length().TextAsTyped(radiusMm)})" : "";
        return $"{Exactly(weight.Mass)} {job.MassUnit} {where}{radius}";
    }

    private static string ClockTime(double degrees) =>
        TimeOnly.MinValue.AddMinutes(ClockMinutesPerDegree * degrees).ToString("h:mm", CultureInfo.InvariantCulture);

    private static string Exactly(double number) => number.ToString(CultureInfo.InvariantCulture);
}
