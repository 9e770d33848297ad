using RotorDaq.Signals;

namespace RotorDaq.Engines.Wheels;

/// <summary>
/// From blocks of samples to edges, with a break at each gap. Where the crank was timed and not sampled, the blocks
/// bring exact edges, which are passed on for all timed inputs.
/// </summary>
/// <param name="others">Inputs with rare pulses. Their edges are given before the crank's teeth around them.</param>
/// <param name="crankLevel">Null learns it from the signal.</param>
internal sealed class EdgeScanner(int crank, IReadOnlyList<int> others, double? crankLevel, Action<TimedEdge> onEdge)
{
    private const double WindowSeconds = 0.25;
    private const int FewestWindowSamples = 32;
    private const int MostWindowSamples = 1 << 22;

    private (int Input, EdgeFinder Finder, float[] Window)[] finders = [];
    private long? windowStart;
    private int filled;

    public void Add(SampleBlock block)
    {
        double start = block.FirstIndex / block.Rate;
        if (windowStart is not null && (block.AfterGap || block.FirstIndex != windowStart + filled))
        {
            Finish();
            onEdge(TimedEdge.BreakAt(start));
        }

        if (block.Edges is not { } exact || crank < block.FirstTimedInput)
        {
            AddSamples(block);
            return;
        }

        windowStart = block.EndIndex;
        foreach (TimedEdge edge in exact)
            onEdge(edge with { Seconds = start + edge.Seconds });
    }

    /// <summary>Gives the edges that are still held, at the end of an unbroken stretch.</summary>
    public void Finish()
    {
        Scan();
        windowStart = null;
        Array.ForEach(finders, each => each.Finder.Restart());
    }

    private void AddSamples(SampleBlock block)
    {
        if (finders.Length == 0)
            MakeFinders(block.Rate);
        windowStart ??= block.FirstIndex;
        int windowLength = finders[0].Window.Length;
        int at = 0;
        while (at < block.Length)
        {
            int count = Math.Min(block.Length - at, windowLength - filled);
            foreach ((int input, _, float[] window) in finders)
                block[input].Slice(at, count).CopyTo(window.AsSpan(filled));
            at += count;
            filled += count;
            if (filled == windowLength)
                Scan();
        }
    }

    private void MakeFinders(double rate)
    {
        EdgeFinder FinderFor(int input) =>
            new(
                rate,
                fixedLevel: input == crank ? crankLevel : null,
                sparse: input != crank,
                onEdge: (seconds, rising) => onEdge(TimedEdge.Of(input, seconds, rising))
            );
        int windowLength = (int)Math.Clamp(WindowSeconds * rate, FewestWindowSamples, MostWindowSamples);
        finders = [.. others.Append(crank).Select(input => (input, FinderFor(input), new float[windowLength]))];
    }

    private void Scan()
    {
        foreach ((_, EdgeFinder finder, float[] window) in finders)
            finder.Scan(window.AsSpan(0, filled), windowStart ?? 0);
        windowStart += filled;
        filled = 0;
    }
}
