using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;
using RotorDaq.Files.Jobs;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Orders;
using RotorDaq.Station.Machines;
using RotorDaq.Station.Settings;

namespace RotorDaq.Station.Jobs;

/// <summary>Notes how each point was measured, and refuses to mix runs or coefficients of different set-ups.</summary>
internal static class ChannelSetups
{
    /// <param name="measured">
    /// False before a run is taken: then all but the mark's edge is compared, and no set-up is noted.
    /// </param>
    public static Job Confirm(PointMap map, Machine machine, Edge? edge, bool measured)
    {
        Job job = map.WithUnits();
        List<Point> points = [];
        foreach ((int index, Point point) in (job.Points ?? []).Index())
        {
            int channel = map.Channels[index];
            string now = Describe($"machine {machine.Name}", machine.Plan, machine.Plan.Channels[channel], edge);
            if (!machine.IsPlanAssumed)
                RequireSame(job, point, now, measured);
            double[]? zones = machine.Setup.Settings.Channels[channel].Iso is { } iso ? IsoZones.Limits(iso) : null;
            points.Add(measured ? point with { Setup = now, ZoneLimits = point.ZoneLimits ?? zones } : point);
        }

        return job with
        {
            Points = points,
        };
    }

    /// <summary>The same for a run that was read from a recording.</summary>
    /// <param name="channels">For each point, its channel in the plan.</param>
    public static Job ConfirmRecorded(Job job, string machine, MeasurementPlan plan, int[] channels, Edge? edge)
    {
        Point Confirmed(Point point, int index)
        {
            string origin = $"machine {machine}{ReadingSources.RecordedWords}";
            string now = Describe(origin, plan, plan.Channels[channels[index]], edge);
            RequireSame(job, point, now, measured: true);
            return point with { Setup = now };
        }

        return job with
        {
            Points = job.Points?.Select(Confirmed).ToArray(),
        };
    }

    public static bool IsFromAnotherMachine(Job job, string machine) =>
        job.Points?[0].Setup is { } setup && !setup.StartsWith($"machine {machine},", StringComparison.Ordinal);

    private static void RequireSame(Job job, Point point, string now, bool measured)
    {
        if (point.Setup is not { } then || then == now)
            return;
        bool onlyAddsEdge = then.StartsWith(now + ",", StringComparison.Ordinal);
        string what = job.RotorType is null ? "The job's earlier runs were" : $"The rotor type '{job.RotorType}' was";
        Require.That(
            onlyAddsEdge && !measured,
            $"{what} measured on '{point.Channel}' with another set-up, so the readings would not compare. "
                + $"Then: {then}. Now: {now}. Restore the settings, or start a job with new trial runs."
        );
    }

    /// <summary>
    /// Stored with jobs and rotor types and compared as text, so this wording is part of the stored format.
    /// </summary>
    private static string Describe(string origin, MeasurementPlan plan, Channel channel, Edge? edge)
    {
        List<FormattableString> parts =
        [
            $"{origin}",
            $"{plan.Rate:G6} Hz",
            $"input {channel.Input + 1}",
            $"gain {channel.Gain:G6}",
            $"{channel.Integrations} integrations",
            $"{channel.Amplitude.Label(channel.Unit)}",
            $"delay {1000 * channel.DelaySeconds:G6} ms",
        ];
        if (plan.HasPhase)
            parts.Add($"mark on input {plan.MarkInput + 1}");
        else
            parts.Add($"no mark");
        if (edge is not null)
            parts.Add($"{(edge == Edge.Rising ? "rising" : "falling")} edge");
        return string.Join(", ", parts.Select(FormattableString.Invariant));
    }
}
