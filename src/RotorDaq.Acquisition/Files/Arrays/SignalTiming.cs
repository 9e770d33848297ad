using RotorDaq.Acquisition.Files.Text;
using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Arrays;

/// <summary>
/// Gives each signal the time vector and the rate that stand nearest to it in the file. Where they leave doubt it gets
/// no rate, but the reason.
/// </summary>
internal sealed class SignalTiming
{
    /// <summary>Two statements of a rate agree within this share.</summary>
    private const double RateTolerance = 0.005;

    /// <summary>The same for a rate and the first steps of a time, which may be rounded or jitter.</summary>
    private const double StepTolerance = 0.05;

    /// <summary>A signal under this share of the longest beside it may have been sampled more slowly.</summary>
    private const double LeastShareOfLongest = 0.9;

    /// <summary>The units that a time may have without saying so, in seconds.</summary>
    private static readonly double[] UsualUnits = [1, 1e-3, 1e-6, 1e-9, 86400];

    private readonly List<StoredSignal> inputs = [];
    private readonly List<(TimeVector Time, bool StandsApart)> times;
    private readonly List<(RateName Name, bool StandsApart)> rates;

    public SignalTiming(FileStream file, StoredContents contents, string? timeUnit)
    {
        bool withoutTime = "none".Equals(timeUnit, StringComparison.OrdinalIgnoreCase);
        double? givenSeconds = TimeUnits.Seconds(timeUnit);
        Require.That(
            timeUnit is null || withoutTime || givenSeconds is not null,
            $"The time unit '{Prose.Excerpt(timeUnit)}' is unknown. Give s, ms, us, ns, days or none."
        );
        bool seekTimes = contents.MayHoldTimes && !withoutTime;
        List<TimeVector> found = [];
        foreach (StoredSignal signal in contents.Signals.Where(signal => signal.Length >= 2))
        {
            if (seekTimes && TimeVector.Recognise(file, signal, givenSeconds) is { } time)
                found.Add(time);
            else if (signal.Runs[0].Type != NumberType.Timestamp)
                inputs.Add(signal);
        }

        IEnumerable<RateName> named = contents.Numbers.Select(RateName.Recognise).OfType<RateName>();
        rates = [.. named.Take(StoredContents.MostSignals).Select(rate => (rate, StandsApart(rate.Number.Path)))];
        times = [.. found.Select(time => (time, StandsApart(time.Signal.Path)))];
        List<StoredSignal> timed = [.. inputs.Select(WithRate).Select(WithTime)];
        Signals = [.. timed.Select(signal => WithoutRateOfLonger(signal, timed))];
    }

    /// <summary>The signals that are no times.</summary>
    public List<StoredSignal> Signals { get; }

    public IEnumerable<TimeVector> Times => times.Select(entry => entry.Time);

    private static bool Agree(double rate, double other) => Math.Abs(rate / other - 1) < RateTolerance;

    private static int SharedNames(string[] path, string[] other) => path.AsSpan().CommonPrefixLength(other);

    /// <summary>Whether the signal is inside the struct or group that holds this rate or time.</summary>
    private static bool IsInHolder(string[] path, StoredSignal signal) =>
        SharedNames(path, signal.Path) >= Array.FindLastIndex(path, name => !name.StartsWith('['));

    private static List<T> Nearest<T>(IEnumerable<T> candidates, Func<T, string[]> path, StoredSignal signal) =>
        [
            .. candidates.GroupBy(other => SharedNames(path(other), signal.Path)).MaxBy(group => group.Key)?.ToList()
                ?? [],
        ];

    private static bool IsAbout(RateName rate, StoredSignal signal)
    {
        string name = signal.Input.Name;
        bool isNumber = rate.Subject.All(char.IsAsciiDigit);
        if (isNumber)
            return rate.Subject.Length > 0 && name[name.TrimEnd("0123456789".ToCharArray()).Length..] == rate.Subject;
        return name.Split('_', ' ', '[').Contains(rate.Subject, StringComparer.OrdinalIgnoreCase);
    }

    private static string Describe(IEnumerable<RateName> rates) =>
        Prose.List(
            rates.Take(3).Select(rate => $"'{Prose.Excerpt(rate.Name)}' = {Prose.Number(rate.Number.Value, 6)}")
        );

