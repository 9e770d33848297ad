using System.Text.Json.Nodes;
using static System.FormattableString;

namespace RotorDaq.Tests.Acquisition;

public sealed class MarkTimesTests : IDisposable
{
    private const double Rate = 2000;
    private const double Hz = 24.7;

    /// <summary>The time column starts before its zero, as after a trigger.</summary>
    private const double Start = -0.213;

    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("", 1, 0)]
    [InlineData("time (ms)\n", 1000, 0)]
    [InlineData("Tacho log\nt_us\n", 1e6, 0)]
    [InlineData("sample\n", Rate, Start)]
    public async Task The_vector_counts_from_the_listed_times(string heading, double perSecond, double zero)
    {
        Record("a", At(3, 70));
        folder.Write("marks.txt", heading + Marks(perSecond, zero));

        JsonNode answer = (await Analyse()).Json;

        JsonNode order = answer["channels"]!.AsArray().Single()!["orders"]![0]!;
        Near(60 * Hz, answer["rpm"].Number(), 1e-5);
        Near(At(3, 70), At(order["amplitude"].Number(), order["phase"].Number()), 1e-3);
        Assert.Empty(answer["warnings"]!.AsArray());
    }

    [Theory]
    [InlineData("", 1000, 0, "the recording lasts 2")]
    [InlineData("time (ms)\n", 1, 0, "the recording lasts 2")]
    [InlineData("", 1, 3600, "same clock")]
    [InlineData("", 1, Start, "same clock")]
    [InlineData("index\n", Rate, Start, "'sample'")]
    [InlineData("time (V)\n", 1, 0, "no unit of time")]
    [InlineData("0.5\n", 1, 0, "Line 2")]
    public async Task Times_that_cannot_be_the_recordings_are_refused(
        string heading,
        double perSecond,
        double zero,
        string words
    )
    {
        Record("a", At(3, 70));
        folder.Write("marks.txt", heading + Marks(perSecond, zero));

        Outcome outcome = await Analyse();

        Assert.Equal(2, outcome.Status);
        Mentions(outcome.Error, "marks.txt", words);
    }

    [Fact]
    public async Task Both_edges_of_a_tape_are_refused()
    {
        Record("a", At(3, 70));
        IEnumerable<double> times = Enumerable
            .Range(-5, 49)
            .SelectMany(turn => (double[])[turn / Hz, (turn + 0.1) / Hz]);
        folder.Write("marks.txt", string.Concat(times.Select(time => Invariant($"{time:F6}\n"))));

        Mentions((await Analyse()).Error, "marks.txt", "leading edge");
    }

    [Fact]
    public async Task Each_run_of_a_job_may_name_its_marks()
    {
        Record("a", At(3, 70));
        Record("b", At(3, 70) + At(2, 130));
        folder.Write("marks.txt", Marks(perSecond: 1, zero: 0));
        folder.Write(
            "job.json",
            """
            { "planes": [{ "name": "A" }], "runs": [
              { "weights": {}, "recording": "a.csv", "markTimes": "marks.txt" },
              { "weights": { "A": "4@0" }, "recording": "b.csv", "markTimes": "marks.txt" }] }
            """
        );

        JsonNode correction = (await Tools.Rotordaq("balance", folder["job.json"], "--json")).Json["corrections"]![0]!;

        Near(At(6, 120), At(correction["mass"].Number(), correction["angle"].Number()), 0.002);
    }

    private static string Marks(double perSecond, double zero) =>
        string.Concat(Enumerable.Range(-5, 49).Select(turn => Invariant($"{(turn / Hz - zero) * perSecond:F6}\n")));

    private Task<Outcome> Analyse() =>
        Tools.Rotordaq("analyze", folder["a.csv"], "--mark-times", folder["marks.txt"], "--json");

    private void Record(string name, Complex vector)
    {
        IEnumerable<double> times = Enumerable.Range(0, 4000).Select(i => Start + i / Rate);
        string Row(double t) =>
            Invariant($"{t:F4},{vector.Magnitude * Math.Cos(Math.Tau * Hz * t - vector.Phase):F5}\n");
        folder.Write($"{name}.csv", "time (s),de\n" + string.Concat(times.Select(Row)));
    }
}
