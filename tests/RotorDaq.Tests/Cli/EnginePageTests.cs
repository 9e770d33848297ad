using System.Text.Json.Nodes;
using System.Xml.Linq;

namespace RotorDaq.Tests.Cli;

public class EnginePageTests
{
    private const string Bare =
        """{ "strokes": 4, "firingOrder": [1, 5, 3, 6, 2, 4], "wheel": { "teeth": 60, "missing": 2 } }""";

    private static readonly string Six = Path.Combine(Examples.Config, "six.engine.json");

    [Fact]
    public async Task A_weak_cylinder_is_named_with_what_to_do_and_what_it_rests_on()
    {
        (XElement body, string printed) = await Report(""" "fuel": [1, 1, 0.75, 1, 1, 1] """, "--cam", "cam");

        Mentions(Verdict(body), "UNEVEN", "Cylinder 3 gives");
        Mentions(Part(body, "What to do"), "cut one known cylinder", "trim the fuel as the table advises");
        Mentions(
            Part(body, "What the figures are based on"),
            "8 masses",
            "700 N·m",
            "(96°)",
            "was not measured",
            "simulated"
        );
        Mentions(body.Element("dl")!.Value, "run.wav", "1-5-3-6-2-4", "1500 rpm");
        Assert.Equal(7, body.Descendants("tr").Count());
        Assert.Equal(2, body.Descendants().Count(element => element.Name.LocalName == "svg"));
        Assert.StartsWith("UNEVEN", printed, StringComparison.Ordinal);
    }

    [Fact]
    public async Task An_even_engine_needs_no_repair()
    {
        (XElement body, string printed) = await Report(""" "burn": {} """, "--cam", "cam");

        Assert.StartsWith("EVEN:", Verdict(body), StringComparison.Ordinal);
        Mentions(Part(body, "What to do"), "no repair");
        Mentions(printed, "EVEN:", "No misfire was seen");
    }

    [Fact]
    public async Task Misfires_are_laid_to_their_cylinder_and_get_no_trim()
    {
        (XElement body, string printed) = await Report(
            """ "misfires": [{ "cylinder": 5, "cycles": [9, 14, 20, 27] }] """,
            "--cam",
            "cam"
        );

        Mentions(Verdict(body), "misfires, and needs repair", "Cylinder 5 missed 4 firings");
        Mentions(Part(body, "What to do"), "Do not trim");
        Mentions(body.Value, "When each cylinder misfired");
        Assert.DoesNotContain("Advised fuel trim", body.Value, StringComparison.Ordinal);
        XElement[] rows = [.. body.Descendants("tr")];
        int column = rows[0].Elements().ToList().FindIndex(heading => heading.Value == "Misfires");
        Assert.Equal(
            ["0", "0", "0", "0", "4", "0"],
            rows.Skip(1).Select(row => row.Elements().ElementAt(column).Value)
        );
        Mentions(printed, "It had 4 misfires");
    }

    [Fact]
    public async Task Too_few_cycles_are_no_pass()
    {
        (XElement body, _) = await Report(""" "fuel": [1, 1, 0.5, 1, 1, 1] """, "--cam", "cam", "--to", "0.6");

        Assert.StartsWith("NO VERDICT", Verdict(body), StringComparison.Ordinal);
        Mentions(Part(body, "What to do"), "Do not take this as a pass");
        Mentions(Part(body, "Warnings"), "no cylinder is judged");
        Mentions(body.Element("dl")!.Value, "up to 0.6 s");
    }

    [Fact]
    public async Task An_engine_without_drawings_is_called_uneven_and_no_cylinder_is_named()
    {
        using var folder = new Folder();

        (XElement body, _) = await Report(folder.Write("bare.json", Bare), """ "fuel": [1, 1, 0, 1, 1, 1] """, []);

        Assert.StartsWith("UNEVEN", Verdict(body), StringComparison.Ordinal);
        Assert.DoesNotMatch(@"[Cc]ylinder \d", body.Value);
        Mentions(Part(body, "What to do"), "Find the cylinder before you repair");
    }

    [Fact]
    public async Task An_engines_name_stays_text()
    {
        const string Name = "</title><script>alert(1)</script> & <b>Ü";
        using var folder = new Folder();
        JsonNode engine = JsonNode.Parse(Bare)!;
        engine["name"] = Name + "\u0001";

        (XElement body, _) = await Report(folder.Write("a&b.json", engine.ToJsonString()), "", []);

        Assert.Equal($"Engine report: {Name} ", body.Element("h1")!.Value);
        Mentions(body.Element("dl")!.Value, "a&b.json");
        Assert.DoesNotContain(body.Document!.Descendants(), element => element.Name.LocalName is "script" or "b");
    }

    private static string Verdict(XElement body) => body.Element("div")!.Value;

    private static string Part(XElement body, string heading) =>
        body.Elements("section").Single(section => section.Element("h2")!.Value == heading).Value;

    private static Task<(XElement Body, string Printed)> Report(string settings, params string[] options) =>
        Report(Six, settings, options);

    /// <summary>
    /// Simulates the six-cylinder example, and reports on it with what <paramref name="known"/> says.
    /// </summary>
    private static async Task<(XElement Body, string Printed)> Report(string known, string settings, string[] options)
    {
        using var folder = new Folder();
        string diesel = folder.Write("d.json", $"{{ \"engine\": {JsonValue.Create(Six).ToJsonString()}, {settings} }}");
        await Tools.Rotordaq("simulate", diesel, "--wav", folder["run.wav"], "--seconds", "3");
        Outcome outcome = await Tools.Rotordaq([
            "engine",
            folder["run.wav"],
            "--engine",
            known,
            "--crank",
            "crank",
            "--report",
            folder["r.html"],
            .. options,
        ]);
        Assert.True(outcome.Status == 0, outcome.Error);

        // But for its meta tags, the page is XML.
        IEnumerable<string> lines = File.ReadLines(folder["r.html"])
            .Where(line => !line.StartsWith("<meta", StringComparison.Ordinal));
        return (XDocument.Parse(string.Join('\n', lines)).Root!.Element("body")!, outcome.Out);
    }
}
