using System.CommandLine;
using System.CommandLine.Help;
using RotorDaq.Acquisition.Files;
using RotorDaq.Cli.Commands;
using RotorDaq.Core;

namespace RotorDaq.Cli;

/// <summary>The command tree, and the exit status: 0 done, 2 bad input or usage, 1 anything else.</summary>
internal static class App
{
    private const int Failed = 1;
    private const int BadInput = 2;

    private static readonly string[] Names =
    [
        "open",
        "demo",
        "analyze",
        "diagnose",
        "bump",
        "balance",
        "trial",
        "engine",
        "wheel",
        "rotor",
        "driveline",
        "identify",
        "fatigue",
        "info",
        "setup",
        "run",
        "check",
        "jobs",
        "history",
        "backup",
        "restore",
        "devices",
        "record",
        "simulate",
    ];

    public static async Task<int> RunAsync(string[] args, Terminal terminal, CancellationToken cancellation)
    {
        // Building every command would take a third of a short run's time, so a known one is built alone.
        var root = new RootCommand("Vibration measurement and rotor balancing. Try 'rotordaq demo' first.");
        string[] needed = args.Length > 0 && Names.Contains(args[0]) ? [args[0]] : Names;
        foreach (string name in needed)
            root.Add(Create(name, terminal));

        // "5@30" is a weight here, and never a file of further arguments.
        ParseResult parsed = root.Parse(
            args.Length == 0 ? ["--help"] : args,
            new ParserConfiguration { ResponseFileTokenReplacer = null }
        );
        if (parsed.Errors.Count > 0)
        {
            await terminal.Error.WriteLineAsync(DescribeUsageError(args, parsed));
            return BadInput;
        }

        try
        {
            var configuration = new InvocationConfiguration
            {
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
                Output = terminal.Out,
                Error = terminal.Error,
            };
            bool onlyHelp = parsed.Action is HelpAction;
            using OutputGuard? guard = onlyHelp ? null : OutputOption.Guard(parsed);
            return await parsed.InvokeAsync(configuration, cancellation);
        }
        catch (Exception error)
        {
            await terminal.Error.WriteLineAsync(
                error switch
                {
                    InputException or IOException => Terminal.Printable(error.Message),
                    OperationCanceledException => "Stopped.",
                    _ => $"RotorDaq failed unexpectedly. Please report this: {error}",
                }
            );
            return error is InputException ? BadInput : Failed;
        }
    }

    private static string DescribeUsageError(string[] args, ParseResult parsed)
    {
        if (args is [var file, ..] && !Names.Contains(file) && File.Exists(file))
            return Terminal.Printable(
                $"{file} is a file. Put a command before it: 'rotordaq open' shows a recording in the browser. "
                    + "See 'rotordaq --help'."
            );
        if (args is [[not '-', ..] typed, ..] && !Names.Contains(typed))
            return Terminal.Printable(
                $"There is no command '{Prose.Excerpt(typed)}'. "
                    + $"The nearest is '{Prose.Nearest(typed, Names)}'. See 'rotordaq --help'."
            );
        IEnumerable<string> words = args.TakeWhile(arg => !arg.StartsWith('-'))
            .Take(Depth(parsed.CommandResult.Command));
        string command = string.Join(' ', words.Prepend("rotordaq"));
        string errors = string.Join(' ', parsed.Errors.Select(error => error.Message).Distinct());
        return $"{errors} See '{command} --help'.";
    }

    private static Command Create(string name, Terminal terminal) =>
        name switch
        {
            "open" => OpenCommand.Create(terminal),
            "demo" => DemoCommand.Create(terminal),
            "analyze" => AnalyzeCommand.Create(terminal),
            "diagnose" => DiagnoseCommand.Create(terminal),
            "bump" => BumpCommand.Create(terminal),
            "balance" => BalanceCommand.Create(terminal),
            "trial" => TrialCommand.Create(terminal),
            "engine" => EngineCommand.Create(terminal),
            "wheel" => WheelCommand.Create(terminal),
            "rotor" => RotorCommand.Create(terminal),
            "driveline" => DrivelineCommand.Create(terminal),
            "identify" => IdentifyCommand.Create(terminal),
            "fatigue" => FatigueCommand.Create(terminal),
            "info" => InfoCommand.Create(terminal),
            "setup" => SetupCommand.Create(terminal),
            "run" => RunCommand.Create(),
            "check" => CheckCommand.Create(terminal),
            "jobs" => JobsCommand.Create(terminal),
            "history" => HistoryCommand.Create(terminal),
            "backup" => BackupCommand.Create(terminal),
            "restore" => RestoreCommand.Create(terminal),
            "devices" => DevicesCommand.Create(terminal),
            "record" => RecordCommand.Create(terminal),
            _ => SimulateCommand.Create(terminal),
        };

    private static int Depth(Symbol command) => command.Parents.FirstOrDefault() is { } parent ? 1 + Depth(parent) : 0;
}
