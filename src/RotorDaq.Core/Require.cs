using System.Diagnostics.CodeAnalysis;

namespace RotorDaq.Core;

/// <summary>Checks of users' values, which refuse by name. A value that was not given passes.</summary>
public static class Require
{
    public static void That([DoesNotReturnIf(false)] bool holds, string otherwise)
    {
        if (!holds)
            throw new InputException(otherwise);
    }

    public static void Positive(double? value, string name)
    {
        if (value is { } number && !(number > 0 && double.IsFinite(number)))
            throw new InputException($"{name} is {number}. Give a number above 0.");
    }

    public static void Within(double? value, double lowest, double highest, string name)
    {
        if (value is { } number && !(number >= lowest && number <= highest))
            throw new InputException($"{name} is {number}. Give a number from {lowest} to {highest}.");
    }

    public static void Distinct(IEnumerable<string> names, string things)
    {
        var seen = new HashSet<string>(StringComparer.OrdinalIgnoreCase);
        if (names.FirstOrDefault(name => !seen.Add(name)) is { } twice)
            throw new InputException($"Two {things} are named '{Prose.Excerpt(twice)}'. Give each its own name.");
    }
}
