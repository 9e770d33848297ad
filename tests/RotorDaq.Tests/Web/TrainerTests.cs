using Microsoft.Playwright;

namespace RotorDaq.Tests.Web;

/// <summary>A trainee makes each mistake through the page alone, and the console leads the way out of it.</summary>
[Collection<InBrowser>]
[Trait("Category", "Long")]
public sealed class TrainerTests : IAsyncLifetime
{
    private const string KnownRig = """
        { "planes": [
          { "name": "A", "positionMm": -160, "unbalance": "12@70" },
          { "name": "B", "positionMm": 200, "unbalance": "9@230" }] }
        """;

    private Bench bench = null!;
    private Tablet tablet = null!;
    private int runs;

    public async ValueTask InitializeAsync()
    {
        Tools.Need("chromium");
        int port = Tools.FreePort();
        bench = await Bench.Start(web: $"\"url\": \"http://127.0.0.1:{port}\"", rig: KnownRig, speedUp: 6);
        tablet = await Tablet.Open(port, "machines/rig/balance");
        await tablet.Tap("Start the job");
        await tablet.Tap("Simulator");
    }

    public async ValueTask DisposeAsync()
    {
        await (tablet?.DisposeAsync() ?? ValueTask.CompletedTask);
        await (bench?.DisposeAsync() ?? ValueTask.CompletedTask);
    }

    [Theory]
    [InlineData("Counts the holes the wrong way", 4, "counted the other way round")]
    [InlineData("Leaves the last weight on", 3, "in plane A was still on in run 3")]
    [InlineData("Fits a tenth of the typed mass", 2, "for run 2 was a tenth of the listed mass")]
    [InlineData("Swaps the planes", 4, "each went into the other plane")]
    [InlineData("Takes the opposite hole", 4, "for run 4 was opposite the listed place")]
    [InlineData("Goes two holes too far", 4, "for run 4 was 2 holes past the listed place")]
    public async Task A_blunder_is_named_and_one_button_mends_the_job(string slip, int inRun, string named)
    {
        // Where a tenth is fitted, ten times the mass is typed, and the page asks about so heavy a weight.
        bool typesTenfold = inRun == 2;
        Task SlipIn(int run) => run == inRun ? GoWrong("None", slip) : Task.CompletedTask;
        await Measure("Measure the first run");
        await SlipIn(2);
        await Trial(typesTenfold ? "80" : "8", heavy: typesTenfold);
        await SlipIn(3);
        await Trial("8");
        await SlipIn(4);
        await Measure("Measure the check run", heavy: typesTenfold);

        ILocator likeliest = tablet.Region("A possible mistake").First;
        await tablet.Sees(named, likeliest);
        Assert.Equal(0, await tablet.Page.Locator("#step .orders, #step .verdict").CountAsync());
        await tablet.Inspect($"blunder-{slip[..8]}");
        await tablet.Tap("That is what happened", likeliest);
        await likeliest.WaitForAsync(new() { State = WaitForSelectorState.Detached });
        await tablet.Inspect($"mended-{slip[..8]}");
        await CorrectUntilItPasses();
    }

    [Fact]
    public async Task A_tape_on_the_motor_and_a_moved_tape_are_said_before_the_next_weight()
    {
        await GoWrong("The tape is on the motor", "None");
        await Measure("Measure the first run");
        await tablet.Sees("The mark does not turn with the rotor");
        await tablet.Inspect("wrong-mark");
        await GoWrong("None", "None");
        await tablet.Tap("It is fixed: start again");
        await Measure("Measure the first run");

        await GoWrong("The tape is moved", "None");
        await Trial("8");
        await tablet.Sees("seems to have been moved by about 70°");
        await tablet.Inspect("tape-moved");
        await GoWrong("None", "None");
        await Measure("Measure it again");
        await Trial("8");
        await CorrectUntilItPasses();
    }

    [Fact]
    public async Task Ounces_for_grams_pass_nothing_until_the_run_is_corrected()
    {
        await Measure("Measure the first run");
        await tablet.Tap("I fit them here");
        await bench.Send("rig", """ "weights": { "A": "8@0" } """);
        await Trial("0,14");
        await tablet.Sees("These numbers cannot be right");
        await tablet.Inspect("implausible");
        await tablet.Type("Really in A (g)", "8@#1");
        await tablet.Tap("Correct the weights of run 2");
        await tablet.Tap("Weights fit themselves");
        await Trial("8");
        await CorrectUntilItPasses();
        await tablet.Inspect("result");
        await tablet.Go("api/machines/rig/jobs/1/report");
        await tablet.Sees("Corrected from plane A: 0.14 g in hole 1");
        await tablet.Sees("Plane A, as it was in run");
    }

    [Fact]
    public async Task A_hidden_fault_is_told_only_after_it_is_named()
    {
        await tablet.Tap("Hide a fault");
        await tablet.Sees("Fault now: hidden.");
        await tablet.Inspect("fault-hidden");

        await tablet.Field("The hidden fault is").SelectOptionAsync(new SelectOptionValue { Label = "Looseness" });
        await tablet.Tap("Name it");
        await tablet.Sees("The truth:");
        await GoWrong("Blade pass", "None");
        await tablet.Tap("Stop and strike it 5 times");
        await Until(() => bench.Readings.LastOrDefault() is { Rpm: null or 0 });
    }

    private async Task GoWrong(string fault, string slip)
    {
        await tablet.Field("The machine's fault").SelectOptionAsync(new SelectOptionValue { Label = fault });
        await tablet.Field("Slip in the next run").SelectOptionAsync(new SelectOptionValue { Label = slip });
        await tablet.Tap("Make it happen");
        await tablet.Sees($"Fault now: {fault}. Slip to come: {slip}.");
    }

    private async Task Trial(string grams, bool heavy = false)
    {
        await tablet.Sees("Measure the trial run");
        await tablet.Type("Mass (g)", grams);
        await tablet.Sees($"Fit {grams.Replace(',', '.')} g in hole");
        await Measure("Measure the trial run", heavy);
    }

    private async Task Measure(string button, bool heavy = false)
    {
        await tablet.Tap(button);
        if (heavy)
        {
            await tablet.Sees("may destroy the machine");
            await tablet.Tap("Yes");
        }

        await tablet.Sees($"The runs so far ({++runs})");
    }

    /// <summary>Follows the advice, at most twice, and then looks at the rig itself.</summary>
    private async Task CorrectUntilItPasses()
    {
        ILocator passed = tablet.Page.GetByText("Pass: the rotor meets grade G2.5");
        for (int round = 0; round < 2 && !await passed.IsVisibleAsync(); round++)
        {
            if (await tablet.Page.GetByText("Trim it further").IsVisibleAsync())
                await tablet.Tap("Trim it further");
            await Measure("Measure the check run");
        }

        await passed.WaitForAsync();
        int seen = bench.Readings.Count;
        await Until(() => bench.Readings.Count > seen);
        Assert.All(bench.Readings.Last().Channels, channel =>
            Assert.InRange(channel.Orders[0].Amplitude!.Value, 0, 0.5)
        );
    }
}
