using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Levels;
using RotorDaq.Signals.Marks;
using RotorDaq.Signals.Orders;
using RotorDaq.Signals.Runs;

namespace RotorDaq.Signals.Live;

/// <summary>
/// Follows a running machine and reads its last moments on demand. A gap restarts the marks and the spectrum, but
/// whole revolutions from before it stay in the average, since each carries its own phase. Not thread-safe.
/// </summary>
public sealed class LiveAnalysis
{
    /// <summary>A reading averages this long, and at least this many revolutions.</summary>
    internal const double WindowSeconds = 2;
    internal const int WindowRevolutions = 16;

    private const int ScopeRevolutions = 6;

    /// <summary>The scope shows the latest samples, without marks, once no revolution has come for this many.</summary>
    private const double ScopeStaleTurns = 4;
    private const double ScopeIdleSeconds = 0.5;

    private const int WaveformSamples = 16384;

    /// <summary>A reading is stale once no revolution has come for this long, and for this many turns.</summary>
    private const double StaleSeconds = 1.5;
    private const double StaleTurns = 10;

    /// <summary>After a gap the mark has this long to lock again, unless the last revolution is too old.</summary>
    private const double RelockSeconds = 1;
    private const double OldestBeforeGapSeconds = 3;

    /// <summary>A level needs this long, and this many turns.</summary>
    private const double ShortestLevelSeconds = 0.2;
    private const double ShortestLevelTurns = 3;

    private readonly OrderTracker? tracker;
    private readonly RecentSamples recent;
    private readonly RevolutionAverager window;
    private readonly int kept;
    private readonly LevelWindow[] levelWindows;
    private readonly PassageFinder? passages;
    private readonly Queue<double> marks = [];
    private IReadOnlyList<PassageStep> lastPassage = [];
    private MarkFaults reportedFaults;
    private double lastRevolution = double.NegativeInfinity;

    /// <summary>The samples in a whole turn, however many marks it has.</summary>
    private double lastPeriod;
    private long unbrokenFrom;
    private Capture? capture;

    public LiveAnalysis(MeasurementPlan plan)
    {
        Plan = plan;
        tracker = plan.Mark is null ? null : new OrderTracker(plan, OnRevolution);
        kept = SpectrumAverager.SizeFor(plan.Rate);
        recent = new RecentSamples(plan, kept);
        window = new RevolutionAverager(plan);
        levelWindows = [.. plan.Channels.Select((channel, row) => new LevelWindow(channel, row, plan.Rate))];
        passages = plan.HasPhase ? new PassageFinder(plan, OnPassage) : null;
    }

    /// <summary>A run-up or a coast-down has ended.</summary>
    public event Action<IReadOnlyList<PassageStep>>? Passed;

    public MeasurementPlan Plan { get; }

    /// <summary>The sample clock, just after the latest sample.</summary>
    public long Now => recent.End;

    /// <summary>Receives each revolution, until it is replaced or set to null.</summary>
    public Capture? Capture
    {
        get => capture;
        set
        {
            capture = value;
            tracker?.Listener = value?.Integrator;
        }
    }

    /// <summary>
    /// Since when the samples behind <see cref="Levels"/> are unbroken, and whether they fill a whole segment.
    /// </summary>
    internal (long Start, bool Full) Recent => (recent.Start, recent.End - recent.Start >= kept);

    /// <summary>The length of a reading in samples, which its vectors and its levels share.</summary>
    private double WindowSamples => Math.Max(WindowSeconds * Plan.Rate, WindowRevolutions * SamplesPerTurn);

    /// <summary>Zero when the shaft stands, or its speed is not known.</summary>
    private double SamplesPerTurn
    {
        get
        {
            if (window.Count > 0)
                return lastPeriod;
            return Plan.Rpm is { } rpm ? 60 * Plan.Rate / rpm : 0;
        }
    }

    public void Add(SampleBlock block)
    {
        if (block.AfterGap || block.FirstIndex != recent.End)
        {
            foreach (LevelWindow levels in levelWindows)
                levels.Break(recent, block.FirstIndex);
            unbrokenFrom = block.FirstIndex;
            recent.Restart(block.FirstIndex);
        }

        // A long block is taken in parts, or its start would leave the ring before it is measured.
        int longestPart = SpectrumAverager.HopFor(kept);
        for (int done = 0; done < block.Length; done += longestPart)
        {
            recent.Append(block, done..Math.Min(block.Length, done + longestPart));
            double windowSamples = WindowSamples;
            foreach (LevelWindow levels in levelWindows)
                levels.Advance(recent, windowSamples);
        }

        capture?.Add(block);
        tracker?.Add(block);
    }

    /// <summary>Each mark fault is reported by one reading only, and by none that is taken for its spectra.</summary>
    public Reading Read(bool withSpectra = false)
    {
        if (IsStale())
        {
            window.ClearWindow();
            passages?.Finish();
        }

        MarkFaults faults = withSpectra ? default : TakeNewFaults();
        ChannelLevels[] levels = Levels(withSpectra);
        Reading reading = ReadingBuilder.Build(Plan, tracker, window.Average(), faults, levels);
        return reading with
        {
            Channels =
            [
                .. reading.Channels.Select((channel, row) => AsSupported(channel, row, levels[row], withSpectra)),
            ],
        };
    }

