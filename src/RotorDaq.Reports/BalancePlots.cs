using System.Numerics;
using System.Xml.Linq;
using RotorDaq.Balancing;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;
using RotorDaq.Reports.Plots;

namespace RotorDaq.Reports;

/// <summary>A job as pictures: each plane's face with its weights, and each point's runs.</summary>
public static class BalancePlots
{
    private const int MostPoints = 24;

    public static string Plot(string title, Job job, Solution solution) => Svg.Sheet(title, [.. Faces(job, solution), .. Runs(job)], job.Planes.Count == 3 ? 3 * Dial.Width : 2 * Dial.Width);

    /// <summary>A row per weight to fit or hole to drill.</summary>
    public static string PlacementCsv(Job job, Solution solution) => Csv.Write([
        ["plane", "action", "position", $"angle (deg {(job.Angles == AngleConvention.AgainstRotation ? "against" : "with")} rotation)", $"mass ({job.MassUnit})", "radius (mm)", "depth (mm)"],
        .. solution.Corrections.SelectMany(correction => correction.Placement.Select(weight => (IEnumerable<object?>)[
            correction.Plane, correction.Action == CorrectionKind.Add ? "add" : "remove", weight.Position, weight.Angle, weight.Mass, correction.RadiusMm, weight.DepthMm]))]);

    internal static IEnumerable<XElement> Faces(Job job, Solution solution) => job.Planes.Zip(solution.Corrections, (plane, correction) => Face(job, plane, correction));

    internal static IEnumerable<XElement> Runs(Job job)
    {
        (int Index, Run Run)[] runs = [.. job.Runs.Index().Where(run => run.Item.Readings?.Any(reading => reading.Degrees is not null) == true)];
        return Enumerable.Range(0, runs.Length == 0 ? 0 : Math.Min(MostPoints, runs[0].Run.Readings?.Count ?? 0)).Select(p =>
        {
            Complex At(Run run) => run.Readings?[p].ToComplex() ?? 0;
            bool lead = job.Phase == PhaseConvention.Lead;
            Dial dial = Dial.Polar(job.PointName(p), $"{job.UnitOf(p)}, phase {(lead ? "lead" : "lag")}", clockwise: lead, runs.Max(run => At(run.Run).Magnitude));
            Run? first = runs.Select(run => run.Run).FirstOrDefault(run => run.Counts);
            foreach ((_, Run run) in runs.Where(run => !run.Run.Withdrawn && first is not null))
                dial.Path([ReferenceEquals(run, first) ? 0 : At(first ?? run), At(run)], ReferenceEquals(run, first) ? Svg.Colour(1) : Svg.Muted, ReferenceEquals(run, first) ? 1.8 : 1, dashed: !ReferenceEquals(run, first));
            foreach ((int index, Run run) in runs)
            {
                string colour = run.Withdrawn ? Svg.Muted : Svg.Colour(ReferenceEquals(run, first) ? 1 : 0);
                dial.Dot(At(run), colour, hollow: run.Withdrawn);
                dial.LabelBeside(At(run), $"{index + 1}", colour);
            }

            dial.Caption(runs.Any(run => run.Run.Withdrawn) ? "Readings by run number. Hollow ones are withdrawn." : "Readings by run number.");
            return dial.Panel;
        });
    }

    /// <summary>The rotor is always drawn turning clockwise, so the job's convention decides which way its angles run.</summary>
    private static XElement Face(Job job, CorrectionPlane plane, Correction correction)
    {
        bool with = job.Angles == AngleConvention.WithRotation, remove = correction.Action == CorrectionKind.Remove;
        var dial = new Dial(
            $"Plane {plane.Name}: {(remove ? "remove" : "add")} {job.Mass(correction.Mass)} at {Prose.Angle(correction.Angle)}", "Seen from the end where it turns clockwise", clockwise: with, fullScale: 1);
        dial.Circle(0, 1, Svg.Ink, "#f3f5f7");
        dial.Circle(0, 0.07, Svg.Muted, "white");
        for (int degrees = 0; degrees < 360; degrees += 10)
            dial.Path([Phasor.Polar(1, degrees), Phasor.Polar(degrees % 30 == 0 ? 1.05 : 1.025, degrees)], Svg.Muted, 1);
        for (int degrees = 30; degrees < 360; degrees += 30)
            dial.Label(Phasor.Polar(1.16, degrees), $"{degrees}°", Svg.Muted, 11);
        dial.Path([Phasor.Polar(1.1, -3), 0.98, Phasor.Polar(1.1, 3)], Svg.Ink, 1, filled: true);
        dial.Label(1.17, "mark 0°", bold: true);
        int turning = with ? 1 : -1;
        dial.Arrow([.. Enumerable.Range(0, 12).Select(i => Phasor.Polar(1.36, turning * (36 + 2.5 * i)))], Svg.Ink);
        dial.Label(Phasor.Polar(1.58, turning * 52), "rotation", size: 11);

        IReadOnlyList<double> positions = plane.Positions?.Angles ?? [];
        double[] sorted = [.. positions.Order()];
        double pitch = sorted.Zip(sorted.Skip(1), (a, b) => b - a).DefaultIfEmpty(360).Min();
        foreach ((int index, double angle) in positions.Index())
        {
            dial.Dot(Phasor.Polar(0.9, angle), Svg.Muted, Math.Clamp(0.8 * pitch, 1, 4), hollow: true);
            if (index % (int)Math.Ceiling(9 / pitch) == 0)
                dial.Label(Phasor.Polar(0.78, angle), $"{index + 1}", Svg.Muted, 10);
        }

        if (correction.Mass > 0)
        {
            Complex tip = Phasor.Polar(0.42, correction.Angle);
            dial.Circle(tip, Math.Min(0.55, 0.42 * correction.Uncertainty / correction.Mass), Svg.Colour(0), Svg.Colour(0), 0.15);
            dial.Arrow([0, tip], Svg.Colour(0), 2.2);
        }

        double closest = correction.Placement.Zip(correction.Placement.Skip(1), (a, b) => Math.Abs(b.Angle - a.Angle)).DefaultIfEmpty(360).Min();
        foreach (PlacedWeight weight in correction.Placement)
        {
            dial.Dot(Phasor.Polar(0.9, weight.Angle), Svg.Colour(1), Math.Clamp(closest, 4, 8.5));
            if (closest >= 25)
                dial.Label(Phasor.Polar(0.61, weight.Angle), weight.DepthMm is { } depth ? $"{depth:0.0} mm" : job.Mass(weight.Mass), Svg.Colour(1), bold: true);
        }

        dial.Caption($"Dots: {(remove ? "where to remove" : "the weights")}. Arrow: the correction, with its 95 % region.");
        return dial.Panel;
    }
}
