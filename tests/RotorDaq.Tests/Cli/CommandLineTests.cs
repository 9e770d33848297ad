using System.Text.Json.Nodes;
using System.Xml.Linq;
using RotorDaq.Acquisition.Files;
using RotorDaq.Reports;
using static RotorDaq.Tests.Support.Tools;

namespace RotorDaq.Tests.Cli;

public sealed class CommandLineTests : IDisposable
{
    private const string Hidden =
        """ "planes": [{ "name": "A", "positionMm": -160, "unbalance": "12@40" }, { "name": "B", "positionMm": 200, "unbalance": "9@250" }] """;

    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    private static string[] Texts(string svg) =>
        [
            .. XElement
                .Load(svg)
                .Descendants()
                .Where(element => element.Name.LocalName == "text")
                .Select(element => element.Value),
        ];

    private string Record(Shaft shaft, string name = "x")
    {
        using var writer = new WavWriter(
            File.Create(folder["a.wav"]),
            shaft.Info with
            {
                Inputs = [new(name), new("mark")],
            }
        );
        foreach (RotorDaq.Signals.SampleBlock block in shaft.Blocks())
            writer.Write(block);
        return folder["a.wav"];
    }

    [Theory]
    [InlineData("", "")]
    [InlineData(
        """, "programme": [{ "seconds": 12, "rpm": 2400 }, { "seconds": 1, "rpm": 900 }] """,
        """, "speeds": [1200, 2000] """
    )]
    public async Task Runs_given_as_recordings_find_the_hidden_unbalance(string programme, string speeds)
    {
        string rig = folder.Write("rig.json", $"{{ {Hidden} {programme}, \"noise\": 0.05, \"fullScale\": 200 }}");
        foreach (
            (string name, string weight) in ((string, string)[])[("0", "A=0@0"), ("a", "A=8@30"), ("b", "B=8@120")]
        )
            await Rotordaq("simulate", rig, "--wav", folder[$"{name}.wav"], "--weight", weight, "--seconds", "12");
        string job = folder.Write(
            "job.json",
            $$"""
            { "planes": [{ "name": "A" }, { "name": "B" }], "analysis": { "mark": "mark" } {{speeds}},
              "runs": [{ "recording": "0.wav" }, { "weights": { "A": "8@30" }, "recording": ".\\a.wav" }, { "weights": { "B": "8@120" }, "recording": "b.wav" }] }
            """
        );
        JsonNode answer = (await Rotordaq("balance", job, "--json")).Json;
        Near(
            At(12, 220),
            At(answer["corrections"]![0]!["mass"].Number(), answer["corrections"]![0]!["angle"].Number()),
            0.02
        );
        Assert.Equal("", string.Concat(answer["warnings"]!.AsArray().Select(warning => warning!["message"])));
        Mentions(
            (await Rotordaq("balance", job)).Out,
            "Plane A: add 12 g at 220",
            "against the direction of rotation",
            "mm/s peak"
        );
    }

