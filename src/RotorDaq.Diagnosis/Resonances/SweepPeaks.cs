using System.Numerics;
using MathNet.Numerics.Statistics;
using RotorDaq.Core;
using RotorDaq.Signals.Channels;

namespace RotorDaq.Diagnosis.Resonances;

/// <summary>Finds and judges the peaks of one channel's Bode data.</summary>
/// <remarks>
/// Unbalance force grows with speed squared. Displacement over speed, or velocity over speed squared, is therefore
/// the velocity per unit of force, which peaks exactly at the natural frequency and falls alike on both sides.
/// </remarks>
internal sealed class SweepPeaks
{
    /// <summary>Peaks under this share of the largest are not looked at.</summary>
    private const double SmallestPeak = 0.05;

    /// <summary>A peak stands this many times over the scatter between neighbouring points.</summary>
    private const double TimesScatter = 8;

    /// <summary>Two peaks are apart when the dip between them is under this share of both.</summary>
    private const double DipShare = 0.88;

    // Degrees of lag that must be gained across a whole peak, where one mode gives 90, and across part of one.
    private const double LeastTurn = 45;
    private const double LeastPartTurn = 25;

    /// <summary>The fit takes in this many half-power widths to each side.</summary>
    private const double FittedWidths = 1.5;

    // One mode must fit within this share of its peak beyond the noise, and within this share in any case.
    private const double ShapeMisfit = 0.04;
    private const double LargestMisfit = 0.15;
    private const double LargestDampingError = 0.15;
    private const int FewestAcrossPeak = 3;

    /// <summary>
    /// The most that the speed may change within the mode's time constant, in half widths of its peak. A faster
    /// sweep leaves the mode no time to build up, so that its peak is late, low and wide.
    /// </summary>
    private const double FastestSweep = 0.3;

    /// <summary>
    /// A slower sweep still delays the fitted peak, by this many times the change of speed within a time constant.
    /// It was 1.4 to 1.6 on rotors stepped in time, with damping from 1 to 15 %.
    /// </summary>
    private const double DelayFactor = 1.5;

    /// <summary>
    /// After a fast passage the mode rings on, and beats with the unbalance over about this ratio of speeds.
    /// </summary>
    private const double RingingRatio = 1.4;

    // No error is put under these shares of the half width and of the amplification: one mode is only a model.
    private const double LeastRpmError = 0.03;
    private const double LeastAmplificationError = 0.03;

    /// <summary>
    /// A turn other than 90° shows that runout or another mode overlaps the peak. This share is added for it.
    /// </summary>
    private const double ErrorPerDegree = 0.002;

    private readonly string name;
    private readonly SweepPoint[] points;
    private readonly Complex[] vectors;
    private readonly double[] sizes;

    /// <param name="points">By rising speed.</param>
    public SweepPeaks(Channel channel, int index, SweepPoint[] points)
    {
        name = channel.Name;
        this.points = points;

        // An unknown unit is taken for velocity, the middle one. The fit's smooth terms take up most of the difference.
        int power = 1 + (VibrationUnit.Find(channel.Unit)?.Derivative ?? 1);
        vectors = [.. points.Select(point => point.Vectors[index] * Math.Pow(points[^1].Rpm / point.Rpm, power))];
        sizes = [.. vectors.Select((_, i) => Smoothed(i).Magnitude)];
        double largest = points.Max(point => point.Vectors[index].Magnitude / Math.Pow(point.Rpm, power - 1));
        var judged = new bool[points.Length];
        foreach (int top in Enumerable.Range(0, points.Length).OrderByDescending(i => sizes[i]))
        {
            double displacement = points[top].Vectors[index].Magnitude / Math.Pow(points[top].Rpm, power - 1);
            if (judged[top] || !(displacement > SmallestPeak * largest))
                continue;
            int low = FindSide(top, -1);
            int high = FindSide(top, +1);
            bool isShoulder = sizes[low..(high + 1)].Max() > sizes[top];
            if (isShoulder)
                continue;
            Array.Fill(judged, true, low, high - low + 1);
            if (sizes[top] > TimesScatter * Scatter(low, high))
                Judge(low, top, high);
        }
    }

    public List<CriticalSpeed> Speeds { get; } = [];

    public List<Warning> Warnings { get; } = [];

    private Complex Smoothed(int i) =>
        i == 0 || i == vectors.Length - 1 ? vectors[i] : (vectors[i - 1] + 2 * vectors[i] + vectors[i + 1]) / 4;

    private bool IsUnderHalfPower(int i, int top) => sizes[i] < Math.Sqrt(0.5) * sizes[top];

    /// <summary>The first point under half power, or else a clear dip before the next peak, or else the end.</summary>
    private int FindSide(int top, int direction)
    {
        int i = top;
        int lowest = top;
        while (!IsUnderHalfPower(i, top) && i + direction >= 0 && i + direction < sizes.Length)
        {
            i += direction;
            if (sizes[i] < sizes[lowest])
                lowest = i;
            if (sizes[lowest] < DipShare * sizes[top] && sizes[lowest] < DipShare * sizes[i])
                return lowest;
        }

        return i;
    }

