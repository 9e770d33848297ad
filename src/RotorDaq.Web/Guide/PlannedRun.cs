using System.Text.Json.Nodes;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Reports;
using RotorDaq.Web.Forms;

namespace RotorDaq.Web.Guide;

/// <summary>All that will be on the rotor in the next run: the weights that stay, and the new ones.</summary>
internal sealed class PlannedRun(Job job, IReadOnlyDictionary<string, Weights> kept, IReadOnlyList<WeightList> lists)
{
    /// <summary>Why a weight should be checked before the rotor is run. Null when all are light enough.</summary>
    public string? Doubt => lists.Select(list => list.Doubt).FirstOrDefault(doubt => doubt is not null);

    /// <summary>The last chance to notice that the screen and the rotor differ. Empty while a field is bad.</summary>
    public string Summary =>
        lists.Any(list => list.HasBadRow) ? "" : $"The run is recorded with {WeightWords.Of(job, AllWeights())}.";

    /// <summary>The body of its capture command. Null when a field is bad.</summary>
    public JsonObject? ReadCapture()
    {
        IEnumerable<WeightRow> rows = lists.SelectMany(list => list.Rows);
        if (!Field.CheckAll(rows.SelectMany(row => new[] { row.Mass, row.Place })))
            return null;
        var weights = new JsonObject();
        foreach ((string plane, Weights inPlane) in AllWeights())
            weights[plane] = inPlane.ToString();
        return new JsonObject { ["weights"] = weights };
    }

    private Dictionary<string, Weights> AllWeights()
    {
        List<(string Plane, string Notation)> all = [];
        foreach ((string plane, Weights weights) in kept)
            all.Add((plane.Trim(), weights.ToString()));
        foreach (WeightList list in lists)
            all.AddRange(list.Placed.Select(weight => (list.Plane.Name, list.Notation(weight))));
        return all.GroupBy(weight => weight.Plane, weight => weight.Notation, StringComparer.OrdinalIgnoreCase)
            .ToDictionary(plane => plane.Key, plane => Weights.Parse(string.Join(" + ", plane)));
    }
}
