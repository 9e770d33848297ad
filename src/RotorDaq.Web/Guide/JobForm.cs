using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;
using RotorDaq.Core.Json;
using RotorDaq.Files;
using RotorDaq.Simulators.Rigs;
using RotorDaq.Station;
using RotorDaq.Web.Forms;

namespace RotorDaq.Web.Guide;

/// <summary>A new job as fields.</summary>
internal sealed class JobForm
{
    private const int UsualPlanes = 2;
    private const int Letters = 26;

    // A simulated rig takes a weight anywhere and has no grade. These make its job look like a real one.
    private const int RigHoles = 12;
    private const double RigGrade = 2.5;

    private readonly Field name = Field.ShortText("name", "Job name").WithHint("For the report");
    private readonly Field serial = Field.ShortText("serial", "Serial number");
    private readonly Field speeds = Field
        .Numbers("speeds", "Speeds (rpm)", 1, 1e7)
        .WithHint("To balance at several, like 1200 3000");
    private readonly UnitSystem units;
    private readonly Field massUnit;
    private readonly Field[] options =
    [
        Field.Choice(
            "method",
            "Minimise",
            ("leastSquares", "All readings together"),
            ("minMax", "The largest reading")
        ),
        Field.Choice(
            "angles",
            "Weight angles count",
            ("againstRotation", "Against rotation"),
            ("withRotation", "With rotation")
        ),
        Field.Choice("phase", "Phase in the report", ("lag", "Lag"), ("lead", "Lead")),
        Field
            .Number("vibrationLimit", "Vibration limit", 1e-12, 1e15)
            .WithHint("Accepts a 1X within this, in the sensors' unit"),
        Field.Number("repeatability", "Repeatability", 0, 0.5).WithHint("From run to run; by default 0.01"),
    ];

    public JobForm(MachineView machine, UnitSystem units)
    {
        this.units = units;
        massUnit = Field.Choice("massUnit", "Mass unit", [.. MassUnits(units).Select(unit => (unit, unit))]);
        Tolerance =
        [
            Field.Quantity("rotorMassKg", "Rotor mass", units.RotorMass(), 1e-6, 1e7),
            Field.Number("rpm", "Service speed (rpm)", 1, 1e7),
            Field.Number("grade", "Balance grade G", 0.01, 10000).WithHint("Fans 6.3, motors 2.5"),
        ];
        Bearings = Field
            .Quantities("toBearingsMm", "Centre of mass to the bearings", units.Length(), -1e6, 1e6)
            .WithHint("Two numbers; if overhung, the nearer is negative");
        Points = [.. machine.Plan.Channels.Select(channel => new PointForm(channel.Name))];
        RigSettings? rig = machine.Setup.Rig?.Settings;

        // Each plane needs a sensor, and without a phase only one plane can be solved.
        int planes = machine.Plan.HasPhase ? Math.Min(rig?.Planes.Count ?? UsualPlanes, Points.Count) : 1;
        while (Planes.Count < planes)
            AddPlane();
        if (rig is not null)
            FillFromRig(rig);
    }

    public Field[] Title => [name, serial];

    public Field[] Tolerance { get; }

    /// <summary>The fields that are folded away at first.</summary>
    public Field[] Rare => [speeds, massUnit, .. options];

    public Field Bearings { get; }

    public Field Influence { get; } =
        Field
            .LongText("influence", "Known influence coefficients", ParseInfluence)
            .WithHint("A line per sensor and speed, with the planes separated by semicolons: 0.78@58; 0.15@145");

    public Field File { get; } =
        Field
            .LongText(Field.NoKey, "A job file, in place of this form", ParseJobFile)
            .WithHint("Paste one to bring earlier runs, a rotor model, or other sensors at each speed.");

    public List<PlaneForm> Planes { get; } = [];

    public IReadOnlyList<PointForm> Points { get; }

    public bool CanAddPlane => Planes.Count < JobChecker.MostPlanes;

    public bool CanRemovePlane => Planes.Count > 1;

    /// <summary>In the order of the page, so that the topmost bad one takes the focus.</summary>
    private Field[] All =>
        [
            .. Title,
            .. Tolerance,
            .. Planes.SelectMany(plane => plane.All),
            .. Rare,
            Bearings,
            .. Points.SelectMany(point => point.Fields),
            Influence,
        ];

    public static string UsualMassUnit(UnitSystem units) => MassUnits(units)[0];

    public void AddPlane() => Planes.Add(new PlaneForm(UnusedPlaneName(), units));

    public void RemoveLastPlane() => Planes.RemoveAt(Planes.Count - 1);

