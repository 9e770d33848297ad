using System.Text.Json.Nodes;
using RotorDaq.Balancing;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core.Json;

namespace RotorDaq.Tests.Balancing;

/// <summary>Jobs in short form.</summary>
internal static class Jobs
{
    /// <param name="planes">Names separated by spaces, or a JSON list.</param>
    /// <param name="runs">Each like "A=2@0 B=1@90 | 3.4@116 1@20".</param>
    public static Job Make(string planes, string[] runs, string more = "")
    {
        JsonObject json = JsonText.Parse(System.Text.Encoding.UTF8.GetBytes($"{{ {more} }}"))!.AsObject();
        json["planes"] = planes.StartsWith('[')
            ? JsonNode.Parse(planes)
            : new JsonArray([.. planes.Split(' ').Select(name => new JsonObject { ["name"] = name })]);
        json["runs"] = new JsonArray([
            .. runs.Select(run => run.Split('|'))
                .Select(halves => new JsonObject
                {
                    ["weights"] = new JsonObject(
                        Words(halves[0])
                            .Select(word => KeyValuePair.Create(word.Split('=')[0], (JsonNode?)word.Split('=')[1]))
                    ),
                    ["readings"] = new JsonArray([.. Words(halves[1]).Select(word => (JsonNode)word)]),
                }),
        ]);
        return JsonText.Read<Job>(json);
    }

    public static Solution Solve(string planes, string[] runs, string more = "") =>
        Balancer.Solve(Make(planes, runs, more));

    /// <param name="rows">Each like "3@0 2@180".</param>
    public static string Influence(params string[] rows) => $"\"influence\": {JsonText.Write(rows.Select(Words))},";

    public static Complex Vector(this Correction correction) => At(correction.Mass, correction.Angle);

    public static Job With(this Job job, int run, Func<Run, Run> change) =>
        job with
        {
            Runs = [.. job.Runs.Select((each, i) => i == run - 1 ? change(each) : each)],
        };

    private static string[] Words(string text) => text.Split(' ', StringSplitOptions.RemoveEmptyEntries);
}
