using System.ComponentModel;
using RotorDaq.Core;

namespace RotorDaq.Acquisition.Serial;

public enum SerialProtocol
{
    Frames,
    Text,
    Dataq,

    /// <summary>RotorDaq's own, from a board that describes itself and times its edges.</summary>
    Board,
}

/// <summary>A device on a serial port.</summary>
/// <param name="Port">Such as COM3, or tcp://HOST:PORT for a device on the network.</param>
/// <param name="Rate">With <see cref="SerialProtocol.Board"/>, 0 takes the board's own.</param>
public sealed record SerialSettings(string Port, SerialProtocol Protocol, double Rate)
{
    public int Baud { get; init; } = Protocol == SerialProtocol.Board ? Board.BoardDescription.UsualBaud : 115200;

    /// <summary>Whether the DTR line is on. Boards with native USB send nothing without it.</summary>
    public bool Dtr { get; init; } = true;

    /// <summary>Whether the RTS line is on. It holds some boards in reset.</summary>
    public bool Rts { get; init; } = true;

    /// <summary>The number of inputs. With <see cref="SerialProtocol.Frames"/>, <see cref="Frame"/> gives it.</summary>
    public int? Inputs { get; init; }

    /// <summary>The inputs' names, in order. With labelled text lines, the labels.</summary>
    public IReadOnlyList<string>? Names { get; init; }

    public FrameSettings? Frame { get; init; }

    public DataqSettings? Dataq { get; init; }

    public CounterSettings? Counter { get; init; }
}

/// <summary>The layout sync, size, payload, checksum.</summary>
public sealed record FrameSettings
{
    [Description("The bytes that open every frame, in hexadecimal.")]
    public string Sync { get; init; } = "AA BB";

    [Description("The length of the size field: 1 or 2, or 0 for frames of a fixed size.")]
    public int SizeBytes { get; init; } = 1;

    [Description("With sizeBytes 0, the payload's length. By default, one sample of each input.")]
    public int? PayloadBytes { get; init; }

    [Description("The type of every sample.")]
    public SampleType Sample { get; init; }

    [Description("Whether samples and the size come with the high byte first.")]
    public bool BigEndian { get; init; }

    [Description("Samples per scan.")]
    public required int Inputs { get; init; }

    [Description("Whether a last byte holds the payload's sum.")]
    public bool Checksum { get; init; }
}

/// <summary>
/// Which of a DATAQ instrument's inputs to scan. They are numbered in this order: analog, digital, counter.
/// </summary>
public sealed record DataqSettings
{
    [Description("Such as DI-2108. The instrument must agree.")]
    public required string Model { get; init; }

    [Description(
        "The analog terminals to scan, counted from 1. By default the first ones, as many as the source's inputs."
    )]
    public IReadOnlyList<int>? Analog { get; init; }

    [Description("Full scale in volts: one for all analog inputs, or one each. By default 10.")]
    public IReadOnlyList<double>? RangeVolts { get; init; }

    [Description("Digital lines to add as inputs, by their printed number: 0 for D0.")]
    public IReadOnlyList<int>? Digital { get; init; }

    [Description("Adds the pulse counter on D3 as an input.")]
    public bool Count { get; init; }
}

/// <summary>An input that counts the scans, so that a lost one is seen.</summary>
public sealed record CounterSettings
{
    [Description("The input's number, from 1, or its name.")]
    public required InputRef Input { get; init; }

    [Description("How much it rises with each scan: 1 for a count, or the sample period for a clock such as micros().")]
    public double Step { get; init; } = 1;

    [Description("The value at which it wraps to 0. By default, any power of two from 256.")]
    public double? Modulo { get; init; }
}
