using System.Numerics;
using RotorDaq.Core;

namespace RotorDaq.Balancing.Placing;

/// <summary>Shares a weight between the positions on either side of it.</summary>
internal static class Splitter
{
    /// <summary>A target this near a position, in degrees, goes there whole.</summary>
    private const double OnPosition = 0.01;

    private const double Rounding = 1e-9;

    /// <summary>
    /// Between α and β, m at γ becomes m·sin(β−γ)/sin(β−α) at α and m·sin(γ−α)/sin(β−α) at β. A position that would
    /// get more than <paramref name="most"/> is filled, and the rest goes to the next ones outward.
    /// </summary>
    public static List<PlacedWeight> Split(IReadOnlyList<double> angles, Complex target, double most)
    {
        List<int> open = [.. Enumerable.Range(0, angles.Count)];
        List<PlacedWeight> placed = [];
        while (true)
        {
            double gamma = Phasor.DegreesOf(target);
            double Behind(int position) => Phasor.Wrap(gamma - angles[position] + OnPosition) - OnPosition;
            int before = open.Count == 0 ? -1 : open.MinBy(Behind);
            int after = open.Count == 0 ? -1 : open.MaxBy(Behind);
            double back = before < 0 ? 180 : Behind(before);
            double ahead = after < 0 ? 180 : 360 - Behind(after);
            if (back > OnPosition && back + ahead >= 180 - OnPosition)
            {
                throw new InputException(
                    placed.Count > 0
                        ? "even with every useful position drilled to maxDepthMm, that cannot be reached. "
                            + "Use a larger drill, deeper holes or a larger radius."
                        : $"the nearest positions, at {Prose.Angle(angles[before])} and "
                            + $"{Prose.Angle(angles[after])}, are 180° or more apart on that side, "
                            + "so they cannot produce that angle. "
                            + "Add a position near it, or correct on the opposite side by removing in place of "
                            + "adding, or the reverse."
                );
            }

            double Share(double other) =>
                target.Magnitude * double.SinPi(other / 180) / double.SinPi((back + ahead) / 180);
            PlacedWeight[] pair =
                back <= OnPosition
                    ? [new(before + 1, angles[before], target.Magnitude)]
                    : [new(before + 1, angles[before], Share(ahead)), new(after + 1, angles[after], Share(back))];
            PlacedWeight larger = pair.OrderByDescending(weight => weight.Mass).First();
            if (larger.Mass <= most * (1 + Rounding))
                return [.. placed, .. pair];
            placed.Add(larger with { Mass = most });
            open.Remove((larger.Position - 1) ?? 0);
            target -= Phasor.Polar(most, larger.Angle);
        }
    }
}
