using RotorDaq.Signals;

namespace RotorDaq.Acquisition;

/// <summary>A source that can also be read without waiting, once on each <see cref="SharedBeat"/>.</summary>
internal interface ISteadySource : ISampleSource
{
    /// <summary>
    /// Whether that is enough at present. If not, <see cref="ISampleSource.Read"/> must be used again.
    /// </summary>
    bool IsSteady { get; }

    /// <summary>Fetches what has come.</summary>
    /// <exception cref="IOException">The device is gone.</exception>
    void Poll();

    /// <summary>False when all that was fetched has been taken.</summary>
    bool TakeWaiting(SampleBlock block);
}
