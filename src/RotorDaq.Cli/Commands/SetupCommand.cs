using System.CommandLine;
using RotorDaq.Core;
using RotorDaq.Web;

namespace RotorDaq.Cli.Commands;

internal static class SetupCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("config")
        {
            Description = "The settings file to write.",
            DefaultValueFactory = _ => "station.json",
        };
        Option<int?> webPort = Ports.WebOption();
        Option<int?> port = Ports.BrokerOption();
        var ifMissing = new Option<bool>("--if-missing")
        {
            Description = "If the file exists, run its station instead of refusing. This suits a service.",
        };
        var command = new Command(
            "setup",
            "Make a first station in the browser: pick a device, watch its inputs and say which is the mark. "
                + "For an engine, it finds the wheel and top dead centre. The station then runs."
        )
        {
            file,
            webPort,
            port,
            ifMissing,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                string path = parsed.GetRequiredValue(file);
                if (parsed.GetValue(ifMissing) && File.Exists(path))
                {
                    await RunCommand.RunAsync(path, cancellation);
                    return;
                }

                Require.That(
                    path.Length > 0 && !Path.Exists(path),
                    $"{path}: It exists already. Start that station with 'rotordaq run {path}', or name a new file."
                );
                Require.That(
                    Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))),
                    $"{path}: Its folder does not exist. Make it, or name another."
                );
                try
                {
                    await SetupService.RunAsync(
                        path,
                        Ports.Choose(parsed.GetValue(webPort), Ports.Web),
                        Ports.Choose(parsed.GetValue(port), Ports.Broker),
                        url => terminal.Line($"Open {url} in a browser. Ctrl+C stops."),
                        cancellation
                    );
                }
                catch (OperationCanceledException) when (parsed.GetValue(ifMissing))
                {
                    // A service that is stopped before anyone has set it up has not failed.
                    return;
                }

                terminal.Line($"Wrote {path}. Next time, start it with: rotordaq run {path}");
                await RunCommand.RunAsync(path, cancellation);
            }
        );
        return command;
    }
}
