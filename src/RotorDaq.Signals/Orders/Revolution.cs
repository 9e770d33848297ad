using System.Numerics;

namespace RotorDaq.Signals.Orders;

/// <summary>One turn of the shaft. Its vectors are valid only during the call that hands it over.</summary>
/// <param name="start">The mark that begins it, on the sample clock.</param>
/// <param name="samples">Its length, with the fraction.</param>
public readonly ref struct Revolution(double start, double samples, double rpm, ReadOnlySpan<Complex> vectors)
{
    public double Start { get; } = start;

    public double Samples { get; } = samples;

    /// <summary>The speed at its middle, steadied by the neighbouring marks.</summary>
    public double Rpm { get; } = rpm;

    /// <summary>Lag vectors in the reported units: every order of the first channel, then of the second, and so on.</summary>
    public ReadOnlySpan<Complex> Vectors { get; } = vectors;
}

public delegate void RevolutionHandler(Revolution revolution);
