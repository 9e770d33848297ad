using System.Text.RegularExpressions;
using RotorDaq.Acquisition.Files.Text;

namespace RotorDaq.Acquisition.Files.Arrays;

/// <summary>A signal that holds the times of others, or only counts their samples.</summary>
/// <param name="Step">The usual step at its start, in its own unit.</param>
internal sealed partial record TimeVector(StoredSignal Signal, StampKind Kind, double First, double Last, double Step)
{
    private const int ValuesExamined = 1000;

    /// <summary>Without a name to go by, nine steps in ten must be within this share of the usual one.</summary>
    private const double SteadyTolerance = 0.05;

    /// <summary>Fewer steps than this prove nothing.</summary>
    private const int FewestSteadySteps = 4;

    /// <summary>Two vectors time the same samples if their ends agree to this share of a step.</summary>
    private const double SameTolerance = 0.01;

    /// <summary>
    /// Null for an input. A name is not enough: in a well-known data set, every signal's name ends in "_time".
    /// </summary>
    public static TimeVector? Recognise(FileStream file, StoredSignal signal, double? givenSeconds)
    {
        string name = signal.Input.Name;
        bool isTimestamp = signal.Runs[0].Type == NumberType.Timestamp;
        double? seconds = isTimestamp ? 1 : givenSeconds ?? StatedSeconds(signal);
        bool named = isTimestamp || TimeName().IsMatch(name) || TimeUnits.Seconds(signal.Input.Unit) is not null;
        if (!named && !signal.LeadsMatrix)
            return null;

        var reader = new SignalReader(file, signal);
        double[] values = new double[Math.Min(signal.Length, ValuesExamined)];
        reader.Read(values);
        double last = reader.ReadLast();
        double[] steps = [.. values.Zip(values.Skip(1), (earlier, later) => later - earlier).Order()];

        // A single rise may be the first pulse of a mark.
        bool risesAgain = steps[Math.Max(0, steps.Length - 2)] > 0;
        if (!(steps[0] >= 0 && risesAgain && last > values[0]))
            return null;

        // Where stamps repeat, the middle step is none or too long.
        double step = steps[0] > 0 ? steps[steps.Length / 2] : steps.Average();
        int steady = steps.Count(other => Math.Abs(other - step) < SteadyTolerance * step);
        bool isSteady = steps.Length >= FewestSteadySteps && 10 * steady >= 9 * steps.Length;
        if (!named && !isSteady && givenSeconds is null)
            return null;
        bool counts = !named && seconds is null && step == 1;
        return new TimeVector(signal, new StampKind(name, seconds, IsIndex: counts), values[0], last, step);
    }

    public bool SameAs(TimeVector other) =>
        Math.Abs(First - other.First) <= SameTolerance * Step && Math.Abs(Last - other.Last) <= SameTolerance * Step;

    /// <summary>The unit may end the name, as in "time_ms".</summary>
    private static double? StatedSeconds(StoredSignal signal) =>
        TimeUnits.Seconds(signal.Input.Unit)
        ?? TimeUnits.Seconds(signal.Input.Name.TrimEnd(')', ']').Split('_', ' ', '(', '[')[^1]);

    [GeneratedRegex(
        @"^(t|tt|ts|tout|tvec|t[0-9]+|t[_ ].*|.*_t|secs?|seconds|elapsed)$|time|zeit",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex TimeName();
}