    [Fact]
    public async Task Recordings_are_held_to_the_jobs_units_and_matched_by_name()
    {
        // 2 mm/s peak at 50° as found, and 2 mm/s more at 140° from 4 g: the correction is 4 g at 90°.
        void Save(string name, string heading, Complex vector, double scale) =>
            folder.Write(
                name,
                $"t (s),{heading},tach\n"
                    + string.Concat(
                        Enumerable
                            .Range(0, 3000)
                            .Select(i =>
                            {
                                double x = scale * Shaft.Order(1, vector, Math.Tau * 0.0123 * i);
                                return FormattableString.Invariant(
                                    $"{i / 500.0},{(heading.StartsWith('x') ? $"{x},{2 * x}" : $"{2 * x},{x}")},{Shaft.Pulse(0.0123 * i, 0.0123)}\n"
                                );
                            })
                    )
            );
        Save("0.csv", "x (mm/s),y (mm/s)", At(2, 50), 1);
        Save("1.csv", "y (in/s),x (in/s)", At(2, 50) + At(2, 140), 1 / 25.4);
        Save("2.csv", "x (V),y (V)", At(2, 50), 1);
        Task<Outcome> Balance(string first, string more = "") =>
            Rotordaq(
                "balance",
                "--json",
                folder.Write(
                    "job.json",
                    $$"""
                    { "planes": [{ "name": "A" }], "analysis": { "mark": "tach" }, {{more}} "runs": [{ {{first}} }, { "weights": { "A": "4@0" }, "recording": "1.csv" }] }
                    """
                )
            );
        foreach (
            Outcome outcome in (Outcome[])
                [
                    await Balance(""" "recording": "0.csv" """),
                    await Balance(
                        """ "readings": ["0.0014142@50"] """,
                        """ "points": [{ "channel": "x", "unit": "m/s", "amplitude": "rms" }], """
                    ),
                ]
        )
        {
            Near(
                At(4, 90),
                At(
                    outcome.Json["corrections"]![0]!["mass"].Number(),
                    outcome.Json["corrections"]![0]!["angle"].Number()
                ),
                0.002
            );
        }

        Mentions((await Balance(""" "recording": "2.csv" """)).Error, "Run 2", "is in V", "in in/s");
    }

    [Fact]
    public async Task From_and_to_pick_a_part_of_the_recording()
    {
        string file = Record(
            new Shaft
            {
                Seconds = 6,
                Vibration = (theta, t) => Shaft.Order(1, t is > 2 and < 3.5 ? At(0.1, 200) : Shaft.First, theta),
            }
        );
        JsonNode order = (await Rotordaq("analyze", file, "--mark", "2", "--from", "2", "--to", "3,5", "--json")).Json[
            "channels"
        ]![0]!["orders"]![0]!;
        Near(At(0.1, 200), At(order["amplitude"].Number(), order["phase"].Number()), 1e-3);
        Mentions((await Rotordaq("analyze", file, "--mark", "2", "--from", "7")).Error, "ends at 6 s");
    }

    [Fact]
    public async Task A_run_up_gives_a_row_per_step_and_a_bode_plot_with_names_kept_as_text()
    {
        string file = Record(new Shaft { Seconds = 6, Turns = t => 10 * t + 2.5 * t * t }, "=1+<b>x</b>");
        Assert.Equal(
            0,
            (
                await Rotordaq(
                    "analyze",
                    file,
                    "--mark",
                    "mark",
                    "--csv",
                    folder["a.csv"],
                    "--step",
                    "300rpm",
                    "--plot",
                    folder["a.svg"]
                )
            ).Status
        );
        string[] rows = File.ReadAllLines(folder["a.csv"]);
        Assert.StartsWith("rpm,revolutions,'=1+<b>x</b> amp1x", rows[0], StringComparison.Ordinal);
        Assert.Equal(7, rows.Length - 1);
        Assert.All(rows.Skip(1), row =>
            Near(0.25, double.Parse(row.Split(',')[2], System.Globalization.CultureInfo.InvariantCulture), 1e-3)
        );
        Assert.Superset(
            new HashSet<string>
            {
                "=1+<b>x</b>",
                "Spectrum",
                "Mark input, with the marks found",
                "Bode plot of order 1: phase",
            },
            Texts(folder["a.svg"]).ToHashSet()
        );
    }

