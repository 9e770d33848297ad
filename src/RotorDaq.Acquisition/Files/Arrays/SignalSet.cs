using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Arrays;

/// <summary>Picks the signals of a file that were sampled together.</summary>
internal static class SignalSet
{
    /// <summary>A shorter array beside a longer one is a setting, such as a bearing's fault frequencies.</summary>
    public const int FewestSamples = 16;

    /// <summary>Rates further apart than this share would let the signals drift against each other.</summary>
    private const double SameRateTolerance = 1e-7;

    /// <summary>The longest signal and its companions, in the file's order.</summary>
    /// <param name="part">A signal to take in place of the longest, or what holds the signals to choose from.</param>
    public static List<StoredSignal> Choose(List<StoredSignal> signals, StoredContents contents, string? part)
    {
        List<StoredSignal> offered = signals;
        StoredSignal? first = null;
        if (part is not null)
        {
            first = signals.Find(signal => IsSame(signal.FullName, part));
            if (first is null && signals.Exists(signal => IsIn(signal, part)))
                offered = signals.FindAll(signal => IsIn(signal, part));
            else
                first ??= Named(signals, part);
        }

        first ??= offered.MaxBy(signal => signal.Length)!;
        return offered.FindAll(signal => AreTogether(first, signal, contents));
    }

    /// <summary>The first few, with how many more there are.</summary>
    public static string List(IReadOnlyList<string> names)
    {
        const int MostShown = 6;
        return names.Count <= MostShown
            ? Prose.List(names)
            : Prose.List([.. names.Take(MostShown), $"{names.Count - MostShown} more"]);
    }

    private static StoredSignal Named(List<StoredSignal> signals, string part)
    {
        List<StoredSignal> named = signals.FindAll(signal => IsSame(signal.Input.Name, part));
        if (named.Count == 1)
            return named[0];
        string fault = named.Count == 0 ? "no part" : "several parts";
        List<StoredSignal> offered = named.Count == 0 ? signals : named;
        throw new InputException(
            $"The file has {fault} named '{Prose.Excerpt(part)}'. "
                + $"Name one of {List([.. offered.Select(signal => $"'{Prose.Excerpt(signal.FullName)}'")])}."
        );
    }

    private static bool IsSame(string name, string other) => name.Equals(other, StringComparison.OrdinalIgnoreCase);

    private static bool IsIn(StoredSignal signal, string part) =>
        signal.FullName.StartsWith(part, StringComparison.OrdinalIgnoreCase)
        && signal.FullName.AsSpan(part.Length) is ['.' or '/' or '[', ..];

    private static bool AreTogether(StoredSignal first, StoredSignal other, StoredContents contents)
    {
        if (ReferenceEquals(first, other))
            return true;
        bool sameRate = first.Rate == other.Rate || Math.Abs(first.Rate / other.Rate - 1 ?? 1) < SameRateTolerance;
        bool startsApart = Math.Abs((first.Start - other.Start) * first.Rate ?? 0) >= 1;
        if (!sameRate || startsApart)
            return false;
        if (first.Time is not null && other.Time is not null)
            return first.Length == other.Length && first.Time.SameAs(other.Time);
        if (first.Rate is null && (first.Time ?? other.Time) is { Kind.IsIndex: false })
            return false;
        if (first.Length == other.Length)
            return true;

        // All are read only as far as the shortest goes, which must not cost most of the longest.
        bool nearlyAsLong = 2 * Math.Min(first.Length, other.Length) >= Math.Max(first.Length, other.Length);
        bool oneHolder = first.Path[0] == other.Path[0];
        return contents.WrittenInPieces && oneHolder && nearlyAsLong && (first.Rate is not null || contents.CutShort);
    }
}