    /// <summary>From second differences, which a smooth curve leaves small.</summary>
    private double Scatter(int low, int high)
    {
        int first = Math.Max(1, low - PeakFit.FewestPoints);
        int last = Math.Min(vectors.Length - 2, high + PeakFit.FewestPoints);
        return Enumerable
            .Range(first, last - first + 1)
            .Select(i => (vectors[i - 1] - 2 * vectors[i] + vectors[i + 1]).Magnitude / 2)
            .Median();
    }

    private void Judge(int low, int top, int high)
    {
        double radians = Enumerable.Range(low, high - low).Sum(i => (Smoothed(i + 1) / Smoothed(i)).Phase);
        double turn = double.RadiansToDegrees(radians);
        double rpm = points[top].Rpm;
        if (
            Speeds.Any(other =>
                other.Amplification is null && Math.Abs(Math.Log(rpm / other.Rpm)) < Math.Log(RingingRatio)
            )
        )
            return;
        bool hasLowSide = low > 0 || IsUnderHalfPower(low, top);
        bool hasHighSide = high < sizes.Length - 1 || IsUnderHalfPower(high, top);
        if (hasLowSide && hasHighSide && turn >= LeastTurn)
            Measure(low, top, high, turn);
        else if (hasLowSide != hasHighSide && turn >= LeastPartTurn)
            Warnings.Add(
                new Warning(
                    "peakNotWhole",
                    $"On '{name}', the amplitude rises and the phase turns towards {rpm:0} rpm, but the sweep does not "
                        + "cover the whole peak. "
                        + $"A critical speed may lie near or {(hasLowSide ? "above" : "below")} it. "
                        + "Sweep further if that is safe, or do a bump test."
                )
            );
    }

    private void Measure(int low, int top, int high, double turn)
    {
        double rpm = points[top].Rpm;
        double width = points[high].Rpm - points[low].Rpm;

        // Past a dip lies the next mode, which the fit's smooth terms cannot follow.
        bool besideDip = !IsUnderHalfPower(low, top) || !IsUnderHalfPower(high, top);
        double reach = besideDip ? Math.Min(rpm - points[low].Rpm, points[high].Rpm - rpm) : FittedWidths * width;
        int[] near = [.. Enumerable.Range(0, points.Length).Where(i => Math.Abs(points[i].Rpm - rpm) <= reach)];
        PeakFit? fit = PeakFit.Of(
            [.. near.Select(i => points[i].Rpm)],
            [.. near.Select(i => vectors[i])],
            rpm,
            width / rpm / 2
        );
        if (fit is not null && Math.Abs(fit.Rpm - rpm) > width)
            fit = null;

        double halfWidth = fit is null ? width / 2 : Math.Min(width / 2, fit.Damping * fit.Rpm);
        double rpmPerSecond = width / (points[high].Seconds - points[low].Seconds ?? double.PositiveInfinity);
        double timeConstant = 60 / (Math.Tau * halfWidth);
        double sweep = Math.Abs(rpmPerSecond) * timeConstant / halfWidth;
        double allowedMisfit = Math.Min(LargestMisfit, ShapeMisfit + 2 * Scatter(low, high) / sizes[top]);
        var rough = new CriticalSpeed(name, rpm, RpmUncertainty: width / 2, turn);
        if (sweep > FastestSweep)
        {
            AddRough(
                rough,
                "sweepTooFast",
                "was passed too fast to build up. Change speed more slowly, or do a bump test"
            );
        }
        else if (points.Count(point => Math.Abs(point.Rpm - rpm) <= halfWidth) < FewestAcrossPeak)
        {
            AddRough(
                rough,
                "peakUnclear",
                "has too few points across its peak. Change speed more slowly, or do a bump test"
            );
        }
        else if (fit is null || fit.Misfit > allowedMisfit || fit.DampingError > LargestDampingError * fit.Damping)
        {
            AddRough(
                rough,
                "peakUnclear",
                "is noisy, or does not have the shape of one mode. Sweep more slowly, or do a bump test"
            );
        }
        else
        {
            // What the fit leaves over need not be noise, and the sweep's delay is only roughly known.
            double modelShare = fit.Misfit + ErrorPerDegree * Math.Abs(turn - 90);
            double rpmShare = LeastRpmError + modelShare + sweep / 2;
            double amplificationShare = double.Hypot(
                fit.DampingError / fit.Damping,
                LeastAmplificationError + modelShare + sweep / 4
            );
            double amplification = 1 / (2 * fit.Damping);
            Speeds.Add(
                new CriticalSpeed(
                    name,
                    fit.Rpm - DelayFactor * rpmPerSecond * timeConstant,
                    double.Hypot(fit.RpmError, rpmShare * halfWidth),
                    turn
                )
                {
                    Amplification = amplification,
                    AmplificationUncertainty = amplificationShare * amplification,
                }
            );
        }
    }

    private void AddRough(CriticalSpeed speed, string code, string problem)
    {
        Speeds.Add(speed);
        Warnings.Add(
            new Warning(
                code,
                $"On '{name}', the critical speed near {speed.Rpm:0} rpm is inexact and has no amplification factor. "
                    + $"It {problem}."
            )
        );
    }
}
