using System.Text.Json.Nodes;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;
using RotorDaq.Web.Forms;

namespace RotorDaq.Web.Guide;

/// <summary>A correction plane as fields. Those of the other way of correcting are neither shown nor read.</summary>
internal sealed class PlaneForm(string name, UnitSystem units)
{
    /// <summary>
    /// Without a limit, the last fraction of a gram is reached with many weights that oppose each other.
    /// </summary>
    private const int MostWeights = 4;

    private readonly Field radius = Field
        .Quantity("radiusMm", "Radius", units.Length(), 0.001, 1e6)
        .WithHint("Where the weights go");
    private readonly Field holeCount = Field
        .Number("positions", "Holes or blades", 3, Positions.Most, whole: true)
        .WithHint("Number 1 is at the mark. Empty: any angle");
    private readonly Field holeAngles = Field
        .Numbers("positions", "Angles of uneven holes (°)", -360, 720)
        .WithHint("In place of their number");
    private readonly Field correctBy = Field.Choice(
        "correction",
        "Correct by",
        ("add", "Adding weight"),
        ("remove", "Removing material")
    );
    private readonly Field maxMass = Field
        .Number("maxMass", "Heaviest correction", 1e-9, 1e12)
        .WithHint(MassHint(units));
    private readonly Field node = Field.Number("node", "Model node", 1, 1e6, whole: true);

    private readonly Field[] stock =
    [
        Field
            .Numbers("stock", "Weights that you have", 1e-9, 1e12)
            .WithHint($"{MassHint(units)}. Like 1 2 5. Empty: any mass"),
        Field.Number("perPosition", "Most weights in one hole", 1, 20, whole: true),
        Field.Number("maxWeights", "Most weights in all", 1, 1000, whole: true).WithHint($"By default {MostWeights}"),
    ];

    private readonly Field drillDiameter = Field
        .Quantity("diameterMm", "Drill diameter", units.Length(), 0.05, 500)
        .WithHint("Gives the holes' depths");
    private readonly Field density = Field
        .Quantity("density", "Density", units.Density(), 100, 25000)
        .WithHint(units == UnitSystem.Inch ? "Steel 0.284, aluminium 0.098" : "Steel 7850, aluminium 2700");
    private readonly Field pointAngle = Field
        .Number("pointAngle", "Drill point angle (°)", 30, 180)
        .WithHint("By default 118");
    private readonly Field maxDepth = Field.Quantity("maxDepthMm", "Deepest hole", units.Length(), 0.01, 1e4);

    public Field Name { get; } = Field.ShortText("name", "Plane name").Required().WithValue(name);

    public Field[] Usual => [Name, radius, holeCount];

    /// <summary>The fields that are folded away at first.</summary>
    public Field[] Rare => [correctBy, .. Removes ? Drill : stock, holeAngles, maxMass, node];

    public Field[] All => [.. Usual, .. Rare];

    private Field[] Drill => [drillDiameter, density, pointAngle, maxDepth];

    private bool Removes => correctBy.Text == "remove";

    private bool Drills => Removes && Drill.Any(each => each.IsFilledIn);

    /// <param name="graded">A grade cannot be judged without the radius.</param>
    public void MarkRequiredFields(bool graded)
    {
        radius.Required(graded);
        drillDiameter.Required(Drills);
        density.Required(Drills);
    }

    public void Fill(JsonNode? plane)
    {
        Field positions = plane?["positions"] is JsonArray ? holeAngles : holeCount;
        Field.FillAll([Name, radius, positions, correctBy, maxMass, node, .. stock], plane);
        Field.FillAll(Drill, plane?["drill"]);
    }

    /// <summary>Null when a field is bad.</summary>
    public JsonObject? Read()
    {
        if (Field.ReadAll(All.Except(Drill)) is not { } plane)
            return null;
        if (plane["stock"] is not null)
            plane["maxWeights"] ??= MostWeights;
        plane["drill"] = Drills ? Field.ReadAll(Drill) : null;
        return plane;
    }

    private static string MassHint(UnitSystem units) =>
        $"In {JobForm.UsualMassUnit(units)}, unless another mass unit is chosen";
}
