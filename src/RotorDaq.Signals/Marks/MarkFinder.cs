using RotorDaq.Core;

namespace RotorDaq.Signals.Marks;

/// <summary>
/// Turns the mark input into marks, with no tuning. Until marks come it keeps learning from the recent signal, and
/// then goes back over that signal, so the first revolutions are not lost.
/// </summary>
internal sealed class MarkFinder
{
    private readonly PulseLearner learner;
    private readonly MarkLock marks;
    private readonly double rate;
    private readonly long lesson;
    private PulseScanner scanner;
    private bool learnt;
    private long nextLesson;
    private int lessons;

    public MarkFinder(MarkSettings settings, double rate, MarkHandler accept)
    {
        (learner, marks, this.rate) = (new PulseLearner(settings, rate), new MarkLock(accept), rate);
        Reach = (long)Math.Clamp(10 * rate, 1024, 1 << 22);
        lesson = Reach / 40;
    }

    /// <summary>The most samples that are kept while looking for a chain of marks. It sets the lowest speed.</summary>
    public long Reach { get; }

    public MarkFaults Faults => marks.Faults;

    public Edge? Edge => learnt ? (scanner.Shape.Sign > 0 ? Core.Edge.Rising : Core.Edge.Falling) : null;

    public bool Symmetric { get; private set; }

    /// <summary>Whether the edge is as slow as a wave's, which suggests that a vibration input was given as the mark.</summary>
    public bool Slow => scanner.Rise > Math.Max(2, 0.04 * marks.Period);

    /// <summary>Whether the pulse is so short that it can fall between two samples.</summary>
    public bool Narrow => marks.Width < 1.15;

    /// <summary>What the input shows instead of marks, with the remedy.</summary>
    public string Problem => learner.Problem switch
    {
        _ when marks.Locked => "pulses come, but never for two whole revolutions in a row. Check for lost samples and missing pulses, and the number of marks per turn.",
        MarkProblem.Flat => "it is flat. Check that the shaft turns, and the pickup's power, aim and cable.",
        MarkProblem.Noise => "it holds no pulses that stand clear of its noise. Check that the shaft turns, that this is the mark's input, and the pickup's aim.",
        MarkProblem.TooFew => "it shows fewer than two whole revolutions in a row. Check that the shaft turns, at over 40 rpm; a recording should be longer, with twenty revolutions or more.",
        MarkProblem.Uneven => "its pulses are not one per revolution, evenly spaced. Check that this is the mark's input, and black out shiny bolts and keyways.",
        _ => "it holds a sine at the mains frequency, which is hum or lamp light. Check the cable and shade the pickup. If it really is the mark, set its edge.",
    };

    /// <summary>The oldest sample that may yet be needed.</summary>
    public long OldestNeeded(long end) => Math.Max(end - Reach, marks.Locked ? (long)(marks.Last - 2.5 * marks.Period) - 4 : 0);

    public void Restart(long index)
    {
        marks.Restart();
        (scanner, nextLesson, lessons) = (new PulseScanner(scanner.Shape, index), index + lesson, 0);
    }

    public void Process(ReadOnlySpan<float> x, long origin)
    {
        Scan(x, origin);
        long end = origin + x.Length;
        if (marks.Locked)
        {
            (nextLesson, lessons) = (end + 2 * lesson, 0);
            learner.Forget();
        }
        else if (end >= nextLesson)
        {
            // Short looks come often and long ones seldom, so a fast shaft is found at once and a slow one at all.
            lessons++;
            nextLesson = end + lesson;
            long look = lessons % 8 == 0 ? Reach : lessons % 4 == 0 ? 8 * lesson : 2 * lesson;
            if (!Learn(x, origin, look, whole: false) && x.Length > look && end - origin >= Reach && lessons < 8)
                Learn(x, origin, Reach, whole: false);
        }
    }

    /// <param name="whole">Whether the signal ends here for good.</param>
    public void Finish(ReadOnlySpan<float> x, long origin, bool whole)
    {
        if (!marks.Locked && (whole || !learnt))
            Learn(x, origin, Reach, whole && marks.Marks == 0);
        if (learnt)
            marks.Finish(scanner.Unfinished(out double edge) ? edge : null, whole);
    }

    /// <summary>Whether a mark has come lately enough for the shaft to count as turning.</summary>
    public bool Turning(long now) => now - marks.Last < Math.Max(rate, 8 * marks.Period);

    private bool Learn(ReadOnlySpan<float> x, long origin, long look, bool whole)
    {
        int unused = (int)Math.Clamp(marks.Last + 1 - origin, 0, x.Length);
        if (learner.Learn(x[(int)Math.Max(unused, x.Length - look)..], scanner.Shape.Sign, whole) is not { } found)
            return false;
        (scanner, Symmetric, learnt) = (new PulseScanner(found.Shape, origin + unused), found.Symmetric, true);
        marks.Restart();
        Scan(x, origin);
        return true;
    }

    private void Scan(ReadOnlySpan<float> x, long origin)
    {
        if (!learnt)
            return;
        while (scanner.Next(x, origin, out Pulse pulse))
            marks.Add(pulse);

        // An edge that is still on its way up to the trigger lies a little behind the scan.
        marks.AdvanceTo(Math.Min(scanner.Settled, scanner.Position - 0.25 * marks.Period));
        if (marks.Locked && scanner.Position - marks.Last > 5 * marks.Period)
            marks.AdvanceTo(scanner.Position);
    }
}
