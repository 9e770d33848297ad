using System.CommandLine;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using RotorDaq.Station;
using RotorDaq.Station.Settings;
using RotorDaq.Web;

namespace RotorDaq.Cli.Commands;

internal static class RunCommand
{
    public static Argument<string> ConfigArgument() =>
        new("config") { Description = "A station's settings file. 'rotordaq setup' makes one." };

    public static StationSettings Load(string path) => StationFile.Load(path, Environment.GetEnvironmentVariables());

    public static Command Create()
    {
        Argument<string> config = ConfigArgument();
        var command = new Command(
            "run",
            "Run a station: read its machines, publish over MQTT, serve the console and work balancing jobs. "
                + "Ctrl+C stops it."
        )
        {
            config,
        };
        command.SetAction((parsed, cancellation) => RunAsync(parsed.GetRequiredValue(config), cancellation));
        return command;
    }

    public static Task RunAsync(string path, CancellationToken cancellation) =>
        RunAsync(Load(path), started: _ => { }, cancellation);

    /// <param name="started">Called once the console can be opened, with a token that tells of the stop.</param>
    public static async Task RunAsync(
        StationSettings settings,
        Action<CancellationToken> started,
        CancellationToken cancellation
    )
    {
        HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);

        // The host would log a refusal to start with its stack trace, before the plain message.
        builder
            .Logging.AddFilter("Microsoft", LogLevel.Critical)
            .AddFilter("Microsoft.AspNetCore.Components.Server", LogLevel.Error)
            .AddSimpleConsole(format =>
            {
                format.SingleLine = true;
                format.TimestampFormat = "yyyy-MM-dd HH:mm:ss ";
            });
        builder
            .Services.AddSingleton(settings)
            .AddSingleton(TimeProvider.System)
            .AddSingleton<StationService>()
            .AddHostedService(services => services.GetRequiredService<StationService>())
            .AddHostedService(services => new WebService(services.GetRequiredService<StationService>())
            {
                Logs = services.GetRequiredService<ILoggerFactory>(),
            })
            .AddSystemd()
            .AddWindowsService(service => service.ServiceName = "RotorDaq");
        using IHost host = builder.Build();
        await host.StartAsync(cancellation);
        started(host.Services.GetRequiredService<IHostApplicationLifetime>().ApplicationStopping);
        await host.WaitForShutdownAsync(cancellation);
    }
}
