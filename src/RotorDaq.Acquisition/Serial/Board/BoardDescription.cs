using System.Text.Json;
using System.Text.Json.Serialization;
using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Serial.Board;

/// <summary>What a board says of itself. Keys that a later firmware adds are passed over.</summary>
internal sealed record BoardDescription(
    int Protocol,
    double ClockHz,
    int TicksPerScan,
    IReadOnlyList<BoardDescription.AnalogInput> Analog,
    IReadOnlyList<string> Edges,
    string Board = "board",
    SampleType Sample = SampleType.Int16
)
{
    public const int UsualBaud = 500_000;

    /// <summary>An Uno's with two inputs.</summary>
    private const double UsualRate = 4000;
    private const int KnownProtocol = 1;
    private const int MostAnalogInputs = 16;

    /// <summary>A rate in the settings may correct the board's clock by this share.</summary>
    private const double LargestCorrection = 0.03;

    private static readonly string[] EdgeNames = ["mark", "crank", "cam"];

    private static readonly JsonSerializerOptions Options = new(JsonSerializerDefaults.Web)
    {
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
        Converters = { new JsonStringEnumConverter(allowIntegerValues: false) },
    };

    public double Rate => ClockHz / TicksPerScan;

    public bool IsForEngine => Edges.Contains("crank");

    public IEnumerable<string> Names => Analog.Select((_, index) => AnalogName(index)).Concat(Edges);

    /// <summary>Every input that any board can have, against which settings are checked before it has spoken.</summary>
    public static SourceInfo Assumed(double? rate) =>
        new(
            rate ?? UsualRate,
            [
                .. Enumerable.Range(0, MostAnalogInputs).Select(index => new InputInfo(AnalogName(index), "V")),
                .. EdgeNames.Select(name => new InputInfo(name)),
            ]
        );

    /// <exception cref="IOException">It makes no sense, or is of a later protocol.</exception>
    public static BoardDescription Parse(ReadOnlySpan<byte> json)
    {
        try
        {
            int protocol = JsonSerializer.Deserialize<Version>(json, Options)?.Protocol ?? 0;
            if (protocol > KnownProtocol)
                throw new IOException(
                    $"The board speaks protocol {protocol}, which is newer than this program. Update RotorDaq."
                );
            BoardDescription? description = JsonSerializer.Deserialize<BoardDescription>(json, Options);
            Require.That(description is not null, "It is empty.");
            description.Check();
            return description;
        }
        catch (Exception error) when (error is JsonException or InputException)
        {
            throw new IOException(
                $"The board's description cannot be used. Correct its firmware. {error.Message}",
                error
            );
        }
    }

    /// <param name="givenRate">The true rate, where the user has measured it.</param>
    /// <exception cref="IOException">The given rate is too far from the board's own.</exception>
    public SourceInfo ToInfo(double? givenRate)
    {
        double rate = givenRate ?? Rate;
        if (Math.Abs(rate / Rate - 1) > LargestCorrection)
            throw new IOException(
                $"The board gives {Prose.Number(Rate, 6)} samples a second, but the settings say "
                    + $"{Prose.Number(rate, 6)}. Remove the rate from the settings."
            );
        InputInfo InfoOf(AnalogInput input, int index) =>
            new(AnalogName(index), "V")
            {
                Rails = (input.InVolts(input.Low), input.InVolts(input.High)),
                Resolution = input.InVolts(1),

                // A sample that is taken late shows the signal early.
                DelaySeconds = -input.SkewTicks / TicksPerScan / rate,
            };
        return new SourceInfo(rate, [.. Analog.Select(InfoOf), .. Edges.Select(name => new InputInfo(name))]);
    }

    private static string AnalogName(int index) => $"A{index}";

    private void Check()
    {
        Require.Within(Protocol, KnownProtocol, KnownProtocol, "protocol");
        Require.Within(TicksPerScan, 1, int.MaxValue, "ticksPerScan");
        Require.Within(Rate, 1, 1e6, "clockHz / ticksPerScan");
        Require.Within(Analog.Count, Edges.Count == 0 ? 1 : 0, MostAnalogInputs, "The number of analog inputs");
        Require.That(
            Edges.Intersect(EdgeNames).Count() == Edges.Count,
            $"edges may name {Prose.List(EdgeNames)}, each once."
        );
        Require.That(!Sample.IsFloat(), "sample must be a type of whole numbers.");
        foreach (AnalogInput? input in Analog)
        {
            Require.That(input is not null && input.Low < input.High, "Each analog input needs a low under its high.");
            Require.Within(input.Volts, 1e-12, 1e3, "volts");
            Require.Within(input.SkewTicks, -ClockHz, ClockHz, "skewTicks");
        }
    }

    /// <param name="SkewTicks">From the start of a scan to the moment that this input's sample shows.</param>
    /// <param name="Volts">One count.</param>
    /// <param name="Low">The converter's lowest count.</param>
    internal sealed record AnalogInput(double SkewTicks, double Volts, long Low, long High)
    {
        public float InVolts(double counts) => (float)counts * (float)Volts;
    }

    private sealed record Version(int Protocol);
}
