using RotorDaq.Core;
using RotorDaq.Station.Machines;

namespace RotorDaq.Web.SelfTest;

/// <summary>A source's health before and after some seconds were asked of it.</summary>
/// <param name="Came">Whether those seconds came in time, without a gap.</param>
/// <param name="Rate">The samples a second that the station reckons with.</param>
/// <param name="HasOwnClock">False for a simulator or a file, which the computer's clock paces.</param>
internal sealed record WatchedSource(
    MachineHealth Before,
    MachineHealth After,
    bool Came,
    double Rate,
    bool HasOwnClock
);

/// <summary>Whether samples come, at the right rate and without gaps.</summary>
internal static class SampleCheck
{
    /// <summary>A count over a few seconds is no better than this, because samples arrive in bursts.</summary>
    private const double RateTolerance = 0.05;

    public static StepResult Step { get; } = StepResult.NotDone("Samples");

    /// <param name="gapAdvice">The remedy for gaps in this kind of source.</param>
    public static StepResult Judge(WatchedSource source, string gapAdvice)
    {
        MachineHealth before = source.Before;
        MachineHealth after = source.After;
        bool Warns(string code) => after.Warnings.Any(warning => warning.Code == code);
        if (after.Problem is { } problem)
            return Step.Fail($"No samples come. {problem}");
        if (after.DroppedSamples > before.DroppedSamples)
            return Step.Fail("The computer does not keep up. Close other programs, or use a lower sample rate.");
        if (after.Gaps > before.Gaps || Warns("gaps"))
            return Step.Fail(gapAdvice);
        if (after.Warnings.FirstOrDefault(warning => warning.Code == "rateMismatch") is { } mismatch)
            return Step.Fail(mismatch.Message);
        if (!source.Came)
            return Step.Fail("The samples stopped, or came too slowly. Check the device and its cable.");

        string rate = Prose.Number(source.Rate);
        if (!source.HasOwnClock)
            return Step.Pass($"Samples come without a gap. They are simulated or replayed, at {rate} a second.");
        if (after.MeasuredRate is not { } measured || Math.Abs(measured / source.Rate - 1) > RateTolerance)
            return Step.CannotTell("Samples come, but their rate is not known yet. Wait 10 seconds and check again.");
        return Step.Pass(
            $"Samples come without a gap, {rate} a second. "
                + $"The computer's clock confirms that rate to {Prose.Percent(RateTolerance)}."
        );
    }
}
