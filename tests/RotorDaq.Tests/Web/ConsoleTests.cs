using System.Text.Json.Nodes;
using Microsoft.Playwright;

namespace RotorDaq.Tests.Web;

[Collection<InBrowser>]
public sealed class ConsoleTests
{
    private const string Balance = "machines/rig/balance";
    private const string KnownRig = """
        { "planes": [
          { "name": "A", "positionMm": -160, "unbalance": "12@70" },
          { "name": "B", "positionMm": 200, "unbalance": "10@200" }] }
        """;

    private readonly int port = Tools.FreePort();

    private string Web => $"\"url\": \"http://127.0.0.1:{port}\"";

    [Fact]
    [Trait("Category", "Long")]
    public async Task Names_stay_text_on_every_page_plot_and_report()
    {
        // Names in topics cannot hold a slash, so those get tags without one.
        const string Bold = "<b>x</b>";
        const string Channel = "<b>x<br>&lt;%{y}";
        const string Other = "<img src=x onerror=alert(1)>";
        await using Bench bench = await Bench.Start(
            name: "<b>shop",
            web: Web,
            speedUp: 4,
            machines: $$"""
            { "name": "rig", "source": { "kind": "simulated" }, "mark": { "input": "mark" },
              "channels": [
                { "name": "{{Channel}}", "input": "de",
                  "alarms": [{ "on": "amp1x", "alert": 0.1, "danger": 9, "delaySeconds": 0 }] },
                { "name": "{{Other}}", "input": "nde" }] },
            { "name": "<b>50% ü?", "source": { "kind": "simulated" }, "channels": [{ "input": "de" }] }
            """
        );
        await using Tablet tablet = await Tablet.Open(port);
        async Task ShowsAsText(string page, string shown)
        {
            await tablet.Sees(shown);
            await tablet.Inspect($"names-{page}");
            Assert.Equal(0, await tablet.Page.Locator("b, main img, tspan[style*=bold]").CountAsync());
        }

        await ShowsAsText("overview", Other);
        await tablet.Tap("<b>50% ü?");
        await tablet.Draws("Spectrum");
        await ShowsAsText("no-mark", "<b>50% ü?");

        await bench.Send("rig", "\"rpm\": 3000");
        await tablet.Go("machines/rig/live");
        await tablet.Tap(Other, tablet.Region("Orbit"));
        foreach (string plot in (string[])["1X vector", "Waveform", "Spectrum", "Run-up or coast-down", "Orbit"])
            await tablet.Sees(Channel, tablet.Region(plot).Locator("svg"));
        await ShowsAsText("live", Channel);

        await bench.Send(
            "start",
            $$"""
            "serial": "{{Bold}}",
            "job": { "name": "{{Bold}}", "planes": [{ "name": "{{Bold}}" }, { "name": "B" }] }
            """
        );
        await bench.Capture($"\"note\": \"{Bold}\"");
        await tablet.Tap("Balance");
        await tablet.Tap("The runs so far");
        await ShowsAsText("trial", $"Trial weight in plane {Bold}");
        await bench.Capture($$""" "weights": { "{{Bold}}": "8@0" } """);
        await bench.Capture(""" "weights": { "B": "8@0" } """);
        await tablet.Sees("The correction");
        await ShowsAsText("correction", $"Plane {Bold}");
        await bench.Send("finish", $"\"saveAs\": \"{Bold}\"");
        await tablet.Tap("Balance another rotor");
        await ShowsAsText("types", "A saved rotor type");
        await tablet.Tap("Trends");
        await tablet.Draws($"1X amplitude of {Channel}");
        await ShowsAsText("trends", Channel);
        await tablet.Tap("Alarms");
        await ShowsAsText("alarms", $"1X amplitude on '{Channel}' has passed");
        await tablet.Tap("Jobs");
        await ShowsAsText("jobs", $"{Bold}, {Bold}");

        await tablet.Go("api/machines/rig/jobs/1/report");
        await tablet.Sees($"Balancing report: {Bold}");
        Assert.Equal(0, await tablet.Page.Locator("b, img").CountAsync());
        Assert.Empty(tablet.Faults);
    }

