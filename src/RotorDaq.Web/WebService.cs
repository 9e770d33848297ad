using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using RotorDaq.Core;
using RotorDaq.Station;
using RotorDaq.Station.Settings;

namespace RotorDaq.Web;

/// <summary>Serves a station's HTTP API, if its settings give an address. Start it after the station.</summary>
public sealed class WebService(StationService station) : IHostedService, IAsyncDisposable
{
    private WebApplication? app;

    /// <exception cref="InputException">The address is in use, or is not this computer's.</exception>
    public async Task StartAsync(CancellationToken cancellationToken)
    {
        if (station.Settings.Web is not { } settings || settings.Endpoint() is not { } endpoint)
            return;
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions { ApplicationName = "RotorDaq.Web" });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(server =>
        {
            (server.Limits.MaxRequestBodySize, server.Limits.MaxConcurrentConnections) = (1 << 20, 200);
            server.Listen(endpoint);
        });
        builder.Services.AddRoutingCore().Configure<Microsoft.AspNetCore.Routing.RouteHandlerOptions>(routes => routes.ThrowOnBadRequest = true).AddOpenApi().AddSingleton<IHostLifetime, OwnedLifetime>();
        app = builder.Build();
        app.Use((context, next) => GuardAsync(context, settings, next));
        app.MapOpenApi("/api/openapi/{documentName}.json");
        Routes.Map(app, station);
        try
        {
            await app.StartAsync(cancellationToken).ConfigureAwait(false);
        }
        catch (Exception error) when (error is IOException or System.Net.Sockets.SocketException)
        {
            throw new InputException($"web.url: Nothing can be served on {endpoint}. Choose a free port, on an address of this computer. ({error.GetBaseException().Message})", error);
        }
    }

    /// <summary>A capture that still waits is cut off after a second, and its command can be repeated.</summary>
    public async Task StopAsync(CancellationToken cancellationToken)
    {
        using var soon = new CancellationTokenSource(1000);
        await (app?.StopAsync(soon.Token) ?? Task.CompletedTask).ConfigureAwait(false);
    }

    public ValueTask DisposeAsync() => app?.DisposeAsync() ?? ValueTask.CompletedTask;

    private static async Task GuardAsync(HttpContext context, WebSettings settings, RequestDelegate next)
    {
        HttpRequest request = context.Request;
        (context.Response.Headers.XContentTypeOptions, context.Response.Headers.CacheControl) = ("nosniff", "no-store");

        // A page elsewhere can reach loopback through a name of its own, or post a form to it; it cannot forge these headers.
        IResult? refusal =
            !settings.Admits(request.Headers.Authorization.ToString())
                ? Routes.Refusal(401, "This station needs its token. Send the header 'Authorization: Bearer TOKEN'.")
            : settings.Token is null && !(Uri.TryCreate($"http://{request.Host}", UriKind.Absolute, out Uri? host) && host.IsLoopback)
                ? Routes.Refusal(403, "Without a token, this station answers only to localhost or 127.0.0.1.")
            : request.Headers.Origin.Count > 0 && request.Headers.Origin != $"http://{request.Host}"
                ? Routes.Refusal(403, "Requests from other sites' pages are refused.")
            : HttpMethods.IsPost(request.Method) && !request.HasJsonContentType()
                ? Routes.Refusal(415, "A command is JSON. Send the header 'Content-Type: application/json'.")
            : request.Query.Keys.Except(Routes.Parameters, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } unknown
                ? Routes.Refusal(400, $"There is no parameter '{Prose.Excerpt(unknown)}'. History takes {Prose.List(Routes.Parameters)}.")
            : null;
        try
        {
            await (refusal?.ExecuteAsync(context) ?? next(context)).ConfigureAwait(false);
            if (context.Response is { HasStarted: false, StatusCode: >= 400 and var status })
                await Routes.Refusal(status, "This request is not understood. /api/openapi/v1.json lists the routes and their parameters.").ExecuteAsync(context).ConfigureAwait(false);
        }
        catch (Exception error) when (error is InputException or BadHttpRequestException or System.Data.Common.DbException)
        {
            await Routes.Refusal((error as BadHttpRequestException)?.StatusCode ?? (error is InputException ? 400 : 503), error.Message).ExecuteAsync(context).ConfigureAwait(false);
        }
    }

    /// <summary>Signals belong to the host that runs the station.</summary>
    private sealed class OwnedLifetime : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
