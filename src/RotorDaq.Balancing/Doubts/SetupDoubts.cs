using System.Numerics;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Balancing.Solving;
using RotorDaq.Core;

namespace RotorDaq.Balancing.Doubts;

/// <summary>
/// Whether the mark, a sensor or a gain was changed between two runs. Unbalance does not drive a linear rotor's
/// harmonics, so they witness the set-up. On a rattling rotor it does drive them, so several well measured ones must
/// agree on one change, and a change that the first order shares is put down to the rotor.
/// </summary>
internal static class SetupDoubts
{
    /// <summary>A harmonic counts when it is this many standard errors large, in both runs.</summary>
    private const double WellMeasured = 6;

    /// <summary>Beside its noise, a harmonic repeats from run to run within this share.</summary>
    private const double Repeats = 0.24;

    /// <summary>And its noise may move it by this many standard errors.</summary>
    private const double StandardErrors = 2.5;

    /// <summary>Harmonics change with speed, so only runs within this share of each other are compared.</summary>
    private const double SameSpeed = 0.03;

    /// <summary>The noise floor repeats within this factor, and a changed gain is beyond it.</summary>
    private const double FloorRepeats = 1.18;

    /// <summary>A harmonic has changed at this many times what it may differ by.</summary>
    private const double ClearlyChanged = 1.6;

    /// <summary>The first order shares a change when it is within this share of what that predicts.</summary>
    private const double FollowsWithin = 0.12;

    /// <summary>In a noiseless run, this share that leaks from the first order is well measured too.</summary>
    private const double Leakage = 0.005;

    private const int MostPointsSwapped = 16;

    private const string Advice =
        "Runs from before and after that cannot be compared. Undo the change and repeat the later run, "
        + "or leave it and make every run again.";

    public static IEnumerable<Finding> Find(RunTable table)
    {
        foreach ((RunRow before, RunRow after) in table.Runs.Zip(table.Runs.Skip(1)))
        {
            var pair = new RunPair(table, before, after);
            string? change = pair.Swapped() ?? pair.MarkMoved() ?? pair.GainChanged() ?? pair.SensorTurned();
            if (change is null)
                continue;
            string message = $"Between runs {before.Number} and {after.Number}, {change} {Advice}";
            Remedy remedy = after == table.Runs[^1] ? Remedy.RepeatRun : Remedy.Restart;
            return [new Finding("setupChanged", message, Withholds.Answer, remedy, after.Number)];
        }

        return [];
    }

    /// <param name="Ratio">The harmonic in the later run over that in the earlier.</param>
    /// <param name="Noise">The ratio's relative standard error.</param>
    private readonly record struct HarmonicRatio(int Order, Complex Ratio, double Noise)
    {
        /// <summary>How far it is from an expected ratio, where 1 is as far as it may be.</summary>
        public double Misfit(Complex expected) =>
            Complex.Log(Ratio / expected).Magnitude / double.Hypot(Repeats, StandardErrors * Noise);

        public bool Changed => Misfit(1) > ClearlyChanged;
    }

    private sealed class RunPair(RunTable table, RunRow before, RunRow after)
    {
        private readonly int[] points =
        [
            .. Enumerable
                .Range(0, table.Points)
                .Where(p => after.Rpm(p) / before.Rpm(p) is { } ratio && Math.Abs(ratio - 1) < SameSpeed),
        ];

        /// <summary>A mark moved by Δ turns order k by kΔ, at every point.</summary>
        public string? MarkMoved()
        {
            HarmonicRatio[] all = [.. points.SelectMany(p => CompareHarmonics(p, p))];
            int changed = all.Count(harmonic => harmonic.Changed);
            int orders = all.DistinctBy(harmonic => harmonic.Order).Count();
            if (orders < 2 || changed == 0 || (changed == 1 && all.Length < 3))
                return null;
            double Misfit(HarmonicRatio harmonic, int degrees) =>
                harmonic.Misfit(Phasor.Polar(1, harmonic.Order * degrees));
            int turned = Enumerable
                .Range(0, 360)
                .MinBy(degrees => all.Sum(harmonic => Math.Pow(Misfit(harmonic, degrees), 2)));
            bool Explains(IEnumerable<HarmonicRatio> some) =>
                Agree([.. some.Select(harmonic => Misfit(harmonic, turned))]);
            if (
                !Explains(all)
                || !Explains(all.Where(harmonic => harmonic.Changed))
                || FirstOrderFollows(points, Phasor.Polar(1, turned))
            )
                return null;
            return $"the mark or its pickup seems to have been moved by about {Math.Min(turned, 360 - turned)}°: "
                + "the higher orders have all turned to match, and no weight does that.";
        }

