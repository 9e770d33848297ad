using System.Numerics;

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
    /// <summary>Never a power of two, or every column would compete for the same lines of the cache.</summary>
    private const int FirstCapacity = 76;
    private const int Growth = 4;

    /// <summary>
    /// A full list is moved to its front, and does not grow, when one place in so many is free there.
    /// </summary>
    private const int PlacesPerFree = 8;

    private Stretch[] stretches = [];
    private Complex[] vectors = [];
    private double[] weights = [];

    /// <summary>The place of the first row, so that removing rows moves nothing.</summary>
    private int head;

    public int Count { get; private set; }

    public ReadOnlySpan<Stretch> Stretches => stretches.AsSpan(head, Count);

    public Span<Complex> Vectors(int column) => vectors.AsSpan(column * stretches.Length + head, Count);

    /// <summary>The samples behind each vector, less those of rejected knocks.</summary>
    public Span<double> Weights(int column) => weights.AsSpan(column * stretches.Length + head, Count);

    private int Last => head + Count - 1;

    public void Add(Revolution revolution)
    {
        Open(new Stretch(revolution.Start, revolution.Start + revolution.Samples, revolution.Samples, Turns: 1));
        ReadOnlySpan<Complex> given = revolution.Vectors;
        for (int column = 0, at = Last; column < given.Length; column++, at += stretches.Length)
        {
            bool known = !double.IsNaN(given[column].Real);
            vectors[at] = known ? given[column] : 0;
            weights[at] = known ? revolution.Samples : 0;
        }
    }

    /// <summary>
    /// Appends another list, gathering its rows into stretches of at least <paramref name="turns"/> revolutions.
    /// </summary>
    public void Gather(RevolutionList other, int turns)
    {
        int row = other.head;
        while (row <= other.Last)
        {
            int first = row;
            bool opens = Count == 0 || stretches[Last].Turns >= turns;
            if (opens)
            {
                Open(other.stretches[row]);
                row++;
            }

            for (; row <= other.Last && stretches[Last].Turns < turns; row++)
                stretches[Last] = stretches[Last].Join(other.stretches[row]);
            for (int column = 0; column < width; column++)
            {
                int at = column * stretches.Length + Last;
                int from = column * other.stretches.Length;
                double total = opens ? 0 : weights[at];
                double real = opens ? 0 : total * vectors[at].Real;
                double imaginary = opens ? 0 : total * vectors[at].Imaginary;
                for (int i = from + first; i < from + row; i++)
                {
                    double weight = other.weights[i];
                    total += weight;
                    real += weight * other.vectors[i].Real;
                    imaginary += weight * other.vectors[i].Imaginary;
                }

                weights[at] = total;
                vectors[at] = total > 0 ? new Complex(real / total, imaginary / total) : other.vectors[from + first];
            }
        }
    }

    /// <summary>Replaces its rows by another's.</summary>
    public void CopyFrom(RevolutionList other)
    {
        RemoveFirst(Count);
        if (stretches.Length < other.Count)
            MoveToFront(capacity: other.stretches.Length);
        Count = other.Count;
        other.Stretches.CopyTo(stretches);
        for (int column = 0; column < width; column++)
        {
            other.Vectors(column).CopyTo(Vectors(column));
            other.Weights(column).CopyTo(Weights(column));
        }
    }

    public void RemoveFirst(int count)
    {
        Count -= count;
        head = Count == 0 ? 0 : head + count;
    }

    private void Open(Stretch stretch)
    {
        if (head + Count == stretches.Length)
        {
            bool hasRoom = head > stretches.Length / PlacesPerFree;
            MoveToFront(hasRoom ? stretches.Length : Math.Max(FirstCapacity, Growth * stretches.Length));
        }

        Count++;
        stretches[Last] = stretch;
    }

    private void MoveToFront(int capacity)
    {
        bool grows = capacity > stretches.Length;
        Stretch[] newStretches = grows ? new Stretch[capacity] : stretches;
        Complex[] newVectors = grows ? new Complex[capacity * width] : vectors;
        double[] newWeights = grows ? new double[capacity * width] : weights;
        for (int column = 0; column < width; column++)
        {
            Vectors(column).CopyTo(newVectors.AsSpan(column * capacity));
            Weights(column).CopyTo(newWeights.AsSpan(column * capacity));
        }

        Stretches.CopyTo(newStretches);
        stretches = newStretches;
        vectors = newVectors;
        weights = newWeights;
        head = 0;
    }
}
