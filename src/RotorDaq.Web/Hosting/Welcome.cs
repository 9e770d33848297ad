using Microsoft.AspNetCore.Http;
using RotorDaq.Core;
using RotorDaq.Web.Recordings;

namespace RotorDaq.Web.Hosting;

/// <summary>The first page of a user who has no station yet. It leads to the set-up, the demo or a recording.</summary>
/// <param name="startDemo">Starts a station unless it runs, and returns its address.</param>
/// <param name="startPractice">The same, for the station that shows recordings.</param>
internal sealed class Welcome(Func<Task<string>> startDemo, Func<Task<string>> startPractice)
{
    public const string Route = "/welcome";

    private const string DemoRoute = "/demo";

    private const string Choices = $"""
        <h1>Welcome to RotorDaq</h1>
        <p class="lead">You have no station yet. What do you want to do?</p>
        <h2>Measure a machine</h2>
        <p>Plug in your device first. You can also type the readings of another instrument.</p>
        <div class="actions"><a class="button primary" href="/">Set up my station</a></div>
        <h2>Try it without hardware</h2>
        <p>Balance a simulated fan, and look at a simulated diesel and pump. The demo keeps nothing.</p>
        <div class="actions"><a class="button" href="{DemoRoute}" target="_blank">Open the demo</a></div>
        <h2>Look at a file</h2>
        <p>See the levels, the spectrum and the likely faults in a recording.</p>
        <div class="actions">
          <a class="button" href="{LocalRecording.Route}" target="_blank">Analyse a recording</a>
        </div>
        """;

    public async Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        if (await AnswerAsync(context.Request).ConfigureAwait(false) is { } answer)
            await answer.ExecuteAsync(context).ConfigureAwait(false);
        else
            await next(context).ConfigureAwait(false);
    }

    private static async Task<IResult> SendToAsync(Func<Task<string>> start, string page)
    {
        try
        {
            return Results.Redirect(await start().ConfigureAwait(false) + page);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"It could not start. Check that the disk has space. ({error.Message})", error);
        }
    }

    private async Task<IResult?> AnswerAsync(HttpRequest request) =>
        request.Path.Value switch
        {
            Route => PlainPages.Page(StatusCodes.Status200OK, Choices),
            DemoRoute => await SendToAsync(startDemo, "/").ConfigureAwait(false),
            LocalRecording.Route => await SendToAsync(startPractice, LocalRecording.Route + request.QueryString)
                .ConfigureAwait(false),
            _ => null,
        };
}
