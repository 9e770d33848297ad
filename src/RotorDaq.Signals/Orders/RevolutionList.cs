using System.Numerics;
using System.Runtime.InteropServices;

namespace RotorDaq.Signals.Orders;

/// <summary>Consecutive revolutions, or one alone.</summary>
/// <param name="Samples">Their summed length, which a gap among them does not add to.</param>
internal readonly record struct Stretch(double Start, double End, double Samples, int Turns)
{
    public Stretch Join(Stretch next) => new(Start, next.End, Samples + next.Samples, Turns + next.Turns);
}

/// <summary>Stretches of revolutions with their mean vectors, held column by column.</summary>
internal sealed class RevolutionList(int width)
{
    private readonly List<Stretch> stretches = [];
    private readonly List<Complex>[] vectors = [.. Enumerable.Range(0, width).Select(_ => new List<Complex>())];
    private readonly List<double>[] weights = [.. Enumerable.Range(0, width).Select(_ => new List<double>())];

    public int Count => stretches.Count;

    public ReadOnlySpan<Stretch> Stretches => CollectionsMarshal.AsSpan(stretches);

    public Span<Complex> Vectors(int column) => CollectionsMarshal.AsSpan(vectors[column]);

    /// <summary>The samples behind each vector, less those of rejected knocks.</summary>
    public Span<double> Weights(int column) => CollectionsMarshal.AsSpan(weights[column]);

    public void Add(Revolution revolution)
    {
        stretches.Add(new Stretch(revolution.Start, revolution.Start + revolution.Samples, revolution.Samples, 1));
        for (int column = 0; column < width; column++)
        {
            vectors[column].Add(revolution.Vectors[column]);
            weights[column].Add(revolution.Samples);
        }
    }

    /// <summary>Appends another list, gathering its rows into stretches of at least <paramref name="turns"/> revolutions.</summary>
    public void Gather(RevolutionList other, int turns)
    {
        for (int row = 0; row < other.Count; row++)
        {
            bool opens = Count == 0 || stretches[^1].Turns >= turns;
            if (opens)
                stretches.Add(other.stretches[row]);
            else
                stretches[^1] = stretches[^1].Join(other.stretches[row]);
            for (int column = 0; column < width; column++)
            {
                (Complex z, double weight) = (other.vectors[column][row], other.weights[column][row]);
                if (opens)
                {
                    vectors[column].Add(z);
                    weights[column].Add(weight);
                }
                else if (weight > 0)
                {
                    weights[column][^1] += weight;
                    vectors[column][^1] += (z - vectors[column][^1]) * (weight / weights[column][^1]);
                }
            }
        }
    }

    public void RemoveFirst(int count)
    {
        stretches.RemoveRange(0, count);
        for (int column = 0; column < width; column++)
        {
            vectors[column].RemoveRange(0, count);
            weights[column].RemoveRange(0, count);
        }
    }
}
