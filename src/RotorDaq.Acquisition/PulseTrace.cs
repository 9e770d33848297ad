namespace RotorDaq.Acquisition;

/// <summary>
/// Draws timed pulses that may be far shorter than a sample, and may chatter. An edge after a quiet time is drawn at
/// its exact place. Edges that follow it closely are not drawn, and the level that they leave is drawn once they have
/// ended. So a short pulse is widened at its end only, and a train too fast for the samples is flat, never a slower
/// one.
/// </summary>
internal sealed class PulseTrace(bool startsHigh)
{
    /// <summary>The samples must lag the known edges by this many.</summary>
    public const int Lag = QuietSamples + 2;

    /// <summary>Slopes this far apart leave a sample at the full level between them.</summary>
    private const int QuietSamples = 3;

    private readonly SlopeTrace trace = new(startsHigh);
    private bool isHigh = startsHigh;
    private double quietAt = double.NegativeInfinity;

    /// <param name="place">On the sample clock. Edges come in order.</param>
    public void Add(double place, bool high)
    {
        Settle(place);
        if (place >= quietAt)
            trace.Add(place, high);
        isHigh = high;
        quietAt = place + QuietSamples;
    }

    /// <summary>Every edge up to <see cref="Lag"/> samples past the end must have been added.</summary>
    public void Draw(long firstIndex, Span<float> samples)
    {
        Settle(firstIndex + samples.Length + Lag);
        trace.Draw(firstIndex, samples);
    }

    /// <summary>The late slope is drawn only if it leaves room for the next edge's own.</summary>
    private void Settle(double quietUntil)
    {
        if (quietUntil >= quietAt + QuietSamples)
            trace.Add(quietAt, isHigh);
    }
}
