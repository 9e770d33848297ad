using System.CommandLine;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using RotorDaq.Station;
using RotorDaq.Station.Settings;

namespace RotorDaq.Cli.Commands;

internal static class RunCommand
{
    public static Argument<string> ConfigArgument() => new("config") { Description = "A station's settings file." };

    public static StationSettings Load(string path) => StationFile.Load(path, Environment.GetEnvironmentVariables());

    public static Command Create()
    {
        Argument<string> config = ConfigArgument();
        var command = new Command("run", "Run a station: read its machines, publish over MQTT and work balancing jobs. Ctrl+C stops it.") { config };
        command.SetAction(async (parsed, cancellation) =>
        {
            HostApplicationBuilder builder = Host.CreateEmptyApplicationBuilder(null);

            // The host would log a refusal to start with its stack trace, before the plain message.
            builder.Logging.AddFilter("Microsoft", LogLevel.Critical).AddSimpleConsole(format => (format.SingleLine, format.TimestampFormat) = (true, "yyyy-MM-dd HH:mm:ss "));
            builder.Services.AddSingleton(Load(parsed.GetRequiredValue(config))).AddSingleton(TimeProvider.System).AddSingleton<StationService>()
                .AddHostedService(services => services.GetRequiredService<StationService>()).AddHostedService<Web.WebService>()
                .AddSystemd().AddWindowsService(service => service.ServiceName = "RotorDaq");
            await builder.Build().RunAsync(cancellation);
        });
        return command;
    }
}
