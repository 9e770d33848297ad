using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files;

/// <summary>
/// Looks over a column of time stamps, in bounded memory, to tell even steps from rounding, jitter and holes.
/// </summary>
internal sealed class StampSurvey
{
    private const int Kept = 4096;
    private const int MostHoles = 1_000_000;

    /// <summary>A step this many times what the rows before it account for is a hole.</summary>
    private const double HoleSteps = 3.5;

    // Bursts are this many holes or more, one in so many rows or more, which take up over this share of the time.
    private const int FewestBursts = 10;
    private const int MostRowsPerBurst = 300;
    private const double BurstTimeShare = 0.5;

    // A spreadsheet's dates from 1982 to 2119, in steps of under a tenth of a second.
    private const double FirstDate = 30000;
    private const double LastDate = 80000;
    private const double LongestDateStep = 1e-6;

    /// <summary>A step this many times the mean is a lost row, if the typical step is this close to the mean.</summary>
    private const double LostRowSteps = 1.9;
    private const double TypicalTolerance = 0.02;

    /// <summary>
    /// Even stamps may stray from their line by this share of a step, or by just over their rounding.
    /// </summary>
    private const double JitterSteps = 0.2;
    private const double RoundingMargin = 1.01;

    /// <summary>A step within this share of the stamps' last digit is one such digit.</summary>
    private const double OneDigitTolerance = 0.01;

    // The range in which the stamps' last digit is looked for, and how near to a multiple of it a stamp must be.
    private const double CoarsestQuantum = 1e6;
    private const double FinestQuantum = 1e-15;
    private const double MultipleTolerance = 1e-3;
    private const double RelativeRounding = 1e-15;

    private readonly List<(long Row, double Stamp)> checkpoints = [];

    /// <summary>The first steps wait here until the typical one is known.</summary>
    private readonly List<(long Line, double Step, double Explained)> waiting = [];
    private readonly HashSet<long> holes = [];
    private long stride = 1;
    private long rows;
    private long sameStamp;
    private double first;
    private double last;
    private double longest;
    private double shortest = double.MaxValue;
    private double quantum = CoarsestQuantum;
    private double? typical;
    private double holeTime;

    /// <summary>The mean step outside holes.</summary>
    public double Step { get; private set; }

    /// <summary>The mean step if no row is missing.</summary>
    public double OverallStep => (last - first) / (rows - 1);

    /// <summary>Whether stamps repeat, so that they are too coarse to place each row.</summary>
    public bool Coarse => shortest == 0;

    /// <summary>How far coarse stamps leave the rate open, as a share of it.</summary>
    public double RateDoubt => Coarse && holes.Count == 0 ? longest / (last - first) : 0;

    /// <summary>The lines that follow a hole.</summary>
    public IReadOnlySet<long> Holes => holes;

    /// <summary>
    /// Whether holes come so often that the rows were more likely stamped in bursts, as they reached a computer.
    /// </summary>
    public bool Bursts =>
        holes.Count >= FewestBursts
        && holes.Count * MostRowsPerBurst > rows
        && holeTime > BurstTimeShare * (last - first);

    /// <summary>Whether the stamps look like a spreadsheet's dates, which count days from 1900.</summary>
    public bool LikeDates => first is > FirstDate and < LastDate && Step < LongestDateStep;

    /// <summary>Whether the stamps stay on one straight line, as far as their rounding shows.</summary>
    public bool Even
    {
        get
        {
            // Steps of exactly one last digit are not rounded at all, so a double step there is a lost row.
            bool lostRow = !Coarse && Math.Abs(Typical / Step - 1) < TypicalTolerance && longest > LostRowSteps * Step;
            double slack = Slack();
            return holes.Count == 0
                && !lostRow
                && longest - OverallStep <= 2 * slack
                && OverallStep - shortest <= 2 * slack
                && checkpoints.TrueForAll(point => Math.Abs(point.Stamp - first - OverallStep * point.Row) <= slack);
        }
    }

    /// <summary>The shortest and the longest step, over the mean.</summary>
    public (double Shortest, double Longest) Spread => (shortest / Step, longest / Step);

    public double First => first;

    private double Typical => typical ?? 0;

    public void Add(Row row)
    {
        if (rows == 0)
            first = row.Stamp;
        else
            AddStep(row);
        while (quantum > FinestQuantum && !IsMultiple(row.Stamp / quantum))
            quantum /= 10;
        if (rows % stride == 0)
            checkpoints.Add((rows, row.Stamp));
        if (checkpoints.Count == Kept)
        {
            stride *= 2;
            checkpoints.RemoveAll(point => point.Row % stride != 0);
        }

        last = row.Stamp;
        rows++;
    }

    public void Finish()
    {
        Settle();
        Step = (last - first - holeTime) / (rows - 1 - holes.Count);
        if (!Coarse || holes.Count > 0)
            return;

        // The two end stamps are as coarse as any, so the least-squares line through all of them gives the better
        // rate. Its slope is Σ(r − r̄)(t − t̄) / Σ(r − r̄)².
        double meanRow = checkpoints.Average(point => (double)point.Row);
        double meanStamp = checkpoints.Average(point => point.Stamp - first);
        Step =
            checkpoints.Sum(point => (point.Row - meanRow) * (point.Stamp - first - meanStamp))
            / checkpoints.Sum(point => (point.Row - meanRow) * (point.Row - meanRow));
    }

    private static bool IsMultiple(double count)
    {
        double tolerance = MultipleTolerance + RelativeRounding * Math.Abs(count);
        return count == 0 || (Math.Abs(count) >= 0.5 && Math.Abs(count - Math.Round(count)) <= tolerance);
    }

    /// <summary>How far an even stamp may lie from the straight line.</summary>
    private double Slack()
    {
        if (Coarse)
            return RoundingMargin * longest;
        bool rounded = Math.Abs(Step / quantum - 1) > OneDigitTolerance;
        return Math.Max(JitterSteps * Step, rounded ? RoundingMargin * quantum : 0);
    }

    private void AddStep(Row row)
    {
        double step = row.Stamp - last;
        if (step < 0)
            throw new InputException(
                $"At line {row.Line}, time runs backwards, from {last} to {row.Stamp}. "
                    + "Split the file there, or give --time-unit none if that column is an input."
            );
        longest = Math.Max(longest, step);
        shortest = Math.Min(shortest, step);
        if (step == 0)
        {
            sameStamp++;
            return;
        }

        // Rows that shared a stamp account for a longer step: so it goes when stamps keep only a few significant
        // digits.
        double explained = sameStamp == 0 ? 0 : (sameStamp + 1) * (last - first - holeTime) / rows;
        waiting.Add((row.Line, step, explained));
        sameStamp = 0;
        if (typical is not null || waiting.Count == Kept)
            Settle();
    }

    private void Settle()
    {
        typical ??= waiting.Count == 0 ? 0 : waiting.Select(each => each.Step).Order().ElementAt(waiting.Count / 2);
        foreach ((long line, double step, double explained) in waiting)
        {
            if (step > HoleSteps * Math.Max(Typical, explained) && holes.Add(line))
                holeTime += step;
        }

        Require.That(
            holes.Count <= MostHoles,
            "The time column has over a million holes. Give --rate, with --time-unit none."
        );
        waiting.Clear();
    }
}
