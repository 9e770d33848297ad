namespace RotorDaq.Acquisition.Serial;

/// <summary>
/// Opens one device for a caller that tries again after each failure. Many boards restart when their port is opened,
/// so a slow one would never finish starting. Silence is therefore reported as promptly as ever, but in its first
/// minute the port stays open from one attempt to the next. One thread at a time may use this.
/// </summary>
public sealed class SerialOpener
{
    /// <summary>
    /// Enough for a board that joins a network or calibrates itself. After that, a restart may revive one that hangs.
    /// </summary>
    private static readonly TimeSpan LongestStart = TimeSpan.FromSeconds(60);

    private readonly SerialSettings settings;
    private readonly Func<ISerialLink> openPort;
    private KeptPort? kept;
    private long openedAt;

    public SerialOpener(SerialSettings settings)
        : this(settings, () => ISerialLink.Open(settings)) { }

    internal SerialOpener(SerialSettings settings, Func<ISerialLink> openPort)
    {
        this.settings = settings;
        this.openPort = openPort;
    }

    /// <summary>
    /// If the source fails by silence and is disposed, its port waits for the next call. It closes after a few seconds
    /// without one, or at once when the token of the failed read is cancelled.
    /// </summary>
    /// <exception cref="IOException">The port cannot be opened, or the device does not answer as it should.</exception>
    public SerialSource Open(TimeProvider time)
    {
        // A new decoder forgets whatever the board's boot messages have left in the last one.
        SerialDecoder decoder = SerialDecoder.For(settings);
        ISerialLink link = kept?.Take() ?? OpenAnew(time);
        return new SerialSource(link, decoder, settings.Port, time)
        {
            ReleaseSilentPort = stopping => KeepOrClose(link, time, stopping),
        };
    }

    private ISerialLink OpenAnew(TimeProvider time)
    {
        openedAt = time.GetTimestamp();
        return openPort();
    }

    /// <summary>Samples do not prove that the start is over, since boot messages can read as a few.</summary>
    private void KeepOrClose(ISerialLink link, TimeProvider time, CancellationToken stopping)
    {
        if (time.GetElapsedTime(openedAt) < LongestStart)
            kept = new KeptPort(link, stopping);
        else
            link.Dispose();
    }
}