    /// <summary>Takes the rotor's description from an earlier job, and nothing that was measured.</summary>
    public void Fill(Job job)
    {
        if (units == UnitSystem.Inch && !job.WeighsInOuncesOrPounds())
            job = InOunces(job);
        JsonNode? json = JsonSerializer.SerializeToNode(job, JsonText.Options);
        Field.FillAll([name, massUnit, .. options], json);
        Field.FillAll([.. Tolerance, Bearings], json?["tolerance"]);

        // A rotor type's speeds were measured with its coefficients.
        IEnumerable<double> pointSpeeds = job.Points?.Select(point => point.Rpm).OfType<double>().Distinct() ?? [];
        speeds.Text = job.RotorType is null ? string.Join(' ', pointSpeeds) : "";

        Planes.Clear();
        foreach (JsonNode? plane in json?["planes"]?.AsArray() ?? [])
        {
            AddPlane();
            Planes[^1].Fill(plane);
        }

        JsonArray earlierPoints = json?["points"]?.AsArray() ?? [];
        foreach (PointForm point in Points)
            point.Fill(earlierPoints.FirstOrDefault(earlier => earlier?["channel"]?.ToString() == point.Channel));
    }

    /// <summary>Null when a field is bad.</summary>
    public JsonNode? Read()
    {
        if (File.IsFilledIn)
            return Field.CheckAll([File]) ? File.Check() : null;

        // Mass, speed and grade mean something only together.
        bool graded = Bearings.IsFilledIn || Tolerance.Any(field => field.IsFilledIn);
        foreach (Field field in Tolerance)
            field.Required(graded);
        foreach (PlaneForm plane in Planes)
            plane.MarkRequiredFields(graded);
        if (!Field.CheckAll(All) || Field.ReadAll([.. Title, .. Rare, Influence]) is not { } job)
            return null;

        job["units"] = JsonNode.Parse(JsonText.Write(units));
        job["planes"] = new JsonArray([.. Planes.Select(plane => plane.Read())]);
        job["tolerance"] = graded ? Field.ReadAll([.. Tolerance, Bearings]) : null;
        job["points"] = new JsonArray([.. Points.Select(point => point.Read()).OfType<JsonNode>()]);
        return job;
    }

    private static string[] MassUnits(UnitSystem units) =>
        units == UnitSystem.Inch ? ["oz", "lb"] : ["g", "kg", "mg", "oz", "lb"];

    /// <summary>Only the masses that this form copies are converted.</summary>
    private static Job InOunces(Job job)
    {
        double Ounces(double mass) => SixDigits.Round(UnitSystem.Inch.Weight().FromStored(mass * job.GramsPerUnit()));
        CorrectionPlane Converted(CorrectionPlane plane) =>
            plane with
            {
                MaxMass = plane.MaxMass is { } most ? Ounces(most) : null,
                Stock = plane.Stock?.Select(Ounces).ToArray(),
            };
        return job with { MassUnit = "oz", Planes = [.. job.Planes.Select(Converted)] };
    }

    private static JsonArray ParseInfluence(string text)
    {
        static JsonNode Row(string line) =>
            new JsonArray([.. line.Split(';').Select(cell => (JsonNode)Phasor.Parse(cell).ToString())]);

        string[] lines = text.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        return new JsonArray([.. lines.Select(Row)]);
    }

    private static JsonNode ParseJobFile(string text)
    {
        JsonNode? json = JsonText.Parse(Encoding.UTF8.GetBytes(text));
        JobChecker.Check(JsonText.Read<Job>(json));
        return json ?? new JsonObject();
    }

    /// <summary>A to Z, and then P27 and so on.</summary>
    private string UnusedPlaneName()
    {
        for (int index = 0; ; index++)
        {
            string candidate = index < Letters ? $"{(char)('A' + index)}" : $"P{index + 1}";
            if (Planes.All(plane => plane.Name.Text != candidate))
                return candidate;
        }
    }

    private void FillFromRig(RigSettings rig)
    {
        foreach ((PlaneForm form, RigPlane plane) in Planes.Zip(rig.Planes))
        {
            form.Fill(
                new JsonObject
                {
                    ["name"] = plane.Name,
                    ["radiusMm"] = plane.RadiusMm,
                    ["positions"] = RigHoles,
                }
            );
        }

        if (rig.Model is not null)
            return;
        var tolerance = new JsonObject
        {
            ["rotorMassKg"] = rig.MassKg,
            ["rpm"] = rig.Rpm,
            ["grade"] = RigGrade,
        };
        Field.FillAll(Tolerance, tolerance);
    }
}
