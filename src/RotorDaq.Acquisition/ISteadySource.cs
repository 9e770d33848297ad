using RotorDaq.Signals;

namespace RotorDaq.Acquisition;

/// <summary>A source that can also be read without waiting, once on each <see cref="SharedBeat"/>.</summary>
internal interface ISteadySource : ISampleSource
{
    /// <summary>
    /// Whether that is enough at present. If not, <see cref="ISampleSource.Read"/> must be used again.
    /// </summary>
    bool IsSteady { get; }

    /// <summary>Whether so much has been fetched that it should be taken now.</summary>
    bool IsCrowded { get; }

    /// <summary>Fetches what has come, and only keeps it. Decoding many beats together costs far less.</summary>
    /// <returns>Whether more may be waiting, which a later call on the same beat can fetch.</returns>
    /// <exception cref="IOException">The device is gone.</exception>
    bool Poll();

    /// <summary>False when all that was fetched has been taken.</summary>
    bool TakeWaiting(SampleBlock block);
}
