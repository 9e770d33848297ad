using System.Numerics.Tensors;
using RotorDaq.Core;

namespace RotorDaq.Signals.Marks;

/// <summary>Why an input gives no marks, from the least to the most that was seen on it.</summary>
internal enum MarkProblem
{
    Flat,
    Noise,
    TooFew,
    Uneven,
    Hum,
}

/// <param name="Symmetric">The two states are about equally long, so the polarity is a convention.</param>
internal readonly record struct LearntPulse(PulseShape Shape, bool Symmetric);

/// <summary>Finds the pulse's polarity and levels from a stretch of the mark input. A shape counts only if marks lock with it.</summary>
internal sealed class PulseLearner(MarkSettings settings, double rate)
{
    /// <summary>Shares of the samples to ignore at each end of the range, in case wild spikes set it.</summary>
    private static readonly double[] Trims = [0, 0.002, 0.02];
    private static readonly double[] MainsHz = [50, 60, 100, 120];

    public MarkProblem Problem { get; private set; }

    public void Forget() => Problem = MarkProblem.Flat;

    /// <param name="sign">The polarity found earlier, or 0. It is kept unless the signal clearly says otherwise.</param>
    /// <param name="whole">Whether this is all there is, so that a few pulses must do.</param>
    public LearntPulse? Learn(ReadOnlySpan<float> x, int sign, bool whole)
    {
        if (x.Length < 8)
            return null;
        var levels = new Levels.LevelMeter(InputInfo.Numbered(0));
        levels.Add(x);
        (float min, float max) = (levels.Min, levels.Max);
        if (!(max - min is > 0 and < float.MaxValue))
            return null;

        float noise = Noise(x);
        (LearntPulse? Pulse, long Marks) best = (null, 0);
        foreach (double trim in Trims)
        {
            (float low, float high) = trim == 0 ? (min, max) : TrimmedRange(x, min, max, trim);
            if (high <= low)
                continue;
            double duty = HighShare(x, low, high);
            bool symmetric = Math.Abs(duty - 0.5) < 0.04 && settings.Edge == Edge.Auto;
            int polarity = settings.Edge switch
            {
                Edge.Rising => 1,
                Edge.Falling => -1,
                _ => symmetric ? (sign == 0 ? 1 : sign) : duty < 0.5 ? 1 : -1,
            };
            (PulseShape shape, long marks) = Try(x, polarity, low, high, noise, symmetric, whole);
            if (marks > best.Marks * 1.2)
                best = (new LearntPulse(shape, symmetric), marks);
        }

        return best.Pulse;
    }

    private (PulseShape Shape, long Marks) Try(ReadOnlySpan<float> x, int sign, float low, float high, float noise, bool symmetric, bool whole)
    {
        var shape = new PulseShape(sign, sign > 0 ? low : -high, sign > 0 ? high : -low, (float?)(sign * settings.Level));

        // The first pass lets the levels settle on the pulses; the second is judged.
        var scanner = new PulseScanner(shape, 0);
        for (int settling = 0; settling < 16 && scanner.Next(x, 0, out _); settling++)
            shape = scanner.Shape;
        scanner = new PulseScanner(shape, 0);
        double first = double.NaN;
        var marks = new MarkLock((time, _) => first = double.IsNaN(first) ? time : first);
        long pulses = 0;
        for (; scanner.Next(x, 0, out Pulse pulse); pulses++)
            marks.Add(pulse);
        marks.Finish(scanner.Unfinished(out double edge) ? edge : null, whole);

        // Noise can line up by chance for a few periods, but it is neither far above itself nor regular for long.
        bool clear = shape.Top - shape.Base > 10 * noise;
        bool locked = clear ? marks.Marks > 0 && marks.Marks >= 0.2 * pulses : marks.Marks >= 24 && marks.Marks >= 0.9 * pulses;
        if (!locked)
        {
            Note(!clear ? MarkProblem.Noise : pulses < MarkLock.ChainLength ? MarkProblem.TooFew : MarkProblem.Uneven);
            return (shape, 0);
        }

        double hz = rate * (marks.Marks + marks.Faults.Missed - 1) / (marks.Last - first);
        if (symmetric && IsMains(hz) && IsSine(x, high - low))
        {
            Note(MarkProblem.Hum);
            return (shape, 0);
        }

        return (shape, marks.Marks);
    }

    private void Note(MarkProblem problem) => Problem = problem > Problem ? problem : Problem;

    private static bool IsMains(double hz) => MainsHz.Any(mains => Math.Abs(hz / mains - 1) < 0.005);

    /// <summary>A sine's standard deviation is 0.35 of its range, and a square wave's 0.5.</summary>
    private static bool IsSine(ReadOnlySpan<float> x, float range) => TensorPrimitives.StdDev(x) < 0.42 * range;

    /// <summary>The noise's standard deviation, from the median step between neighbours, which edges do not move.</summary>
    private static float Noise(ReadOnlySpan<float> x)
    {
        Span<double> steps = stackalloc double[Math.Min(255, x.Length - 1)];
        for (int i = 0; i < steps.Length; i++)
        {
            // Golden-ratio places cannot fall in step with the pulses.
            int at = (int)(i * 0.6180339887 % 1 * (x.Length - 1));
            steps[i] = Math.Abs(x[at + 1] - x[at]);
        }

        return 1.05f * (float)Orders.Selection.Median(steps);
    }

    private static (float Low, float High) TrimmedRange(ReadOnlySpan<float> x, float min, float max, double trim)
    {
        Span<int> counts = stackalloc int[1024];
        float step = (max - min) / (counts.Length - 1);
        foreach (float sample in x)
            counts[Math.Clamp((int)((sample - min) / step), 0, counts.Length - 1)]++;
        int low = 0, high = counts.Length - 1;
        for (long below = counts[low]; below <= trim * x.Length; below += counts[low])
            low++;
        for (long above = counts[high]; above <= trim * x.Length; above += counts[high])
            high--;
        return (min + low * step, min + high * step);
    }

    /// <summary>
    /// The share of whole cycles spent in the high state, with wide hysteresis. A pulse that droops back to
    /// zero keeps its state until the rebound, so a sound card's pulse has its true width.
    /// </summary>
    private static double HighShare(ReadOnlySpan<float> x, float low, float high)
    {
        float lower = low + 0.25f * (high - low), upper = high - 0.25f * (high - low);
        int state = 0, inHigh = 0, first = -1, firstState = 0, highAtFirst = 0, last = -1, highAtLast = 0;
        for (int i = 0; i < x.Length; i++)
        {
            int next = x[i] > upper ? 1 : x[i] < lower ? -1 : state;
            if (next == -state && state != 0)
            {
                if (first < 0)
                    (first, firstState, highAtFirst) = (i, next, inHigh);
                else if (next == firstState)
                    (last, highAtLast) = (i, inHigh);
            }

            state = next;
            inHigh += state > 0 ? 1 : 0;
        }

        return last > first ? (double)(highAtLast - highAtFirst) / (last - first) : (double)inHigh / x.Length;
    }
}
