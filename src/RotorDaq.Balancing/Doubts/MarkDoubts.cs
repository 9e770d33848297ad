using System.Numerics;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Balancing.Solving;

namespace RotorDaq.Balancing.Doubts;

/// <summary>
/// Whether the mark turns with the rotor. One on a belt drive's other shaft, a second reflection or a pickup that
/// sees every other turn gives a steady first order that has nothing to do with the weights.
/// </summary>
internal static class MarkDoubts
{
    /// <summary>A trial that moves the first order by this share of it shows that the mark is right.</summary>
    private const double ClearEffect = 0.3;

    /// <summary>Under this share, or within the noise, it has not moved it at all.</summary>
    private const double NoEffect = 0.06;

    /// <summary>A rotor's harmonic may differ by this share from run to run, with no weight at all.</summary>
    private const double HarmonicWanders = 0.15;

    /// <summary>The rotor's own peak is at least this many times the false first order.</summary>
    private const double MuchLarger = 2.2;

    /// <summary>A trial changes the rotor's own peak by at least this share, unless by chance.</summary>
    private const double PeakChange = 0.2;

    /// <summary>A peak that no weight drives repeats within this share.</summary>
    private const double PeakRepeats = 0.015;

    /// <summary>An order under this share of the rotor's own peak is missing.</summary>
    private const double MissingOrder = 0.04;

    /// <summary>Two speeds or orders within this share are the same.</summary>
    private const double Slack = 0.03;

    private const string Advice =
        "Check that the mark is on the rotor itself, and that the pickup gives exactly one pulse "
        + "in each turn. Then make every run again.";

    /// <summary>A change is beyond the noise at this many standard errors.</summary>
    private const double ClearErrors = 4;

    /// <summary>A peak under this share of the first order is too small to be the rotor.</summary>
    private const double NothingThere = 0.25;

    /// <summary>A harmonic's vector also turns, so more change is asked of it than of a peak's size.</summary>
    private const double HarmonicChange = 1.5 * PeakChange;

    /// <summary>A trial changes the rotor's own peak this many times as much as the false first order.</summary>
    private const double MuchMoreChanged = 3;

    private const double WellAboveService = 3 * Slack;

    private const int MostPeaksTried = 3;

    private static readonly double[] SimpleRatios = [2, 3, 4, 1 / 2.0, 1 / 3.0, 1 / 4.0];

    public static IEnumerable<Finding> Find(RunTable table)
    {
        RunRow[] trials = [.. table.Runs.Where(run => !run.Weights.SequenceEqual(table.Runs[0].Weights))];
        bool proven = trials.Any(trial => Effect(table, trial) > ClearEffect && IsClear(table, trial));
        Finding? found = table.Runs.Select(run => FromSpeed(table, run)).FirstOrDefault(finding => finding is not null);
        if (found is null && !proven && !table.AmplitudesOnly)
            found = FromTrials(table, trials) ?? FromServiceSpeed(table);
        return found is null ? [] : [found];
    }

    private static double Change(RunTable table, RunRow run) =>
        RunTable.Rms(run.Readings.Zip(table.Runs[0].Readings, Complex.Subtract));

    private static double Effect(RunTable table, RunRow run) =>
        Change(table, run) / RunTable.Rms(table.Runs[0].Readings);

    private static bool IsClear(RunTable table, RunRow run) =>
        Change(table, run) > ClearErrors * double.Hypot(RunTable.Rms(run.Errors), RunTable.Rms(table.Runs[0].Errors));

    private static bool Near(double value, double wanted) => Math.Abs(value / wanted - 1) < Slack;

    private static double? SimpleRatio(double ratio) =>
        SimpleRatios.Cast<double?>().FirstOrDefault(simple => Near(ratio, simple ?? 0));

    /// <summary>The size of what stands at one multiple of the mark's speed, as the RMS over the points.</summary>
    private static double PeakAt(RunRow run, double order)
    {
        double AtPoint(int point)
        {
            IEnumerable<OtherPeak> peaks = run.Evidence(point)?.Peaks ?? [];
            return peaks.Where(peak => Near(peak.Order, order)).Select(peak => peak.Amplitude).DefaultIfEmpty().Max();
        }

        return RunTable.Rms(run.Readings.Select((_, p) => AtPoint(p)));
    }

    private static Complex[] Harmonic(RunRow run, int order)
    {
        if (order == 1)
            return run.Measured;
        Complex AtPoint(int point) => run.Evidence(point)?.Harmonics?.ElementAtOrDefault(order - 2).ToComplex() ?? 0;
        return [.. run.Readings.Select((_, p) => AtPoint(p))];
    }

    /// <summary>A mark at 1/k of the rotor's speed leaves nothing at the orders on either side of k.</summary>
    private static bool OtherOrdersMissing(RunRow run, int order) =>
        Enumerable
            .Range(1, order + 1)
            .Where(other => other != order)
            .All(other => RunTable.Rms(Harmonic(run, other)) < MissingOrder * PeakAt(run, order));

