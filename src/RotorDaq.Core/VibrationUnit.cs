namespace RotorDaq.Core;

/// <summary>A unit of displacement, velocity or acceleration.</summary>
/// <param name="Derivative">0 for displacement, 1 for velocity, 2 for acceleration.</param>
/// <param name="InSi">One of this unit in m, m/s or m/s².</param>
public sealed record VibrationUnit(string Name, int Derivative, double InSi)
{
    public const double StandardGravity = 9.80665;

    private static readonly (VibrationUnit Unit, string Spellings)[] Known =
    [
        (new("µm", 0, 1e-6), "um micron microns"),
        (new("mm", 0, 1e-3), "mm"),
        (new("m", 0, 1), "m"),
        (new("mil", 0, 25.4e-6), "mil mils thou"),
        (new("in", 0, 0.0254), "in inch"),
        (new("mm/s", 1, 1e-3), "mm/s mm/sec"),
        (new("µm/s", 1, 1e-6), "um/s"),
        (new("m/s", 1, 1), "m/s m/sec"),
        (new("in/s", 1, 0.0254), "in/s in/sec ips"),
        (new("g", 2, StandardGravity), "g"),
        (new("mg", 2, StandardGravity / 1000), "mg"),
        (new("m/s²", 2, 1), "m/s2 ms-2"),
        (new("mm/s²", 2, 1e-3), "mm/s2"),
        (new("in/s²", 2, 0.0254), "in/s2"),
    ];

    public static VibrationUnit? Find(string? name)
    {
        if (name is null)
            return null;

        // A station asks with every reading, and nearly always with a unit's own name.
        foreach ((VibrationUnit unit, _) in Known)
        {
            if (unit.Name == name)
                return unit;
        }

        string plain = string.Concat(name.ToLowerInvariant().Where(c => !" ^()".Contains(c)).Select(ToAscii));
        return Array.Find(Known, known => known.Spellings.Split(' ').Contains(plain)).Unit;
    }

    public static VibrationUnit Parse(string name) =>
        Find(name)
        ?? throw new InputException(
            $"'{Prose.Excerpt(name)}' is not a unit of vibration. "
                + $"Use {Prose.List(Known.Select(known => known.Unit.Name), "or")}."
        );

    private static char ToAscii(char c) =>
        c switch
        {
            'µ' or 'μ' => 'u',
            '²' => '2',
            _ => c,
        };
}
