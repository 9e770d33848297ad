using System.Runtime.InteropServices;

namespace RotorDaq.Acquisition;

/// <summary>Keeps work that can wait from taking a processor from the samples.</summary>
internal static partial class ThreadUrgency
{
    /// <summary>Beside a usual thread that is always busy, such a thread still gets a quarter of the time.</summary>
    private const int Niceness = 5;

    /// <summary>For the calling thread, and on Linux for each that it starts. It cannot be undone.</summary>
    public static void Lower()
    {
        // On Linux, .NET's priorities have no effect, and niceness belongs to the thread.
        if (OperatingSystem.IsLinux())
            _ = Nice(Niceness);
        else
            Thread.CurrentThread.Priority = ThreadPriority.BelowNormal;
    }

    [LibraryImport("libc", EntryPoint = "nice")]
    private static partial int Nice(int increment);
}
