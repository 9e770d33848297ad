using System.CommandLine;
using RotorDaq.Acquisition;
using RotorDaq.Acquisition.Files;
using RotorDaq.Core;
using RotorDaq.Signals;
using RotorDaq.Station.Machines;
using RotorDaq.Station.Settings;

namespace RotorDaq.Cli.Commands;

internal static class RecordCommand
{
    private const double DefaultWaitSeconds = 25;
    private const double DefaultSeconds = 10;

    public static Command Create(Terminal terminal)
    {
        Argument<string> config = RunCommand.ConfigArgument();
        Option<string?> name = Options.Text(
            "--machine",
            "NAME",
            "The machine to record, where the station has several."
        );
        Option<double?> seconds = Options.Value<double>(
            "--seconds",
            "S",
            "How long to record. By default 10. Ctrl+C ends it early and keeps the file."
        );
        var output = new OutputOption("--out", ".wav", "The file to write. By default the machine's name and the time.")
        {
            Overwrites = false,
        };
        Option<double?> wait = Options.Value<double>(
            "--wait",
            "SECONDS",
            $"How long a serial board may take to start. By default {DefaultWaitSeconds}."
        );
        Option<bool> json = Options.Json();
        var command = new Command("record", "Save a machine's raw inputs to a WAV file.")
        {
            config,
            name,
            seconds,
            wait,
            output,
            json,
        };
        command.SetAction(
            (parsed, cancellation) =>
            {
                Require.Within(parsed.GetValue(seconds), 0.001, 1e7, "--seconds");
                StationSettings station = RunCommand.Load(parsed.GetRequiredValue(config));
                var machine = new MachineSetup(Pick(station, parsed.GetValue(name)));
                string path = parsed.GetValue(output) ?? DefaultPath(machine.Settings.Name);
                output.Check(path);
                Require.Within(parsed.GetValue(wait), 0, 3600, "--wait");
                var first = new FirstSamples(
                    terminal,
                    parsed.GetValue(wait) ?? DefaultWaitSeconds,
                    TimeProvider.System
                );
                (ISampleSource source, SampleBlock block) = first.Read(
                    () => machine.Open(TimeProvider.System),
                    cancellation
                );
                using ISampleSource opened = source;
                Recorded done = Record(
                    terminal,
                    source,
                    block,
                    path,
                    parsed.GetValue(seconds) ?? DefaultSeconds,
                    cancellation
                );
                done = done with { Warnings = [.. machine.Source.WarningsOf(source), .. done.Warnings] };
                if (parsed.GetValue(json))
                    terminal.Json(done);
                else
                    Print(terminal, done, MarkOf(machine));
                return Task.CompletedTask;
            }
        );
        return command;
    }

    private static string DefaultPath(string machine)
    {
        string plain = string.Concat(machine.Select(c => char.IsLetterOrDigit(c) ? c : '-'));
        return $"{plain}-{TimeProvider.System.GetLocalNow():yyyyMMdd-HHmmss}.wav";
    }

    /// <summary>A board's inputs keep their names in the file, and their numbers were only assumed.</summary>
    private static string? MarkOf(MachineSetup machine) =>
        machine.Source.DescribesItself ? machine.Settings.Mark?.Input.Text : $"{machine.Plan.MarkInput + 1}";

    private static void Print(Terminal terminal, Recorded done, string? markInput)
    {
        terminal.Line(
            $"Wrote {Prose.Number(done.Samples / done.Rate)} s of {Prose.Count(done.Inputs, "input")} "
                + $"at {Prose.Number(done.Rate, 7)} Hz to {done.File}, in the source's own numbers."
        );
        string mark = string.IsNullOrEmpty(markInput) ? "" : $" --mark {markInput}";
        terminal.Line($"Look at it with: rotordaq analyze {done.File}{mark} --plot look.svg");
        terminal.Warnings(done.Warnings);
    }

    private static MachineSettings Pick(StationSettings station, string? name)
    {
        if (name is null && station.Machines is [var only])
            return only;
        return station.Machines.FirstOrDefault(machine => machine.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
            ?? throw new InputException(
                "Say which machine to record with --machine: "
                    + $"{Prose.List(station.Machines.Select(machine => machine.Name), "or")}."
            );
    }

    /// <param name="block">The first, already read: no file is made until the device has delivered.</param>
    private static Recorded Record(
        Terminal terminal,
        ISampleSource source,
        SampleBlock block,
        string path,
        double seconds,
        CancellationToken cancellation
    )
    {
        using var writer = new RecordingFile(path, source.Info, overwrite: false);
        long end = block.FirstIndex + (long)Math.Ceiling(seconds * source.Info.Rate);
        using var progress = new ProgressBar(terminal, "Recording", end);
        var monitor = new RateMonitor(source.Info.Rate, TimeProvider.System);
        List<Warning> warnings = [];
        try
        {
            bool more;
            do
            {
                monitor.Arrived(block);
                more = block.EndIndex < end;
                block.Trim(0, end);
                if (!writer.TryWrite(block))
                    break;
                progress.Report(block.EndIndex);
            } while (more && !cancellation.IsCancellationRequested && source.Read(block, CancellationToken.None));
        }
        catch (IOException lost)
        {
            warnings.Add(
                new Warning("truncated", $"The recording ended early, and what came before is kept. {lost.Message}")
            );
        }

        writer.Finish();
        if (writer.Gaps > 0)
            warnings.Add(
                new Warning(
                    "gaps",
                    $"Samples were lost in {Prose.Count(writer.Gaps, "place")}. "
                        + "RotorDaq knows where, but other programs will see the pieces joined."
                )
            );
        if (monitor.Mismatch is { } mismatch)
            warnings.Add(mismatch);
        return new Recorded(
            File: path,
            Rate: source.Info.Rate,
            Inputs: source.Info.Inputs.Count,
            Samples: writer.Samples,
            Gaps: writer.Gaps,
            Warnings: warnings
        );
    }

    internal sealed record Recorded(
        string File,
        double Rate,
        int Inputs,
        long Samples,
        int Gaps,
        IReadOnlyList<Warning> Warnings
    );
}
