using System.Buffers;
using System.Numerics.Tensors;
using RotorDaq.Core;
using RotorDaq.Signals.Levels;

namespace RotorDaq.Signals.Marks;

/// <summary>
/// Finds the pulse's polarity and levels from a stretch of the mark input. A shape counts only if marks lock with it.
/// </summary>
internal sealed class PulseLearner(MarkSettings settings, double rate, float resolution)
{
    /// <summary>A clear pulse is this many times as high as the noise.</summary>
    private const float ClearOfNoise = 10;

    /// <summary>
    /// The whole range of a long stretch of noise stays under this many times its standard deviation.
    /// </summary>
    private const float RangeOfNoise = 14;

    /// <summary>Pulses under this many samples wide may be spikes, and give way to wider ones.</summary>
    private const double SpikeWidth = 4.5;

    private const double ClearlyWider = 2.5;

    /// <summary>A state that lasts over this share of a period is not the pulse.</summary>
    private const double LongerState = 0.6;

    /// <summary>
    /// Up to this many samples of spikes for each mark are left to the lock, which counts them as false pulses.
    /// </summary>
    private const double FewSpikes = 4;

    /// <summary>A pulse under this many samples wide is a single sample.</summary>
    private const double OneSample = 1.6;

    /// <summary>
    /// Single samples that come this often, and this close together, are switching and no shaft's mark.
    /// </summary>
    private const double SwitchingHz = 500;
    private const double SwitchingPeriod = 10;

    private const int FewestSamples = 8;

    /// <summary>A quiet input flickers by fewer counts than this, and some flickers come evenly by chance.</summary>
    private const float FlickerCounts = 4.5f;

    /// <summary>A stretch is filtered only if it is this many times as long as the filter's reach.</summary>
    private const int FewestReaches = 8;

    /// <summary>With about a spike for each mark, the marks may be the spikes.</summary>
    private const double SuspectSpikes = 0.5;

    /// <summary>A trimmed range is preferred when it gives this many times the marks.</summary>
    private const double ClearlyMore = 1.2;

    /// <summary>A duty this close to a half does not tell the polarity.</summary>
    private const double SymmetricDuty = 0.04;

    private const int SettlingPulses = 16;

    /// <summary>Noise never gives this many marks that are also this share of its pulses.</summary>
    private const int RegularMarks = 24;
    private const double RegularShare = 0.9;

    /// <summary>With marks for less than this share of the pulses, the lock was chance.</summary>
    private const double LeastMarkShare = 0.2;

    /// <summary>Pulses that are not clear are noise once this many of them, and over half, were no marks.</summary>
    private const int MostIrregular = 64;

    private const double MainsTolerance = 0.005;

    /// <summary>A sine's standard deviation is 0.35 of its range, and a square wave's 0.5.</summary>
    private const double SineDeviation = 0.42;

    /// <summary>Shares of the samples to ignore at each end of the range, in case wild spikes set it.</summary>
    private static readonly double[] Trims = [0, 0.002, 0.02];
    private static readonly double[] MainsHz = [50, 60, 100, 120];

    public MarkProblem Problem { get; private set; }

    /// <summary>A clear pulse that the last stretch held too few of, as it does when the shaft is very slow.</summary>
    public LearntPulse? Sighted { get; private set; }

    /// <summary>Whether the last stretch held nothing like a pulse.</summary>
    public bool WasQuiet { get; private set; }

    public void Forget() => Problem = MarkProblem.Flat;

    /// <param name="sign">
    /// The polarity found earlier, or 0. It is kept unless the signal clearly says otherwise.
    /// </param>
    /// <param name="whole">Whether this is all there is, so that a few pulses must do.</param>
    /// <param name="brief">Whether a wide pulse could still be missing from so short a stretch.</param>
    public LearntPulse? Learn(ReadOnlySpan<float> x, int sign, bool whole, bool brief)
    {
        Sighted = null;
        LearntPulse? best = x.Length < FewestSamples ? null : BestReading(x, filterStages: 0, sign, whole);
        WasQuiet = best is null;
        if (best is null)
            return null;

        if (best.Problem is not null || best.Width < SpikeWidth || best.SpikesPerMark > SuspectSpikes)
            best = WithoutSpikes(x, best, sign, whole, brief);
        if (best.Problem is null && best.Width < OneSample && brief)
            best = best with { Problem = MarkProblem.TooFew };
        if (best.Problem is not { } problem)
            return best;

        WasQuiet = best.IsPlainNoise;
        if (problem > Problem)
            Problem = problem;
        if (problem == MarkProblem.TooFew && best.Pulses > 0 && best.Width >= SpikeWidth)
            Sighted = best;
        return null;
    }

