using System.Text;
using RotorDaq.Acquisition.Serial.Board;

namespace RotorDaq.Acquisition.Serial.Guessing;

/// <summary>What was found on a port.</summary>
/// <param name="MeasuredRate">Scans per second by this computer's clock.</param>
internal sealed record PortProposal(int Baud, StreamGuess Stream, double MeasuredRate)
{
    /// <summary>Within this share, a round rate is likelier than the measured one.</summary>
    private const double RoundingShare = 0.005;

    /// <summary>Null unless the device is a board, which has described itself.</summary>
    public BoardDescription? Board { get; init; }

    public double Rate
    {
        get
        {
            double RoundedTo(int digits)
            {
                double step = Math.Pow(10, Math.Floor(Math.Log10(MeasuredRate)) - digits + 1);
                return Math.Round(MeasuredRate / step) * step;
            }

            return Math.Abs(RoundedTo(2) / MeasuredRate - 1) <= RoundingShare ? RoundedTo(2) : RoundedTo(4);
        }
    }
}

/// <summary>
/// Finds out what a device sends by listening alone. Nothing is written to it. It blocks for seconds.
/// </summary>
/// <param name="trySetBaud">False when the port lacks that rate.</param>
internal sealed class PortListener(ISerialLink link, Func<int, bool> trySetBaud, TimeProvider time)
{
    /// <summary>Some boards restart when the port is opened, and take three seconds to speak.</summary>
    private const double StartSeconds = 4;
    private const double TrialSeconds = 0.6;
    private const double RateSeconds = 3;

    /// <summary>A start bit, eight data bits and a stop bit.</summary>
    private const int BitsPerByte = 10;

    /// <summary>Bytes that come this much faster than the baud rate allows show that it does not matter.</summary>
    private const double Overrun = 1.1;

    /// <summary>
    /// Likeliest first. 1200 is left out, because it sends many Arduino boards into their bootloader.
    /// </summary>
    private static readonly int[] Bauds =
    [
        115200,
        BoardDescription.UsualBaud,
        921600,
        1000000,
        2000000,
        460800,
        250000,
        230400,
        57600,
        38400,
        19200,
        9600,
    ];

    private readonly byte[] buffer = new byte[16384];

    /// <exception cref="IOException">The port cannot be opened, is silent, or sends nothing known.</exception>
    public static PortProposal Listen(string port, CancellationToken cancellation)
    {
        using ISerialLink link = ISerialLink.Open(new SerialSettings(port, SerialProtocol.Text, Rate: 1));
        return Of(link).Listen(cancellation);
    }

    /// <summary>
    /// Null unless a board describes itself at its usual baud rate. A port that cannot be opened has none.
    /// </summary>
    public static PortProposal? FindBoard(string port, CancellationToken cancellation)
    {
        try
        {
            using ISerialLink link = ISerialLink.Open(new SerialSettings(port, SerialProtocol.Board, Rate: 0));
            return Of(link).AwaitBoard(BoardDescription.UsualBaud, cancellation);
        }
        catch (IOException)
        {
            return null;
        }
    }

    /// <summary>
    /// A DATAQ instrument is silent until it is asked. This sends "stop" and "info 1", so it is only for a port that
    /// the user says is one.
    /// </summary>
    /// <returns>Such as DI-2108.</returns>
    /// <exception cref="IOException">The port cannot be opened, or no supported instrument answers.</exception>
    public static string AskDataq(string port, CancellationToken cancellation)
    {
        const string Question = "info 1";
        using ISerialLink link = ISerialLink.Open(new SerialSettings(port, SerialProtocol.Dataq, Rate: 1));
        PortListener listener = Of(link);
        link.Write("stop\r");
        listener.Record(TrialSeconds, cancellation);
        link.Write(Question + "\r");
        string reply = Encoding.ASCII.GetString(listener.Record(2 * TrialSeconds, cancellation).Bytes);
        int echo = reply.LastIndexOf(Question, StringComparison.Ordinal);
        if (echo < 0)
            throw new IOException("No DATAQ instrument answers. Check the port, and that its light blinks yellow.");
        return "DI-" + DataqModel.Parse(reply[(echo + Question.Length)..].Trim('\0', '\r', '\n', ' ')).Number;
    }