        /// <summary>A gain scales every order and the noise between them alike.</summary>
        public string? GainChanged()
        {
            List<(int Point, double Gain)> found = [];
            foreach (int p in points)
            {
                if (
                    after.Evidence(p)?.Floor / before.Evidence(p)?.Floor is not { } gain
                    || !double.IsFinite(Math.Log(gain))
                )
                    continue;
                HarmonicRatio[] own = CompareHarmonics(p, p);
                bool scaled = own.Length >= 2 && Agree([.. own.Select(harmonic => harmonic.Misfit(gain))]);
                double harmonics = Math.Exp(
                    own.Select(harmonic => Math.Log(harmonic.Ratio.Magnitude)).DefaultIfEmpty().Average()
                );
                bool changedAlike = IsBeyond(gain) && IsBeyond(harmonics) && !IsBeyond(harmonics / gain);
                if (scaled && changedAlike && !FirstOrderFollows([p], gain))
                    found.Add((p, gain));
            }

            return found.Count == 0
                ? null
                : $"the gain or the sensor at {Names(found.Select(point => point.Point))} seems to have been changed: "
                    + $"the higher orders and the noise are all {Prose.Number(found[0].Gain, 2)} times what they "
                    + "were, and no weight does that.";
        }

        /// <summary>
        /// A sensor that is reversed, or put elsewhere round the bearing, turns all its orders by the same angle.
        /// </summary>
        public string? SensorTurned()
        {
            foreach (int p in points)
            {
                HarmonicRatio[] own = CompareHarmonics(p, p);
                if (own.Length < 2 || !own.All(harmonic => harmonic.Changed))
                    continue;
                Complex sum = own.Aggregate(Complex.Zero, (total, harmonic) => total + harmonic.Ratio);

                // Two harmonics may turn alike by chance, so they can witness only a reversal.
                Complex turn = own.Length == 2 ? -1 : sum / sum.Magnitude;
                if (Agree([.. own.Select(harmonic => harmonic.Misfit(turn))]) && !FirstOrderFollows([p], turn))
                {
                    return $"the sensor at {Names([p])} seems to have been moved or reversed: "
                        + "its higher orders have all turned by about "
                        + $"{Math.Abs(double.RadiansToDegrees(turn.Phase)):0}°, and no weight does that.";
                }
            }

            return null;
        }

        public string? Swapped()
        {
            int[] few = [.. points.Take(MostPointsSwapped)];
            foreach ((int p, int q) in few.SelectMany(p => few.Where(q => q > p).Select(q => (p, q))))
            {
                HarmonicRatio[] crossed = [.. CompareHarmonics(p, q), .. CompareHarmonics(q, p)];
                int changed = CompareHarmonics(p, p).Concat(CompareHarmonics(q, q)).Count(harmonic => harmonic.Changed);
                if (crossed.Length >= 4 && changed >= 2 && Agree([.. crossed.Select(harmonic => harmonic.Misfit(1))]))
                    return $"the cables of {Names([p, q])} seem to have been swapped: "
                        + "each now has the other's higher orders.";
            }

            return null;
        }

        private static bool IsBeyond(double ratio) => ratio is > FloorRepeats or < 1 / FloorRepeats;

        /// <summary>Among many harmonics, one in five may go its own way.</summary>
        private static bool Agree(double[] misfits) => misfits.Count(misfit => !(misfit <= 1)) <= misfits.Length / 5;

        private string Names(IEnumerable<int> some) => Prose.List(some.Select(p => $"'{table.Job.PointName(p)}'"));

        /// <summary>
        /// Whether new weights changed the whole vibration alike, first order and all, as on a rattling rotor.
        /// </summary>
        private bool FirstOrderFollows(int[] some, Complex ratio) =>
            !before.Weights.SequenceEqual(after.Weights)
            && RunTable.Rms(some.Select(p => after.Measured[p] - ratio * before.Measured[p]))
                < FollowsWithin * RunTable.Rms(some.Select(p => after.Measured[p]));

        private HarmonicRatio[] CompareHarmonics(int earlierPoint, int laterPoint)
        {
            if (
                before.Evidence(earlierPoint) is not { Harmonics: { } was, HarmonicErrors: { } wasErrors }
                || after.Evidence(laterPoint) is not { Harmonics: { } now, HarmonicErrors: { } nowErrors }
            )
            {
                return [];
            }

            double leakage =
                Leakage * Math.Max(before.Measured[earlierPoint].Magnitude, after.Measured[laterPoint].Magnitude);
            return
            [
                .. Enumerable
                    .Range(0, Math.Min(was.Count, now.Count))
                    .Where(k => was[k].Amplitude > Math.Max(leakage, WellMeasured * wasErrors[k]))
                    .Where(k => now[k].Amplitude > Math.Max(leakage, WellMeasured * nowErrors[k]))
                    .Select(k => new HarmonicRatio(
                        Order: k + 2,
                        Ratio: table.Job.ConvertReading(now[k].ToComplex() / was[k].ToComplex()),
                        Noise: double.Hypot(wasErrors[k] / was[k].Amplitude, nowErrors[k] / now[k].Amplitude)
                    )),
            ];
        }
    }
}
