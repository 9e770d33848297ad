using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;

namespace RotorDaq.Balancing.Procedure;

/// <summary>
/// What is worth asking about while the numbers are still on the instrument's screen. Each of these may also be true,
/// so the technician has the last word.
/// </summary>
internal static class TypingSlips
{
    /// <summary>
    /// A lost decimal mark makes a reading 10 times as large, and the trial may have more than halved it.
    /// </summary>
    private const double LargestChange = 4;

    /// <summary>A quiet sensor may rise many times, but seldom to this many times the loudest.</summary>
    private const double AboveLoudest = 2;

    private const double FullTurn = 360;

    /// <summary>1 mm, 50 mm/s and 100 m/s² peak, in SI: few machines are run at such a first order.</summary>
    private static readonly double[] LargestPeaks = [1e-3, 50e-3, 100];

    /// <param name="job">With the runs before this one.</param>
    public static IEnumerable<string> Find(Job job, Run run)
    {
        IReadOnlyList<Phasor> readings = run.Readings ?? [];
        (int Number, Run Run)[] others =
        [
            .. job.Runs.Index().Where(other => !other.Item.Withdrawn).Select(other => (other.Index + 1, other.Item)),
        ];
        if (Repeated(job, run, others) is { } repeated)
            yield return repeated;

        // A slow roll is far smaller than the other runs, and rightly so.
        Run[] alike = [.. others.Select(other => other.Run).Where(other => other.Counts && run.IsNormal)];
        bool isTrial = alike.Length > 0 && JobRules.Progress(job).Solution is null;
        foreach ((int point, Phasor reading) in readings.Index())
        {
            string? slip = alike.Length == 0 ? TooLargeForUnit(job, point, reading) : TooLarge(alike, point, reading);
            slip ??= isTrial ? TooSmall(alike, point, reading) : null;
            if (slip is not null)
                yield return $"{job.PointName(point)}: {slip}";
        }
    }

    private static string? Repeated(Job job, Run run, (int Number, Run Run)[] others)
    {
        IReadOnlyList<Phasor> readings = run.Readings ?? [];
        foreach ((int number, Run other) in others.Reverse())
        {
            if (other.Readings?.SequenceEqual(readings) == true)
                return $"These are exactly the numbers of run {number}. Has the instrument taken a new reading?";
            if (job.WeightsOf(other.Weights).SequenceEqual(job.WeightsOf(run.Weights)))
                continue;

            // An amplitude alone may well come twice. With its phase, under other weights, it hardly does.
            foreach ((int point, Phasor reading) in readings.Index())
            {
                if (reading is { Degrees: not null, Amplitude: > 0 } && other.Readings?[point] == reading)
                    return $"{job.PointName(point)} reads exactly as in run {number}. Was it measured again?";
            }
        }

        return null;
    }

    private static string? TooLargeForUnit(Job job, int index, Phasor reading)
    {
        if (job.Points?[index] is not { } point || VibrationUnit.Find(point.Unit) is not { } unit)
            return null;
        double largest = LargestPeaks[unit.Derivative] / unit.InSi * (point.Amplitude ?? AmplitudeKind.Peak).PerPeak();
        if (reading.Amplitude <= largest)
            return null;
        return $"{Show(reading.Amplitude)} {job.UnitOf(index)} is more than most machines can survive. "
            + WhyLarge(reading, largest);
    }

    private static string? TooLarge(Run[] others, int point, Phasor reading)
    {
        double before = others.Max(run => run.Readings?[point].Amplitude ?? 0);
        double loudest = others.SelectMany(run => run.Readings ?? []).Max(each => each.Amplitude);
        double largest = Math.Max(LargestChange * before, AboveLoudest * loudest);
        if (reading.Amplitude <= largest)
            return null;
        return $"{Show(reading.Amplitude)} is far more than the runs before, which read {Show(before)} at most. "
            + WhyLarge(reading, largest);
    }

    private static string? TooSmall(Run[] others, int point, Phasor reading)
    {
        double before = others.Min(run => run.Readings?[point].Amplitude ?? 0);
        if (LargestChange * reading.Amplitude >= before)
            return null;
        return $"{Show(reading.Amplitude)} is far less than the runs before, which read {Show(before)} or more. "
            + "Check the decimal mark, here and in those runs.";
    }

    private static string WhyLarge(Phasor reading, double largest)
    {
        bool fitsIfSwapped = reading.Amplitude <= FullTurn && reading.Degrees > 0 && reading.Degrees <= largest;
        return fitsIfSwapped
            ? $"Are amplitude and phase swapped? That would be {Show(reading.Degrees ?? 0)} at {Show(reading.Amplitude)}°."
            : "Is a decimal mark missing, or is the instrument set to another unit?";
    }

    private static string Show(double typed) => Prose.Number(typed, digits: 6);
}
