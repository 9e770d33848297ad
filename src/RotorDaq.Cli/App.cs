using System.CommandLine;
using RotorDaq.Cli.Commands;
using RotorDaq.Core;

namespace RotorDaq.Cli;

/// <summary>The command tree, and the exit status: 0 done, 2 bad input or usage, 1 anything else.</summary>
internal static class App
{
    public static async Task<int> RunAsync(string[] args, Terminal terminal, CancellationToken cancellation)
    {
        var root = new RootCommand("Vibration measurement and rotor balancing. Try 'rotordaq demo' first.")
        {
            DemoCommand.Create(terminal),
            AnalyzeCommand.Create(terminal),
            BalanceCommand.Create(terminal),
            TrialCommand.Create(terminal),
            EngineCommand.Create(terminal),
            RotorCommand.Create(terminal),
            DrivelineCommand.Create(terminal),
            IdentifyCommand.Create(terminal),
            FatigueCommand.Create(terminal),
            InfoCommand.Create(terminal),
            SetupCommand.Create(terminal),
            RunCommand.Create(),
            CheckCommand.Create(terminal),
            JobsCommand.Create(terminal),
            HistoryCommand.Create(terminal),
            DevicesCommand.Create(terminal),
            RecordCommand.Create(terminal),
            SimulateCommand.Create(terminal),
        };

        // "5@30" is a weight here, and never a file of further arguments.
        ParseResult parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0)
        {
            string command = string.Join(' ', args.TakeWhile(arg => !arg.StartsWith('-')).Take(Depth(parsed.CommandResult.Command)).Prepend("rotordaq"));
            await terminal.Error.WriteLineAsync($"{string.Join(' ', parsed.Errors.Select(error => error.Message).Distinct())} See '{command} --help'.");
            return 2;
        }

        try
        {
            var how = new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null, Output = terminal.Out, Error = terminal.Error };
            return await parsed.InvokeAsync(how, cancellation);
        }
        catch (Exception error)
        {
            await terminal.Error.WriteLineAsync(error switch
            {
                InputException or IOException => Terminal.Printable(error.Message),
                OperationCanceledException => "Stopped.",
                _ => $"RotorDaq failed unexpectedly. Please report this: {error}",
            });
            return error is InputException ? 2 : 1;
        }
    }

    private static int Depth(Symbol command) => command.Parents.FirstOrDefault() is { } parent ? 1 + Depth(parent) : 0;
}
