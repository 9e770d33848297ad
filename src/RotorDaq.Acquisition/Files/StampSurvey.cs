using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files;

/// <summary>Looks over a column of time stamps, in bounded memory, to tell even steps from jitter and holes.</summary>
internal sealed class StampSurvey
{
    private const int Kept = 4096;

    private readonly List<(long Row, double Stamp)> checkpoints = [];
    private readonly List<double> firstSteps = [];
    private long stride = 1;
    private long rows;
    private double first;
    private double last;
    private double longest;
    private double shortest = double.MaxValue;
    private double quantum = 1e6;
    private double? typical;
    private double holeTime;
    private long holes;
    private long repeats;

    /// <summary>The mean step outside holes.</summary>
    public double Step => (last - first - holeTime) / (rows - 1 - holes);

    /// <summary>Whether stamps repeat, so that they are too coarse to place each row.</summary>
    public bool Coarse => repeats > 0;

    /// <summary>A step beyond this is a hole in the data.</summary>
    public double HoleStep => 3.5 * Math.Max(Typical, Coarse ? quantum : 0);

    public long Holes => holes;

    /// <summary>Whether the stamps stay on one straight line, as far as their rounding shows.</summary>
    public bool Even
    {
        get
        {
            // Steps of exactly one last digit are not rounded at all, so a double step there is a lost row.
            bool rounded = Coarse || Math.Abs(Step / quantum - 1) > 0.01;
            double slack = Math.Max(0.2 * Step, rounded ? 1.01 * quantum : 0), slope = (last - first) / (rows - 1);
            bool lostRow = !Coarse && Math.Abs(Typical / Step - 1) < 0.02 && longest > 1.9 * Step;
            return holes == 0 && !lostRow && longest - slope <= 2 * slack && slope - shortest <= 2 * slack
                && checkpoints.TrueForAll(point => Math.Abs(point.Stamp - first - slope * point.Row) <= slack);
        }
    }

    /// <summary>The longest and the shortest step, over the mean.</summary>
    public (double Shortest, double Longest) Spread => (shortest / Step, longest / Step);

    private double Typical => typical ?? 0;

    public void Add(Row row)
    {
        if (rows == 0)
            first = row.Stamp;
        else
            AddStep(row);
        while (quantum > 1e-15 && Math.Abs(row.Stamp / quantum - Math.Round(row.Stamp / quantum)) > 1e-3 + 1e-15 * Math.Abs(row.Stamp / quantum) || (row.Stamp != 0 && Math.Abs(row.Stamp) < quantum / 2 && quantum > 1e-15))
            quantum /= 10;
        if (rows % stride == 0)
            checkpoints.Add((rows, row.Stamp));
        if (checkpoints.Count == Kept)
        {
            stride *= 2;
            checkpoints.RemoveAll(point => point.Row % stride != 0);
        }

        (last, rows) = (row.Stamp, rows + 1);
    }

    public void Finish()
    {
        Settle();
        Require.That(last > first, "The time column never advances, so it gives no rate. Give --rate, with --time-unit none.");
    }

    private void AddStep(Row row)
    {
        double step = row.Stamp - last;
        if (step < 0)
            throw new InputException($"At line {row.Line}, time runs backwards, from {last} to {row.Stamp}. Split the file there, or give --time-unit none if that column is an input.");
        (longest, shortest, repeats) = (Math.Max(longest, step), Math.Min(shortest, step), repeats + (step == 0 ? 1 : 0));
        if (typical is not null)
            CountHole(step);
        else if (step > 0)
            firstSteps.Add(step);
        if (firstSteps.Count == Kept)
            Settle();
    }

    private void Settle()
    {
        typical ??= firstSteps.Count == 0 ? 0 : firstSteps.Order().ElementAt(firstSteps.Count / 2);
        firstSteps.ForEach(CountHole);
        firstSteps.Clear();
    }

    private void CountHole(double step)
    {
        if (step > HoleStep)
            (holes, holeTime) = (holes + 1, holeTime + step);
    }
}
