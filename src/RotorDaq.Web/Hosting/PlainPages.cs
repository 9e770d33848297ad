using Microsoft.AspNetCore.Http;
using RotorDaq.Web.Access;

namespace RotorDaq.Web.Hosting;

/// <summary>The pages that a browser gets in place of the console. They hold no text from the request.</summary>
internal static class PlainPages
{
    public const string AuthorityRoute = "/authority.crt";

    public const string TooManyTries =
        "Too many wrong tokens came from this address. Wait a few seconds, then try again.";

    private const string HowToTrust = $"""
        <details>
          <summary>Does the browser say “not secure”?</summary>
          <p>This station made its own certificate. Trust it once on each device, before you type the token.</p>
          <ol>
            <li>Open the certificate from the browser's warning. Its SHA-256 fingerprint must be the one in the
                station's log.</li>
            <li><a href="{AuthorityRoute}">Download the station's authority</a>.</li>
            <li>Install that file, then open the browser again.</li>
          </ol>
          <p><strong>Android:</strong> in Settings, search for “CA certificate”.</p>
          <p><strong>iPad:</strong> download with Safari and install the profile in Settings. Then turn it on under
             General, About, Certificate Trust Settings.</p>
          <p><strong>Windows:</strong> open the file, and install it in “Trusted Root Certification Authorities”.</p>
        </details>
        """;

    public static IResult NoSuchPage(int status) =>
        Page(status, """<h1>There is no such page</h1><p><a href="/">Go to the overview</a></p>""");

    public static IResult SignIn(int status, Denial denial, bool offersAuthority)
    {
        const string Where = "Whoever set the station up gave it as WEB__TOKEN, or as WEB__VIEWTOKEN for viewing only.";
        string noteClass = denial == Denial.NoToken ? "hint" : "error";
        string note = denial switch
        {
            Denial.WrongToken => $"That is not its token. {Where}",
            Denial.TooManyTries => TooManyTries,
            _ => Where,
        };
        string form = $"""
            <h1>Sign in to RotorDaq</h1>
            <form method="post" action="/sign-in">
              <div class="field">
                <label for="token">The station's token</label>
                <input id="token" name="token" type="password" autocomplete="current-password"
                       autofocus required aria-describedby="about">
                <p id="about" class="{noteClass}">{note}</p>
              </div>
              <div class="actions"><button class="primary">Sign in</button></div>
            </form>
            """;
        return Page(status, offersAuthority ? form + HowToTrust : form);
    }

    public static IResult Page(int status, string body)
    {
        string html = $"""
            <!DOCTYPE html>
            <html lang="en">
            <head>
              <meta charset="utf-8">
              <meta name="viewport" content="width=device-width, initial-scale=1">
              <title>RotorDaq</title>
              <link rel="stylesheet" href="/assets/console.css">
              <link rel="icon" href="/assets/icon.svg">
            </head>
            <body><main class="narrow"><section class="card">{body}</section></main></body>
            </html>
            """;
        return Results.Text(html, ApiAnswers.HtmlType, statusCode: status);
    }
}
