namespace RotorDaq.Web.SelfTest;

public enum Outcome
{
    NotDone,
    Passed,
    CannotTell,
    Failed,
}

/// <summary>The verdict on one part of the measuring chain.</summary>
/// <param name="Subject">What was checked, like "Mark" or "Tap on front".</param>
/// <param name="Text">What was seen and, unless it passed, what to do.</param>
public sealed record StepResult(string Subject, Outcome Outcome, string Text)
{
    internal static StepResult NotDone(string subject) => new(subject, Outcome.NotDone, "");

    internal StepResult Pass(string text) => new(Subject, Outcome.Passed, text);

    internal StepResult CannotTell(string text) => new(Subject, Outcome.CannotTell, text);

    internal StepResult Fail(string text) => new(Subject, Outcome.Failed, text);
}
