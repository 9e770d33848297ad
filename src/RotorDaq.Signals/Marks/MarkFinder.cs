using RotorDaq.Core;

namespace RotorDaq.Signals.Marks;

/// <summary>
/// Turns the mark input into marks, with no tuning. Until marks come it keeps learning from the recent signal, and
/// then goes back over that signal, so the first revolutions are not lost.
/// </summary>
internal sealed class MarkFinder
{
    private const double LongestLookSeconds = 10;
    private const long FewestSamples = 1024;
    private const long MostSamples = 1 << 22;

    /// <summary>A chain of marks at 5 rpm takes a minute.</summary>
    private const double SlowChainSeconds = 75;

    /// <summary>With this many stray pulses for each mark, spikes have begun.</summary>
    private const int StraysOfSpikes = 4;

    /// <summary>The filter gains a stage once the strays are this far ahead of the marks.</summary>
    private const int MostStrays = 4 * StraysOfSpikes;

    /// <summary>A mark is over this many times as wide as a spike.</summary>
    private const double MarkOverSpikeWidth = 3;

    // Learning is tried once an interval. Most attempts look a short way back, and some further. All in intervals.
    private const int ShortLook = 2;
    private const int MiddleLook = 8;
    private const int LongLook = 40;
    private const int MiddleLookEvery = 4;
    private const int LongLookEvery = 8;

    /// <summary>
    /// An input rests after being quiet for so many intervals, which hold a long look. So many are then kept.
    /// </summary>
    private const int RestingAfter = LongLookEvery + 2;

    /// <summary>A wide pulse could be missing from a look of fewer intervals than this.</summary>
    private const int BriefLook = 7;

    /// <summary>An edge is slow when it rises over more than this many samples, and this share of a period.</summary>
    private const double SlowRiseSamples = 2;
    private const double SlowRiseShare = 0.04;

    private const double SteppedRiseSamples = 0.4;
    private const double NarrowSamples = 1.15;

    /// <summary>A turn is measured when the next has ended, so this many periods and samples are kept.</summary>
    private const double KeptPeriods = 2.5;
    private const int KeptMargin = 4;

    /// <summary>After this many periods without a mark, and at least a second, the shaft counts as stopped.</summary>
    private const double StoppedPeriods = 8;

    /// <summary>An edge still on its way to the trigger lies up to this share of a period behind the scan.</summary>
    private const double EdgeLag = 0.25;

    /// <summary>After this many periods, the lock no longer waits for a pulse to end.</summary>
    private const double StuckPeriods = 5;

    /// <summary>A pulse on trial is kept while it comes again within this many of the longest looks.</summary>
    private const double TrialLooks = 1.5;

    /// <summary>A chain is slow when the longest look holds no more than this many of its periods.</summary>
    private const double SlowPeriodsPerLook = 8;

    private readonly PulseLearner learner;
    private readonly MarkLock marks;
    private readonly double rate;
    private readonly long longestLook;
    private readonly long learningInterval;
    private readonly long keptUnlocked;

    /// <summary>Null for a recording, where every turn counts and time does not.</summary>
    private readonly QuietInput? quiet;
    private SpikeFilter filter = new(0);
    private PulseScanner scanner;
    private bool learnt;
    private long nextLearning;
    private long nextMiddleLook;
    private long nextLongLook;
    private long lastLook;
    private long lastCheck;
    private double lastPulse;
    private int strays;

    /// <param name="spareSamples">
    /// How many samples may be kept so that a very slow shaft's first turns are not lost. It is 0 for a live machine.
    /// </param>
    /// <param name="resolution">One count of the converter, or 0 where that is not known.</param>
    public MarkFinder(
        MarkSettings settings,
        double rate,
        MarkHandler accept,
        long spareSamples = 0,
        float resolution = 0
    )
    {
        this.rate = rate;
        learner = new PulseLearner(settings, rate, resolution);
        marks = new MarkLock(accept);
        longestLook = (long)Math.Clamp(LongestLookSeconds * rate, FewestSamples, MostSamples);
        keptUnlocked = Math.Max(longestLook, (long)Math.Min(SlowChainSeconds * rate, spareSamples));
        learningInterval = longestLook / LongLook;
        quiet = spareSamples > 0 ? null : new QuietInput(RestingAfter * learningInterval);
    }

