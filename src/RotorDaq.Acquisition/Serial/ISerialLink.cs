namespace RotorDaq.Acquisition.Serial;

/// <summary>A two-way stream of bytes to a device. One thread opens, writes, reads and closes it.</summary>
internal interface ISerialLink : IDisposable
{
    /// <summary>
    /// How long <see cref="Read"/> waits. Deadlines are counted in these, so that they need no clock.
    /// </summary>
    const double ReadSeconds = 0.2;

    /// <exception cref="IOException">The port cannot be opened.</exception>
    static ISerialLink Open(SerialSettings settings) =>
        TcpLink.IsAddress(settings.Port) ? new TcpLink(settings.Port) : new SerialPortLink(settings);

    /// <summary>Returns the number of bytes read, or 0 after <see cref="ReadSeconds"/> of silence.</summary>
    int Read(byte[] buffer);

    /// <summary>Whether bytes are coming, and so slowly that the system holds a whole beat of them.</summary>
    bool IsSteady => false;

    /// <summary>Returns at once, with what has come. Only for a link that is steady.</summary>
    int ReadWaiting(byte[] buffer) => 0;

    void Write(string text);
}
