using RotorDaq.Core;
using RotorDaq.Signals.Levels;
using RotorDaq.Signals.Marks;
using RotorDaq.Signals.Orders;
using RotorDaq.Signals.Runs;

namespace RotorDaq.Signals;

/// <summary>Analyses a whole recording block by block, in memory that does not grow with its length.</summary>
public sealed class RecordingAnalysis
{
    /// <summary>How many samples of all inputs may be kept while a very slow shaft is being found.</summary>
    private const long SpareSamples = 1 << 23;

    /// <summary>With revolutions in less than this share of the recording, the mark counts as lost.</summary>
    private const double LeastMarkedShare = 0.6;

    /// <summary>The two halves found the same mark when they time it within this many samples.</summary>
    private const double SameMarkSamples = 0.5;

    private readonly MeasurementPlan plan;
    private readonly OrderTracker? tracker;
    private readonly RevolutionAverager averager;
    private readonly LevelRecorder[] levels;
    private readonly SpeedPassage[] passages;
    private readonly bool forBalancing;
    private long samples;
    private long gaps;

    /// <summary>The part of the sample clock that counts, where this is one half of a recording.</summary>
    private (long From, long To) kept = (0, long.MaxValue);

    /// <summary>The first mark after the seam, and the faults that had been counted by then.</summary>
    private double seamMark = double.NaN;
    private MarkFaults faultsAtSeam;

    /// <summary>What the tracker's own count is over that of the whole recording.</summary>
    private MarkFaults faultsBefore;

    /// <param name="withSpectra">Takes a spectrum of every channel, not only of those that need one.</param>
    /// <param name="speeds">Speeds in rpm to read separately, through <see cref="AtSpeed"/>.</param>
    /// <param name="rpmIsNominal">
    /// Takes the plan's speed as right to 5 % only. Amplitudes then come from the spectrum, without a phase.
    /// </param>
    public RecordingAnalysis(
        MeasurementPlan plan,
        bool withSpectra = false,
        IEnumerable<double>? speeds = null,
        bool rpmIsNominal = false
    )
        : this(plan, withSpectra, speeds, rpmIsNominal, forBalancing: false) { }

    /// <param name="forBalancing">
    /// Whether the readings are for a balancing run, which takes a closer fit and more evidence.
    /// </param>
    internal RecordingAnalysis(
        MeasurementPlan plan,
        bool withSpectra,
        IEnumerable<double>? speeds,
        bool rpmIsNominal,
        bool forBalancing
    )
    {
        this.forBalancing = forBalancing;
        this.plan = plan;
        averager = new RevolutionAverager(plan);
        bool knowsAngle = plan.Mark is not null || (plan.Rpm is not null && !rpmIsNominal);
        tracker = knowsAngle ? new OrderTracker(plan, OnRevolution, SpareSamples / (plan.Channels.Count + 1)) : null;
        levels =
        [
            .. plan.Channels.Select(channel => new LevelRecorder(
                channel,
                plan.Rate,
                withSpectrum: withSpectra || ReadingBuilder.NeedsSpectrum(plan, channel),
                forBalancing
            )),
        ];
        passages = [.. (speeds ?? []).Select(rpm => new SpeedPassage(plan, rpm))];
    }

    /// <summary>Sees every revolution as it is found.</summary>
    public RevolutionHandler? Observer { get; set; }

    /// <summary>False when the caller will not look at the spectra of a reading that has a phase.</summary>
    internal bool WantsPeaks { get; init; } = true;

    /// <summary>A fractional order's phase counts from the first mark, which a second half does not see.</summary>
    internal bool CanBeHalved => plan.FractionalOrders.Count == 0;

    /// <summary>Whether every revolution of the kept part has been seen.</summary>
    internal bool PastSeam { get; private set; }

    public void Add(SampleBlock block)
    {
        tracker?.Add(block);
        int skip = (int)Math.Clamp(kept.From - block.FirstIndex, 0, block.Length);
        int end = (int)Math.Clamp(kept.To - block.FirstIndex, skip, block.Length);
        PastSeam |= tracker is null && block.EndIndex >= kept.To;
        if (end == skip)
            return;
        foreach (LevelRecorder recorder in levels)
            recorder.Add(block, skip..end);
        bool atVeryStart = samples == 0 && kept.From <= 0;
        if (block.AfterGap && skip == 0 && !atVeryStart)
            gaps++;
        samples += end - skip;
    }

