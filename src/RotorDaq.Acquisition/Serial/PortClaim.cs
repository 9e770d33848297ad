using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace RotorDaq.Acquisition.Serial;

/// <summary>
/// Linux lets root open a port that is already open, and two readers then each get some of the bytes.
/// This takes the advisory lock that terminal programs use to keep out of each other's way.
/// </summary>
internal sealed partial class PortClaim(SafeFileHandle handle) : IDisposable
{
    /// <summary>O_RDONLY, O_NOCTTY, O_NONBLOCK and O_CLOEXEC.</summary>
    private const int Flags = 0x100 | 0x800 | 0x80000;
    private const int ExclusiveAtOnce = 2 | 4;

    /// <summary>False only when someone else holds the lock. Other failures are left for opening the port to explain.</summary>
    public static bool TryTake(string port, out PortClaim? claim)
    {
        claim = OperatingSystem.IsLinux() && Open(port, Flags) is >= 0 and int descriptor ? new PortClaim(new SafeFileHandle(descriptor, ownsHandle: true)) : null;
        if (claim?.TryLock() != false)
            return true;
        claim.Dispose();
        return false;
    }

    public void Dispose() => handle.Dispose();

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "flock")]
    private static partial int Lock(SafeFileHandle file, int operation);

    private bool TryLock() => Lock(handle, ExclusiveAtOnce) == 0;
}
