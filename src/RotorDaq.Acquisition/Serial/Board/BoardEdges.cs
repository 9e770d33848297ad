using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Serial.Board;

/// <summary>
/// The timed inputs of an unbroken stretch from a board. It removes spikes, draws the rest as samples, and passes them
/// on with their exact times. Places are on the sample clock, and inputs count from the first timed one.
/// </summary>
internal sealed class BoardEdges
{
    /// <summary>
    /// A state shorter than this is a spike or chatter. It is 0.3 % of a turn at 12,000 rpm, and 7.5 % of a tooth at
    /// 5,000 a second.
    /// </summary>
    private const double ShortestStateSeconds = 15e-6;

    private readonly double shortestState;
    private readonly PulseTrace[] traces;
    private readonly bool[] isHigh;

    /// <summary>In order of place. A later edge may still cancel the last of each input.</summary>
    private readonly List<PlacedEdge> recent = [];

    /// <param name="levels">A bit for each input.</param>
    public BoardEdges(int inputs, int levels, double rate)
    {
        shortestState = ShortestStateSeconds * rate;
        isHigh = [.. Enumerable.Range(0, inputs).Select(input => (levels >> input & 1) == 1)];
        traces = [.. isHigh.Select(high => new PulseTrace(high))];
    }

    /// <summary>The samples must lag the known edges by this many.</summary>
    public int Lag => PulseTrace.Lag + (int)Math.Ceiling(shortestState);

    public void Add(int input, double place, bool high)
    {
        if (high == isHigh[input])
            return;
        isHigh[input] = high;
        int last = recent.Count - 1;
        while (last >= 0 && recent[last].Input != input)
            last--;
        if (last >= 0 && place - recent[last].Place < shortestState)
            recent.RemoveAt(last);
        else
            Insert(new PlacedEdge(input, place, high ? EdgeKind.Rising : EdgeKind.Falling));
    }

    public void AddLoss(double place) => Insert(new PlacedEdge(TimedEdge.EveryInput, place, EdgeKind.Break));

    /// <summary>Draws the queue's next scans, which must end <see cref="Lag"/> before the last known edge.</summary>
    /// <param name="firstInput">The first timed input's place among all inputs.</param>
    /// <param name="exact">Receives the edges, with their inputs counted among all.</param>
    public void Draw(ScanQueue queue, int scans, int firstInput, Queue<PlacedEdge> exact)
    {
        double settledUntil = queue.Clock + scans + PulseTrace.Lag;
        int settled = 0;
        for (; settled < recent.Count && recent[settled].Place < settledUntil; settled++)
        {
            PlacedEdge edge = recent[settled];
            if (edge.Kind == EdgeKind.Break)
            {
                exact.Enqueue(edge);
                continue;
            }

            traces[edge.Input].Add(edge.Place, edge.Kind == EdgeKind.Rising);
            exact.Enqueue(edge with { Input = firstInput + edge.Input });
        }

        recent.RemoveRange(0, settled);
        for (int input = 0; input < traces.Length; input++)
            traces[input].Draw(queue.Clock, queue.Room(firstInput + input, scans));
    }

    private void Insert(PlacedEdge edge)
    {
        int at = recent.Count;
        while (at > 0 && recent[at - 1].Place > edge.Place)
            at--;
        recent.Insert(at, edge);
    }
}

internal readonly record struct PlacedEdge(int Input, double Place, EdgeKind Kind);
