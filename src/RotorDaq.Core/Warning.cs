namespace RotorDaq.Core;

/// <summary>A reason to doubt an answer.</summary>
/// <param name="Code">A fixed camelCase name, for programs.</param>
/// <param name="Message">The cause and what to do, for people.</param>
public sealed record Warning(string Code, string Message);
