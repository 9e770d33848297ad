using RotorDaq.Core;
using RotorDaq.Dynamics.Drivelines;
using RotorDaq.Dynamics.Engines;

namespace RotorDaq.Engines.Torsion;

/// <summary>From a sweep to its resonances and, with a crankshaft's model, the torque in each link.</summary>
internal static class TorsionTest
{
    /// <summary>Decimals of a degree: far finer than any wheel.</summary>
    private const int TwistDecimals = 6;

    /// <param name="torqueLimit">In N·m, for each link that has none in the engine's file.</param>
    public static TorsionReading Read(Engine engine, Sweep sweep, double? torqueLimit = null)
    {
        var finder = new ResonanceFinder(sweep);
        TorsionReading reading = Describe(engine, sweep, finder);
        if (engine.Model.Crankshaft is null || engine.CrankshaftWithPistons() is not { } shaft)
            return reading;
        Link[] links = CrankLinks.Of(shaft);
        if (links.Length == 0)
            return reading;
        var crank = new Driveline(shaft);
        var check = new ModelCheck(engine, crank, sweep, finder.Resonances);
        LinkTorques? torques = check.Objections.Count == 0 ? new LinkTorques(engine, crank, links, sweep, check) : null;
        Peak? unexplained = torques is null ? null : check.Unexplained(finder.Suspects);
        bool readsLow = finder.TooFast || finder.MayAlias || sweep.SyncLosses > 0 || unexplained is not null;
        VibratoryTorque Judge(Link link, int place)
        {
            string name = CrankLinks.NameOf(link);
            double? limit = CrankLinks.LimitOf(shaft, link) ?? torqueLimit;
            TorqueVerdict? withheld = limit is null ? null : TorqueVerdict.Unknown;
            return torques?.Judge(place, name, limit, readsLow)
                ?? new VibratoryTorque
                {
                    Name = name,
                    Limit = limit,
                    Verdict = withheld,
                };
        }

        VibratoryTorque[] judged = [.. links.Select(Judge)];
        return reading with
        {
            Resonances = check.Resonances,
            Modes = check.Modes,
            Links = judged,
            TorqueVerdict = judged.Max(link => link.Verdict),
            Warnings = [.. TorqueWarnings(engine, judged, unexplained), .. check.Objections, .. reading.Warnings],
        };
    }

    /// <summary>Refuses a limit that nothing could be held to.</summary>
    public static void CheckLimit(Engine engine, double? torqueLimit)
    {
        Require.Positive(torqueLimit, "The torque limit");
        Require.That(
            torqueLimit is null || (engine.Model.Crankshaft is { } shaft && CrankLinks.Of(shaft).Length > 0),
            "A torque limit needs a crankshaft with elastic links in the engine's file. Add one, or leave the limit out."
        );
    }

    public static string Describe(IEnumerable<SpeedRange> ranges) =>
        Prose.List(ranges.Select(range => $"{range.FromRpm:0} to {range.ToRpm:0}"));

    private static TorsionReading Describe(Engine engine, Sweep sweep, ResonanceFinder finder)
    {
        OrderTwist TwistOf(int index)
        {
            double Degrees(SweepPoint point) =>
                Math.Round(double.RadiansToDegrees(point.Orders[index].Magnitude), TwistDecimals);
            return new OrderTwist(sweep.OrderAt(index), [.. sweep.Points.Select(Degrees)]);
        }

        return new TorsionReading
        {
            Strokes = engine.Model.Strokes,
            Direction = sweep.Rising ? "up" : "down",
            FromRpm = sweep.Rising ? sweep.LowestRpm : sweep.HighestRpm,
            ToRpm = sweep.Rising ? sweep.HighestRpm : sweep.LowestRpm,
            Cycles = sweep.Points.Sum(point => point.Cycles),
            SyncLosses = sweep.SyncLosses,
            HighestOrder = sweep.HighestOrder,
            Cylinders = [.. Enumerable.Range(1, engine.Cylinders).Select(number => new UnjudgedCylinder(number))],
            Resonances = finder.Resonances,
            Warnings = [.. finder.Warnings, .. sweep.Warnings],
            SpeedsRpm = [.. sweep.Points.Select(point => Math.Round(point.Rpm, 2))],
            Twist = [.. Enumerable.Range(0, sweep.OrderCount).Select(TwistOf)],
        };
    }

    private static IEnumerable<Warning> TorqueWarnings(Engine engine, VibratoryTorque[] links, Peak? unexplained)
    {
        VibratoryTorque[] over = [.. links.Where(link => link.Verdict == TorqueVerdict.Over)];
        if (over.MaxBy(link => link.Peak / link.Limit) is { } worst)
            yield return new Warning(
                "torqueOverLimit",
                $"The vibratory torque exceeds its limit in {Prose.List(over.Select(link => link.Name))}. "
                    + $"It is worst in {worst.Name}, with {worst.Peak:0} N·m against {worst.Limit:0}. "
                    + $"Do not run steadily at {Describe(Joined(links))} rpm."
            );
        string[] close = [.. links.Where(link => link.Verdict == TorqueVerdict.Close).Select(link => link.Name)];
        if (close.Length > 0)
            yield return new Warning(
                "torqueNearLimit",
                $"In {Prose.List(close)} the limit lies within the torque's uncertainty, so it may be exceeded."
            );
        if (unexplained is not null)
            yield return new Warning(
                "unexplainedPeak",
                $"Order {unexplained.Order} seems to peak near {unexplained.Fit.Rpm:0} rpm, at about "
                    + $"{unexplained.Hz:0} Hz, where the model has no mode. So no link is called within its limit. "
                    + "List the coupling and the driven machine in crankshaft, and sweep past that speed."
            );
        if (engine.Torque is null && links.Any(link => link.Peak is not null))
            yield return new Warning(
                "noCylinderTorque",
                "The torques include only what the pickup sees, and may read low, mostly between the cylinders. "
                    + "Add geometry to the engine's file, for the cylinders' own torque and their pistons' inertia."
            );
    }

    private static List<SpeedRange> Joined(VibratoryTorque[] links)
    {
        List<SpeedRange> joined = [];
        foreach (SpeedRange range in links.SelectMany(link => link.OverLimit ?? []).OrderBy(range => range.FromRpm))
        {
            if (joined.Count > 0 && range.FromRpm <= joined[^1].ToRpm)
                joined[^1] = joined[^1] with { ToRpm = Math.Max(range.ToRpm, joined[^1].ToRpm) };
            else
                joined.Add(range);
        }

        return joined;
    }
}