    private static bool IsBetter(LearntPulse filtered, LearntPulse best, bool whole, bool brief)
    {
        if (filtered.Width < SpikeFilter.NarrowestPulse(filtered.FilterStages))
            return false;
        bool wider =
            best.Width < SpikeFilter.NarrowestPulse(filtered.FilterStages)
            && filtered.Width > ClearlyWider * best.Width;
        bool cleaner =
            best.SpikesPerMark > FewSpikes
            && filtered.SpikesPerMark < best.SpikesPerMark
            && (filtered.Width > best.Width / 2 || best.Share > LongerState);
        if (filtered.Problem is null)
            return best.Problem is not null || wider || cleaner;
        if (best.Problem is not null)
            return filtered.Problem == MarkProblem.TooFew && best.Problem != MarkProblem.TooFew;

        // Spikes must not be locked on while a chain of the wide pulses is still to come.
        bool toCome = filtered.Pulses > 2 || (!whole && (brief || filtered.Pulses > 1));
        return wider && toCome && filtered.Problem != MarkProblem.Noise;
    }

    private static bool IsMains(double hz) => MainsHz.Any(mains => Math.Abs(hz / mains - 1) < MainsTolerance);

    /// <summary>
    /// What lies beyond the shape's levels is cut off, or a few real pulses would disguise the hum under them.
    /// </summary>
    private static bool IsSine(ReadOnlySpan<float> x, PulseShape shape)
    {
        using var room = new Scratch(x.Length);
        Span<float> within = room.Floats;
        TensorPrimitives.Multiply(x, shape.Sign, within);
        TensorPrimitives.Clamp(within, shape.Base, shape.Top, within);
        return TensorPrimitives.StdDev<float>(within) < SineDeviation * (shape.Top - shape.Base);
    }

    /// <summary>The shape after its levels have adapted to the first pulses.</summary>
    private static PulseShape Settled(ReadOnlySpan<float> x, PulseShape shape)
    {
        var scanner = new PulseScanner(shape, start: 0);
        for (int i = 0; i < SettlingPulses && scanner.Next(x, origin: 0, out _); i++)
            shape = scanner.Shape;
        return shape;
    }

    private LearntPulse WithoutSpikes(ReadOnlySpan<float> x, LearntPulse best, int sign, bool whole, bool brief)
    {
        float[] copy = ArrayPool<float>.Shared.Rent(x.Length);
        x.CopyTo(copy);
        for (int stages = 1; stages <= SpikeFilter.MostStages; stages++)
        {
            // The filter leaves the two ends as they were.
            int reach = SpikeFilter.ReachOf(stages);
            if (x.Length < FewestReaches * reach + FewestSamples)
                break;
            SpikeFilter.ApplyStage(copy.AsSpan(0, x.Length), stages);
            LearntPulse? filtered = BestReading(copy.AsSpan(reach, x.Length - 2 * reach), stages, sign, whole);
            if (filtered is not null && IsBetter(filtered, best, whole, brief))
                best = filtered;
        }

        ArrayPool<float>.Shared.Return(copy);
        return best;
    }

    /// <summary>Null when the stretch is flat, or was filtered and holds only noise.</summary>
    private LearntPulse? BestReading(ReadOnlySpan<float> x, int filterStages, int sign, bool whole)
    {
        var levels = new LevelMeter(InputInfo.Numbered(0));
        levels.Add(x);
        float range = levels.Max - levels.Min;
        if (!(range is > 0 and < float.MaxValue))
            return null;

        // A digital line is sent as 0 and 1, which is no flicker.
        bool isDigital = levels.Min == 0 && levels.Max == resolution;
        if (range < FlickerCounts * resolution && !isDigital)
            return null;
        float noise = MarkLevels.Noise(x, 1 + 2 * SpikeFilter.ReachOf(filterStages));
        if (filterStages > 0 && range < RangeOfNoise * noise)
            return null;

        LearntPulse? best = null;
        foreach (double trim in Trims)
        {
            float low = levels.Min;
            float high = levels.Max;
            if (trim > 0)
                (low, high) = MarkLevels.TrimmedRange(x, levels.Min, levels.Max, trim);
            if (high <= low)
                continue;
            LearntPulse guess = Guess(x, low, high, sign) with { FilterStages = filterStages };
            LearntPulse tried = Try(x, guess, noise, whole);

            // Spikes can mislead the duty. The marks themselves then show that the longer state was taken for the
            // pulse.
            if (tried.Share > LongerState && settings.Edge == Edge.Auto && !guess.Symmetric)
                tried = Try(x, guess with { Shape = ShapeOf(rises: guess.Shape.Sign < 0, low, high) }, noise, whole);
            if (
                best is null
                || tried.Marks > best.Marks * ClearlyMore
                || (best.Marks == 0 && tried.Problem > best.Problem)
            )
                best = tried;
        }

        if (best is not { Marks: > 0 })
            return best;
        return best with { SpikesPerMark = (double)MarkLevels.Spikes(x, range) / best.Marks };
    }

