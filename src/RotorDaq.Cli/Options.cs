using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text.Json;
using System.Text.Json.Nodes;
using RotorDaq.Core;
using RotorDaq.Core.Json;

namespace RotorDaq.Cli;

/// <summary>Options that read their values as JSON files do: any letter case, and a decimal comma.</summary>
internal static class Options
{
    public static Option<bool> Json() => new("--json") { Description = "Print one JSON object instead of text." };

    public static Option<string?> Text(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    public static Option<T?> Value<T>(string name, string value, string description)
        where T : struct => Parsed<T?>(name, value, description, text => Read<T>(name, text));

    public static Option<T?> Choice<T>(string name, string description)
        where T : struct, Enum =>
        Value<T>(
            name,
            string.Join('|', Enum.GetNames<T>().Select(JsonNamingPolicy.CamelCase.ConvertName)),
            description
        );

    /// <summary>Values separated by commas.</summary>
    public static Option<T[]?> List<T>(string name, string value, string description) =>
        Parsed<T[]?>(name, value, description, text =>
            [.. text.Split(',', StringSplitOptions.TrimEntries).Select(item => Read<T>(name, item))]
        );

    /// <summary>Gives rpm.</summary>
    public static Option<double?> Speed(string name, string description) =>
        Parsed<double?>(name, name == "--rpm" ? "N" : "SPEED", description, text =>
            InputException.At(name, () => Core.Speed.ParseRpm(text, bareMeansRpm: name == "--rpm"))
        );

    public static Option<T> Parsed<T>(string name, string value, string description, Func<string, T> parse) =>
        new(name)
        {
            HelpName = value,
            Description = description,
            Arity = ArgumentArity.ExactlyOne,
            CustomParser = result => Parse(result, parse),
        };

    public static Option<T> Needed<T>(this Option<T> option)
    {
        option.Required = true;
        return option;
    }

    private static T? Parse<T>(ArgumentResult result, Func<string, T> parse)
    {
        try
        {
            return parse(result.Tokens[^1].Value);
        }
        catch (InputException refusal)
        {
            result.AddError(refusal.Message);
            return default;
        }
    }

    /// <summary>The commonest values go round the serializer, which is slow to start.</summary>
    private static T Read<T>(string name, string text)
    {
        if (typeof(T) == typeof(InputRef))
            return (T)(object)InputRef.Parse(text);
        if (typeof(T) == typeof(int) && int.TryParse(text, out int whole))
            return (T)(object)whole;
        if (typeof(T) == typeof(double) && int.TryParse(text, out whole))
            return (T)(object)(double)whole;
        return JsonText.Read<T>(JsonValue.Create(text), name);
    }
}
