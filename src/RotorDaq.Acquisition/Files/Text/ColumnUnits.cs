using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>Tells a unit from a name, where no brackets do.</summary>
internal static class ColumnUnits
{
    /// <summary>Beside those of time and of vibration.</summary>
    private static readonly HashSet<string> Others = new(
        (
            "v mv uv µv kv volt volts ma counts lsb sequence flag rpm 1/min hz khz db % °c degc "
            + "deg degree degrees ° °ca °kw cad rad deg/s °/s rad/s dps "
            + "bar bara barg mbar pa hpa kpa mpa gpa psi psia psig ksi atm torr n/mm2 n/mm² kgf/cm2 "
            + "kn lbf nm n·m n*m n.m n-m knm kn·m lbf·ft lb-ft ftlb µε ue µm/m um/m microstrain"
        ).Split(' '),
        StringComparer.OrdinalIgnoreCase
    );

    /// <summary>These end names too: DE_V is the vertical probe, and probe_in the inner one.</summary>
    private static readonly HashSet<string> NoSuffixes = new(
        ["v", "m", "in", "sequence", "flag", "counts", "rpm", "cad", "pa", "ma", "db"],
        StringComparer.OrdinalIgnoreCase
    );

    public static bool IsUnit(string text) =>
        (TimeUnits.Seconds(text) is not null && text is not ("millis" or "micros"))
        || Others.Contains(text)
        || VibrationUnit.Find(text) is not null;

    public static bool IsAngle(string text) =>
        text.StartsWith("deg", StringComparison.OrdinalIgnoreCase) || text is ['°', ..] or "rad" or "CAD";

    /// <summary>The unit of a cell such as "0.5 ms". Null for any other cell.</summary>
    public static string? AfterNumber(string cell)
    {
        if (cell is not [.., var last] || char.IsAsciiDigit(last))
            return null;
        return TypedNumber.TryParseWithUnit(cell, out _, out string unit) && IsUnit(unit) ? unit : null;
    }

    /// <summary>
    /// The unit that ends a name, as in fired_MPa, "x mm/s" or vel_mm_s. Units of time are not looked for.
    /// </summary>
    public static string? Suffix(string name)
    {
        for (int split = 1; split < name.Length - 1; split++)
        {
            if (name[split] is not ('_' or ' ' or '/'))
                continue;
            string suffix = Spell(name[(split + 1)..]);
            if (!IsUnit(suffix))
                continue;
            bool afterPer = name[split] == '_' && name[..split].EndsWith("_per", StringComparison.OrdinalIgnoreCase);
            bool doubtful = NoSuffixes.Contains(suffix) || suffix == "G" || TimeUnits.Seconds(suffix) is not null;
            return (doubtful && suffix != "Pa") || afterPer ? null : suffix;
        }

        return null;
    }

    /// <summary>A name that serves as a variable cannot hold a slash.</summary>
    private static string Spell(string suffix) =>
        suffix switch
        {
            "mms" or "mmps" => "mm/s",
            "ms2" or "mps2" or "mss" => "m/s2",
            _ => suffix.Replace("_per_", "/", StringComparison.Ordinal).Replace('_', '/'),
        };
}
