using System.CommandLine;
using System.Text;
using System.Text.Json;
using Microsoft.Extensions.Logging.Abstractions;
using RotorDaq.Balancing;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;
using RotorDaq.Core.Json;
using RotorDaq.Engines;
using RotorDaq.Reports;
using RotorDaq.Signals.Marks;
using RotorDaq.Station;
using RotorDaq.Station.Machines;
using RotorDaq.Station.Settings;
using RotorDaq.Web;

namespace RotorDaq.Cli.Commands;

/// <summary>Balances the simulated rig through a real station, with the commands that any client would send.</summary>
internal sealed class DemoCommand(Terminal terminal, StationService station, CancellationToken cancellation)
{
    private const string Machine = "fan";

    /// <summary>The diesel's reading is shown once it rests on so many cycles.</summary>
    private const int EngineCycles = 45;

    private static readonly Job Rotor = new()
    {
        Name = "Demo fan",
        Planes =
        [
            new()
            {
                Name = "A",
                RadiusMm = 100,
                Positions = new Positions(12),
            },
            new()
            {
                Name = "B",
                RadiusMm = 100,
                Positions = new Positions(12),
            },
        ],
        Tolerance = new Tolerance
        {
            Grade = 2.5,
            RotorMassKg = 20,
            Rpm = 1480,
        },
    };

    private int commands;

