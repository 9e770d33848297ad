using RotorDaq.Core;

namespace RotorDaq.Engines.Shares;

/// <summary>The verdict's warnings in words.</summary>
internal static class VerdictWarnings
{
    private const int MostTimesListed = 5;

    /// <summary>The codes that say what is wrong with an uneven engine.</summary>
    public static readonly string[] Faults = ["misfiring", "weakCylinder", "strongCylinder", "unevenRunning"];

    public static readonly Warning EccentricWheel = new(
        "wheelError",
        "The first order does not fit the other orders, so it was left out. An eccentric wheel does that. "
            + "Record a coast-down, take a baseline when the engine is known to be even, or make a cut-out test."
    );

    public static readonly Warning FirstOrderInDoubt = new(
        "unevenGains",
        "The speed swings once a turn. An eccentric wheel does that, and so do weak cylinders, and the other orders "
            + "do not show which. Record a coast-down, take a baseline, or make a cut-out test."
    );

    public static readonly Warning Coupling = new(
        "modelMisfit",
        "The lowest orders do not fit the others, so they were left out and no trim is advised. Low compression "
            + "does that, and so does a soft coupling. Test the compression; or add the coupling and its load to "
            + "crankshaft, measure at another speed, or make a cut-out test."
    );

    public static readonly Warning NoTdc = new(
        "noTdc",
        "Without tdcAngle the speed cannot be matched to the cylinders. "
            + "Give it in the engine's file, or make a cut-out test. 'rotordaq setup' finds it from one cut."
    );

    public static readonly Warning NoShares = new(
        "modelMisfit",
        "The model gives no usable shares here, so only the speed gains are shown. "
            + "It needs a load on the engine, the right tdcAngle and inertias, "
            + "and a wheel that resolves the firing order."
    );

    public static readonly Warning UnevenFiring = new(
        "unevenFiring",
        "Uneven firing gives uneven speed gains by itself, so no cylinder is judged. "
            + "Give a baseline, a model or a cut-out test."
    );

    public static readonly Warning ReferenceUnplaced = new(
        "baselineUnused",
        "This wheel looks the same more than once a turn, "
            + "so without a cam or a mark a baseline or a coast-down cannot be matched to it."
    );

    public static readonly Warning Unsettled = new(
        "unevenGains",
        "The firings differ too little to call the engine uneven, and too much to call it even. "
            + "Measure for longer, under load and at a lower speed, or make a cut-out test."
    );

    public static Warning UncertainShares(double error) =>
        new(
            "uncertainShares",
            $"The shares are uncertain by up to {error:0.00}, too much to call a cylinder good or advise a trim. "
                + "Check tdcAngle, measure at a lower speed or a higher load, or make a cut-out test."
        );

    /// <param name="located">Whether the cycle could be laid over the cylinders.</param>
    public static Warning Uneven(bool located) =>
        new(
            "unevenRunning",
            "The cylinders do not all do the same work. "
                + (
                    located
                        ? "The orders do not agree on one cylinder, so none is named: there may be several, or a "
                            + "soft coupling. Measure at another speed, or cut each cylinder in turn."
                        : "To find which one differs, give the cam and tdcAngle, or cut each cylinder in turn."
                )
        );

    /// <param name="blamed">From 0, under the alignment that fits best.</param>
    /// <param name="suspects">The same under any alignment.</param>
    /// <param name="evidence">What a cylinder does, as the end of a sentence.</param>
    public static string Name(int[] blamed, int[] suspects, Func<int, string> evidence) =>
        suspects.Length == blamed.Length
            ? string.Join(" ", blamed.Select(i => $"Cylinder {i + 1} {evidence(i)}."))
            : $"A cylinder {evidence(blamed[0])}. It is {Prose.List(suspects.Select(i => $"{i + 1}"), "or")}, "
                + "which the wheel alone cannot tell apart.";

    /// <param name="misses">At least one.</param>
    /// <param name="total">How many there were, if only the latest are given.</param>
    public static Warning Misfiring(IReadOnlyList<Misfire> misses, long total)
    {
        string Times(IEnumerable<Misfire> some)
        {
            string[] times = [.. some.Select(miss => $"{miss.Seconds:0.00}")];
            string latest = Prose.List(times.TakeLast(MostTimesListed));
            return times.Length > MostTimesListed ? $"last at {latest} s" : $"at {latest} s";
        }

        string Sentence(IGrouping<int?, Misfire> own) =>
            (own.Key is { } number ? $"Cylinder {number}" : "A cylinder that cannot be named")
            + $" missed {Prose.Count(own.Count(), "firing")}, {Times(own)}.";
        string scope = total > misses.Count ? $"Of {total} misfires, these are the last {misses.Count}. " : "";
        return new Warning(
            "misfiring",
            scope
                + string.Join(" ", misses.GroupBy(miss => miss.Cylinder).Select(Sentence))
                + " That needs repair, not more fuel: check the injector, its wiring, and the fuel for air."
        );
    }
}
