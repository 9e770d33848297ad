using System.CommandLine;
using RotorDaq.Acquisition.Files;
using RotorDaq.Acquisition.Files.Edges;
using RotorDaq.Core;
using RotorDaq.Signals;
using RotorDaq.Signals.Levels;
using RotorDaq.Station.Jobs;

namespace RotorDaq.Cli.Commands;

internal static class InfoCommand
{
    private const string EdgesKind = "edges";

    public static Command Create(Terminal terminal)
    {
        var file = new FileOptions();
        Option<bool> json = Options.Json();
        var command = new Command("info", "Show how a recording is read: its rate, its length and each input's range.")
        {
            json,
        };
        file.AddTo(command);
        command.SetAction(
            (parsed, cancellation) =>
            {
                RecordingOptions options = RecordingReader.FileOptions(file.Read(parsed)) with { AsStored = true };
                string path = file.Path(parsed);
                Info info = TryOpenLog(path, options) is { } log
                    ? Describe(log)
                    : Read(terminal, path, options, cancellation);
                if (parsed.GetValue(json))
                    terminal.Json(info);
                else if (info.Kind == EdgesKind)
                    PrintLog(terminal, info);
                else
                    Print(terminal, info);
                return Task.CompletedTask;
            }
        );
        return command;
    }

    /// <summary>What cannot be read as a log may still be a table of samples, whose own refusal then counts.</summary>
    private static EdgeLog? TryOpenLog(string path, RecordingOptions options)
    {
        try
        {
            return EdgeLog.TryOpen(path, options, crank: null);
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static Info Describe(EdgeLog log)
    {
        Input Summary(string name, int input) =>
            new(Number: input + 1, Name: name, Unit: null, Min: 0, Max: 1, Rms: double.NaN, Calibration: null)
            {
                Edges = log.Counts[input],
            };
        return new Info(
            Format: log.Format,
            Rate: double.NaN,
            Samples: log.Counts.Sum(),
            Seconds: log.HasUnit ? log.Seconds : double.NaN,
            Gaps: log.Breaks,
            Channels: [.. log.Names.Select(Summary)],
            Warnings: log.Warnings
        )
        {
            Kind = EdgesKind,
        };
    }

    private static Info Read(Terminal terminal, string path, RecordingOptions options, CancellationToken cancellation)
    {
        using Recording recording = Recording.Open(path, options);
        using var progress = new ProgressBar(terminal, "Reading", recording.Length);
        IReadOnlyList<InputInfo> inputs = recording.Info.Inputs;
        LevelMeter[] meters = [.. inputs.Select(input => new LevelMeter(input))];
        var block = new SampleBlock(inputs.Count);
        long end = 0;
        long gaps = 0;
        while (recording.Read(block, cancellation))
        {
            for (int input = 0; input < meters.Length; input++)
                meters[input].Add(block[input]);
            if (block.AfterGap && end > 0)
                gaps++;
            end = block.EndIndex;
            progress.Report(end);
        }

        return new Info(
            Format: recording.Format,
            Rate: recording.Info.Rate,
            Samples: meters[0].Count,
            Seconds: end / recording.Info.Rate,
            Gaps: gaps,
            Channels: [.. inputs.Select((input, i) => Summarise(i + 1, input, meters[i]))],
            Warnings: recording.Warnings
        );
    }

    private static Input Summarise(int number, InputInfo input, LevelMeter meter) =>
        new(
            Number: number,
            Name: input.Name,
            Unit: input.Unit,
            Min: meter.Min,
            Max: meter.Max,
            Rms: meter.Rms,
            Calibration: input.Calibration
        );

    private static string[] TableRow(Input input) =>
        [
            $"{input.Number}",
            input.Name,
            input.Calibration is { } own ? $"1 is {Prose.Number(own.Scale, 5)} {own.Unit}" : input.Unit ?? "",
            Prose.Number(input.Min, 5),
            Prose.Number(input.Max, 5),
            Prose.Number(input.Rms, 4),
        ];

    private static void PrintLog(Terminal terminal, Info info)
    {
        string length = double.IsNaN(info.Seconds) ? "" : $" in {Prose.Number(info.Seconds, 4)} s";
        string breaks = info.Gaps > 0 ? $", with {Prose.Count(info.Gaps, "break")}" : "";
        terminal.Line($"A log of edges ({info.Format}): {Prose.Count(info.Samples, "edge")}{length}{breaks}.");
        terminal.Table([
            ["Input", "Name", "Edges"],
            .. info.Channels.Select(input => (string[])[$"{input.Number}", input.Name, $"{input.Edges}"]),
        ]);
        terminal.Line("'rotordaq engine' and 'rotordaq wheel' read it.");
        terminal.Warnings(info.Warnings);
    }

    private static void Print(Terminal terminal, Info info)
    {
        string timing = double.IsNaN(info.Rate)
            ? ""
            : $" at {Prose.Number(info.Rate, 7)} Hz, {Prose.Number(info.Seconds, 4)} s";
        string gaps = info.Gaps > 0 ? $", with {Prose.Count(info.Gaps, "gap")}" : "";
        terminal.Line($"{info.Format}: {Prose.Count(info.Samples, "sample")}{timing}{gaps}.");
        terminal.Table([
            ["Input", "Name", "Unit", "Lowest", "Highest", "RMS about the mean"],
            .. info.Channels.Select(TableRow),
        ]);
        terminal.Warnings(info.Warnings);
    }

    private sealed record Info(
        string Format,
        double Rate,
        long Samples,
        double Seconds,
        long Gaps,
        IReadOnlyList<Input> Channels,
        IReadOnlyList<Warning> Warnings
    )
    {
        public string Kind { get; init; } = "samples";
    }

    private sealed record Input(
        int Number,
        string Name,
        string? Unit,
        float Min,
        float Max,
        double Rms,
        Calibration? Calibration
    )
    {
        public long? Edges { get; init; }
    }
}
