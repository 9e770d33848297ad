using System.Text.Json.Nodes;
using Microsoft.JSInterop;
using RotorDaq.Web.Parts;

namespace RotorDaq.Web.Setup;

internal static class AfterSetup
{
    /// <summary>
    /// A first station with a real device opens on its self-test. Call this before saving, which stops the server.
    /// </summary>
    public static async Task LeadToSelfTestAsync(this IJSRuntime browser, SetupSession session, JsonObject machine)
    {
        if (!session.IsFirst)
            return;
        bool hasDevice = $"{machine["source"]?["kind"]}" is "serial" or "audio";
        await browser.TryAsync(
            "rotordaq.openAfterRestart",
            hasDevice ? Words.Link($"{machine["name"]}", "self-test") : ""
        );
    }
}