    /// <inheritdoc cref="Listen(string, CancellationToken)"/>
    public PortProposal Listen(CancellationToken cancellation)
    {
        bool spoke = WaitForBytes(cancellation);

        // A board's boot messages may spoil the first trial, so that rate is tried again at the end.
        foreach (int baud in Bauds.Append(Bauds[0]).Where(trySetBaud))
        {
            byte[] trial = Record(spoke ? TrialSeconds : ISerialLink.ReadSeconds, cancellation).Bytes;
            spoke |= trial.Length > 0;
            if (BoardFrames.AreIn(trial) && AwaitBoard(baud, cancellation) is { } board)
                return AtUsualBaud(board, cancellation) ?? board;
            if (StreamGuess.Of(trial) is null)
                continue;
            Heard heard = Record(RateSeconds, cancellation);
            if (StreamGuess.Of(heard.Bytes) is not { } stream || BytesPerSecond(heard.Arrivals) is not { } speed)
                continue;

            // A board with native USB works at any setting. It is given one that could carry its bytes.
            int enough = Bauds.Where(other => other >= BitsPerByte * speed).DefaultIfEmpty(baud).Min();
            bool ignoresBaud = BitsPerByte * speed > Overrun * baud;
            return new PortProposal(ignoresBaud ? enough : baud, stream, speed / stream.BytesPerScan);
        }

        throw new IOException(
            spoke
                ? "Bytes come, but at no usual baud rate are they lines of numbers or frames. Fill in the fields yourself."
                : "Nothing comes from this port. Check the device's power and cable. "
                    + "A DATAQ instrument is silent until it is asked: choose DATAQ's protocol."
        );
    }

    /// <summary>
    /// Bytes may be read late but never early. So the rate is taken between the promptest read of the first third and
    /// that of the last. Null when they did not come throughout.
    /// </summary>
    private static double? BytesPerSecond(List<Arrival> arrivals)
    {
        Arrival[] first = [.. arrivals.Where(arrival => arrival.Seconds < RateSeconds / 3)];
        Arrival[] last = [.. arrivals.Where(arrival => arrival.Seconds > RateSeconds * 2 / 3)];
        if (first.Length == 0 || last.Length == 0)
            return null;
        static double Slope(Arrival from, Arrival to) => (to.Bytes - from.Bytes) / (to.Seconds - from.Seconds);
        double rough = Slope(first[^1], last[^1]);
        Arrival Promptest(Arrival[] some) => some.MaxBy(arrival => arrival.Bytes - rough * arrival.Seconds);
        return Slope(Promptest(first), Promptest(last));
    }

    /// <summary>Over the network a baud rate means nothing, so only the first is tried.</summary>
    private static PortListener Of(ISerialLink link) =>
        new(link, link is SerialPortLink port ? port.TrySetBaud : baud => baud == Bauds[0], TimeProvider.System);

    /// <summary>A port with native USB works at any baud rate. Its settings should then suit an Uno too.</summary>
    private PortProposal? AtUsualBaud(PortProposal found, CancellationToken cancellation)
    {
        const int Usual = BoardDescription.UsualBaud;
        return found.Baud != Usual && trySetBaud(Usual) ? AwaitBoard(Usual, cancellation) : null;
    }

    private PortProposal? AwaitBoard(int baud, CancellationToken cancellation)
    {
        var decoder = new BoardDecoder(new SerialSettings("", SerialProtocol.Board, Rate: 0));
        long began = time.GetTimestamp();
        while (decoder.Description is null && time.GetElapsedTime(began).TotalSeconds < StartSeconds)
        {
            cancellation.ThrowIfCancellationRequested();
            decoder.Decode(buffer.AsSpan(0, link.Read(buffer)));
        }

        if (decoder.Description is not { } board)
            return null;
        var stream = new StreamGuess(SerialProtocol.Board, decoder.Info.Inputs.Count, BytesPerScan: 0);
        return new PortProposal(baud, stream, board.Rate) { Board = board };
    }

    private bool WaitForBytes(CancellationToken cancellation)
    {
        for (double waited = 0; waited < StartSeconds; waited += ISerialLink.ReadSeconds)
        {
            cancellation.ThrowIfCancellationRequested();
            if (link.Read(buffer) > 0)
                return true;
        }

        return false;
    }

    private Heard Record(double seconds, CancellationToken cancellation)
    {
        List<byte> bytes = [];
        List<Arrival> arrivals = [];
        long began = time.GetTimestamp();
        double elapsed = 0;
        while (elapsed < seconds)
        {
            cancellation.ThrowIfCancellationRequested();
            int count = link.Read(buffer);
            elapsed = time.GetElapsedTime(began).TotalSeconds;
            bytes.AddRange(buffer.AsSpan(0, count));
            if (count > 0)
                arrivals.Add(new Arrival(elapsed, bytes.Count));
        }

        return new Heard([.. bytes], arrivals);
    }

    /// <param name="Bytes">All that had come by then.</param>
    private readonly record struct Arrival(double Seconds, int Bytes);

    private sealed record Heard(byte[] Bytes, List<Arrival> Arrivals);
}
