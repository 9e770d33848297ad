using System.CommandLine;
using RotorDaq.Core;
using RotorDaq.Station.Machines;
using RotorDaq.Station.Settings;

namespace RotorDaq.Cli.Commands;

internal static class CheckCommand
{
    public static Command Create(Terminal terminal)
    {
        Argument<string> config = RunCommand.ConfigArgument();
        Option<bool> json = Options.Json();
        var command = new Command("check", "Check a station's settings. No device, broker or database is opened.")
        {
            config,
            json,
        };
        command.SetAction(parsed =>
        {
            StationSettings settings = RunCommand.Load(parsed.GetRequiredValue(config));
            MachineSetup[] machines = [.. settings.Machines.Select(machine => new MachineSetup(machine))];
            Warning[] warnings = [.. Doubts(settings, machines)];
            if (parsed.GetValue(json))
                PrintJson(terminal, settings, machines, warnings);
            else
                Print(terminal, settings, machines, warnings);
        });
        return command;
    }

    private static void PrintJson(
        Terminal terminal,
        StationSettings settings,
        MachineSetup[] machines,
        Warning[] warnings
    )
    {
        terminal.Json(
            new
            {
                settings.Station,
                settings.DataDirectory,
                Machines = machines.Select(machine => new
                {
                    machine.Settings.Name,
                    Rate = RateOf(machine),
                    Channels = machine.Plan.Channels.Select(channel => new
                    {
                        channel.Name,
                        Input = channel.Input + 1,
                        channel.Unit,
                    }),
                }),
                Warnings = warnings,
            }
        );
    }

    private static void Print(Terminal terminal, StationSettings settings, MachineSetup[] machines, Warning[] warnings)
    {
        terminal.Line(
            $"The settings are valid. Station {settings.Station} uses {settings.Mqtt} and keeps its jobs in "
                + $"{settings.DataDirectory}."
        );
        foreach (MachineSetup machine in machines.Where(machine => machine.Engine is not null))
            terminal.Line(
                $"{machine.Settings.Name} is a {machine.Engine?.Cylinders}-cylinder "
                    + $"{machine.Engine?.Model.Strokes}-stroke, "
                    + $"with its wheel on input {machine.Settings.Engine?.Crank}."
            );
        string[][] rows =
        [
            ["Machine", "Source", "Rate (Hz)", "Mark", "Channel", "Input", "Unit"],
            .. machines.SelectMany(ChannelRows),
        ];
        if (rows.Length > 1)
            terminal.Table(rows);
        terminal.Warnings(warnings);
    }

    private static IEnumerable<string[]> ChannelRows(MachineSetup machine) =>
        machine.Plan.Channels.Select(channel =>
            new[]
            {
                machine.Settings.Name,
                machine.Settings.Source.Kind.ToString().ToLowerInvariant(),
                RateOf(machine) is { } rate ? Prose.Number(rate, 7) : "the board's",
                MarkOf(machine),
                channel.Name,
                $"{channel.Input + 1}",
                channel.Amplitude.Label(channel.Unit ?? "uncalibrated,"),
            }
        );

    /// <summary>Null for a board, which states its rate only when it is opened.</summary>
    private static double? RateOf(MachineSetup machine) =>
        machine.Source.DescribesItself ? machine.Settings.Source.Rate : machine.Plan.Rate;

    private static string MarkOf(MachineSetup machine)
    {
        if (machine.Plan.MarkInput is not { } input)
            return "none";
        return machine.Source.DescribesItself ? $"{machine.Settings.Mark?.Input}" : $"{input + 1}";
    }

    private static bool HasChangeAlarm(MachineSettings machine) =>
        machine
            .Channels.SelectMany(channel => channel.Alarms)
            .Any(alarm => alarm.On.Equals("change1x", StringComparison.OrdinalIgnoreCase));

    private static IEnumerable<Warning> Doubts(StationSettings settings, MachineSetup[] machines)
    {
        foreach (Warning warning in settings.Web?.Warnings() ?? [])
            yield return warning;
        foreach (MachineSetup machine in machines)
        {
            foreach (Warning doubt in machine.InputDoubts)
                yield return doubt with
                {
                    Message = $"Machine '{machine.Settings.Name}': {doubt.Message}",
                };
        }

        if (settings.Mqtt is { Url: not null, Commands: null })
            yield return new Warning(
                "commandsOff",
                "Commands from an outside broker are refused until mqtt.commands is true."
            );
        foreach (MachineSettings machine in settings.Machines.Where(HasChangeAlarm))
            yield return new Warning(
                "needsReference",
                $"Machine '{machine.Name}' has an alarm on change1x, "
                    + "which works only once the reference command has been sent."
            );
        foreach (MachineSetup machine in machines.Where(machine => machine.NeedsCalibratedDevice))
            yield return new Warning(
                "needsCalibration",
                $"Machine '{machine.Settings.Name}' works only on a device that carries its own calibration, "
                    + "such as a Digiducer. Otherwise give each channel volts or a scale."
            );
    }
}
