using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files;

/// <summary>A recording with one more input, which has a pulse at each time that a second file lists.</summary>
internal sealed class MarkedRecording : Recording
{
    public const string InputName = "mark times";

    /// <summary>Of the shorter period beside it.</summary>
    private const double PulseShare = 0.2;

    private readonly Recording inner;
    private readonly double[] places;
    private readonly PulseTrace trace = new(startsHigh: false);
    private SampleBlock? own;
    private int nextEdge;

    /// <param name="places">Rising, on the sample clock.</param>
    public MarkedRecording(Recording inner, double[] places)
    {
        this.inner = inner;
        this.places = places;
        Info = inner.Info with { Inputs = [.. inner.Info.Inputs, new InputInfo(InputName)] };
        PassWarningsOn();
    }

    public override SourceInfo Info { get; }

    public override string Format => inner.Format;

    public override long Length => inner.Length;

    private protected override bool Fill(SampleBlock block)
    {
        if (own?.Capacity != block.Capacity)
            own = new SampleBlock(inner.Info.Inputs.Count, block.Capacity);
        bool more = inner.Read(own);
        PassWarningsOn();
        if (!more)
            return false;
        for (int input = 0; input < own.Inputs; input++)
            own[input].CopyTo(block.Storage(input));
        for (; nextEdge < 2 * places.Length && PlaceOf(nextEdge) < own.EndIndex + PulseTrace.Lag; nextEdge++)
            trace.Add(PlaceOf(nextEdge), high: nextEdge % 2 == 0);
        trace.Draw(own.FirstIndex, block.Storage(own.Inputs)[..own.Length]);
        block.Stamp(own.FirstIndex, own.Length, own.Rate, own.AfterGap);
        return true;
    }

    /// <summary>The inner recording is held, and closed, by the base class.</summary>
    private protected override void Close() { }

    /// <summary>Even edges begin a pulse, and odd ones end it.</summary>
    private double PlaceOf(int edge)
    {
        int mark = edge / 2;
        if (edge % 2 == 0)
            return places[mark];
        double before = mark > 0 ? places[mark] - places[mark - 1] : double.MaxValue;
        double after = mark + 1 < places.Length ? places[mark + 1] - places[mark] : double.MaxValue;
        return places[mark] + PulseShare * Math.Min(before, after);
    }

    private void PassWarningsOn()
    {
        foreach (Warning warning in inner.Warnings)
            Warn(warning);
    }
}
