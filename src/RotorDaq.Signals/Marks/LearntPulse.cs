namespace RotorDaq.Signals.Marks;

/// <summary>One way to read a stretch of the mark input, and what came of it.</summary>
internal sealed record LearntPulse(PulseShape Shape)
{
    /// <summary>The two states are about equally long, so the polarity is a convention.</summary>
    public bool Symmetric { get; init; }

    /// <summary>The stages of the <see cref="SpikeFilter"/> that it needs.</summary>
    public int FilterStages { get; init; }

    /// <summary>Null when marks locked with it.</summary>
    public MarkProblem? Problem { get; init; }

    public long Marks { get; init; }

    public long Pulses { get; init; }

    /// <summary>Of the marks, or while there are none, of all pulses. In samples.</summary>
    public double Width { get; init; }

    /// <summary>The share of a period that a mark lasts.</summary>
    public double Share { get; init; }

    /// <summary>The samples that are spikes, for each mark.</summary>
    public double SpikesPerMark { get; init; }

    /// <summary>Whether it is noise beyond doubt, and not a weak pulse that a longer stretch could prove.</summary>
    public bool IsPlainNoise { get; init; }
}
