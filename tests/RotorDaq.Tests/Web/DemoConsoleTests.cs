using Microsoft.Playwright;

namespace RotorDaq.Tests.Web;

/// <summary>The demo's own process, as a newcomer starts it.</summary>
[Collection<InBrowser>]
[Trait("Category", "Long")]
public sealed class DemoConsoleTests(DemoConsoleTests.Demo demo) : IClassFixture<DemoConsoleTests.Demo>
{
    [Fact]
    public async Task The_demo_rig_is_balanced_from_the_first_screen_to_the_report_with_reloads_midway()
    {
        await using Tablet tablet = await demo.Open();
        await tablet.Sees("Zone", tablet.Region("fan").Locator(".badge"));
        await tablet.Inspect("overview");
        await tablet.Tap("Balance");
        await tablet.Type("Job name", "Exhaust fan");
        await tablet.Inspect("describe");
        await tablet.Tap("Start the job");
        await tablet.Sees("Measure the rotor as it is");
        await tablet.Inspect("first-run");
        await tablet.Tap("Measure the first run");

        await tablet.Sees("Trial weight in plane A");
        await tablet.Inspect("trial");
        await tablet.Type("Mass (g)", "7,5");
        await tablet.Sees("Fit 7.5 g in hole 1");
        await tablet.Tap("Measure the trial run");
        await tablet.Sees("Stop waiting");
        await tablet.Page.ReloadAsync();

        await tablet.Sees("The trial in plane A was good");
        await tablet.Sees("Take off the last trial weight (plane A: 7.5 g in hole 1)");
        await tablet.Type("Mass (g)", "8");
        await tablet.Field("Hole").SelectOptionAsync("4");
        await tablet.Sees("Fit 8 g in hole 4");
        await tablet.Page.ReloadAsync();
        await tablet.Sees("recorded with plane B: 8 g in hole 4");
        await tablet.Inspect("second-trial");
        await tablet.Tap("Measure the trial run");

        await tablet.Sees("Take off every weight fitted in this job");
        await tablet.Tap("Anticlockwise", tablet.Region("Plane B"));
        await tablet.Sees("turns anticlockwise");
        IReadOnlyList<string> orders = await tablet.Page.Locator(".orders li").AllTextContentsAsync();
        await tablet.Page.ReloadAsync();
        await tablet.Sees("turns anticlockwise", tablet.Region("Plane B"));
        Assert.Equal(orders, await tablet.Page.Locator(".orders li").AllTextContentsAsync());
        await tablet.Inspect("correction");
        await tablet.Tap("Measure the check run");

        await tablet.Sees("Pass: the rotor meets grade G2.5");
        await tablet.Inspect("result");
        await tablet.Tap("Finish the job");
        await tablet.Sees("is finished");
        await tablet.Inspect("finished");
        IPage report = await tablet.Page.RunAndWaitForPopupAsync(() => tablet.Tap("Open the report"));
        await report.WaitForLoadStateAsync();
        Mentions(
            await report.InnerTextAsync("body"),
            "Balancing report: Exhaust fan",
            "PASS",
            "A: 7.5 g in hole 1",
            "B: 8 g in hole 4"
        );
    }

    [Fact]
    public async Task The_weak_cylinder_is_found_and_another_after_it_is_moved()
    {
        await using Tablet tablet = await demo.Open();
        await tablet.Tap("Cylinders");
        await tablet.Sees("Cylinder 3 gives");
        await tablet.Draws("Cylinders");
        await tablet.Draws("Speed against crank angle");
        await tablet.Tap("Simulator");
        await tablet.Inspect("engine");
        await tablet.Type("Cylinder 3 fuel (%)", "100");
        await tablet.Type("Cylinder 5 fuel (%)", "70,5");
        await tablet.Tap("Set the fuel");
        await tablet.Sees("Cylinder 5 gives");
        await tablet.Tap("Measure with all firing");
        await tablet.Sees("Measure with cylinder 1 cut");

        await tablet.Tap("Alarms");
        await tablet.Tap("Acknowledge");
        await tablet.Sees("Alert, acknowledged", tablet.Page.Locator("table"));
        await tablet.Inspect("alarms");
    }

    public sealed class Demo : IDisposable
    {
        private readonly int port = Tools.FreePort();
        private Child? process;

        public void Dispose() => process?.Dispose();

        internal async Task<Tablet> Open()
        {
            Tools.Need("chromium");
            process ??= Tools.StartRotordaq(["demo", "--port", $"{Tools.FreePort()}", "--web-port", $"{port}"]);
            await process.Says($"http://127.0.0.1:{port}");
            return await Tablet.Open(port);
        }
    }
}