    /// <exception cref="InputException">There are no marks, or too few revolutions.</exception>
    public Reading Finish()
    {
        Require.That(samples > 1, "There are no samples to analyse. Check the file, and the times asked for.");
        tracker?.Finish();
        Average? average = averager.Average();
        if (tracker is not null && average is null)
        {
            throw new InputException(
                plan.Mark is not null
                    ? tracker.MarkProblem
                    : $"The recording holds fewer than two whole revolutions in a row at {plan.Rpm:0} rpm. "
                        + "Record for longer, or check the rate."
            );
        }

        Reading reading = Read(average, (tracker?.Faults ?? default) - faultsBefore);
        List<Warning> warnings = [.. reading.Warnings];
        if (!forBalancing && plan.HasPhase && average is not null)
            warnings.AddRange(RunReading.DriftWarnings(plan, tracker, average, reading));
        if (gaps > 0)
            warnings.Add(
                new Warning(
                    "gaps",
                    $"Samples are missing in {Prose.Count(gaps, "place")}. The revolutions around each were left out."
                )
            );
        if (average is not null && CoversTooLittle(average))
        {
            warnings.Add(
                new Warning(
                    "markLost",
                    $"Marks were found in only {Prose.Percent(average.Seconds * plan.Rate / samples)} of the "
                        + "recording, while the overall level covers all of it. "
                        + "If the shaft turned throughout, check the pickup."
                )
            );
        }

        return reading with
        {
            Warnings = warnings,
        };
    }

    /// <summary>
    /// After <see cref="Finish"/>: the reading where the shaft dwelt at, or ran through, one of the speeds given.
    /// </summary>
    public Reading AtSpeed(double rpm)
    {
        SpeedPassage passage = passages.First(candidate => candidate.Rpm == rpm);
        Average? dwell = passage.Dwell;
        if ((passage.Passed ?? passage.Fit()) is { } passed)
            return Read(passed, faults: default);
        if (dwell is { Revolutions: >= ReadingBuilder.FewestRevolutions })
            return Read(dwell, faults: default);
        throw new InputException(
            passage.TooFast
                ? $"The shaft runs through {rpm:0} rpm in too few revolutions. "
                    + "Change speed more slowly, or dwell there."
                : $"The shaft is never within {Prose.Percent(SpeedPassage.Band)} of {rpm:0} rpm for long "
                    + "enough. Record that speed too."
        );
    }

    /// <summary>After <see cref="Finish"/>: the steady part of a recording that also holds a start or a stop.</summary>
    /// <param name="rpm">The speed to prefer, if the shaft dwelt at several.</param>
    internal SteadyPart? FindSteadyPart(double? rpm) =>
        averager.Average()?.Series is { } series ? SteadyPart.Find(series.Stretches, plan.Rate, rpm) : null;

    internal void KeepFrom(long index) => kept.From = index;

    internal void KeepUntil(long index) => kept.To = index;

    /// <summary>
    /// Takes in the half that comes before this one. False if the two did not follow the same mark right across the
    /// seam.
    /// </summary>
    internal bool TryFollow(RecordingAnalysis first)
    {
        bool sameMark = Math.Abs(first.seamMark - seamMark) < SameMarkSamples && first.tracker?.Edge == tracker?.Edge;
        if (!first.PastSeam || (tracker is not null && !sameMark))
            return false;
        averager.Follow(first.averager);
        for (int i = 0; i < levels.Length; i++)
            levels[i].Follow(first.levels[i]);
        samples += first.samples;
        gaps += first.gaps;
        faultsBefore = faultsAtSeam - first.faultsAtSeam;
        return true;
    }

    /// <summary>Three turns are allowed for the two ends, where no revolution is whole.</summary>
    private bool CoversTooLittle(Average average)
    {
        double endSeconds = 3 * 60 / average.Rpm;
        return (average.Seconds + endSeconds) * plan.Rate < LeastMarkedShare * samples;
    }

    private Reading Read(Average? average, MarkFaults faults)
    {
        ChannelLevels[] measured =
        [
            .. levels.Select(recorder => recorder.Read(withLines: WantsPeaks || !plan.HasPhase)),
        ];
        return forBalancing && plan.HasPhase && average is not null
            ? RunReading.Build(plan, tracker, average, faults, measured)
            : ReadingBuilder.Build(plan, tracker, average, faults, measured);
    }

    private void OnRevolution(Revolution revolution)
    {
        if (revolution.Start < kept.From && kept.From > 0)
            return;
        if (double.IsNaN(seamMark) && (kept.From > 0 || revolution.Start >= kept.To))
        {
            seamMark = revolution.Start;
            faultsAtSeam = tracker?.Faults ?? default;
            PastSeam = kept.From == 0;
        }
        if (PastSeam)
            return;
        averager.Add(revolution);
        foreach (SpeedPassage passage in passages)
            passage.Add(revolution);
        Observer?.Invoke(revolution);
    }
}
