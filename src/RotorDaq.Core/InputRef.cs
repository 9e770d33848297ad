using System.Globalization;
using System.Text.Json.Serialization;
using RotorDaq.Core.Json;

namespace RotorDaq.Core;

/// <summary>An input, given by its number from 1 or by its name. "name:2" is the input whose name is 2.</summary>
[JsonConverter(typeof(TextValueConverter<InputRef>))]
public readonly record struct InputRef(string Text) : ITextValue<InputRef>
{
    private const string ByName = "name:";

    public InputRef(int number)
        : this(number.ToString(CultureInfo.InvariantCulture)) { }

    public static InputRef Parse(string text) => new(text.Trim());

    /// <summary>The input's place among <paramref name="names"/>, from 0. A number wins over a name.</summary>
    public int IndexIn(IReadOnlyList<string> names)
    {
        if (PlaceByNumber(names) is { } place)
            return place;

        // A column headed "tach (V)" is named "tach", and may be asked for either way.
        string named = Text.StartsWith(ByName, StringComparison.OrdinalIgnoreCase)
            ? Text[ByName.Length..].Trim()
            : Text;
        foreach (string wanted in (string[])[Text, named, WithoutUnit(named)])
        {
            int[] found = PlacesOf(wanted, names);
            Require.That(
                found.Length < 2,
                $"Several inputs are named '{Prose.Excerpt(wanted)}'. "
                    + $"Give the number instead: {Prose.List(found.Select(i => $"{i + 1}"), "or")}."
            );
            if (found.Length == 1)
                return found[0];
        }

        string listed = string.Join(
            ", ",
            names.Select((name, i) => name == $"input {i + 1}" ? $"{i + 1}" : $"{i + 1} ({name})")
        );
        throw new InputException($"There is no input '{Prose.Excerpt(Text)}'. The inputs are {listed}.");
    }

    /// <summary>Null unless this is the number of one input and the name of another.</summary>
    public Warning? DoubtIn(IReadOnlyList<string> names)
    {
        if (
            PlaceByNumber(names) is not { } place
            || PlacesOf(Text, names) is not [int other, ..]
            || names[place] == Text
        )
            return null;
        return new Warning(
            "numberIsName",
            $"{Text} was taken as input number {Text}, which is named '{Prose.Excerpt(names[place])}'. "
                + $"But input number {other + 1} is named '{Text}'. If that one was meant, give {ByName}{Text}."
        );
    }

    /// <summary>The warnings of <see cref="DoubtIn"/> for those of the inputs that are given.</summary>
    public static IEnumerable<Warning> DoubtsIn(IReadOnlyList<string> names, IEnumerable<InputRef?> inputs) =>
        inputs.Select(input => input?.DoubtIn(names)).OfType<Warning>().Distinct();

    public override string ToString() => Text;

    /// <summary>An index, as in gyro[0], is part of the name.</summary>
    private static string WithoutUnit(string heading)
    {
        for (int at = 1; at < heading.Length; at++)
        {
            ReadOnlySpan<char> rest = heading.AsSpan(at);
            bool isIndex = rest[1..].TrimStart("0123456789") is [')' or ']', ..];
            if ((rest[0] is '(' or '[' && !isIndex) || rest.StartsWith(" / "))
                return heading[..at].Trim();
        }

        return heading;
    }

    private int? PlaceByNumber(IReadOnlyList<string> names)
    {
        bool isNumber = int.TryParse(
            Text,
            NumberStyles.AllowDecimalPoint,
            CultureInfo.InvariantCulture,
            out int number
        );
        return isNumber && number >= 1 && number <= names.Count ? number - 1 : null;
    }

    private static int[] PlacesOf(string name, IReadOnlyList<string> names) =>
        [.. Enumerable.Range(0, names.Count).Where(i => names[i].Equals(name, StringComparison.OrdinalIgnoreCase))];
}
