using System.Text.RegularExpressions;

namespace RotorDaq.Tests.Web;

[Collection(typeof(InBrowser))]
public sealed class WelcomeTests
{
    [Fact]
    [Trait("Category", "Long")]
    public async Task A_newcomer_drops_a_recording_and_then_sets_up_a_station()
    {
        using var folder = new Folder();
        int port = Tools.FreePort();
        string[] open = ["open", "--folder", folder.Root, "--no-browser"];
        using Child first = Tools.StartRotordaq([.. open, "--web-port", $"{port}", "--port", $"{Tools.FreePort()}"]);
        await first.Says($"Open http://127.0.0.1:{port}/welcome in a browser");
        await using Tablet tablet = await Tablet.Open(port, "welcome");
        await tablet.Inspect("welcome");

        Outcome dropped = await Tools.Rotordaq([.. open, Path.Combine(Folder.Repository, "config", "fan.wav")]);
        await tablet.Go(Regex.Match(dropped.Out, @"recording\?\S+").Value);
        await tablet.Sees("fan.wav");
        await tablet.Tap("Analyse and diagnose");
        await tablet.Sees("What it reads");

        await tablet.Go("welcome");
        await tablet.Tap("Set up my station");
        await tablet.Field("Device").SelectOptionAsync("No hardware: I will type readings");
        await tablet.Tap("Go on");
        await tablet.Tap("Save and start the station");
        await tablet.Sees("Broker connected");
        Assert.Equal(port, new Uri(tablet.Page.Url).Port);
        Outcome again = await Tools.Rotordaq(open);
        Mentions(again.Out, "running already", $"Open http://127.0.0.1:{port}/ in a browser");
        Assert.Equal(0, await first.Terminate());
    }
}