    public MarkFaults Faults => marks.Faults;

    public Edge? Edge => marks.Marks == 0 ? null : EdgeOf(scanner.Shape);

    public bool Symmetric { get; private set; }

    /// <summary>
    /// Whether the edge is as slow as a wave's, which suggests that a vibration input was given as the mark.
    /// </summary>
    public bool Slow => scanner.Rise > Math.Max(SlowRiseSamples, SlowRiseShare * marks.Period);

    /// <summary>Whether the pulse is so short that it can fall between two samples.</summary>
    public bool Narrow => marks.Width < NarrowSamples;

    /// <summary>Whether spikes are being taken off the input.</summary>
    public bool Filtered => filter.Stages > 0;

    /// <summary>Whether the edge is a step between two samples, so that it is timed to a whole sample only.</summary>
    public bool Stepped => scanner.Rise < SteppedRiseSamples;

    /// <summary>What the input shows instead of marks, with the remedy.</summary>
    public string Problem =>
        marks.Locked
            ? "pulses come, but never for two whole revolutions in a row. "
                + "Check for lost samples and missing pulses, and the number of marks per turn."
            : learner.Problem.Describe();

    /// <summary>The oldest sample that may yet be needed.</summary>
    public long OldestNeeded(long end)
    {
        if (!marks.Locked)
            return end - (quiet is { IsResting: true } ? RestingAfter * learningInterval : keptUnlocked);
        return Math.Max(end - MostSamples, (long)(marks.Last - KeptPeriods * marks.Period) - KeptMargin);
    }

    public void Restart(long index)
    {
        marks.Restart();
        quiet?.Wake();
        scanner = new PulseScanner(scanner.Shape, index);
        if (filter.Stages > 0)
            filter = new SpikeFilter(filter.Stages);
        PostponeLearning(index, learningInterval);
    }

    public void Process(ReadOnlySpan<float> x, long origin)
    {
        Scan(x, origin);
        long end = origin + x.Length;
        if (marks.Locked)
        {
            PostponeLearning(end, ShortLook * learningInterval);
            learner.Forget();
            quiet?.Wake();
            marks.ShortestPeriod = 0;
        }
        else if (end >= nextLearning)
        {
            nextLearning = end + learningInterval;
            Search(x, origin);
        }
    }

    /// <param name="whole">Whether the signal ends here for good.</param>
    public void Finish(ReadOnlySpan<float> x, long origin, bool whole)
    {
        if (!marks.Locked && (whole || !learnt))
            Learn(x, origin, keptUnlocked, whole: whole && marks.Marks == 0);
        if (learnt)
            marks.Finish(scanner.UnfinishedEdge, whole);
    }

    /// <summary>Whether a mark has come lately enough for the shaft to count as turning.</summary>
    public bool Turning(long now) => now - marks.Last < Math.Max(rate, StoppedPeriods * marks.Period);

    private static Edge EdgeOf(PulseShape shape) => shape.Sign > 0 ? Core.Edge.Rising : Core.Edge.Falling;

    private static ReadOnlySpan<float> Latest(ReadOnlySpan<float> x, long count) =>
        x[^(int)Math.Min(x.Length, count)..];

    private void PostponeLearning(long now, long wait)
    {
        nextLearning = now + wait;
        nextMiddleLook = nextLearning + (MiddleLookEvery - 1) * learningInterval;
        nextLongLook = nextLearning + (LongLookEvery - 1) * learningInterval;
    }

