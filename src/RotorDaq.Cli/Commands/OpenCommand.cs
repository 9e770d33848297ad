using System.CommandLine;
using RotorDaq.Acquisition.Files;
using RotorDaq.Core;
using RotorDaq.Station.Settings;
using RotorDaq.Web;
using RotorDaq.Web.Hosting;
using RotorDaq.Web.Recordings;

namespace RotorDaq.Cli.Commands;

/// <summary>What a double-click does: one step from the program to a page in the browser.</summary>
internal sealed class OpenCommand(Terminal terminal, UserFolder folder)
{
    private string[] Recordings { get; init; } = [];

    private int? WebPort { get; init; }

    private int? BrokerPort { get; init; }

    private bool UsesBrowser { get; init; }

    public static Command Create(Terminal terminal)
    {
        var recordings = new Argument<string[]>("recording")
        {
            Arity = ArgumentArity.ZeroOrMore,
            Description = "A recording to show in the console.",
        };
        Option<string?> folderPath = Options.Text(
            "--folder",
            "PATH",
            $"Where your station is kept. By default {UserFolder.Usual}."
        );
        var noBrowser = new Option<bool>("--no-browser") { Description = "Only print the address." };
        Option<int?> webPort = Ports.WebOption();
        Option<int?> port = Ports.BrokerOption();
        var command = new Command(
            "open",
            "Start your own station and open it in the browser. The first time, it offers the set-up and the demo. "
                + "On Windows, a double-click does the same."
        )
        {
            recordings,
            folderPath,
            noBrowser,
            webPort,
            port,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                string path = parsed.GetValue(folderPath) ?? UserFolder.Usual;
                Require.That(path.Length > 0, "--folder is empty. Name a folder, or leave the option out.");
                using var folder = new UserFolder(path);
                var open = new OpenCommand(terminal, folder)
                {
                    Recordings = parsed.GetValue(recordings) ?? [],
                    WebPort = parsed.GetValue(webPort),
                    BrokerPort = parsed.GetValue(port),
                    UsesBrowser = !parsed.GetValue(noBrowser),
                };
                await open.RunAsync(cancellation);
            }
        );
        return command;
    }

    private async Task RunAsync(CancellationToken cancellation)
    {
        CheckArguments();
        if ((await folder.ClaimAsync(cancellation) ?? AddressOfOtherStart()) is { } running)
        {
            terminal.Line("RotorDaq is running already.");
            if (!Show(running))
                OwnWindow.KeepOpen(terminal);
            return;
        }

        string? shown = null;
        void Serving(string address)
        {
            folder.Announce(address);

            // The set-up page follows the station by itself.
            if (address == shown)
                return;
            shown = address;
            Show(address);
            terminal.Line(
                OwnWindow.Exists
                    ? "Keep this window open while you work. To stop RotorDaq, close it."
                    : "Ctrl+C stops RotorDaq."
            );
        }

        try
        {
            terminal.Line($"RotorDaq is starting. Your station and its jobs are kept in {folder.Root}");
            if (!folder.HasStation)
                await SetUpAsync(Serving, cancellation);
            StationSettings settings = OwnStation.OnFreePorts(folder.SettingsFile, WebPort, BrokerPort, terminal);
            await RunCommand.RunAsync(
                settings,
                started: stopping =>
                {
                    Serving(OwnStation.Address(settings) ?? "");
                    stopping.Register(folder.Withdraw);
                },
                cancellation
            );
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            // Stopping is how this command ends, also during the set-up.
        }
    }

    private void CheckArguments()
    {
        Require.Within(WebPort, 1, ushort.MaxValue, "--web-port");
        Require.Within(BrokerPort, 1, ushort.MaxValue, "--port");
        Require.That(
            Recordings.Length <= Upload.MostHeld,
            $"These are {Recordings.Length} files. Open at most {Upload.MostHeld} at a time."
        );
        foreach (string recording in Recordings)
        {
            InputException.At(recording, () => InputFile.Open(recording).Dispose());
            Require.That(
                !Path.GetExtension(recording).Equals(".json", StringComparison.OrdinalIgnoreCase),
                $"{recording}: This is a JSON file, not a recording. "
                    + $"If it holds a station's settings, copy it to {folder.SettingsFile} and start RotorDaq again."
            );
        }
    }

    /// <summary>Null unless the station was started by 'run' or as a service.</summary>
    private string? AddressOfOtherStart()
    {
        if (!folder.HasStation)
            return null;
        StationSettings settings = RunCommand.Load(folder.SettingsFile);
        return OwnStation.IsRunning(settings) ? OwnStation.Address(settings) : null;
    }

    private async Task SetUpAsync(Action<string> serving, CancellationToken cancellation)
    {
        await using SideStation demo = SideStation.Demo(folder.DemoData);
        await using SideStation practice = SideStation.Practice(folder.PracticeData);
        await SetupService.RunAsync(
            folder.SettingsFile,
            Ports.Choose(WebPort, Ports.Web),
            Ports.Choose(BrokerPort, Ports.Broker),
            serving,
            new Welcome(demo.StartAsync, practice.StartAsync),
            cancellation
        );
    }

    /// <summary>Prints every address, since a browser may also fail later. False when none could be started.</summary>
    private bool Show(string address)
    {
        bool opened = UsesBrowser;
        foreach (string page in Pages())
        {
            opened = opened && Browser.TryOpen(address + page);
            terminal.Line(opened ? $"The browser opens {address}{page}" : $"Open {address}{page} in a browser.");
        }

        return opened;
    }

    private IEnumerable<string> Pages()
    {
        if (Recordings.Length == 0)
            return [folder.HasStation ? "/" : Welcome.Route];
        string data = folder.HasStation
            ? StationFile.DataDirectory(folder.SettingsFile, Environment.GetEnvironmentVariables())
            : folder.PracticeData;
        return Recordings.Select(recording => LocalRecording.Offer(data, recording));
    }
}
