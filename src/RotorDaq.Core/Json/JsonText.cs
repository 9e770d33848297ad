using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace RotorDaq.Core.Json;

/// <summary>The one way in and out of JSON: lenient about form, strict about meaning.</summary>
public static class JsonText
{
    public const int LargestBytes = 8 << 20;

    // A digit takes some 200 bytes to read, and a pair of braces 1,000, so the size alone does not bound the memory.
    private const int MostValues = 1_200_000;
    private const int MostContainers = 150_000;

    /// <summary>How many characters before a syntax error are quoted with it.</summary>
    private const int QuotedBefore = 30;

    /// <summary>Ctrl-Z, with which some old editors end a file.</summary>
    private const char EndOfFileMark = '\u001A';

    /// <summary>camelCase. Nulls are written, except in types marked <see cref="OmitDefaultsAttribute"/>.</summary>
    public static JsonSerializerOptions Options { get; } = CreateOptions(indented: false);

    private static JsonSerializerOptions Indented { get; } = CreateOptions(indented: true);

    public static string Write<T>(T value, bool indented = false) =>
        JsonSerializer.Serialize(value, indented ? Indented : Options);

    public static T Read<T>(string text) => Read<T>(Parse(text, limited: false));

    /// <summary>Refuses unknown keys, missing keys and values of the wrong kind, each by its path.</summary>
    /// <param name="name">What refusals call the value itself.</param>
    public static T Read<T>(JsonNode? node, string name = "") =>
        JsonChecker.Check(node, typeof(T), name).Deserialize<T>(Options)
        ?? throw new InputException("There is no value. Give an object in { }.");

    /// <summary>Accepts any usual encoding, comments and trailing commas.</summary>
    public static JsonNode? Parse(ReadOnlySpan<byte> bytes)
    {
        Require.That(
            bytes.Length <= LargestBytes,
            $"It is larger than {LargestBytes >> 20} MB, the limit for JSON. Check that it is the right file."
        );
        return Parse(TextEncoding.Decode(bytes), limited: true);
    }

    private static JsonNode? Parse(string text, bool limited)
    {
        Require.That(!string.IsNullOrWhiteSpace(text), "It is empty. Give a JSON object in { }.");
        try
        {
            var form = new JsonDocumentOptions
            {
                AllowTrailingCommas = true,
                CommentHandling = JsonCommentHandling.Skip,
            };
            using JsonDocument document = JsonDocument.Parse(text.TrimEnd(EndOfFileMark), form);
            (int values, int containers) = limited ? Count(document.RootElement) : default;
            if (values > MostValues || containers > MostContainers)
                throw new InputException(
                    $"It holds over {MostValues:N0} values or {MostContainers:N0} lists and objects, "
                        + "the limit for JSON. Give a long series of samples as a recording."
                );
            return ToNode(document.RootElement.Clone());
        }
        catch (JsonException error)
        {
            string line = text.Split('\n').ElementAtOrDefault((int)(error.LineNumber ?? 0)) ?? "";
            int column = (int)Math.Min(error.BytePositionInLine ?? 0, line.Length);
            string remedy = Backslashes.Break(line)
                ? Backslashes.Remedy
                : "Look for a missing comma, quote or bracket. Quotes must be straight, and a backslash doubled.";
            throw new InputException(
                $"Line {error.LineNumber + 1}, column {column + 1} is not valid JSON, "
                    + $"near '{Prose.Excerpt(line.AsSpan(Math.Max(0, column - QuotedBefore)).Trim())}'. "
                    + remedy,
                error
            );
        }
        catch (InvalidOperationException error)
        {
            throw new InputException("A \\u escape in it is half a character. Remove it.", error);
        }
    }

    private static (int Values, int Containers) Count(JsonElement element) =>
        element.ValueKind switch
        {
            JsonValueKind.Object => Count(element.EnumerateObject().Select(member => member.Value)),
            JsonValueKind.Array => Count(element.EnumerateArray()),
            _ => (1, 0),
        };

    private static (int Values, int Containers) Count(IEnumerable<JsonElement> contents)
    {
        int values = 0;
        int containers = 1;
        foreach (JsonElement element in contents)
        {
            (int Values, int Containers) inside = Count(element);
            values += inside.Values;
            containers += inside.Containers;
        }

        return (values, containers);
    }

    /// <summary>Builds the tree with keys of any letter case, refusing one that stands twice.</summary>
    private static JsonNode? ToNode(JsonElement element)
    {
        switch (element.ValueKind)
        {
            case JsonValueKind.Object:
                var members = new JsonObject(new JsonNodeOptions { PropertyNameCaseInsensitive = true });
                foreach (JsonProperty member in element.EnumerateObject())
                {
                    if (!members.TryAdd(member.Name, ToNode(member.Value)))
                        throw new InputException(
                            $"The key '{Prose.Excerpt(member.Name)}' stands twice in one object. Remove one."
                        );
                }

                return members;
            case JsonValueKind.Array:
                return new JsonArray([.. element.EnumerateArray().Select(ToNode)]);
            case JsonValueKind.String:
                return JsonValue.Create(element.GetString());
            default:
                return JsonValue.Create(element);
        }
    }

    private static JsonSerializerOptions CreateOptions(bool indented)
    {
        var options = new JsonSerializerOptions
        {
            PropertyNamingPolicy = JsonNamingPolicy.CamelCase,
            WriteIndented = indented,
            NewLine = "\n",
            RespectRequiredConstructorParameters = true,
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
            Converters =
            {
                new JsonStringEnumConverter(JsonNamingPolicy.CamelCase, allowIntegerValues: false),
                new FiniteConverter(),
            },
            TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { OmitDefaults } },
        };
        options.MakeReadOnly();
        return options;
    }

    private static void OmitDefaults(JsonTypeInfo type)
    {
        if (!type.Type.IsDefined(typeof(OmitDefaultsAttribute), inherit: false))
            return;
        foreach (JsonPropertyInfo property in type.Properties.Where(property => property.ShouldSerialize is null))
        {
            bool isFlag = property.PropertyType == typeof(bool);
            property.ShouldSerialize = (_, value) => value is not null && !(isFlag && value is false);
        }
    }

    /// <summary>JSON has no NaN: a number that cannot be known is null.</summary>
    private sealed class FiniteConverter : JsonConverter<double>
    {
        public override double Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            reader.GetDouble();

        public override void Write(Utf8JsonWriter writer, double value, JsonSerializerOptions options)
        {
            if (double.IsFinite(value))
                writer.WriteNumberValue(value);
            else
                writer.WriteNullValue();
        }
    }
}

/// <summary>Leaves null members and false flags out when the type is written, as a person would.</summary>
[AttributeUsage(AttributeTargets.Class)]
public sealed class OmitDefaultsAttribute : Attribute;