    private static bool Fits(TimeVector time, double rate)
    {
        double[] units = time.Kind.Seconds is { } seconds ? [seconds] : UsualUnits;
        return time.Kind.IsIndex
            || time.Step == 0
            || Array.Exists(units, unit => Math.Abs(time.Step * unit * rate - 1) < StepTolerance);
    }

    private static StoredSignal WithoutRateOfLonger(StoredSignal signal, List<StoredSignal> all)
    {
        if (signal.RateSource is null || signal.Time is { Kind.IsIndex: false })
            return signal;
        long longest = all.Where(other => other.RateSource == signal.RateSource).Max(other => other.Length);
        if (signal.Length >= LeastShareOfLongest * longest)
            return signal;
        return signal with
        {
            Rate = null,
            RateSource = null,
            RateDoubt =
                $"The rate in '{Prose.Excerpt(signal.RateSource)}', {Prose.Number(signal.Rate ?? 0, 6)} Hz, "
                + "may be only that of the longer signals.",
        };
    }

    /// <summary>A struct of settings holds no signal, so its rate or time is meant for signals outside it.</summary>
    private bool StandsApart(string[] path) =>
        !inputs.Exists(input => input.Length >= SignalSet.FewestSamples && IsInHolder(path, input));

    private StoredSignal WithRate(StoredSignal signal)
    {
        if (signal.Rate is not null)
            return signal;
        List<RateName> inReach =
        [
            .. rates
                .Where(rate => rate.StandsApart || IsInHolder(rate.Name.Number.Path, signal))
                .Select(rate => rate.Name),
        ];
        List<RateName> usable = inReach.FindAll(rate => rate.IsClear && IsAbout(rate, signal));
        if (usable.Count == 0)
            usable = inReach.FindAll(rate => rate.IsClear && rate.Subject.Length == 0);
        List<RateName> nearest = Nearest(usable, rate => rate.Number.Path, signal);
        if (nearest.Count == 0 && inReach.Count > 0)
            return signal with
            {
                RateDoubt =
                    $"The file has {Describe(inReach)}, which may be no sample rate of '{Prose.Excerpt(signal.FullName)}'.",
            };
        if (nearest.Count == 0)
            return signal;
        if (!nearest.TrueForAll(rate => Agree(rate.Rate, nearest[0].Rate)))
            return signal with { RateDoubt = $"The file gives different sample rates: {Describe(nearest)}." };
        return signal with { Rate = nearest[0].Rate, RateSource = string.Join('.', nearest[0].Number.Path) };
    }

    private StoredSignal WithTime(StoredSignal signal)
    {
        IEnumerable<TimeVector> asLong = times
            .Where(entry => entry.StandsApart || IsInHolder(entry.Time.Signal.Path, signal))
            .Select(entry => entry.Time)
            .Where(time => time.Signal.Length == signal.Length);
        List<TimeVector> nearest = Nearest(asLong, time => time.Signal.Path, signal);
        if (nearest.Count == 0)
            return signal;

        // A clock is usually coarser than an elapsed time beside it.
        TimeVector chosen = nearest.MinBy(time => time.Signal.Runs[0].Type == NumberType.Timestamp)!;
        TimeVector? other = nearest.Find(time => !Fits(time, 1 / (chosen.Step * (chosen.Kind.Seconds ?? 1))));
        if (other is not null && !other.SameAs(chosen) && other.Signal.Runs[0].Type != NumberType.Timestamp)
        {
            string names = $"'{Prose.Excerpt(chosen.Kind.Column)}' or '{Prose.Excerpt(other.Kind.Column)}'";
            string doubt = $"The time of '{Prose.Excerpt(signal.FullName)}' may be {names}, and they differ.";
            return signal.Rate is null ? signal with { RateDoubt = doubt } : signal;
        }

        if (signal.Rate is not { } rate || Fits(chosen, rate))
            return signal with { Time = chosen, RateDoubt = null };
        return signal with
        {
            Rate = null,
            RateSource = null,
            RateDoubt =
                $"The file gives a rate of {Prose.Number(rate, 6)} Hz, but its time "
                + $"'{Prose.Excerpt(chosen.Kind.Column)}' rises by {Prose.Number(chosen.Step)} a sample.",
        };
    }
}
