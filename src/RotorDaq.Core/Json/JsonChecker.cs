using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization.Metadata;

namespace RotorDaq.Core.Json;

/// <summary>
/// Walks a user's JSON beside the type it should fill, and returns it in the exact form that the serializer takes.
/// </summary>
internal static class JsonChecker
{
    private const double LargestDouble = 1e24;

    /// <summary>A round number that fits a <see cref="long"/>.</summary>
    private const double LargestInteger = 1e18;

    public static JsonNode Check(JsonNode? node, Type type, string path)
    {
        type = Nullable.GetUnderlyingType(type) ?? type;
        JsonTypeInfo info = JsonText.Options.GetTypeInfo(type);
        return (info.Kind, node) switch
        {
            (JsonTypeInfoKind.Object, JsonObject members) => CheckObject(members, info, path),
            (JsonTypeInfoKind.Dictionary, JsonObject members) => CheckDictionary(members, info.ElementType!, path),
            (JsonTypeInfoKind.Enumerable, _) => CheckList(node, info.ElementType!, path),
            (JsonTypeInfoKind.None, not null) => CheckValue(node, type, path),
            (JsonTypeInfoKind.None, null) => throw Wrong(node, path, "a value"),
            _ => throw Wrong(node, path, "an object in { }"),
        };
    }

    private static JsonObject CheckDictionary(JsonObject members, Type valueType, string path)
    {
        var result = new JsonObject();
        foreach ((string key, JsonNode? value) in members)
            result.Add(key, Check(value, valueType, Join(path, Prose.Excerpt(key))));
        return result;
    }

    /// <summary>A lone value stands for a list of one, where the list holds plain values.</summary>
    private static JsonArray CheckList(JsonNode? node, Type itemType, string path)
    {
        if (node is JsonArray items)
            return new JsonArray([.. items.Select((item, i) => CheckItem(item, itemType, $"{path}[{i + 1}]"))]);
        if (node is JsonValue && JsonText.Options.GetTypeInfo(itemType).Kind == JsonTypeInfoKind.None)
            return new JsonArray(Check(node, itemType, path));
        throw Wrong(node, path, "a list in [ ]");
    }

    private static JsonNode? CheckItem(JsonNode? item, Type type, string path) =>
        item is null && Nullable.GetUnderlyingType(type) is not null ? null : Check(item, type, path);

    private static JsonObject CheckObject(JsonObject members, JsonTypeInfo info, string path)
    {
        JsonPropertyInfo[] known =
        [
            .. info.Properties.Where(property => property.Set is not null || property.AssociatedParameter is not null),
        ];
        string place = path.Length == 0 ? "" : $" in {path}";
        var result = new JsonObject();
        foreach ((string key, JsonNode? value) in members)
        {
            if (key.Equals("$schema", StringComparison.OrdinalIgnoreCase))
                continue;
            JsonPropertyInfo property = FindProperty(known, key, place);
            if (value is not null)
                result[property.Name] = Check(value, property.PropertyType, Join(path, property.Name));
        }

        if (Array.Find(known, property => property.IsRequired && !result.ContainsKey(property.Name)) is { } missing)
            throw new InputException($"The key '{missing.Name}' is missing{place}. Add it.");
        return result;
    }

    private static JsonPropertyInfo FindProperty(JsonPropertyInfo[] known, string key, string place)
    {
        foreach (JsonPropertyInfo property in known)
        {
            if (property.Name.Equals(key.Trim(), StringComparison.OrdinalIgnoreCase))
                return property;
        }

        string? nearest = Prose.Nearest(key, known.Select(property => property.Name));
        string remedy = nearest is null ? "Leave it out." : $"The nearest known key is '{nearest}'.";
        throw new InputException($"Unknown key '{Prose.Excerpt(key)}'{place}. {remedy}");
    }

    private static JsonNode CheckValue(JsonNode node, Type type, string path)
    {
        string text = node is JsonValue ? node.ToString() : "";
        if (type == typeof(string))
        {
            if (node is not JsonValue)
                throw Wrong(node, path, "text in quotes");
            Backslashes.CheckPath(path, text);
            return path.EndsWith("password", StringComparison.Ordinal) ? text : text.Trim(' ');
        }

        if (type == typeof(bool))
            return bool.TryParse(text, out bool flag) ? flag : throw Wrong(node, path, "true or false");
        if (type == typeof(double) || type == typeof(int) || type == typeof(long))
            return CheckNumber(node, text, type, path);
        if (type.IsEnum)
        {
            string[] names = [.. Enum.GetNames(type).Select(JsonNamingPolicy.CamelCase.ConvertName)];
            string plain = string.Concat(text.Where(char.IsLetterOrDigit));
            return Array.Find(names, name => name.Equals(plain, StringComparison.OrdinalIgnoreCase))
                ?? throw Wrong(node, path, Prose.List(names, "or"));
        }

        try
        {
            InputException.At(path, () => node.Deserialize(type, JsonText.Options));
            return node.DeepClone();
        }
        catch (JsonException)
        {
            throw Wrong(
                node,
                path,
                type == typeof(DateTimeOffset) ? "a time such as 2026-03-01T14:30:00Z" : "another kind of value"
            );
        }
    }

    private static JsonNode CheckNumber(JsonNode node, string text, Type type, string path)
    {
        // In quotes, "1,480" is thousands to some and a fraction to others.
        bool ambiguous = text.Split(',') is [[not '0', ..], { Length: 3 }];
        if (ambiguous || !TypedNumber.TryParse(text, out double number))
            throw Wrong(node, path, "a plain number, such as 1480 or 2.5");
        if (Math.Abs(number) > (type == typeof(double) ? LargestDouble : LargestInteger))
            throw Wrong(node, path, "a smaller number");
        if (type == typeof(double))
            return number;
        bool fits = type == typeof(long) || Math.Abs(number) <= int.MaxValue;
        if (!double.IsInteger(number) || !fits)
            throw Wrong(node, path, "a whole number");
        return (long)number;
    }

    private static string Join(string path, string key) => path.Length == 0 ? key : $"{path}.{key}";

    private static InputException Wrong(JsonNode? node, string path, string wanted)
    {
        // Containers are described and not quoted, since a password may be inside.
        string found = node switch
        {
            JsonObject => "an object",
            JsonArray => "a list",
            _ => Prose.Excerpt(node?.ToJsonString(JsonText.Options) ?? "null"),
        };
        return new InputException($"{(path.Length == 0 ? "The content" : path)} is {found}. Give {wanted}.");
    }
}
