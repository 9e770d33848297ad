using RotorDaq.Core;

namespace RotorDaq.Dynamics.Fatigue;

/// <param name="Range">From trough to crest, in MPa.</param>
public sealed record CycleCount(double Range, double Count);

/// <summary>Gathers the cycles of one block, in memory that does not grow with their number.</summary>
public sealed class StressCycles
{
    private const int MeasuredDigits = 4;
    private const int ExactDigits = 12;

    /// <summary>In MPa: a smaller range is only rounding, and a larger stress is a mistake.</summary>
    private const double LeastRange = 1e-6;
    private const double MostStress = 1e12;

    private readonly Dictionary<double, double> ranges = [];
    private readonly Dictionary<double, double> amplitudes = [];
    private readonly Part part;
    private readonly double meanFactor;
    private readonly int digits;
    private readonly bool repeating;

    /// <param name="measured">
    /// Whether to merge cycles that agree to four digits, as suits a long signal. Otherwise only equal ones merge.
    /// </param>
    public StressCycles(Part part, bool measured)
    {
        Require.Within(part.MeanStressFactor, 0, 1, "meanStressFactor");
        this.part = part;
        meanFactor = part.MeanStressFactor ?? 0;
        digits = measured ? MeasuredDigits : ExactDigits;
        repeating = part.Block.Repeats != 1;
    }

    /// <summary>By rising range, for the stresses taken once.</summary>
    public IReadOnlyList<CycleCount> Counts =>
        [.. ranges.OrderBy(range => range.Key).Select(range => new CycleCount(range.Key, range.Value))];

    /// <summary>The largest magnitude of stress.</summary>
    public double Peak { get; private set; }

    /// <summary>The cycle of the largest range.</summary>
    internal (double Amplitude, double Mean) Largest { get; private set; }

    /// <summary>
    /// The cycles as they would be counted if each block followed on from the last. Null where that is how they were
    /// counted.
    /// </summary>
    internal StressCycles? Closed { get; private set; }

    /// <summary>With the mean stress allowed for, and falling.</summary>
    internal (double Amplitude, double Cycles)[] Steps =>
        [.. amplitudes.OrderByDescending(step => step.Key).Select(step => (step.Key, step.Value))];

    /// <summary>The mean of a torque does harm in either sense, and so does any mean here.</summary>
    public void Add(double range, double mean, double count)
    {
        Require.That(
            double.IsFinite(range + mean) && range + Math.Abs(mean) < MostStress,
            "A stress is impossibly large. Check the scale and the diameter."
        );
        if (!(range > LeastRange && count > 0))
            return;
        double rounded = Rounded(range);
        double amplitude = Rounded(range / 2 + meanFactor * Math.Abs(mean));
        ranges[rounded] = ranges.GetValueOrDefault(rounded) + count;
        amplitudes[amplitude] = amplitudes.GetValueOrDefault(amplitude) + count;
        Peak = Math.Max(Peak, Math.Abs(mean) + range / 2);
        if (range / 2 > Largest.Amplitude)
            Largest = (range / 2, mean);
    }

    public void AddHistory(IEnumerable<double> stresses)
    {
        var rainflow = new Rainflow(Add) { Repeating = repeating };
        Closed = repeating
            ? null
            : new StressCycles(
                part with
                {
                    Block = part.Block with { Repeats = 2 },
                },
                measured: digits == MeasuredDigits
            );
        Rainflow? closing = Closed is null ? null : new Rainflow(Closed.Add) { Repeating = true };
        foreach (double stress in stresses)
        {
            rainflow.Add(stress);
            closing?.Add(stress);
            Peak = Math.Max(Peak, Math.Abs(stress));
        }

        rainflow.Finish();
        closing?.Finish();
    }

    private double Rounded(double value)
    {
        double scale = Math.Pow(10, digits - 1 - Math.Floor(Math.Log10(value)));
        return Math.Round(value * scale) / scale;
    }
}
