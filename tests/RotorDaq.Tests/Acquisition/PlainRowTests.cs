using System.Globalization;
using System.Text;
using RotorDaq.Acquisition.Files;
using RotorDaq.Acquisition.Files.Text;

namespace RotorDaq.Tests.Acquisition;

public sealed class PlainRowTests : IDisposable
{
    private static readonly string[] Formats = ["F5", "R", "E6", "E18", "F0", "e2", "G4", "F22", "#.###"];

    private static readonly string[] OddCells =
    [
        "",
        " ",
        "NaN",
        "-",
        "+",
        ".",
        "-0",
        "5.",
        "1e",
        "1e400",
        "1e-400",
        "2e15",
        "9007199254740993",
        "1e0005",
        "--1",
        "1,234",
        "1 2",
        "\"7\"",
        "\"7",
        "7\"",
        "\" 7 \"",
        "True",
        "#",
        "# 1",
        "MARK 3",
        "\t",
        "\u00A0",
        "é",
        "\0",
        "1\n",
        "1\r",
    ];

    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_fast_and_the_careful_path_give_the_same_rows_warnings_and_refusals()
    {
        const int Tables = 300;
        int whole = 0;
        Any.NoiseSeed.ForAll(Tables, seed =>
        {
            string path = folder.Write("a.csv", DrawTable(new Random(seed), out RecordingOptions options));
            var file = new TextFile(path, Recording.ReadHead(path), options);
            List<string> careful = Transcript(file.OpenSlowly);
            Assert.Equal(careful, Transcript(file.Open));
            whole += careful[^1] == "end" ? 1 : 0;
        });
        Property.ExpectShare(whole, Tables, least: 0.2, "were read to their end");
    }

    [Fact]
    public void Ordinary_numbers_take_the_fast_path_and_are_rounded_correctly()
    {
        var layout = new TableLayout("", new Dialect(';', '.'), FirstLine: 0, Columns: [0], Inputs: [], Width: 1);
        PlainRows plain = PlainRows.For(layout)!;
        var random = new Random(1);
        string[] numbers = [.. Enumerable.Range(0, 20_000).Select(_ => DrawNumber(random))];
        double[] rows = new double[numbers.Length * plain.Stride];
        int count = plain.Parse(Encoding.ASCII.GetBytes(string.Join("\r\n", numbers) + "\r\n"), rows, out _);
        Assert.Equal(numbers.Length, count);
        Assert.Equal(
            numbers.Select(number => double.Parse(number, CultureInfo.InvariantCulture)),
            rows.Chunk(plain.Stride).Select(row => row[0])
        );
    }

    [Fact]
    public void A_long_file_is_checked_as_it_is_read()
    {
        const int Rows = 500_000;
        string[] lines = [.. Enumerable.Range(0, Rows).Select(i => $"{i % 1000}.250000,-{i % 7}.500000")];
        lines[300_000] = "1,";
        var options = new RecordingOptions { Rate = 1000, TimeUnit = "none" };
        using (
            Recording recording = Recording.Open(folder.Write("a.csv", string.Join("\r\n", lines) + "\r\n"), options)
        )
        {
            Assert.Equal((Rows, 0), (recording.Length, recording.Warnings.Count));
            (List<float>[] inputs, List<long> gaps) = recording.Drain();
            Assert.Equal(Enumerable.Range(0, Rows).Where(i => i != 300_000).Select(i => i % 1000 + 0.25f), inputs[0]);
            Assert.Single(gaps);
            Mentions(Assert.Single(recording.Warnings).Message, "line 300001");
        }

        lines[400_000] = "1,oops";
        using Recording damaged = Recording.Open(folder.Write("b.csv", string.Join('\n', lines)), options);
        Refused(() => damaged.Drain(), "b.csv", "Line 400001, column 2");
    }

    private static string DrawNumber(Random random)
    {
        double value = random.Between(-1, 1) * Math.Pow(10, random.Next(-30, 14));
        string text = value.ToString(Formats[random.Next(Formats.Length)], CultureInfo.InvariantCulture);
        if (text is "" or "-")
            return "0";
        return value > 0 && random.Next(4) == 0 ? $"+{text}" : text;
    }

    /// <summary>Its first rows are sound, so that the table is found.</summary>
    private static string DrawTable(Random random, out RecordingOptions options)
    {
        const int SoundRows = 25;
        char separator = ",;\t| "[random.Next(5)];
        bool comma = separator != ',' && random.Next(2) == 0;
        options = new RecordingOptions { Separator = $"{separator}", DecimalMark = comma ? "comma" : "point" };
        string lineEnd = random.GetItems(["\n", "\r\n", "\r"], 1)[0];
        string padding = random.Next(3) == 0 ? "  " : "";
        string[] kinds = [.. random.GetItems(["number", "quoted", "text", "time"], random.Next(4)), "number"];
        random.Shuffle(kinds);
        var table = new StringBuilder();
        for (int row = 0; row < 2 * SoundRows; row++)
        {
            string Sound(string kind) =>
                kind switch
                {
                    "text" => "ok",
                    "time" => $"{3 * row}",
                    "quoted" => $"\"{DrawNumber(random)}\"",
                    _ => DrawNumber(random),
                };
            List<string> cells = [.. kinds.Select(kind => padding + Sound(kind).Replace('.', comma ? ',' : '.'))];
            if (row > SoundRows && random.Next(12) == 0)
            {
                int at = random.Next(cells.Count + 1);
                if (at < cells.Count)
                    cells.RemoveAt(at);
                cells.InsertRange(at, random.GetItems(OddCells, random.Next(8) == 0 ? 0 : 1));
            }

            table.AppendJoin(separator, cells).Append(lineEnd);
        }

        return table.ToString(0, table.Length - random.Next(3));
    }

    private static List<string> Transcript(Func<Action<Warning>, IRowReader> open)
    {
        List<string> events = [];
        using IRowReader reader = open(warning => events.Add(warning.Message));
        try
        {
            while (reader.Next() is { } row)
            {
                IEnumerable<long> bits = row.Values.Append(row.Stamp).Select(BitConverter.DoubleToInt64Bits);
                events.Add($"{row.Line} {row.AfterBreak} {string.Join(' ', bits)}");
            }

            events.Add("end");
        }
        catch (InputException refusal)
        {
            events.Add(refusal.Message);
        }

        return events;
    }
}
