using System.Net;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using RotorDaq.Core;
using RotorDaq.Station.Settings;
using RotorDaq.Web.Hosting;
using RotorDaq.Web.Setup;

namespace RotorDaq.Web;

/// <summary>Serves the page that writes a first station file.</summary>
public static class SetupService
{
    /// <summary>Returns once the file is written, and the device and the port are free for the station.</summary>
    /// <param name="path">The file to write. It must not exist.</param>
    /// <param name="webPort">On loopback. The station's console is given the same one.</param>
    /// <param name="serving">Called with the page's address once it can be opened.</param>
    /// <exception cref="InputException">The port is in use.</exception>
    public static Task RunAsync(
        string path,
        int webPort,
        int brokerPort,
        Action<string> serving,
        CancellationToken cancellation
    ) => RunAsync(path, webPort, brokerPort, serving, welcome: null, cancellation);

    /// <param name="welcome">Served beside the set-up page.</param>
    internal static async Task RunAsync(
        string path,
        int webPort,
        int brokerPort,
        Action<string> serving,
        Welcome? welcome,
        CancellationToken cancellation
    )
    {
        var web = new WebSettings { Url = $"http://127.0.0.1:{webPort}" };
        await using SetupSession session = new FirstSetup(path, web.Url, brokerPort);
        var plan = new SitePlan(web, new IPEndPoint(IPAddress.Loopback, webPort));
        await using WebApplication app = Site.Build(plan, services => services.AddSingleton(session));
        if (welcome is not null)
            app.Use(welcome.InvokeAsync);
        await Site.StartAsync(app, $"Nothing can be served on port {webPort}. Choose a free one.", cancellation)
            .ConfigureAwait(false);
        serving(web.Url);
        await session.Saved.WaitAsync(cancellation).ConfigureAwait(false);
        await Site.StopAsync(app).ConfigureAwait(false);
    }
}
