using System.Runtime.InteropServices;

namespace RotorDaq.Cli;

/// <summary>
/// The console window that Windows makes for a double-click. Unlike a terminal, it closes when the program ends.
/// </summary>
internal static partial class OwnWindow
{
    private const int StandardInput = -10;
    private const uint QuickEditMode = 0x40;
    private const uint ExtendedFlags = 0x80;

    /// <summary>Windows ends a program five seconds after its window was closed.</summary>
    private static readonly TimeSpan StopPatience = TimeSpan.FromSeconds(4.5);

    /// <summary>In a terminal, the shell is attached to the console too.</summary>
    public static bool Exists { get; } =
        OperatingSystem.IsWindows()
        && !Console.IsInputRedirected
        && !Console.IsOutputRedirected
        && GetConsoleProcessList(out _, capacity: 1) == 1;

    /// <summary>
    /// A double-click gives no arguments, and a drop gives full paths. A shortcut may give a command.
    /// </summary>
    public static string[] CommandFor(string[] args) => args.All(Path.IsPathFullyQualified) ? ["open", .. args] : args;

    /// <summary>Closing the window, or a terminal, stops the command cleanly. An error stays on the screen.</summary>
    public static async Task<int> RunAsync(Func<Task<int>> command, Terminal terminal, CancellationTokenSource stop)
    {
        if (Exists)
            SwitchOffQuickEdit();
        var ended = new TaskCompletionSource();
        using PosixSignalRegistration closed = PosixSignalRegistration.Create(PosixSignal.SIGHUP, signal =>
        {
            // Windows ends the process as soon as this returns.
            signal.Cancel = !stop.IsCancellationRequested;
            _ = stop.CancelAsync();
            ended.Task.Wait(StopPatience);
        });
        int status = await command();
        ended.SetResult();
        if (status != 0 && !stop.IsCancellationRequested)
            KeepOpen(terminal);
        return status;
    }

    /// <summary>Waits until the user has read the window. In a terminal it does nothing.</summary>
    public static void KeepOpen(Terminal terminal)
    {
        if (!Exists)
            return;
        terminal.Line("\nPress Enter to close this window.");
        terminal.In.ReadLine();
    }

    /// <summary>In that mode, a click in the window holds up the program at the next line that it prints.</summary>
    private static void SwitchOffQuickEdit()
    {
        nint input = GetStdHandle(StandardInput);
        if (GetConsoleMode(input, out uint mode) != 0)
            _ = SetConsoleMode(input, (mode | ExtendedFlags) & ~QuickEditMode);
    }

    /// <summary>Returns the number of attached processes, also when the list is too short for them.</summary>
    [LibraryImport("kernel32")]
    private static partial uint GetConsoleProcessList(out uint first, uint capacity);

    [LibraryImport("kernel32")]
    private static partial nint GetStdHandle(int which);

    [LibraryImport("kernel32")]
    private static partial int GetConsoleMode(nint console, out uint mode);

    [LibraryImport("kernel32")]
    private static partial int SetConsoleMode(nint console, uint mode);
}