    [Fact]
    [Trait("Category", "Long")]
    public async Task Stale_data_looks_stale_and_a_restart_resumes_the_job()
    {
        await using Bench bench = await Bench.Start(web: Web, speedUp: 2);
        await using Tablet tablet = await Tablet.Open(port, Balance);
        await bench.Send("start", Bench.TwoPlanes);
        await bench.Send("rig", "\"rpm\": 0");
        await Until(() =>
            bench.Readings.LastOrDefault() is { Rpm: null } && bench.Readings.Any(reading => reading.Rpm > 0)
        );
        await tablet.Tap("Measure the first run");
        await tablet.Sees("Still waiting: No marks on input 3");
        await tablet.Inspect("waiting");
        await bench.Send("rig", "\"rpm\": 1480");
        await tablet.Sees("Trial weight in plane A");

        await bench.Stop();
        await tablet.Sees("No contact with the station");
        Assert.True(await tablet.Page.Locator("main").EvaluateAsync<bool>("main => main.inert"));
        await bench.Restart(speedUp: 2);
        await tablet
            .Page.Locator("html:not(.stale) #step h2", new() { HasText = "Trial weight in plane A" })
            .WaitForAsync();
        await tablet.Sees("The runs so far (1)");
    }

    [Fact]
    [Trait("Category", "Long")]
    public async Task Bad_values_are_explained_in_place_and_rare_options_reach_the_job()
    {
        await using Bench bench = await Bench.Start(web: Web, rig: KnownRig, speedUp: 4);
        await using Tablet tablet = await Tablet.Open(port, Balance);
        await tablet.Tap("Stock weights");
        await tablet.Type("Weights that you have", "0,5 1; 2, 5");
        await tablet.Sees("Read as 0.5, 1, 2 and 5");
        await tablet.Type("Most weights in one hole", "3");
        await tablet.Tap("Stock weights", tablet.Page.Locator("fieldset").Nth(1));
        await tablet.Field("Correct by", 1).SelectOptionAsync("remove");
        await tablet.Type("Drill diameter (mm)", "12");
        await tablet.Tap("Speeds, conventions");
        await tablet.Field("Weight angles count").SelectOptionAsync("withRotation");
        await tablet.Type("Service speed (rpm)", "1,480");
        await tablet.Type("Radius (mm)", "wide");
        await tablet.Page.Keyboard.PressAsync("Enter");
        foreach (string said in (string[])["Type 1480 or 1.480", "“wide” is not a number", "Fill this in"])
            await tablet.Sees(said);
        await Assertions.Expect(tablet.Field("Service speed (rpm)")).ToBeFocusedAsync(new() { Timeout = 60_000 });
        await tablet.Inspect("describe-all");
        await tablet.Type("Service speed (rpm)", "1480");
        await tablet.Type("Radius (mm)", "100,0");
        await tablet.Type("Density (kg/m³)", "7850");
        await tablet.Page.Keyboard.PressAsync("Enter");

        // By keyboard: a new step takes the focus, and its button is the next stop.
        await tablet.Page.Locator("#step:focus").WaitForAsync();
        await tablet.Page.Keyboard.PressAsync("Tab");
        await tablet.Page.Keyboard.PressAsync("Enter");
        await tablet.Type("Mass (g)", "1");
        await tablet.Tap("Measure the trial run");
        await tablet.Sees("The trial in plane A was too weak");
        await tablet.Inspect("weak-trial");
        await tablet.Tap("Measure the trial run");
        await tablet.Sees("The trial in plane A was good");
        await tablet.Tap("Stays on");
        await tablet.Type("Mass (g)", "8");
        await tablet.Tap("Measure the trial run");
        await tablet.Sees("mm deep to the tip at hole");
        await tablet.Tap("I did something else");
        await tablet.Inspect("drilling");
        await tablet.Tap("Measure the check run");
        await tablet.Sees("meets grade G2.5");

        JsonNode job = (await bench.Send("finish"))["job"]!;
        JsonArray runs = job["runs"]!.AsArray();
        Assert.Equal([false, true, false, false, false], runs.Select(run => run!["withdrawn"] is not null));
        Assert.Equal("withRotation", $"{job["angles"]}");
        JsonObject secondTrial = runs[3]!["weights"]!.AsObject();
        Assert.Equal(["A", "B"], secondTrial.Select(plane => plane.Key));
        string drilled = $"{runs[4]!["weights"]!["B"]}";
        Assert.StartsWith("-", drilled, StringComparison.Ordinal);
    }