    private void Search(ReadOnlySpan<float> x, long origin)
    {
        long end = origin + x.Length;
        if (quiet is { IsResting: true } && !quiet.Holds(Latest(x, end - lastCheck)))
            quiet.Wake();
        lastCheck = end;

        // While the input rests, each sample is searched once.
        bool rests = quiet is { IsResting: true };
        if (rests && end - lastLook < MiddleLook * learningInterval)
            return;
        long look = rests ? end - lastLook : NextLook(end);
        lastLook = end;
        if (!Learn(x, origin, look, whole: false) && look == longestLook && x.Length >= look)
            FollowSlowPulses(x, origin);
        if (learner.WasQuiet)
            quiet?.NoteQuiet(Latest(x, look), end);
        else
            quiet?.Wake();
    }

    /// <summary>
    /// Short looks come often and long ones seldom, so a fast shaft is found at once and a slow one at all.
    /// </summary>
    private long NextLook(long now)
    {
        if (now < nextMiddleLook && now < nextLongLook)
            return ShortLook * learningInterval;
        nextMiddleLook = now + MiddleLookEvery * learningInterval;
        if (now < nextLongLook)
            return MiddleLook * learningInterval;
        nextLongLook = now + LongLookEvery * learningInterval;
        return longestLook;
    }

    private int FirstUnused(ReadOnlySpan<float> x, long origin) =>
        (int)Math.Clamp(marks.Last + 1 - origin, 0, x.Length);

    private bool Learn(ReadOnlySpan<float> x, long origin, long look, bool whole)
    {
        ReadOnlySpan<float> seen = x[(int)Math.Max(FirstUnused(x, origin), x.Length - look)..];
        bool brief = !whole && seen.Length < BriefLook * learningInterval;
        int earlierSign = marks.Marks == 0 ? 0 : scanner.Shape.Sign;
        if (learner.Learn(seen, earlierSign, whole, brief) is not { } found)
            return false;
        marks.ShortestPeriod = 0;
        Adopt(found, x, origin);
        return true;
    }

    /// <summary>
    /// A very slow shaft never has a chain of marks in one look. So a lone clear pulse is followed on trial, and only
    /// a slow chain may lock with it: a faster one is left to the learner, which checks more.
    /// </summary>
    private void FollowSlowPulses(ReadOnlySpan<float> x, long origin)
    {
        bool seenAlready = learnt && origin + x.Length - lastPulse < TrialLooks * longestLook;
        if (learner.Sighted is not { } pulse || seenAlready)
            return;
        marks.ShortestPeriod = longestLook / SlowPeriodsPerLook;
        Adopt(pulse, x, origin);
    }

    private void Adopt(LearntPulse pulse, ReadOnlySpan<float> x, long origin)
    {
        filter = new SpikeFilter(pulse.FilterStages);
        scanner = new PulseScanner(pulse.Shape, origin + FirstUnused(x, origin) + filter.Reach);
        Symmetric = pulse.Symmetric;
        learnt = true;
        marks.Restart();
        Scan(x, origin);
    }

    private void Scan(ReadOnlySpan<float> raw, long origin)
    {
        if (!learnt)
            return;
        ReadOnlySpan<float> x = filter.Clean(raw, origin);
        if (scanner.Position > origin + x.Length)
            return;
        while (scanner.Next(x, origin, out Pulse pulse))
        {
            marks.Add(pulse);
            lastPulse = pulse.Time;
            bool spike = marks.Locked && pulse.Width < marks.Width / MarkOverSpikeWidth;
            strays = spike ? strays + 1 : Math.Max(0, strays - StraysOfSpikes);
        }

        marks.AdvanceTo(Math.Min(scanner.Settled, scanner.Position - EdgeLag * marks.Period));
        if (marks.Locked && scanner.Position - marks.Last > StuckPeriods * marks.Period)
            marks.AdvanceTo(scanner.Position);
        if (strays > MostStrays)
            FilterMore();
    }

    /// <summary>Spikes that begin while the marks are locked are filtered before they can spoil the levels.</summary>
    private void FilterMore()
    {
        strays = 0;
        int stages = filter.Stages + 1;
        if (stages <= SpikeFilter.MostStages && marks.Width >= 2 * SpikeFilter.NarrowestPulse(stages))
            filter = new SpikeFilter(stages);
    }
}
