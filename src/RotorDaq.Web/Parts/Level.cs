namespace RotorDaq.Web.Parts;

/// <summary>Each has a sign of its own beside its colour.</summary>
public enum Level
{
    Plain,
    Good,
    Warn,
    Bad,
}
