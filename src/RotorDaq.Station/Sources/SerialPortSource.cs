using RotorDaq.Acquisition;
using RotorDaq.Acquisition.Serial;
using RotorDaq.Signals;
using RotorDaq.Station.Settings;

namespace RotorDaq.Station.Sources;

/// <summary>An ADC on a serial port.</summary>
internal sealed class SerialPortSource : MachineSource
{
    private readonly SerialSettings serial;
    private readonly SerialOpener opener;

    public SerialPortSource(SourceSettings settings)
        : base(
            settings,
            ["port", "baud", "dtr", "rts", "protocol", "rate", "inputs", "names", "frame", "dataq", "counter"]
        )
    {
        if (string.IsNullOrWhiteSpace(settings.Port))
            throw Missing("port");
        SerialProtocol protocol = ProtocolOf(settings);
        double rate = settings.Rate ?? 0;
        if (settings.Rate is null && protocol != SerialProtocol.Board)
            throw Missing("rate");
        bool dtr = settings.Dtr ?? true;
        serial = new SerialSettings(settings.Port, protocol, rate)
        {
            Dtr = dtr,
            Rts = settings.Rts ?? dtr,
            Inputs = settings.Inputs,
            Names = settings.Names,
            Frame = settings.Frame,
            Dataq = settings.Dataq,
            Counter = settings.Counter,
        };
        if (settings.Baud is { } baud)
            serial = serial with { Baud = baud };
        opener = new SerialOpener(serial);
    }

    public override string Label => DescribesItself ? "RotorDaq board" : "Serial device";

    public override bool DescribesItself => serial.Protocol == SerialProtocol.Board;

    public override double BeatsPerBlock => 1.25;

    public override string GapAdvice =>
        DescribesItself
            ? "Data from the board is being lost. Try a short USB cable without a hub, away from the motor's cables. "
                + "On an engine, check that the wheel gives no more teeth a second than the board can time."
            : base.GapAdvice;

    public override SourceInfo Describe() => SerialSource.Describe(serial);

    public override ISampleSource Open(TimeProvider time) => opener.Open(time);

    public override RateMonitor WatchRate(SourceInfo info, TimeProvider time) => new(info.Rate, time);

    /// <summary>A port alone means a board. With a key that describes the stream, the protocol was forgotten.</summary>
    private SerialProtocol ProtocolOf(SourceSettings settings)
    {
        bool describesStream =
            settings is not { Rate: null, Inputs: null, Names: null, Frame: null, Dataq: null, Counter: null };
        if (settings.Protocol is null && describesStream)
            throw Missing("protocol");
        return settings.Protocol ?? SerialProtocol.Board;
    }
}
