using System.ComponentModel;
using System.Diagnostics;

namespace RotorDaq.Cli;

internal static class Browser
{
    /// <summary>False when there is none. True says only that a program was started with the address.</summary>
    public static bool TryOpen(string address)
    {
        if (StartFor(address) is not { } start)
            return false;
        try
        {
            Process.Start(start)?.Dispose();
            return true;
        }
        catch (Win32Exception)
        {
            return false;
        }
    }

    private static ProcessStartInfo? StartFor(string address)
    {
        if (!OperatingSystem.IsLinux())
            return new ProcessStartInfo(address) { UseShellExecute = true };
        if (Variable("BROWSER") is { } chosen)
            return new ProcessStartInfo(chosen, [address]);

        // Without a desktop, xdg-open would start a text browser in this terminal.
        bool hasDesktop = (Variable("DISPLAY") ?? Variable("WAYLAND_DISPLAY")) is not null;
        return hasDesktop ? new ProcessStartInfo("xdg-open", [address]) : null;
    }

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } value ? value : null;
}