    private static Finding? FromSpeed(RunTable table, RunRow run)
    {
        if (SteadinessDoubts.OffSpeed(table, run) is not var (_, rpm, wanted))
            return null;
        bool peakThere = PeakAt(run, wanted / rpm) > MuchLarger * RunTable.Rms(run.Measured);

        // A measured run whose first order is its largest, with nothing at the wanted speed, really ran at another
        // speed.
        bool ownSpeed =
            run.Run.Evidence is not null
            && table.Job.Points?.Any(point => point.Rpm is not null) == true
            && PeakAt(run, wanted / rpm) < NothingThere * RunTable.Rms(run.Measured);
        if (!peakThere && (SimpleRatio(wanted / rpm) is null || ownSpeed))
            return null;
        string evidence = peakThere
            ? $", and there is a far larger vibration at {wanted:0} rpm"
            : ", which is a simple ratio";
        return new Finding(
            "markNotRotor",
            $"In run {run.Number} the mark came at {rpm:0} rpm instead of {wanted:0}{evidence}. "
                + $"Check that the rotor runs at {wanted:0} rpm, "
                + "that the mark is on it, and that the pickup gives exactly one pulse in each turn. "
                + "Then repeat that run.",
            Withholds.Answer,
            Remedy.RepeatRun,
            run.Number
        );
    }

    private static Finding? FromTrials(RunTable table, RunRow[] trials)
    {
        RunRow first = table.Runs[0];
        if (trials.Length == 0)
            return null;
        RunRow[] runs = [first, .. trials];
        double[] orders =
        [
            .. runs.SelectMany(run => run.Run.Evidence ?? [])
                .SelectMany(evidence => evidence.Peaks ?? [])
                .Select(peak => peak.Order),
        ];
        double Largest(double order) => runs.Max(run => PeakAt(run, order));
        IEnumerable<double> bySize = orders.DistinctBy(order => Math.Round(order, 2)).OrderByDescending(Largest);
        foreach (double order in bySize.Take(MostPeaksTried))
        {
            if (Largest(order) > MuchLarger * RunTable.Rms(first.Measured) && IsTheRotor(table, trials, order))
            {
                return Withheld(
                    $"The trial weight hardly changed the vibration at the mark's {first.Rpm(0):0} rpm, "
                        + "while there is a far larger one at "
                        + $"{order * first.Rpm(0):0} rpm. That is probably the rotor, so do not use more weight. "
                        + $"{Advice} "
                        + "If the mark is right, check that the trial weight was really fitted."
                );
            }
        }

        return null;
    }

    /// <summary>A misaligned rotor, an engine or a loud neighbour also has a peak above its first order.</summary>
    private static bool IsTheRotor(RunTable table, RunRow[] trials, double order)
    {
        RunRow first = table.Runs[0];
        bool noEffect = trials.All(trial => Effect(table, trial) < NoEffect || !IsClear(table, trial));
        double change = trials.Max(trial => Change(table, trial));
        int whole = (int)Math.Round(order);
        if (whole > 1 && Math.Abs(order - whole) < Slack && whole - 1 <= first.Evidence(0)?.Harmonics?.Count)
        {
            double moved = trials.Max(trial =>
                RunTable.Rms(Harmonic(trial, whole).Zip(Harmonic(first, whole), Complex.Subtract))
            );
            return OtherOrdersMissing(first, whole)
                || (moved > HarmonicChange * PeakAt(first, order) && moved > MuchMoreChanged * change);
        }

        // With two marks in a turn, the false first order is the rotor's second, which never repeats exactly.
        double grew = trials.Max(trial => Math.Abs(PeakAt(trial, order) - PeakAt(first, order)));

        // A trial may turn the rotor's own vector and leave its size as it was.
        bool mayBeWander = trials.All(trial => Effect(table, trial) < HarmonicWanders);
        bool secondMark = SimpleRatio(order) < 1 && (mayBeWander || grew > PeakRepeats * PeakAt(first, order));
        return noEffect || secondMark || (grew > PeakChange * PeakAt(first, order) && grew > MuchMoreChanged * change);
    }

    /// <summary>A rotor may well be balanced at half its speed in service, so the ratio alone proves nothing.</summary>
    private static Finding? FromServiceSpeed(RunTable table)
    {
        RunRow run = table.Runs[^1];
        if (table.Job.Tolerance?.Rpm is not { } service || run.Rpm(0) is not { } rpm)
            return null;
        double ratio = service / rpm;
        if (!(PeakAt(run, SimpleRatio(ratio) ?? ratio) > MuchLarger * RunTable.Rms(run.Measured)))
            return null;

        // No rotor is balanced well above the highest speed that it has in service.
        bool tooFast = ratio < 1 - WellAboveService;
        bool onSlowerShaft = SimpleRatio(ratio) is > 1 and double whole && OtherOrdersMissing(run, (int)whole);
        if (!tooFast && !onSlowerShaft)
            return null;
        return Withheld(
            $"The mark comes at {rpm:0} rpm, "
                + $"but nearly all the vibration is at the rotor's {service:0} rpm in service "
                + $"and its multiples. So the first order that was measured is not the rotor's. {Advice}"
        );
    }

    private static Finding Withheld(string message) => new("markNotRotor", message, Withholds.Answer, Remedy.Restart);
}
