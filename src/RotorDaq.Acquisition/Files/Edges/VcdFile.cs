using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using RotorDaq.Acquisition.Files.Text;
using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files.Edges;

/// <summary>A value change dump, as logic analysers export it. Its inputs are the signals of one bit.</summary>
internal sealed partial class VcdFile : IEdgeFile
{
    private const int MostSignals = 10_000;

    /// <summary>No declaration that is read has more words. A comment may, and is passed over.</summary>
    private const int MostWordsKept = 16;

    private readonly string path;
    private readonly Encoding encoding;
    private readonly List<string> names = [];

    /// <summary>The inputs behind each signal's code: none for a bus, and several where names share a wire.</summary>
    private readonly Dictionary<string, List<int>> inputsOf = [];
    private readonly double tickSeconds;

    public VcdFile(string path, ReadOnlySpan<byte> head, RecordingOptions options)
    {
        this.path = path;
        encoding = TextEncoding.Detect(head);
        string? timescale = ReadDeclarations();
        Require.That(names.Count > 0, "The VCD file has no signal of one bit. Export each channel on its own.");
        tickSeconds = TickSeconds(timescale, options.TimeUnit);
    }

    public string Format => "VCD";

    public IReadOnlyList<string> Names => names;

    public static bool Recognises(ReadOnlySpan<byte> head) => Opening().IsMatch(TextEncoding.Decode(head));

    public IEnumerable<TimedEdge> Edges(Action<Warning> warn)
    {
        using IEnumerator<Word> words = Words().SkipWhile(word => word.Text != "$enddefinitions").GetEnumerator();
        bool?[] levels = new bool?[names.Count];
        ulong? first = null;
        ulong now = 0;
        while (words.MoveNext())
        {
            Word word = words.Current;
            string? problem = null;
            if (word.Text == "$comment")
            {
                ReadToEnd(words);
            }
            else if (word.Text[0] == '#')
            {
                problem = ReadTime(word.Text, ref now);
                first ??= now;
            }
            else if (word.Text[0] != '$')
            {
                (char value, string code) = ReadChange(words);
                if (!inputsOf.TryGetValue(code, out List<int>? inputs) || !"01xXzZuUwW-".Contains(value))
                    problem = "is no change of a declared signal";
                double seconds = (now - (first ?? now)) * tickSeconds;
                foreach (int input in problem is null ? inputs! : [])
                {
                    if (Change(levels, input, value) is { } kind)
                        yield return new TimedEdge(input, seconds, kind);
                }
            }

            if (problem is null)
                continue;
            Require.That(
                !words.MoveNext(),
                $"Line {word.Line}: '{Prose.Excerpt(word.Text)}' {problem}. "
                    + "Correct or remove it, or export the file again."
            );
            warn(new Warning("truncated", $"The file is cut short within line {word.Line}. The rest was read."));
        }
    }

    /// <summary>A level that becomes unknown is a break, and the next known one is no edge.</summary>
    private static EdgeKind? Change(bool?[] levels, int input, char value)
    {
        bool? before = levels[input];
        levels[input] = value is '0' or '1' ? value == '1' : null;
        if (before is null || before == levels[input])
            return null;
        return levels[input] switch
        {
            true => EdgeKind.Rising,
            false => EdgeKind.Falling,
            null => EdgeKind.Break,
        };
    }

    /// <summary>Returns what is wrong with it, if anything.</summary>
    private static string? ReadTime(string word, ref ulong now)
    {
        if (!ulong.TryParse(word.AsSpan(1), NumberStyles.None, CultureInfo.InvariantCulture, out ulong time))
            return "is not a time";
        if (time < now)
            return "makes time run backwards";
        now = time;
        return null;
    }

    /// <summary>A bit is written as "1!". A bus is "b101 !" and a real number "r1.5 !", in two words.</summary>
    private static (char Value, string Code) ReadChange(IEnumerator<Word> words)
    {
        string word = words.Current.Text;
        if (word[0] is not ('b' or 'B' or 'r' or 'R'))
            return (word[0], word[1..]);
        char lowestBit = word[0] is 'b' or 'B' ? word[^1] : 'x';
        return (lowestBit, words.MoveNext() ? words.Current.Text : "");
    }

    private static List<string> ReadToEnd(IEnumerator<Word> words)
    {
        List<string> kept = [];
        while (words.MoveNext() && words.Current.Text != "$end")
        {
            if (kept.Count < MostWordsKept)
                kept.Add(words.Current.Text);
        }

        return kept;
    }

    private static double TickSeconds(string? timescale, string? givenUnit)
    {
        if (timescale is null)
        {
            return LogUnit.Given(givenUnit)
                ?? throw new InputException("The VCD file has no $timescale. Give --time-unit s, ms, us or ns.");
        }

        Match match = Timescale().Match(timescale);
        double? unit = match.Groups["unit"].Value switch
        {
            "ps" => 1e-12,
            "fs" => 1e-15,
            string other => TimeUnits.Seconds(other),
        };
        Require.That(unit is not null, $"The $timescale '{Prose.Excerpt(timescale)}' is unknown. Write it like 1 us.");
        Require.That(givenUnit is null, "The VCD file states its own $timescale. Leave --time-unit out.");
        return unit.Value * double.Parse(match.Groups["count"].Value, CultureInfo.InvariantCulture);
    }

    [GeneratedRegex(@"^[ \t]*\$(timescale|var|enddefinitions)\s", RegexOptions.Multiline)]
    private static partial Regex Opening();

    [GeneratedRegex(@"^(?<count>[1-9][0-9]{0,8}(\.[0-9]{1,9})?)(?<unit>\p{L}+)$")]
    private static partial Regex Timescale();

    /// <summary>Returns the timescale's text.</summary>
    private string? ReadDeclarations()
    {
        string? timescale = null;
        using IEnumerator<Word> words = Words().GetEnumerator();
        while (words.MoveNext())
        {
            Word keyword = words.Current;
            if (keyword.Text == "$enddefinitions")
                return timescale;
            if (keyword.Text[0] != '$' || keyword.Text == "$end")
                continue;
            List<string> body = ReadToEnd(words);
            if (keyword.Text == "$timescale")
                timescale = string.Concat(body);
            else if (keyword.Text == "$var")
                Declare(body, keyword.Line);
        }

        throw new InputException("The VCD file ends before $enddefinitions. Export it again.");
    }

    /// <param name="body">The type, the number of bits, the code and the name.</param>
    private void Declare(List<string> body, long line)
    {
        Require.That(
            body.Count >= 4,
            $"Line {line}: a $var needs a type, a size, a code and a name. Correct that line."
        );
        Require.That(
            inputsOf.Count < MostSignals && names.Count < MostSignals,
            $"The file declares over {MostSignals} signals, the limit. Export fewer."
        );
        inputsOf.TryAdd(body[2], []);
        if (body[1] != "1" || body[0] is "real" or "event")
            return;
        inputsOf[body[2]].Add(names.Count);
        names.Add(string.Join(' ', body.Skip(3)));
    }

    private IEnumerable<Word> Words()
    {
        using var reader = new TextLines(path, encoding);
        long line = 0;
        while (reader.ReadLine() is { } text)
        {
            line++;
            foreach (
                string word in text.Split([' ', '\t', '\0', '\u001A', '\uFEFF'], StringSplitOptions.RemoveEmptyEntries)
            )
                yield return new Word(word, line);
        }
    }

    private readonly record struct Word(string Text, long Line);
}