    /// <summary>
    /// The last few measured revolutions, or while there are none the last half second. Looking changes no reading.
    /// </summary>
    public Scope Look()
    {
        // A revolution is measured only once the next has ended, so the newest samples have no marks yet.
        bool turning = Now - lastRevolution < ScopeStaleTurns * lastPeriod && lastRevolution > recent.Start;
        long to = turning ? Math.Min(Now, (long)(lastRevolution + lastPeriod / 2)) : Now;
        long from = Math.Max(
            recent.Start,
            to - (long)(turning ? ScopeRevolutions * lastPeriod : ScopeIdleSeconds * Plan.Rate)
        );
        return new Scope(
            Rate: Plan.Rate,
            Channels: [.. Plan.Channels.Select((_, row) => WaveformOf(row, from, to))],
            MarkInput: Plan.Mark is null ? [] : recent.ToArray(Plan.Channels.Count, from, to),
            Marks: [.. marks.Where(mark => mark >= from && mark < to - 1).Select(mark => mark - from)],
            Spectra: [.. Levels(withSpectra: true).Select(levels => levels.Spectrum)],
            Passage: passages?.Steps is { Count: >= PassageFinder.FewestSteps } steps ? [.. steps] : lastPassage
        );
    }

    /// <summary>Ends any run-up or coast-down, when no more samples will come.</summary>
    public void Finish() => passages?.Finish();

    internal Reading Judge(Average? average) =>
        ReadingBuilder.Build(Plan, tracker, average, faults: default, Levels(withSpectra: false));

    /// <summary>A reading of other orders than its own, for a balancing run.</summary>
    internal Reading Judge(MeasurementPlan plan, Average average, IReadOnlyList<ChannelLevels> levels) =>
        RunReading.Build(plan, tracker, average, faults: default, levels);

    internal Average? Latest => window.Average();

    /// <summary>A reading goes stale once revolutions stop coming, whether or not stray marks do.</summary>
    private bool IsStale()
    {
        double sinceRevolution = Now - lastRevolution;
        bool relocking =
            Now - unbrokenFrom < RelockSeconds * Plan.Rate && sinceRevolution < OldestBeforeGapSeconds * Plan.Rate;
        if (relocking)
            return false;
        double longestWait = Math.Max(StaleSeconds * Plan.Rate, StaleTurns * lastPeriod);
        return tracker is { Turning: false } || sinceRevolution > longestWait;
    }

    private MarkFaults TakeNewFaults()
    {
        MarkFaults all = tracker?.Faults ?? default;
        MarkFaults unreported = all - reportedFaults;
        reportedFaults = all;
        return unreported;
    }

    private void OnPassage(IReadOnlyList<PassageStep> steps)
    {
        lastPassage = steps;
        Passed?.Invoke(steps);
    }

    private Waveform WaveformOf(int row, long from, long to)
    {
        (double scale, string? unit) = Plan.Channels[row].Sensed;
        return new Waveform(Plan.Rate, unit, [.. recent.ToArray(row, from, to).Select(sample => scale * sample)]);
    }

    /// <summary>
    /// A short stretch resolves the low end of the band badly, and a part of a turn says nothing of the level.
    /// </summary>
    private ChannelReading AsSupported(ChannelReading channel, int row, ChannelLevels levels, bool withSpectra)
    {
        double shortest = Math.Max(
            Math.Min(kept, ShortestLevelSeconds * Plan.Rate),
            ShortestLevelTurns * SamplesPerTurn
        );
        long unbroken = recent.End - recent.Start;
        bool brief = levels.Meter.Count < shortest;
        bool briefSpectrum = unbroken < Math.Min(kept, shortest);
        bool wholeSegment = levelWindows[row].HasWholeSegment;
        bool bandUnknown = !wholeSegment && briefSpectrum && Plan.Channels[row].Integrations != 0;
        bool severityKnown = !brief && (wholeSegment || unbroken >= Math.Min(kept, Plan.Rate));
        return channel with
        {
            Rms = brief || bandUnknown ? null : channel.Rms,
            Severity = severityKnown ? channel.Severity : null,
            Spectrum = withSpectra || !briefSpectrum ? channel.Spectrum : null,
            Waveform = withSpectra
                ? WaveformOf(row, Math.Max(recent.Start, recent.End - WaveformSamples), recent.End)
                : null,
        };
    }

    internal ChannelLevels[] Levels(bool withSpectra) =>
        [.. Plan.Channels.Select((channel, row) => LevelsOf(channel, row, withSpectra))];

    private ChannelLevels LevelsOf(Channel channel, int row, bool withSpectra)
    {
        Spectrum? spectrum = null;
        if (withSpectra || !Plan.HasPhase)
        {
            using Scratch unbroken = recent.Borrow(row, recent.Start, recent.End);
            spectrum = SpectrumAverager.Of(unbroken.Floats, Plan.Rate, channel);
        }

        LevelWindow levels = levelWindows[row];
        return new ChannelLevels(levels.Meter(recent, WindowSamples), spectrum, levels.Bands(recent, WindowSamples));
    }

    private void OnRevolution(Revolution revolution)
    {
        bool followsLast = Math.Abs(revolution.Start - lastRevolution) < 0.5;
        if (!followsLast)
            marks.Enqueue(revolution.Start);
        lastRevolution = revolution.Start + revolution.Samples;
        lastPeriod = revolution.Samples;
        marks.Enqueue(lastRevolution);
        while (marks.Count > 2 * ScopeRevolutions)
            marks.Dequeue();
        window.KeepLatest(lastRevolution - WindowSeconds * Plan.Rate - lastPeriod, WindowRevolutions - 1);
        window.Add(revolution);
        passages?.Add(revolution);
    }
}
