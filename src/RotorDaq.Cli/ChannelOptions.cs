using System.CommandLine;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;

namespace RotorDaq.Cli;

/// <summary>The options that say what a recording's inputs are, and which part of it to use.</summary>
internal sealed class ChannelOptions
{
    private readonly Option<InputRef?> mark = Options.Value<InputRef>(
        "--mark",
        "INPUT",
        "The input with the once-per-turn pulse, by number or name."
    );
    private readonly Option<string?> markTimes = Options.Text(
        "--mark-times",
        "FILE",
        "In place of --mark: a table with the time of each mark."
    );
    private readonly Option<InputRef[]?> channels = Options.List<InputRef>(
        "--channels",
        "INPUT,…",
        "The inputs to analyse. By default all but the mark."
    );
    private readonly Option<Edge?> edge = Options.Choice<Edge>(
        "--edge",
        "The edge of the mark to time. By default the pulse's leading one."
    );
    private readonly Option<double?> level = Options.Value<double>(
        "--level",
        "X",
        "The mark's trigger level. By default half its height."
    );
    private readonly Option<int?> perTurn = Options.Value<int>(
        "--per-turn",
        "N",
        "Marks per turn. More than one gives no phase."
    );
    private readonly Option<double?> scale = Options.Value<double>(
        "--scale",
        "X",
        "Turns the file's own numbers into --unit."
    );
    private readonly Option<string?> unit = Options.Text(
        "--unit",
        "UNIT",
        "The unit after --scale, such as g, mm/s or um."
    );
    private readonly Option<string?> sensitivity = Options.Text(
        "--sensitivity",
        "S",
        "In place of --scale: the data sheet's figure, such as 100mV/g."
    );
    private readonly Option<double?> volts = Options.Value<double>(
        "--volts",
        "V",
        "With --sensitivity: the volts for a sample of 1."
    );
    private readonly Option<string?> convert = Options.Text(
        "--as",
        "UNIT",
        "The unit to report in, integrating as needed."
    );
    private readonly Option<AmplitudeKind?> amplitude = Options.Choice<AmplitudeKind>(
        "--amplitude",
        "How to state amplitudes. By default zero to peak."
    );
    private readonly Option<bool> invert = new("--invert") { Description = "Reverse the channels' polarity." };
    private readonly Option<double?> delay = Options.Value<double>(
        "--delay-ms",
        "MS",
        "How late each channel's signal appears, compared with the mark's. "
            + "A filter that delays it by 2 ms needs 2. Sampling it 0.1 ms after the mark needs -0.1."
    );
    private readonly Option<double?> from = Options.Value<double>(
        "--from",
        "SECONDS",
        "Start this long after the first sample."
    );
    private readonly Option<double?> to = Options.Value<double>(
        "--to",
        "SECONDS",
        "Stop this long after the first sample."
    );

    public void AddTo(Command command)
    {
        Option[] all =
        [
            mark,
            markTimes,
            channels,
            edge,
            level,
            perTurn,
            scale,
            unit,
            sensitivity,
            volts,
            convert,
            amplitude,
            invert,
            delay,
            from,
            to,
        ];
        foreach (Option option in all)
            command.Add(option);
    }

    public AnalysisOptions Read(ParseResult parsed, FileOptions file) =>
        file.Read(parsed) with
        {
            Mark = parsed.GetValue(mark),
            MarkTimes = parsed.GetValue(markTimes),
            Channels = parsed.GetValue(channels) is [_, ..] chosen ? chosen : null,
            Edge = parsed.GetValue(edge),
            Level = parsed.GetValue(level),
            PerTurn = parsed.GetValue(perTurn),
            Scale = parsed.GetValue(scale),
            Unit = parsed.GetValue(unit),
            Sensitivity = parsed.GetValue(sensitivity),
            Volts = parsed.GetValue(volts),
            As = parsed.GetValue(convert),
            Amplitude = parsed.GetValue(amplitude),
            Invert = parsed.GetValue(invert),
            DelayMs = parsed.GetValue(delay),
            From = parsed.GetValue(from),
            To = parsed.GetValue(to),
        };
}
