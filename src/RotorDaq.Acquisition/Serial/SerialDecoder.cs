using RotorDaq.Acquisition.Serial.Board;
using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Serial;

/// <summary>One protocol: turns bytes into scans and gaps, the same however the bytes are split.</summary>
internal abstract class SerialDecoder
{
    public const int MostInputs = 32;

    /// <summary>A counter that jumps by more than this was reset, and does not tell what was lost.</summary>
    protected const double LongestCountedSeconds = 10;

    /// <summary>A counter whose modulo is not given wraps at a power of two, no smaller than this.</summary>
    private const double SmallestModulo = 256;

    private readonly CounterSettings? counter;
    private readonly int counterInput;
    private double lastCount = double.NaN;
    private long estimatedLoss;

    protected SerialDecoder(SerialSettings settings, double rate, IReadOnlyList<InputInfo> inputs)
    {
        if (settings.Names is { } names)
        {
            Require.That(
                names.Count == inputs.Count,
                $"names lists {names.Count}, but there are {inputs.Count} inputs. Name each input, or none."
            );
            Require.Distinct(names, "inputs");
        }

        Info = new SourceInfo(
            rate,
            [.. inputs.Select((input, i) => input with { Name = settings.Names?[i] ?? input.Name })]
        );
        Scans = new ScanQueue(inputs.Count);
        counter = settings.Counter;
        Require.Positive(counter?.Step, "counter.step");
        Require.Positive(counter?.Modulo, "counter.modulo");
        counterInput = InputException.At("counter", () => counter?.Input.IndexIn(Info.Names) ?? 0);
    }

    protected SerialDecoder(SerialSettings settings, SourceInfo info)
        : this(settings, info.Rate, info.Inputs) { }

    public SourceInfo Info { get; private set; }

    public ScanQueue Scans { get; private set; }

    /// <summary>False while <see cref="Info"/> is only assumed, and the device has still to describe itself.</summary>
    public virtual bool IsDescribed => true;

    /// <summary>What to check when bytes arrive but no scan does.</summary>
    public abstract string Advice { get; }

    public static SerialDecoder For(SerialSettings settings)
    {
        if (settings is not { Protocol: SerialProtocol.Board, Rate: 0 })
            Require.Within(settings.Rate, 1, 1e7, "rate");
        if (TcpLink.IsAddress(settings.Port))
            _ = TcpLink.AddressOf(settings.Port);
        Require.Within(settings.Baud, 50, 1e8, "baud");
        Require.That(
            settings.Frame is null || settings.Protocol == SerialProtocol.Frames,
            "frame belongs to the frames protocol. Remove it, or change the protocol."
        );
        Require.That(
            settings.Dataq is null || settings.Protocol == SerialProtocol.Dataq,
            "dataq belongs to the dataq protocol. Remove it, or change the protocol."
        );
        return settings.Protocol switch
        {
            SerialProtocol.Board => new BoardDecoder(settings),
            SerialProtocol.Text => new TextDecoder(settings),
            SerialProtocol.Dataq => new DataqDecoder(settings, new DataqScanList(settings)),
            _ => new FrameDecoder(
                settings,
                settings.Frame
                    ?? throw new InputException(
                        "The frames protocol needs frame, such as { \"inputs\": 3, \"sample\": \"int16\" }."
                    )
            ),
        };
    }

    public abstract void Decode(ReadOnlySpan<byte> bytes);

    /// <summary>False when no scan is ready.</summary>
    public virtual bool Take(SampleBlock block) => Scans.Take(block, Info.Rate);

    /// <summary>Sets the device going, if it needs that.</summary>
    public virtual void Start(ISerialLink link) { }

    /// <summary>The line has fallen silent, so what was held back can be judged.</summary>
    public virtual void Silence(ISerialLink link) { }

    public virtual void Stop(ISerialLink link) { }

    protected static int InputCount(int? inputs, string key)
    {
        Require.That(inputs is not null, $"The number of inputs is missing. Give {key}.");
        Require.Within(inputs, 1, MostInputs, key);
        return inputs.Value;
    }

    /// <summary>Before any scan: takes what the device says of itself.</summary>
    protected void Describe(SourceInfo info)
    {
        Info = info;
        Scans = new ScanQueue(info.Inputs.Count);
    }

    protected void Emit(ReadOnlySpan<double> scan)
    {
        if (counter is not null && double.IsFinite(scan[counterInput]))
        {
            long? lost = double.IsNaN(lastCount) ? 0 : Lost(counter, lastCount, scan[counterInput]);
            if (lost != 0)
                Scans.Gap(Math.Max(0, (lost ?? 0) - estimatedLoss));
            lastCount = scan[counterInput];
            estimatedLoss = 0;
        }

        Scans.Add(scan);
    }

    /// <param name="estimate">About how many scans were lost.</param>
    protected void Gap(long estimate)
    {
        Scans.Gap(estimate);
        estimatedLoss += estimate;
    }

    /// <summary>
    /// The scans between two counts, or null when the counter jumped by an amount that cannot be told.
    /// </summary>
    private long? Lost(CounterSettings settings, double previous, double current)
    {
        double rise = current - previous;
        if (rise < 0)
            rise += settings.Modulo ?? Math.Max(SmallestModulo, Math.Pow(2, Math.Ceiling(Math.Log2(-rise + 0.5))));
        double scans = Math.Round(rise / settings.Step);
        return scans >= 1 && scans <= LongestCountedSeconds * Info.Rate ? (long)scans - 1 : null;
    }
}
