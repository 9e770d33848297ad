namespace RotorDaq.Web.SelfTest;

/// <summary>The cards of the self-test's page.</summary>
public enum Section
{
    Samples,
    TurnOver,
    Taps,
    Run,
    Restart,
    Engine,
    Typed,
}

/// <param name="Words">What the user should know or do while it runs.</param>
/// <param name="Refusal">Null while it runs.</param>
internal sealed record Activity(Section Section, string Words, string? Refusal = null);