    private LearntPulse Guess(ReadOnlySpan<float> x, float low, float high, int earlierSign)
    {
        double duty = MarkLevels.HighShare(x, low, high);
        bool symmetric = Math.Abs(duty - 0.5) < SymmetricDuty && settings.Edge == Edge.Auto;
        bool rises = settings.Edge switch
        {
            Edge.Rising => true,
            Edge.Falling => false,
            _ => symmetric ? earlierSign >= 0 : duty < 0.5,
        };
        return new LearntPulse(ShapeOf(rises, low, high)) { Symmetric = symmetric };
    }

    private PulseShape ShapeOf(bool rises, float low, float high) =>
        rises
            ? new PulseShape(Sign: 1, Base: low, Top: high, FixedLevel: (float?)settings.Level)
            : new PulseShape(Sign: -1, Base: -high, Top: -low, FixedLevel: (float?)-settings.Level);

    private LearntPulse Try(ReadOnlySpan<float> x, LearntPulse guess, float noise, bool whole)
    {
        PulseShape shape = Settled(x, guess.Shape);
        var scanner = new PulseScanner(shape, start: 0);
        double firstMark = double.NaN;
        double lastMark = double.NaN;
        (int Count, double Samples) wholePeriods = default;
        void OnMark(double time, bool follows)
        {
            if (double.IsNaN(firstMark))
                firstMark = time;
            else if (follows)
                wholePeriods = (wholePeriods.Count + 1, wholePeriods.Samples + time - lastMark);
            lastMark = time;
        }

        // Noise can line up by chance for a few periods, but it is neither far above itself nor regular for long.
        bool clear = shape.Top - shape.Base > ClearOfNoise * noise;
        var marks = new MarkLock(OnMark);
        long pulses = 0;
        double widths = 0;
        LearntPulse Counted() => guess with { Shape = shape, Pulses = pulses, Width = widths / Math.Max(1, pulses) };
        while (scanner.Next(x, origin: 0, out Pulse pulse))
        {
            marks.Add(pulse);
            widths += pulse.Width;
            pulses++;
            if (!clear && pulses - marks.Marks > Math.Max(MostIrregular, marks.Marks))
                return Counted() with { Problem = MarkProblem.Noise, IsPlainNoise = true };
        }

        marks.Finish(scanner.UnfinishedEdge, whole);
        LearntPulse found = Counted();
        bool regular = guess.FilterStages == 0 && marks.Marks >= RegularMarks && marks.Marks >= RegularShare * pulses;
        if (!clear && !regular)
            return found with { Problem = MarkProblem.Noise };
        if (marks.Marks == 0 || marks.Marks < LeastMarkShare * pulses)
        {
            MarkProblem uneven = found.Width < OneSample ? MarkProblem.TooShort : MarkProblem.Uneven;
            return found with { Problem = pulses < MarkLock.ChainLength ? MarkProblem.TooFew : uneven };
        }

        double hz = rate * (marks.Marks + marks.Faults.Missed - 1) / (marks.Last - firstMark);

        // Real pulses interrupt a hum, and its periods between them are then the only true ones.
        bool isAtMains = IsMains(hz) || IsMains(rate * wholePeriods.Count / wholePeriods.Samples);
        if (guess.Symmetric && isAtMains && IsSine(x, guess.Shape))
            return found with { Problem = MarkProblem.Hum };
        if (marks.Width < OneSample && hz > SwitchingHz * settings.PerTurn && rate / hz < SwitchingPeriod)
            return found with { Problem = MarkProblem.Spikes };
        return found with { Marks = marks.Marks, Width = marks.Width, Share = marks.Width * hz / rate };
    }
}
