using RotorDaq.Core;
using RotorDaq.Signals.Marks;

namespace RotorDaq.Signals.Orders;

/// <summary>
/// Turns sample blocks into revolutions with their order vectors. It keeps only the samples of the last few turns and
/// allocates nothing per block. Not thread-safe: the handler runs inside <see cref="Add"/>.
/// </summary>
public sealed class OrderTracker
{
    // The length of a turn at a fixed speed, in samples.
    private const int ShortestPeriod = 2;
    private const int LongestPeriod = 1 << 22;

    private readonly MeasurementPlan plan;
    private readonly RevolutionIntegrator integrator;
    private readonly SampleHistory history;
    private readonly MarkFinder? finder;
    private readonly int perTurn;

    /// <summary>The latest consecutive marks, oldest first.</summary>
    private readonly double[] marks = new double[4];
    private int marksInRow;
    private int withinTurn;
    private long nextTurn;

    /// <param name="plan">With a mark, or with a fixed speed: then phase counts from the sample clock's zero.</param>
    public OrderTracker(MeasurementPlan plan, RevolutionHandler handler)
        : this(plan, handler, spareSamples: 0) { }

    /// <param name="spareSamples">
    /// How many samples of each input may be kept while a very slow shaft is being found.
    /// </param>
    internal OrderTracker(MeasurementPlan plan, RevolutionHandler handler, long spareSamples)
    {
        if (plan.Mark is null && plan.Rpm is null)
            throw new ArgumentException("Order tracking needs a mark or a fixed speed.", nameof(plan));
        this.plan = plan;
        history = new SampleHistory(plan.Inputs());
        integrator = new RevolutionIntegrator(plan, handler);
        perTurn = plan.Mark?.PerTurn ?? 1;
        finder = plan.Mark is null
            ? null
            : new MarkFinder(plan.Mark, plan.Rate, OnMark, spareSamples, plan.MarkResolution);
        Require.That(
            finder is not null || FixedPeriod is >= ShortestPeriod and <= LongestPeriod,
            $"At {plan.Rpm} rpm a turn is {Prose.Number(FixedPeriod)} samples. Check the speed and the rate."
        );
        Restart(0);
    }

    public MarkFaults Faults => finder?.Faults ?? default;

    /// <summary>The edge being timed, once the pulse is known.</summary>
    public Edge? Edge => finder?.Edge;

    internal bool Turning => finder?.Turning(history.End) ?? true;

    internal bool SymmetricMark => finder is { Symmetric: true };

    internal bool SlowMark => finder is { Slow: true };

    internal bool NarrowMark => finder is { Narrow: true };

    internal bool FilteredMark => finder is { Filtered: true };

    internal bool SteppedMark => finder is { Stepped: true };

    /// <summary>Also receives each turn, to measure other orders on the same marks and channels.</summary>
    internal RevolutionIntegrator? Listener { get; set; }

    internal string MarkProblem => $"No marks on input {plan.MarkInput + 1}: {finder?.Problem}";

    private double FixedPeriod => plan.Rpm is { } rpm ? 60 * plan.Rate / rpm : double.NaN;

    private ReadOnlySpan<float> MarkSamples => history.Slice(plan.Channels.Count, history.Start, history.End);

    public void Add(SampleBlock block)
    {
        if (block.AfterGap || block.FirstIndex != history.End)
        {
            EndStretch(whole: false);
            Restart(block.FirstIndex);
        }

        history.Append(block);
        if (finder is null)
        {
            while (nextTurn * FixedPeriod < history.End - 0.5)
            {
                OnMark(nextTurn * FixedPeriod, follows: true);
                nextTurn++;
            }

            // The turns between the last three marks are still to be measured.
            history.DropBefore((long)((nextTurn - 3) * FixedPeriod) - 1);
        }
        else
        {
            finder.Process(MarkSamples, history.Start);
            history.DropBefore(finder.OldestNeeded(history.End));
        }
    }

    /// <summary>Hands over the last revolutions, at the end of a recording.</summary>
    public void Finish() => EndStretch(whole: true);

    private void EndStretch(bool whole)
    {
        finder?.Finish(MarkSamples, history.Start, whole);
        EndRow();
    }

    private void Restart(long index)
    {
        history.Restart(index);
        finder?.Restart(index);
        integrator.Break();
        Listener?.Break();
        nextTurn = finder is null ? (long)Math.Ceiling(index / FixedPeriod) : 0;
    }

    /// <summary>
    /// A revolution waits for the mark after its end, so that the angle bends through marks on both sides.
    /// </summary>
    private void OnMark(double time, bool follows)
    {
        if (!follows)
            EndRow();
        bool startsTurn = withinTurn == 0;
        withinTurn = (withinTurn + 1) % perTurn;
        if (!startsTurn)
            return;
        marks[0] = marks[1];
        marks[1] = marks[2];
        marks[2] = marks[3];
        marks[3] = time;
        marksInRow = Math.Min(marksInRow + 1, marks.Length);
        if (marksInRow >= 3)
            Emit(marks[1], marks[2], before: marksInRow == 4 ? marks[1] - marks[0] : null, after: marks[3] - marks[2]);
    }

    /// <summary>A lone revolution between two faults has no neighbour to vouch for it, and is left out.</summary>
    private void EndRow()
    {
        if (marksInRow >= 3)
            Emit(marks[2], marks[3], before: marks[2] - marks[1], after: null);
        marksInRow = 0;
        withinTurn = 0;
    }

    private void Emit(double start, double end, double? before, double? after)
    {
        double period = end - start;
        double bend = Revolution.Bend(before, period, after);
        double turnsPerSample = 1 / period;
        if (before is not null && after is not null)
            turnsPerSample = (1 / before.Value + 1 / period + 1 / after.Value) / 3;
        double rpm = 60 * plan.Rate * turnsPerSample;
        if (perTurn > 1)
        {
            integrator.AddSpeed(start, end, rpm);
            return;
        }

        if (start + 0.5 < history.Start || end - 0.5 > history.End - 1)
            return;
        integrator.Add(history, start, end, bend, rpm);
        Listener?.Add(history, start, end, bend, rpm);
    }
}
