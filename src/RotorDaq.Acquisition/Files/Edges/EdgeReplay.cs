using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files.Edges;

/// <summary>
/// A log of edges as a recording. Each block carries its exact edges. Its samples, from 0 to 1, are for the eye and for
/// saving.
/// </summary>
internal sealed class EdgeReplay : Recording
{
    /// <summary>Seven samples to each half of a tooth, on a ring gear of 142 teeth at 3,000 rpm.</summary>
    private const double Rate = 100_000;

    /// <summary>The most edges that one block may hold, which bounds the memory.</summary>
    private const int MostEdgesInBlock = 1_000_000;

    private readonly IEnumerator<(TimedEdge Edge, bool Passed)> edges;

    /// <summary>Edges that have been read, and wait to be passed on.</summary>
    private readonly Queue<TimedEdge> waiting = [];
    private readonly SlopeTrace[] traces;
    private bool more;
    private long next;

    public EdgeReplay(EdgeLog log)
    {
        Info = new SourceInfo(Rate, [.. log.Names.Select(name => new InputInfo(name))]);
        Format = log.Format;
        Length = (long)(log.Seconds * Rate) + 3;
        traces = [.. log.Names.Select((_, input) => new SlopeTrace(log.StartsHigh(input)))];
        foreach (Warning warning in log.Warnings)
            Warn(warning);
        edges = WithPulseEnds(log.Edges()).GetEnumerator();
        more = edges.MoveNext();
    }

    public override SourceInfo Info { get; }

    public override string Format { get; }

    public override long Length { get; }

    private protected override bool Fill(SampleBlock block)
    {
        int length = (int)Math.Min(block.Capacity, Length - next);
        if (length == 0)
            return false;
        ReadUpTo(next + length + 1);
        block.Edges ??= [];
        block.Edges.Clear();
        while (waiting.TryPeek(out TimedEdge edge) && edge.Seconds * Rate - next < length)
        {
            double place = waiting.Dequeue().Seconds * Rate - next;
            if (place >= 0)
                block.Edges.Add(edge with { Seconds = place / Rate });
        }

        for (int input = 0; input < traces.Length; input++)
            traces[input].Draw(next, block.Storage(input)[..length]);
        block.Stamp(next, length, Rate, afterGap: false);
        next += length;
        return true;
    }

    private protected override void Close() => edges.Dispose();

    /// <summary>A list's tooth is drawn as a pulse, for half of the shorter period beside it.</summary>
    private static IEnumerable<(TimedEdge Edge, bool Passed)> WithPulseEnds(IEnumerable<TimedEdge> logged)
    {
        double? tooth = null;
        double lastPeriod = double.MaxValue;
        foreach (TimedEdge edge in logged)
        {
            if (tooth is { } start)
            {
                double period = edge.Seconds - start;
                yield return (TimedEdge.Of(0, start + Math.Min(period, lastPeriod) / 2, rising: false), false);
                lastPeriod = period;
            }

            tooth = edge.Kind == EdgeKind.Tooth ? edge.Seconds : null;
            yield return (edge, true);
        }
    }

    private void ReadUpTo(long index)
    {
        while (more && edges.Current.Edge.Seconds * Rate < index)
        {
            (TimedEdge edge, bool passed) = edges.Current;
            if (edge.Kind != EdgeKind.Break)
                traces[edge.Input].Add(edge.Seconds * Rate, high: edge.Kind != EdgeKind.Falling);
            if (passed)
                waiting.Enqueue(edge);
            if (waiting.Count > MostEdgesInBlock)
                throw new InputException("Over a million edges come at once, the limit. Check the unit of the times.");
            more = edges.MoveNext();
        }
    }
}
