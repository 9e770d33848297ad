using System.Text.RegularExpressions;

namespace RotorDaq.Core.Json;

/// <summary>Finds a Windows path that was pasted into JSON with its single backslashes.</summary>
internal static partial class Backslashes
{
    public const string Remedy =
        @"In JSON, write each backslash twice, as in C:\\data\\fan.wav, or use a slash, as in C:/data/fan.wav.";

    /// <summary>Keys that name a file or a folder, besides those that end in "File".</summary>
    private static readonly string[] PathKeys =
    [
        "path",
        "file",
        "recording",
        "model",
        "rig",
        "engine",
        "pressureCurve",
        "dataDirectory",
        "port",
    ];

    /// <summary>Whether a backslash is the likely reason why this line is not valid.</summary>
    public static bool Break(string line) => Misplaced().IsMatch(line.Replace(@"\\", "/", StringComparison.Ordinal));

    /// <summary>
    /// "C:\temp\new" is valid JSON, for a text with a tab and a new line in it. Only paths are checked, since a note
    /// may well hold those.
    /// </summary>
    /// <param name="place">The keys that lead to the value, such as machines[1].source.path.</param>
    public static void CheckPath(string place, string value)
    {
        if (value.AsSpan().IndexOfAny("\b\f\n\r\t") is not (>= 0 and var first))
            return;
        string key = place[(place.LastIndexOf('.') + 1)..];
        if (!PathKeys.Contains(key) && !key.EndsWith("File", StringComparison.Ordinal))
            return;
        string misread = value[first] switch
        {
            '\t' => @"\t means a tab",
            '\n' => @"\n means a new line",
            '\r' => @"\r means a carriage return",
            '\b' => @"\b means a backspace",
            _ => @"\f means a new page",
        };
        throw new InputException($"{place} has a single backslash, and {misread}. {Remedy}");
    }

    /// <summary>A backslash that begins no escape, or one that follows a drive's letter.</summary>
    [GeneratedRegex("""\\(?!["/bfnrt]|u[0-9a-fA-F]{4})|"[A-Za-z]:\\""")]
    private static partial Regex Misplaced();
}
