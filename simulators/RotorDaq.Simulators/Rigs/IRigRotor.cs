using System.Numerics;

namespace RotorDaq.Simulators.Rigs;

/// <summary>A rig's mechanics: from unbalance to steady whirl.</summary>
internal interface IRigRotor
{
    /// <summary>Each sensor's displacement in metres, as a lag vector.</summary>
    /// <param name="unbalance">In each plane, in kg·m.</param>
    void Respond(double radPerSec, ReadOnlySpan<Complex> unbalance, Span<Complex> displacements);
}