    [Fact]
    [Trait("Category", "Long")]
    public async Task Without_a_mark_one_weight_goes_round_by_thirds()
    {
        await using Bench bench = await Bench.Start(
            """
            { "name": "rig", "source": { "kind": "simulated", "rig": "rig.json" },
              "rpm": 1500, "channels": [{ "input": "de" }] }
            """,
            """{ "planes": [{ "name": "A", "positionMm": -160, "unbalance": "18@70" }] }""",
            speedUp: 4,
            web: Web
        );
        await using Tablet tablet = await Tablet.Open(port, Balance);
        await tablet.Tap("Start the job");
        await tablet.Tap("Measure the first run");
        await tablet.Type("Mass (g)", "10");
        foreach (int hole in (int[])[1, 5, 9])
        {
            await tablet.Sees($"Fit 10 g in hole {hole}");
            await tablet.Tap("Measure the trial run");
        }

        // 18 g at 250° lies between hole 9 at 240° and hole 10.
        await tablet.Sees("in hole 10");
        await tablet.Tap("I did something else");
        await tablet.Type("Mass (g)", "10");
        await tablet.Sees("recorded with plane A: 10 g in hole 9 + ");
        await tablet.Tap("Measure the check run");
        await tablet.Sees("The result");
    }

    [Fact]
    [Trait("Category", "Long")]
    public async Task A_trainee_who_forgets_the_trial_weight_is_told_so()
    {
        await using Bench bench = await Bench.Start(web: Web, rig: KnownRig, speedUp: 4);
        await bench.Send("start", Bench.TwoPlanes);
        await bench.Capture();
        await using Tablet tablet = await Tablet.Open(port, Balance);
        await tablet.Tap("Simulator");
        await tablet.Tap("I fit them here");
        await tablet.Tap("Reveal it");
        await tablet.Sees("12 g at 70° in A and 10 g at 200° in B");
        await tablet.Type("Mass (g)", "8");
        await tablet.Tap("Measure the trial run");
        await tablet.Sees("Check that it was really fitted");
        await tablet.Page.ReloadAsync();
        await tablet.Sees("Check that it was really fitted");

        await tablet.Tap("Simulator");
        await tablet.Type("Mass (g)", "8", nth: 1);
        await tablet.Type("Angle, or #hole", "0");
        await tablet.Tap("Fit this weight");
        await tablet.Sees("8 g at 0° in A");
        await tablet.Inspect("trainer");
        await tablet.Type("Mass (g)", "8");
        await tablet.Tap("Measure the trial run");
        await tablet.Sees("The trial in plane A was good");
    }