    public static Command Create(Terminal terminal)
    {
        var once = new Option<bool>("--once")
        {
            Description = "Exit after the rig is balanced, instead of serving on.",
        };
        Option<int?> port = Ports.BrokerOption();
        Option<int?> webPort = Ports.WebOption();
        var command = new Command(
            "demo",
            "Watch a real station balance a simulated rig, and find a diesel's weak cylinder and a failing bearing. "
                + "Then try it yourself in its console."
        )
        {
            once,
            port,
            webPort,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                DirectoryInfo data = Directory.CreateTempSubdirectory("rotordaq-demo-");
                try
                {
                    StationSettings settings = WriteSettings(
                        data.FullName,
                        Ports.Choose(parsed.GetValue(port), Ports.Broker),
                        Ports.Choose(parsed.GetValue(webPort), Ports.Web)
                    );
                    await RunAsync(terminal, settings, parsed.GetValue(once), cancellation);
                }
                finally
                {
                    data.Delete(recursive: true);
                }
            }
        );
        return command;
    }

    /// <summary>Writes the demo's station into a folder, which also takes its data.</summary>
    public static StationSettings WriteSettings(string folder, int port, int webPort) =>
        ThroughFile(Settings(folder, port, webPort));

    private static async Task RunAsync(
        Terminal terminal,
        StationSettings settings,
        bool once,
        CancellationToken cancellation
    )
    {
        await using var station = new StationService(
            settings,
            TimeProvider.System,
            NullLogger<StationService>.Instance
        );
        var engine = new TaskCompletionSource<EngineReading>(TaskCreationOptions.RunContinuationsAsynchronously);
        station.EngineRead += (_, reading) =>
        {
            if (reading?.Cycles >= EngineCycles)
                engine.TrySetResult(reading);
        };
        await station.StartAsync(cancellation);
        var demo = new DemoCommand(terminal, station, cancellation);
        MachineView pump = station.Views.First(view => view.Name == DemoPump.Name);
        Task<TimedDiagnosis> diagnosis = pump.Diagnoses.DiagnoseAsync(cancellation);
        await demo.BalanceAsync();
        terminal.Line(
            $"Meanwhile a simulated six-cylinder diesel, {DemoEngine.Name}, "
                + "has run with only a pickup on its flywheel and one on its cam."
        );
        EngineCommand.Print(terminal, await engine.Task.WaitAsync(TimeSpan.FromMinutes(1), cancellation));
        terminal.Line();

        terminal.Line($"A simulated {DemoPump.Name} has run too, with two accelerometers and no mark.");
        DiagnoseCommand.Print(terminal, (await diagnosis).Diagnosis);
        terminal.Line();

        // The console opens only now, so that nobody's taps get between the demo's own commands.
        await demo.SendAsync("rig", new() { ["newRotor"] = 2 });
        await using var web = new WebService(station);
        await web.StartAsync(cancellation);
        demo.Invite(settings, once);
        if (!once)
            await Task.Delay(Timeout.InfiniteTimeSpan, cancellation)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private static StationSettings Settings(string dataDirectory, int port, int webPort) =>
        new()
        {
            Station = "demo",
            DataDirectory = dataDirectory,
            Mqtt = new MqttSettings { Port = port },
            Web = new WebSettings { Url = $"http://127.0.0.1:{webPort}" },
            Machines =
            [
                new MachineSettings
                {
                    Name = Machine,
                    Source = new SourceSettings { Kind = SourceKind.Simulated },
                    Mark = new MarkSettings { Input = new InputRef("mark") },
                    Channels = [Bearing("de"), Bearing("nde")],
                    DiagnosisSeconds = 10,
                },
                DemoEngine.Machine(dataDirectory),
                DemoPump.Machine(dataDirectory),
            ],
        };

    /// <summary>With a file behind them, the settings can be changed in the console.</summary>
    private static StationSettings ThroughFile(StationSettings settings)
    {
        string path = Path.Combine(settings.DataDirectory, "station.json");
        File.WriteAllText(path, JsonText.Write(settings, indented: true));
        return StationFile.Load(path, new Dictionary<string, string>());
    }

    private static WatchedChannel Bearing(string input) =>
        new()
        {
            Input = new InputRef(input),
            Iso = IsoClass.Group2Flexible,
            Alarms =
            [
                new AlarmSettings
                {
                    On = "velocityRms",
                    Alert = 4.5,
                    Danger = 11,
                },
            ],
        };

    private async Task BalanceAsync()
    {
        terminal.Line("A simulated 20 kg fan turns at 1480 rpm, with a hidden unbalance in each of two planes.");
        terminal.Line("Its bearings are de (drive end) and nde. Phase is lag from the mark.\n");
        await SendAsync("start", new() { ["job"] = Rotor });
        await CaptureAsync("1. Measure the rotor before any weight is added.", []);
        await CaptureAsync("2. Fit a trial weight of 8 g at 0° in plane A.", new() { ["A"] = "8@0" });
        Job job = await CaptureAsync("3. Move it to 90° in plane B.", new() { ["B"] = "8@90" });
        Solution solution = Balancer.Solve(job);
        terminal.Line();
        terminal.Warnings(solution.Warnings);
        terminal.Instructions([.. Instructions.For(job, solution).Skip(1).Take(1), new Instruction(job.AngleRule())]);

        // As a technician would: into the numbered holes, weighed to a tenth of a gram.
        Dictionary<string, string> fitted = solution.Corrections.ToDictionary(
            correction => correction.Plane,
            correction =>
                string.Join(" + ", correction.Placement.Select(weight => $"{weight.Mass:0.0}@#{weight.Position}"))
        );
        solution = Balancer.Solve(await CaptureAsync("4. Fit those weights and check.", fitted));
        await SendAsync("finish", []);
        terminal.Line(
            $"\nThe vibration fell from {Prose.Number(solution.Before.Max)} to "
                + $"{Prose.Number(solution.Latest.Max)} {job.UnitOf(0)}."
        );
        terminal.Warnings(solution.Warnings);
        terminal.Line(
            solution.Tolerance is { Pass: true, GradeReached: { } grade }
                ? $"The rotor meets grade G{solution.Tolerance.Grade}: it reached G{Prose.Number(grade, 2)}.\n"
                : "The rotor misses its grade.\n"
        );
    }

    private void Invite(StationSettings settings, bool once)
    {
        int? port = settings.Mqtt.Port;
        terminal.Line(
            once
                ? "Without --once, the station goes on serving. Its console is then at:"
                : "The station goes on serving until Ctrl+C. "
                    + "Another unbalanced rotor is mounted; balance it yourself at:"
        );
        terminal.Line($"  {settings.Web}");
        terminal.Line("Watch its topics with:");
        terminal.Line($"  mosquitto_sub -h 127.0.0.1 -p {port} -v -t 'rotordaq/#'");
        terminal.Line("and start a job of your own with:");
        const string Start = """{"id": "1", "job": {"planes": [{"name": "A"}, {"name": "B"}]}}""";
        terminal.Line($"  mosquitto_pub -h 127.0.0.1 -p {port} -t rotordaq/demo/{Machine}/command/start -m '{Start}'");
    }

    private async Task<Job> CaptureAsync(string step, Dictionary<string, string> weights)
    {
        terminal.Line(step);
        JsonElement answer = await SendAsync("capture", new() { ["weights"] = weights });
        Job job = answer.GetProperty("job").Deserialize<Job>(JsonText.Options) ?? Rotor;
        Run run = job.Runs[^1];
        IEnumerable<string> vectors = (run.Readings ?? []).Select(
            (reading, point) => $"{job.PointName(point)} {Instructions.Vector(reading.Amplitude, reading.Degrees)}"
        );
        terminal.Line($"   {string.Join(", ", vectors)}  ({job.UnitOf(0)}, {run.Rpm?[0]:0} rpm)");
        return job;
    }

    private async Task<JsonElement> SendAsync(string verb, Dictionary<string, object> body)
    {
        commands++;
        body["id"] = $"demo-{commands}";
        byte[] payload = Encoding.UTF8.GetBytes(JsonText.Write(body));
        JsonElement answer = JsonElement.Parse(
            await station.ExecuteAsync(Machine, verb, payload).WaitAsync(cancellation)
        );
        return answer.GetProperty("ok").GetBoolean()
            ? answer
            : throw new IOException($"The station refused {verb}: {answer.GetProperty("error")}");
    }
}
