namespace RotorDaq.Web.SelfTest;

/// <summary>
/// Compares the measured speed with one that the user knows. Nothing else shows two even pulses a turn.
/// </summary>
internal static class SpeedCheck
{
    /// <summary>A small induction motor without load runs up to this share above its nameplate's speed.</summary>
    private const double NameplateTolerance = 0.08;

    /// <summary>An engine's own tachometer is about this good.</summary>
    private const double TachometerTolerance = 0.05;

    /// <summary>Beyond this, every ratio lies near some whole number.</summary>
    private const int MostPulses = 5;

    public static StepResult Step { get; } = StepResult.NotDone("Speed");

    public static StepResult OfRotor(double? measured, double? expected)
    {
        if (measured is not { } rpm)
            return Step.CannotTell("It needs a working mark.");
        if (expected is not { } known)
            return Step.CannotTell($"It reads {rpm:0} rpm. Type the speed from the nameplate or a tachometer above.");
        string found = Compared(rpm, known);
        if (Math.Abs(rpm / known - 1) <= NameplateTolerance)
            return Step.Pass(found);
        if (WholeNumberNear(rpm / known) is { } pulses)
        {
            return Step.Fail(
                $"{found} The pickup probably sees {pulses} pulses a turn. "
                    + "Leave one strip of tape, and black out shiny bolts, blades and keyways."
            );
        }

        if (WholeNumberNear(known / rpm) is { } turns)
        {
            return Step.Fail(
                $"{found} The pickup may see the tape only once in {turns} turns: use wider tape, and aim it again. "
                    + "Or a belt or an inverter slows the rotor: then type its real speed."
            );
        }

        return Step.Fail(
            $"{found} With a belt, an inverter or a speed switch, type the real speed of the rotor. "
                + "The tape must be on the rotor that you balance. If both are right, check the sample rate."
        );
    }

    public static StepResult OfEngine(double? measured, double? expected)
    {
        if (measured is not { } rpm)
            return Step.CannotTell("It needs the crank's teeth.");
        if (expected is not { } known)
            return Step.CannotTell($"It reads {rpm:0} rpm. Type the speed from the engine's tachometer above.");
        return Math.Abs(rpm / known - 1) <= TachometerTolerance
            ? Step.Pass(Compared(rpm, known))
            : Step.Fail($"{Compared(rpm, known)} Count the wheel's teeth, and correct the engine's file.");
    }

    private static string Compared(double rpm, double known) => $"It reads {rpm:0} rpm, and you expect {known:0} rpm.";

    private static int? WholeNumberNear(double ratio)
    {
        double whole = Math.Round(ratio);
        return whole is >= 2 and <= MostPulses && Math.Abs(ratio / whole - 1) <= NameplateTolerance ? (int)whole : null;
    }
}
