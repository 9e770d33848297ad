using RotorDaq.Core;
using RotorDaq.Dynamics.Engines;
using RotorDaq.Engines;
using RotorDaq.Engines.Shares;

namespace RotorDaq.Reports;

/// <summary>A running engine's verdict in plain words. It names no cylinder itself: only the warnings do.</summary>
internal static class EngineAdvice
{
    public static bool IsFault(Warning warning) => VerdictWarnings.Faults.Contains(warning.Code);

    public static string Headline(EngineReading reading)
    {
        if (reading.Cylinders.Count == 1)
            return "NO VERDICT: a single cylinder has no other to be compared with.";
        return reading.Health switch
        {
            EngineHealth.Uneven when Has(reading, "misfiring") => "UNEVEN: the engine misfires, and needs repair.",
            EngineHealth.Uneven => "UNEVEN: the engine needs attention.",
            EngineHealth.Even when reading.Warnings.Any(IsFault) => "EVEN on average, but a fault was seen.",
            EngineHealth.Even => "EVEN: no cylinder stands out from the others.",
            _ => "NO VERDICT: this recording cannot show whether the engine runs evenly.",
        };
    }

    public static string Misfires(EngineReading reading) =>
        reading.Misfires switch
        {
            null => "Misfires could not be counted.",
            0 => "No misfire was seen.",
            { } count => $"It had {Prose.Count(count, "misfire")}.",
        };

    public static string Basis(EngineReading reading)
    {
        if (!reading.Aligned && reading.Basis != Bases.None)
            return "The cylinders cannot be told apart.";
        return reading.Basis switch
        {
            Bases.Model => "Shares come from the torsional model; ± is a standard error.",
            Bases.CutOut => "Shares come from the cut-out test; ± is a standard error.",
            Bases.SpeedGain => "Cylinders are compared by the speed alone, which can miss a slightly weak one. "
                + "Shares need a model or a cut-out test.",
            _ => "The cylinders cannot be compared one by one.",
        };
    }

    /// <summary>In the order to take them.</summary>
    public static IEnumerable<string> Steps(EngineReading reading)
    {
        if (reading.Cylinders.Count == 1)
            return ["Compare the speed's variation with an earlier report at the same speed and load."];
        if (reading.Health == EngineHealth.Uneven || reading.Warnings.Any(IsFault))
            return StepsForFault(reading);
        if (reading.Health == EngineHealth.Even)
            return StepsForEven(reading);
        return
        [
            "Do not take this as a pass, and do not base a repair on it.",
            reading.Warnings.Count > 0
                ? "Do what the warnings say, and measure again."
                : "Measure again for longer, at a steady speed and under load.",
        ];
    }

    /// <summary>What the figures rest on.</summary>
    public static IEnumerable<string> Grounds(Engine engine, EngineReading reading, EngineReferences references)
    {
        bool shares = reading.Cylinders.Any(cylinder => cylinder.Share is not null);
        yield return shares
            ? $"A share is a cylinder's work divided by the mean of all. {Basis(reading)}"
            : $"The verdict uses slow changes of speed, which equal cylinders do not cause. {Basis(reading)}";
        if (shares && reading.Basis == Bases.Model)
            yield return Model(engine);
        if (engine.Model.TdcAngle is { } tdc && reading.Basis != Bases.CutOut)
        {
            yield return $"Cylinder numbers depend on the firing order and the top dead centre ({Prose.Number(tdc)}°) "
                + "in the engine's file. If either is wrong, the wrong cylinder is named.";
        }

        yield return WheelError(reading, references);
        yield return "The cylinders are only compared with each other, so a fault that all share does not show. "
            + "The method has been checked against simulated diesels only.";
    }

    private static bool Has(EngineReading reading, string code) =>
        reading.Warnings.Any(warning => warning.Code == code);

    private static IEnumerable<string> StepsForFault(EngineReading reading)
    {
        bool misfireNamed = reading.Cylinders.Any(cylinder => cylinder.Misfires > 0);
        bool blamed = Has(reading, "weakCylinder") || Has(reading, "strongCylinder");
        if (!misfireNamed && !(blamed && reading.Aligned))
        {
            yield return "Find the cylinder before you repair anything, for example by cutting each in turn.";
        }
        else if (reading.Basis != Bases.CutOut)
        {
            yield return "If this engine's file has never been confirmed, cut one known cylinder, measure, "
                + "and see that it is the one named.";
        }

        yield return "Check the injector, fuel supply and compression of each faulty cylinder, and repair them.";
        yield return reading.Cylinders.Any(cylinder => cylinder.TrimPercent is not null)
            ? "Only if you find no fault, trim the fuel as the table advises."
            : "Do not trim the fuel: this measurement supports no trim.";
        yield return "Measure again at the same speed and load.";
    }

    private static IEnumerable<string> StepsForEven(EngineReading reading)
    {
        yield return "This measurement shows that no repair is needed. Keep the recording, to compare later ones with.";
        if (reading.Warnings.Count > 0)
            yield return "Read the warnings: they limit what it can show.";
    }

    private static string Model(Engine engine)
    {
        string shaft = engine.Model.Crankshaft is { } crank
            ? $"a crankshaft of {crank.Masses.Count} masses"
            : "a rigid crankshaft";
        string torque = engine.Model switch
        {
            { PressureCurve: not null } => "the given pressure curve",
            { TorqueHarmonics: not null } => "the given torque harmonics",
            { LoadTorque: { } load } => $"a standard diesel cycle at {Prose.Number(load)} N·m",
            _ => "a standard diesel cycle at an assumed load",
        };
        return $"The model is {shaft}, with {torque}.";
    }

    private static string WheelError(EngineReading reading, EngineReferences references)
    {
        if (reading.Basis == Bases.CutOut)
            return "The cut-out test cancels the toothed wheel's own error.";
        if (references is { Baseline: null, WheelError: null })
            return "The toothed wheel's own error was not measured. A coast-down would measure it.";
        if (Has(reading, "baselineUnused"))
            return "A recording that was given for the toothed wheel's own error was not used: see the warnings.";
        return references.WheelError is not null
            ? "The toothed wheel's own error was measured in a coast-down, and taken out."
            : "The toothed wheel's own error was taken from a baseline, in which the engine is trusted to be even.";
    }
}