    [Fact]
    public async Task A_report_holds_the_whole_job_and_keeps_names_as_text()
    {
        string job = folder.Write(
            "job.json",
            """
            { "name": "<script>x</script>", "angles": "withRotation", "planes": [{ "name": "<b>x</b>", "radiusMm": 100, "positions": 8 }], "points": [{ "name": "a\u0007&b" }],
              "runs": [{ "readings": ["3.4@116"] }, { "weights": { "<b>x</b>": "2@0" }, "readings": ["1.8@42"] }], "tolerance": { "grade": 1, "rotorMassKg": 5, "rpm": 3000 } }
            """
        );
        await Rotordaq(
            "balance",
            job,
            "--report",
            folder["r.html"],
            "--plot",
            folder["r.svg"],
            "--csv",
            folder["r.csv"]
        );
        string html = File.ReadAllText(folder["r.html"]);
        Mentions(
            html,
            "&lt;script&gt;",
            "Plane &lt;b&gt;x&lt;/b&gt;: add 2.01 g at 30.8°",
            "NOT BALANCED YET",
            "It reached G",
            "in the direction of rotation",
            "Before and after",
            "<svg"
        );
        Assert.DoesNotMatch("<script|<b>|src=|href=", html);
        Assert.Contains("Plane <b>x</b>: add 2.01 g at 30.8°", Texts(folder["r.svg"]));
        Assert.Equal(3, File.ReadAllLines(folder["r.csv"]).Length);
    }

    [Fact]
    public async Task Material_already_removed_is_never_asked_for_again()
    {
        string text = (
            await Rotordaq(
                "balance",
                folder.Write(
                    "job.json",
                    """
                    { "planes": [{ "name": "A", "correction": "remove" }], "influence": [["1@0"]], "runs": [{ "readings": ["6@70"] }, { "weights": { "A": "-5@70" }, "readings": ["1@70"] }] }
                    """
                )
            )
        ).Out;
        Assert.StartsWith("Leave the rotor as it was in run 2", text, StringComparison.Ordinal);
        Mentions(text, "remove 1 g at 70°");
        Assert.DoesNotContain("Take off", text, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("analyze a.wav --mark 7", "no input '7'")]
    [InlineData("analyze a.wav --mark 2 --orders 1.01", "too near a whole order")]
    [InlineData("analyze a.wav --mark 2 --edge up", "auto, rising or falling")]
    [InlineData("analyze a.wav --mark 2 --step 50", "1480rpm")]
    [InlineData("analyze a.wav --mark 2 --plot a.wav", "ends in .svg")]
    [InlineData("analyze a.wav --rpm 1482 --mark 2", "Keep one")]
    [InlineData("analyze a.wav --marks 2", "rotordaq analyze --help")]
    [InlineData("balance a.wav", "This is a recording")]
    [InlineData("jobs list .", "no stored jobs")]
    [InlineData("simulate --wav b.wav --weight C=1@0", "no plane 'C'")]
    [InlineData("trial --rotor-kg 5 --speed 25Hz", "--radius-mm")]
    [InlineData("frobnicate", "rotordaq --help")]
    public async Task Bad_input_exits_with_2_and_a_plain_message(string line, string words)
    {
        Record(new Shaft());
        Outcome outcome = await Rotordaq([
            .. line.Split(' ')
                .Select(word => word.EndsWith(".wav", StringComparison.Ordinal) || word == "." ? folder[word] : word),
        ]);
        Assert.Equal((2, ""), (outcome.Status, outcome.Out));
        Mentions(outcome.Error, words);
        Assert.DoesNotContain("   at ", outcome.Error, StringComparison.Ordinal);
    }

    [Fact]
    public async Task Info_gives_null_for_a_rate_that_cannot_be_known()
    {
        JsonNode info = (await Rotordaq("info", folder.Write("a.csv", "x,y\n1.5,4\n-2,3\n0,9\n"), "--json")).Json;
        Assert.Equal(
            (null, 3, -2, "rateUnknown"),
            (
                info["rate"],
                info["samples"].Number(),
                info["channels"]![0]!["min"].Number(),
                info["warnings"]![0]!["code"]!.ToString()
            )
        );
    }

    [Fact]
    public void A_csv_cell_is_never_a_formula() =>
        Assert.Equal(
            "-1.5,'-x,\"a,\"\"b\",,'@c\n",
            Csv.Write([
                [-1.5, "-x", "a,\"b", double.NaN, "@c"],
            ])
        );
}
