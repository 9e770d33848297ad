namespace RotorDaq.Core;

/// <summary>Which edge of the mark's pulse is zero degrees.</summary>
public enum Edge
{
    /// <summary>The leading edge, where the pulse is the shorter of the signal's two states.</summary>
    Auto,
    Rising,
    Falling,
}
