using System.Numerics;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;

namespace RotorDaq.Balancing.Solving;

/// <summary>The runs that count, converted once on the way in.</summary>
internal sealed class RunTable
{
    private const double MeasuredRepeatability = 0.01;
    private const double TypedRepeatability = 0.03;

    /// <summary>
    /// A small typed reading has the same noise under it as the first run had, so its error stops shrinking.
    /// </summary>
    private const double MostTimesSmallerError = 3;

    private const double Rounding = 1e-9;

    public RunTable(Job job)
    {
        job = job.WithPointsAtSpeeds();
        Job = job;
        Importance = [.. Enumerable.Range(0, job.PointCount).Select(p => job.Points?[p].Importance ?? 1)];
        RunRow[] rows =
        [
            .. job.Runs.Index().Where(run => !run.Item.Withdrawn).Select(run => Convert(run.Index + 1, run.Item)),
        ];
        AmplitudesOnly = job.LacksPhase();
        if (AmplitudesOnly)
            RequireNoPhaseAtAll(job, rows);

        RunRow? slowRoll = rows.LastOrDefault(row => row.Run.Kind == RunKind.Runout);
        Complex[] offset = slowRoll?.Readings
            ?? [.. Importance.Select((_, p) => job.ConvertReading(job.Points?[p].Runout?.ToComplex() ?? 0))];
        SlowRoll = slowRoll;
        OffsetErrors = slowRoll?.Errors ?? new double[job.PointCount];
        if (rows.LastOrDefault(row => row.Run.Kind == RunKind.Indexed) is { } indexed)
        {
            // What turns with the part changes sign, so half the sum is the tooling's, runout included.
            RunRow upright = Array.Find(rows, row => row.Run.IsNormal && row.Weights.SequenceEqual(indexed.Weights))
                ?? throw new InputException(
                    $"Run {indexed.Number} is indexed, but no ordinary run has the same weights. "
                        + "Make one, with the part in its first position."
                );
            offset = [.. upright.Readings.Zip(indexed.Readings, (a, b) => (a + b) / 2)];
            Tooling = offset;
            OffsetErrors = [.. upright.Errors.Zip(indexed.Errors, (a, b) => double.Hypot(a, b) / 2)];
            EndsIndexed = indexed == rows[^1];
        }

        RunRow[] ordinary = [.. rows.Where(row => row.Run.IsNormal).Select(row => Less(row, offset))];
        Speeds = new SpeedAlignment(job, ordinary);
        Runs = [.. ordinary.Select(Speeds.Align)];
    }

    public Job Job { get; }

    /// <summary>The ordinary runs, in order.</summary>
    public IReadOnlyList<RunRow> Runs { get; private set; }

    public SpeedAlignment Speeds { get; }

    public double[] Importance { get; }

    public int Points => Importance.Length;

    public int Planes => Job.Planes.Count;

    public bool AmplitudesOnly { get; }

    /// <summary>The standard error of what was subtracted from every run.</summary>
    public double[] OffsetErrors { get; }

    public RunRow? SlowRoll { get; }

    public Complex[]? Tooling { get; }

    public bool EndsIndexed { get; }

    public double TypicalError => Math.Sqrt(Runs[0].Errors.Average(error => error * error));

    public string ErrorBasis =>
        Runs.All(row => row.Run.Uncertainty is not null)
            ? "The 95 % regions are based on the measured uncertainties and a repeatability of "
                + $"{Prose.Percent(Job.Repeatability ?? MeasuredRepeatability)}."
            : "The 95 % regions assume that a reading repeats to "
                + $"{Prose.Percent(Job.Repeatability ?? TypedRepeatability)}.";

    public static double Rms(IEnumerable<Complex> vectors) => Rms(vectors.Select(Complex.Abs));

    public static double Rms(IEnumerable<double> sizes) => Math.Sqrt(sizes.Average(size => size * size));

    /// <summary>The same runs without one part of their errors, to see how much that part matters.</summary>
    public RunTable WithoutErrors(Func<RunRow, double[]> part)
    {
        static double Without(double all, double some) => Math.Sqrt(Math.Max(0, all * all - some * some));
        var table = (RunTable)MemberwiseClone();
        table.Runs = [.. Runs.Select(row => row with { Errors = [.. row.Errors.Zip(part(row), Without)] })];
        return table;
    }

    /// <summary>The table as it was before its last ordinary run.</summary>
    public RunTable BeforeLastRun()
    {
        var table = (RunTable)MemberwiseClone();
        table.Runs = [.. Runs.SkipLast(1)];
        return table;
    }

    public Vibration Describe(IReadOnlyList<Complex> vectors)
    {
        // What is left of an exact cancellation is rounding, and would show a random phase.
        double rounding = Rounding * Runs.Max(row => row.Readings.Max(Complex.Abs));
        Complex[] clean = [.. vectors.Select(vector => vector.Magnitude <= rounding ? 0 : vector)];
        PointVibration AtPoint(Complex vector, int p)
        {
            double? phase = AmplitudesOnly ? null : Phasor.DegreesOf(Job.ConvertReading(vector));
            return new PointVibration(Job.PointName(p), vector.Magnitude, phase);
        }

        return new Vibration(Max: clean.Max(Complex.Abs), Rms: Rms(clean), Points: [.. clean.Select(AtPoint)]);
    }

    private static void RequireNoPhaseAtAll(Job job, RunRow[] rows)
    {
        RunRow withoutPhase = rows.First(row => row.Run.HasReadingWithoutPhase);
        IEnumerable<Phasor> readings = rows.SelectMany(row => row.Run.Readings ?? []);
        Require.That(
            readings.All(reading => reading.Amplitude == 0 || reading.Degrees is null),
            $"Run {withoutPhase.Number} has a reading without a phase, while others have one. "
                + "Type it like 3.4@116, or give amplitudes alone in every run."
        );
        Require.That(
            rows.All(row => row.Run.IsNormal) && job.Points?.Any(point => point.Runout is not null) != true,
            "Runout and indexed runs need a phase. Fit a mark, or leave them out."
        );
    }

    private static RunRow Less(RunRow row, Complex[] offset)
    {
        Complex[] readings = [.. row.Readings.Zip(offset, Complex.Subtract)];
        return row with { Readings = readings, Measured = readings };
    }

    private RunRow Convert(int number, Run run)
    {
        IReadOnlyList<Phasor> readings = run.Readings
            ?? throw new InputException(
                $"Run {number} names a recording that has not been analysed. Give its readings."
            );
        double repeatability = Job.Repeatability
            ?? (run.Uncertainty is null ? TypedRepeatability : MeasuredRepeatability);

        double Size(int p)
        {
            if (run.Uncertainty is not null)
                return readings[p].Amplitude;
            double inFirstRun = Job.Runs.FirstOrDefault(first => first.Counts)?.Readings?[p].Amplitude ?? 0;
            return Math.Max(readings[p].Amplitude, inFirstRun / MostTimesSmallerError);
        }

        double Measured(int p) => double.Hypot(run.Uncertainty?[p] ?? 0, run.Evidence?[p].Drift ?? 0);
        return new RunRow(
            number,
            run,
            Weights: Job.WeightsOf(run.Weights),
            Readings: [.. readings.Select(reading => Job.ConvertReading(reading.ToComplex()))],
            Errors: [.. readings.Select((_, p) => double.Hypot(Measured(p), repeatability * Size(p)))]
        );
    }
}