    [Fact]
    [Trait("Category", "Long")]
    public async Task A_wrong_speed_a_typed_weight_and_a_withdrawn_run_are_each_pointed_out()
    {
        await using Bench bench = await Bench.Start(web: Web, rig: KnownRig, speedUp: 4);
        await bench.Send(
            "start",
            """
            "job": {
              "planes": [{ "name": "A", "radiusMm": 100 }],
              "tolerance": { "grade": 2.5, "rotorMassKg": 20, "rpm": 1480 } }
            """
        );
        await bench.Capture();
        await using Tablet tablet = await Tablet.Open(port, Balance);
        await tablet.Type("Mass (g)", "800");
        await tablet.Sees("may destroy the machine");
        await bench.Send("rig", "\"rpm\": 1300");
        await bench.Capture(""" "weights": { "A": "8@0" } """);
        await tablet.Sees("Repeat run 2 at the right speed");
        await tablet.Inspect("wrong-speed");
        await bench.Send("rig", "\"rpm\": 1480");
        await tablet.Tap("Measure it again");

        await tablet.Tap("I did something else");
        await tablet.Type("Mass (g)", "5");
        await tablet.Type("Angle (°)", "250");
        await tablet.Sees("This was typed, and is not the advice");
        await tablet.Tap("Measure the check run");
        await tablet.Tap("Trim it further");
        await tablet.Sees("Leave it as it was in run 4");
        await tablet.Sees("are there already, and stay");
        await tablet.Inspect("trim");
        await bench.Send("withdraw", "\"run\": 4");
        await tablet.Sees("Take off every weight fitted in this job (plane A: 5 g at 250°)");
        Assert.Equal(0, await tablet.Page.GetByText("Stay on").CountAsync());
        await tablet.Inspect("withdrawn");
    }

    [Fact]
    public async Task A_browser_signs_in_with_the_token()
    {
        await using Bench bench = await Bench.Start(speedUp: 1, web: $"{Web}, \"token\": \"sixteen-or-more-letters\"");
        await using Tablet tablet = await Tablet.Open(port, Balance);
        Assert.Equal(
            401,
            await tablet.Page.EvaluateAsync<int>(
                "fetch('/_blazor/negotiate', { method: 'POST' }).then(answer => answer.status)"
            )
        );
        await tablet.Type("The station's token", "sixteen");
        await tablet.Tap("Sign in");
        await tablet.Sees("That is not its token");
        await tablet.Inspect("sign-in");
        await tablet.Type("The station's token", "sixteen-or-more-letters");
        await tablet.Tap("Sign in");
        await tablet.Sees("Simulator online");
    }

    [Fact]
    [Trait("Category", "Long")]
    public async Task Set_up_finds_the_mark_on_a_serial_device_and_starts_a_valid_station()
    {
        Tools.NeedPseudoTerminals();
        Tools.Need("chromium");
        using var folder = new Folder();
        using Child device = Tools.StartRotordaq(["simulate", folder.Write("rig.json", "{}"), "--link", folder["adc"]]);
        using Child setup = Tools.StartRotordaq([
            "setup",
            folder["station.json"],
            "--web-port",
            $"{port}",
            "--port",
            $"{Tools.FreePort()}",
        ]);
        await Task.WhenAll(device.Says("Ctrl+C"), setup.Says("in a browser"));
        await using Tablet tablet = await Tablet.Open(port);
        await tablet.Field("Device").SelectOptionAsync("serial:");
        await tablet.Type("Port", folder["adc"]);
        await tablet.Field("It sends").SelectOptionAsync("frames");
        await tablet.Type("Baud rate", "921600");
        await tablet.Type("Samples per second", "4000");
        await tablet.Type("Number of inputs", "3");
        await tablet.Sees("Sync bytes");
        await tablet.Inspect("setup-device");
        await tablet.Tap("Watch its inputs");

        await tablet.Sees("looks like the mark", tablet.Region("Input 3"));
        await tablet.Region("Input 3").Locator("[aria-pressed=true]", new() { HasText = "The mark" }).WaitForAsync();
        await tablet.Type("Sensor's sensitivity", "100 mV");
        await tablet.Type("Volts for a sample of 1", "0,0001");
        await tablet.Tap("Save and start");
        await tablet.Sees("is not a sensitivity");
        await tablet.Inspect("setup-inputs");
        await tablet.Type("Sensor's sensitivity", "65.5 mV/mm/s");
        await tablet.Tap("Save and start");

        await tablet.Sees("Serial device online");
        await tablet.Tap("Live");
        await tablet.Sees("mm/s peak");
        JsonNode check = (await Tools.Rotordaq("check", folder["station.json"], "--json")).Json;
        Assert.Equal(2, check["machines"]![0]!["channels"]!.AsArray().Count);
        Mentions((await Tools.Rotordaq("setup", folder["station.json"])).Error, "exists already");
    }
}
