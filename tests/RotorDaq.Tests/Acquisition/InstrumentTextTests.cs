using System.Globalization;
using System.Text.Json.Nodes;
using RotorDaq.Acquisition.Files;

namespace RotorDaq.Tests.Acquisition;

/// <summary>Tables as scopes, loggers, phone apps and spreadsheets lay them out, all of one signal at 2 kHz.</summary>
public sealed class InstrumentTextTests : IDisposable
{
    private const int Rows = 120;

    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(";Gain, low\n;Headers, time,Ax,Ay\n", "{t},{x},{y}", "Ax|Ay")]
    [InlineData(";Headers,time,Ax,Ay\n", "{t},{x},{y},", "Ax|Ay")]
    [InlineData("Time (s),\"drive end\n(mm/s)\",tach\n", "{t},{x},{y}", "drive end:mm/s|tach")]
    [InlineData("Time (s)\tde (g)\t\ttach (V)\n", "{t}\t{x}\t{y}", "de:g|tach:V")]
    [InlineData("t\tde\ttach\n", "{i}\t{t}\t{x}\t{y}", "de|tach")]
    [InlineData("# fs=2000, gain=2\nde\ttach\n", "{i}\t{x}\t{y}", "de|tach")]
    [InlineData("Time, ms,de, mm/s,tach\n", "{ms},{x},{y}", "de:mm/s|tach")]
    [InlineData("Time (s)   drive end (g)   free end (g)\n", "{t} {x} {y}", "drive end:g|free end:g")]
    [InlineData("time, de, tach\n", "{t}\t{x}\t{y}", "de|tach")]
    [InlineData("Time (s),de,tach,comment\n", "{t},{x},{y}", "de|tach")]
    [InlineData("Timestamp de tach\n", "2026-03-01 {clock}.{us6} {x} {y}", "de|tach")]
    [InlineData("Time (s),3\" pipe,5\" pipe\n", "{t},{x},{y}", "3\" pipe|5\" pipe")]
    [InlineData("\"Fan\nTime (s),\"de,tach\n", "{t},{x},{y}", "de|tach")]
    [InlineData("time,note,de,size,tach\n", "{t},3\" pipe,{x},5\" pipe,{y}", "de|tach", "skippedColumn")]
    [InlineData(
        "loopIteration, time (us), gyro[0] (deg/s), gyro[1]\n",
        "{even}, {us}, {x}, {y}",
        "gyro[0]:deg/s|gyro[1]"
    )]
    [InlineData("time,accel (x),accel (y)\n", "{t},{x},{y}", "accel (x)|accel (y)")]
    [InlineData("time,v_mm_s,DE_V\n", "{t},{x},{y}", "v_mm_s:mm/s|DE_V")]
    [InlineData("time,de（mm/s）,tach\n", "{t},{x},{y}", "de:mm/s|tach")]
    [InlineData("Time,CH1,CH2\ns,furlong,N\n", "{t},{x},{y}", "CH1:furlong|CH2:N")]
    [InlineData("Time,DE,,NDE,\n(s),H,V,H,V\n", "{t},{x},{y},{x},{y}", "DE H|DE V|NDE H|NDE V")]
    [InlineData("Fan,left side,run two\n,time,de\n", "{i},{t},{x}", "de")]
    [InlineData(
        "TIMESTAMP,RECORD,de,tach\nTS,RN,mV,V\n,,Smp,Smp\n",
        "2026-03-01 {clock}.{us6},{i},{x},{y}",
        "de:mV|tach:V"
    )]
    [InlineData("Vertical Units,V,A\nVertical Scale,1,1\nTIME,CH1,CH2\n", "{t},{x},{y}", "CH1:V|CH2:A")]
    public void Names_and_units_stay_on_their_columns(string head, string row, string names, string? code = null) =>
        ReadsRight(head, row, names, code);

    [Theory]
    [InlineData("t / ms a / g U / V\n", "{ms} {x} {y}", "a:g|U:V")]
    [InlineData("Zeit in ms;de\n", "{ms};{x}", "de")]
    [InlineData("TimeUS,AccX\n", "{us},{x}", "AccX")]
    [InlineData("time,seconds_elapsed,z\n", "{epoch}000,{t},{x}", "z")]
    [InlineData("timestamp,z\n", "{epoch},{x}", "z")]
    [InlineData("Time,millis,z\n", "{clock},{ms},{x}", "z")]
    [InlineData("Date,Time,us,z\n", "01/03/2026,{clock},{us6},{x}", "z")]
    [InlineData("year,month,day,hour,minute,second,microsecond,z\n", "2026,3,1,{parts},{us6},{x}", "z")]
    [InlineData("Time,z,clock,latency (ms)\n", "{t},{x},{clock},{y}", "z|latency:ms")]
    [InlineData("HH,MM,SS,z\n", "{parts}.{us6},{x}", "z")]
    [InlineData("stamp.secs,stamp.nsecs,z\n", "{epochSeconds},{us6}000,{x}", "z")]
    [InlineData(
        "TraceName,a,b,\nVUnit,V,A,\nHResolution,5E-04,5E-04,\nHUnit,s,s,\nShift,1,1,\nTime,47:23.1,47:23.1,\n",
        ",{x},{y},",
        "a:V|b:A"
    )]
    [InlineData(
        "TraceName,a,b\nVUnit,V,A\nHUnit,ms,ms\nDate,2026/3/1,2026/3/1\nTime,10:47:23.1,10:47:23.1\n\n",
        "{ms},{x},{y}",
        "a:V|b:A"
    )]
    [InlineData("a.txt   1 channel (mono)\nSample Rate: 2000 Hz. Sample values on linear scale.\n\n", "{x}", "input 1")]
    [InlineData("Operator,Ann\nSample rate,2000\n", "{x},{y}", "input 1|input 2")]
    [InlineData("sample_rate_hz,2000\n", "{x},{y}", "input 1|input 2")]
    [InlineData("Sampled at 2 kS/s\nde\ttach\n", "{x}\t{y}", "de|tach")]
    [InlineData("Fs,Channels\n2000,2\nde,tach\n", "{x},{y}", "de|tach")]
    public void The_rate_is_the_one_that_the_file_states(string head, string row, string names) =>
        ReadsRight(head, row, names, code: null);

    [Theory]
    [InlineData("Time (ms),drive end, left,free end\n")]
    [InlineData("Time (ms),free end\n")]
    public void Headings_that_cannot_be_matched_name_only_the_time(string head) =>
        ReadsRight(head, "{ms},{x},{y}", "input 1|input 2", "unmatchedHeadings");

    [Theory]
    [InlineData("Time (ticks),de\n", "{t},{x}", "'ticks'")]
    [InlineData("Time,de,tach\n", "{t} s,{x},{y}", "times with their unit")]
    [InlineData("time,de,tach\n", "\"{t},{x},{y}\"", "one cell")]
    [InlineData("de,rate\n", "{x},{y}", "--rate")]
    [InlineData("Time,de\n", "3/1/2026 10:15,{x}", "too coarse")]
    [InlineData("Sample Rate: 2000 Hz. Sample values on dB scale.\n", "{x}", "linear scale")]
    [InlineData("Left channel first then right channel.\nSample Rate: 2000 Hz.\n", "{x}", "share one column")]
    public void A_table_that_is_in_doubt_is_refused_with_its_cause(string head, string row, string cause) =>
        Refused(() => Recording.Open(Write(head, row)), cause);

    [Theory]
    [InlineData("", " ", "")]
    [InlineData("Fan 3\n[", ", ", "]\n")]
    [InlineData("", ";", ";\r\n")]
    public void Samples_on_one_line_are_one_input(string before, string separator, string after)
    {
        float[] samples = [.. Enumerable.Range(0, 50_000).Select(i => (float)X(i))];
        string line = string.Join(separator, samples.Select(sample => sample.ToString(CultureInfo.InvariantCulture)));
        var options = new RecordingOptions { Rate = 100 };
        using Recording recording = Recording.Open(folder.Write("a.txt", before + line + after), options);
        Assert.Equal(samples, Assert.Single(recording.Drain().Inputs));
        Refused(() => Recording.Open(folder.Write("b.txt", $"{line}\n{line}\n"), options), "row per sample");
    }

    [Fact]
    public void A_stated_rate_tells_the_unit_of_a_time_and_lost_rows_keep_their_place()
    {
        IEnumerable<string> rows = Enumerable
            .Range(0, Rows + 1)
            .Where(i => i % 10 != 5)
            .Select(i => Fill("{us},{x}", i));
        using Recording recording = Recording.Open(
            folder.Write("a.csv", ";SampleRate, 2000,Hz\n" + string.Concat(rows))
        );
        Near(Rows / 2000.0, (recording.Drain().Inputs[0].Count - 1) / recording.Info.Rate, 1e-6);
        Assert.Equal(["unevenTime"], Codes(recording.Warnings));
    }

    [Fact]
    public void A_stray_quote_swallows_no_rows_and_a_remark_may_span_lines()
    {
        string[] lines = File.ReadAllLines(Write("time,de,note\n", "{t},{x},"));
        lines[20] += "\"loose";
        lines[24] += "bolt\"";
        lines[40] += "\"first line\nsecond, line\"";
        using Recording recording = Recording.Open(folder.Write("b.csv", string.Join('\n', lines)));
        Assert.Equal(Enumerable.Range(0, Rows).Select(i => (float)X(i)), recording.Drain().Inputs[0]);
        Assert.Empty(recording.Warnings);
    }

    [Fact]
    public async Task A_number_stays_a_position_and_a_name_can_be_asked_for()
    {
        string path = Write("time,2,1\n", "{t},{x},{y}");
        JsonNode byNumber = (await Tools.Rotordaq("analyze", path, "--channels", "1", "--json")).Json;
        JsonNode byName = (await Tools.Rotordaq("analyze", path, "--channels", "name:1", "--json")).Json;
        Assert.Equal(("2", "1"), ($"{byNumber["channels"]![0]!["name"]}", $"{byName["channels"]![0]!["name"]}"));
        Mentions($"{byNumber["warnings"]}", "numberIsName", "name:1");
        Assert.DoesNotContain("numberIsName", $"{byName["warnings"]}", StringComparison.Ordinal);
        Assert.Null(new InputRef(2).DoubtIn(["1", "2"]));
    }

    [Fact]
    public void An_index_is_part_of_a_name()
    {
        string[] names = ["gyro", "gyro[0]", "gyro[1]"];
        Assert.Equal(2, new InputRef("gyro[1] (deg/s)").IndexIn(names));
        Refused(() => new InputRef("gyro[2]").IndexIn(names), "no input");
    }

    [Theory]
    [InlineData("time,de\n", "{us},{x}", "rateUnknown")]
    [InlineData("time (s),de\n", "{i}e-12,{x}", "rateOutOfRange")]
    public async Task Info_describes_a_table_whatever_its_rate(string head, string row, string code)
    {
        JsonNode info = (await Tools.Rotordaq("info", Write(head, row), "--json")).Json;
        Assert.Equal((Rows, code), (info["samples"].Number(), $"{info["warnings"]![0]!["code"]}"));
    }

    [Theory]
    [InlineData("time (us),crank\n", 0.0595)]
    [InlineData("time,crank\n", null)]
    public async Task Info_describes_a_log_of_edges_as_one(string head, double? seconds)
    {
        string path = Write(head, "{us},{level}");
        JsonNode info = (await Tools.Rotordaq("info", path, "--json")).Json;
        Assert.Equal(("edges", Rows - 1), ($"{info["kind"]}", info["channels"]![0]!["edges"].Number()));
        Assert.Equal(seconds, info["seconds"] is { } length ? Math.Round(length.Number(), 6) : null);
        Mentions((await Tools.Rotordaq("info", path)).Out, "log of edges", "119 edges");
    }

    private static double X(int i) => Math.Round(2 * Math.Sin(0.7 * i), 4);

    /// <summary>The clock passes midnight within the table.</summary>
    private static string Fill(string row, int i)
    {
        DateTime now = new DateTime(2026, 3, 1, 23, 59, 59, 980, DateTimeKind.Utc).AddMicroseconds(500 * i);
        long epoch = (now - DateTime.UnixEpoch).Ticks / TimeSpan.TicksPerMicrosecond;
        (string Key, FormattableString Value)[] cells =
        [
            ("i", $"{i + 1}"),
            ("even", $"{2 * i}"),
            ("t", $"{i / 2000.0}"),
            ("ms", $"{i / 2.0}"),
            ("us", $"{500 * i}"),
            ("clock", $"{now:HH:mm:ss}"),
            ("parts", $"{now.Hour},{now.Minute},{now.Second}"),
            ("us6", $"{now:ffffff}"),
            ("epoch", $"{epoch}"),
            ("epochSeconds", $"{epoch / 1_000_000}"),
            ("x", $"{X(i)}"),
            ("y", $"{(i % 9 == 0 ? 5 : 0)}"),
            ("level", $"{i % 2}"),
        ];
        foreach ((string key, FormattableString value) in cells)
            row = row.Replace($"{{{key}}}", FormattableString.Invariant(value), StringComparison.Ordinal);
        return row + "\n";
    }

    private string Write(string head, string row) =>
        folder.Write("a.csv", head + string.Concat(Enumerable.Range(0, Rows).Select(i => Fill(row, i))));

    private void ReadsRight(string head, string row, string names, string? code)
    {
        using Recording recording = Recording.Open(Write(head, row));
        IEnumerable<string> found = recording.Info.Inputs.Select(input => $"{input.Name}:{input.Unit}".TrimEnd(':'));
        Assert.Equal(names, string.Join('|', found));
        Near(2000, recording.Info.Rate, 1e-5);
        Assert.Equal(Enumerable.Range(0, Rows).Select(i => (float)X(i)), recording.Drain().Inputs[0]);
        Assert.Equal(code, Codes(recording.Warnings).SingleOrDefault());
    }
}
