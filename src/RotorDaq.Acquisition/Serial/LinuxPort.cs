using System.Diagnostics;
using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace RotorDaq.Acquisition.Serial;

/// <summary>
/// A handle of our own on a port that the library has set up. It holds the advisory lock that terminal programs use,
/// since Linux lets root open a port twice. It also does the reading, for which the library wakes three threads per
/// packet.
/// </summary>
internal sealed partial class LinuxPort(SafeFileHandle handle) : IDisposable
{
    /// <summary>O_RDONLY, O_NOCTTY, O_NONBLOCK and O_CLOEXEC.</summary>
    private const int Flags = 0x100 | 0x800 | 0x80000;

    /// <summary>LOCK_EX and LOCK_NB.</summary>
    private const int ExclusiveAtOnce = 2 | 4;
    private const int Interrupted = 4;
    private const int NothingYet = 11;
    private const short Readable = 1;

    /// <summary>TIOCMBIC, with TIOCM_DTR and TIOCM_RTS.</summary>
    private const nuint ClearLines = 0x5417;
    private const int DtrAndRts = 0x2 | 0x4;

    /// <summary>
    /// Bytes are left to gather until the next beat, or until the terminal's 4 KB would be three quarters full.
    /// </summary>
    private const double GatherBytes = 3000;

    /// <summary>A read of so many has emptied a full terminal, and more may wait behind it.</summary>
    public const int FullBytes = 4000;

    /// <summary>
    /// A steady stream is judged over this many beats, so that catching up after a delay does not pass for speed.
    /// </summary>
    private const int JudgedBeats = 4 * SharedBeat.PerSecond;

    private long lastRead = Stopwatch.GetTimestamp();
    private double gatherMs;
    private double recentBytes;
    private double recentMs;
    private long judgedSince;
    private int judgedBytes;

    /// <inheritdoc cref="ISerialLink.IsSteady"/>
    public bool IsSteady => gatherMs >= SharedBeat.Milliseconds;

    /// <summary>
    /// False only when someone else holds the lock. Other failures are left for opening the port to explain, and give
    /// no handle.
    /// </summary>
    public static bool TryTake(string port, out LinuxPort? own)
    {
        own = null;
        if (!OperatingSystem.IsLinux())
            return true;
        int descriptor = Open(port, Flags);
        if (descriptor < 0)
            return true;
        own = new LinuxPort(new SafeFileHandle(descriptor, ownsHandle: true));
        if (own.TryLock())
            return true;
        own.Dispose();
        return false;
    }

    /// <summary>Returns the number of bytes, which is 0 after the timeout; or null when the device is gone.</summary>
    public int? Read(Span<byte> buffer, int timeoutMs)
    {
        double early = gatherMs - Stopwatch.GetElapsedTime(lastRead).TotalMilliseconds;
        if (IsSteady && early > 0)
            SharedBeat.Await();
        else if (early >= 1)
            Thread.Sleep((int)early);
        int? count = ReadAllWaiting(buffer);
        if (count == 0)
        {
            var request = new PollRequest((int)handle.DangerousGetHandle(), Readable, 0);
            while (Poll(ref request, 1, timeoutMs) < 0 && Marshal.GetLastPInvokeError() == Interrupted)
                continue;
            count = ReadWaiting(buffer);
            bool hungUp = (request.Happened & ~Readable) != 0;
            if (count == 0 && hungUp)
                count = null;
        }

        FollowSpeed(count ?? 0);
        return count;
    }

    /// <summary>
    /// Without waiting, and so only once: a read straight after a full one would wait until the system has refilled the
    /// terminal. A few reads in a row may find nothing, since devices send in packets.
    /// </summary>
    public int? ReadAtOnce(Span<byte> buffer)
    {
        int? count = ReadWaiting(buffer);
        long now = Stopwatch.GetTimestamp();
        if (count > 0)
            lastRead = now;
        if (Stopwatch.GetElapsedTime(judgedSince, now).TotalMilliseconds > JudgedBeats * SharedBeat.Milliseconds)
        {
            judgedSince = now;
            judgedBytes = 0;
        }

        judgedBytes += count ?? 0;
        bool isSilent = Stopwatch.GetElapsedTime(lastRead, now).TotalSeconds > ISerialLink.ReadSeconds;
        if (isSilent || judgedBytes > JudgedBeats * FullBytes)
        {
            FollowSpeed(bytes: 0);
            judgedSince = 0;
        }

        return count;
    }

    /// <summary>In one step, which the library cannot do. A port without such lines is left as it is.</summary>
    public void SwitchOffDtrAndRts() => _ = Control(handle, ClearLines, DtrAndRts);

    public void Dispose() => handle.Dispose();

    [LibraryImport("libc", EntryPoint = "ioctl")]
    private static partial int Control(SafeFileHandle file, nuint request, in int argument);

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);

    [LibraryImport("libc", EntryPoint = "flock")]
    private static partial int Lock(SafeFileHandle file, int operation);

    [LibraryImport("libc", EntryPoint = "read", SetLastError = true)]
    private static partial nint ReadBytes(SafeFileHandle file, Span<byte> buffer, nuint length);

    [LibraryImport("libc", EntryPoint = "poll", SetLastError = true)]
    private static partial int Poll(ref PollRequest request, nuint count, int timeoutMs);

    /// <summary>One read's speed varies with the device's packets, so several are averaged.</summary>
    private void FollowSpeed(int bytes)
    {
        const double Kept = 0.9;
        long now = Stopwatch.GetTimestamp();
        double elapsedMs = Stopwatch.GetElapsedTime(lastRead, now).TotalMilliseconds;
        lastRead = now;
        recentBytes = Kept * recentBytes + bytes;
        recentMs = Kept * recentMs + elapsedMs;
        double longest = Math.Min(SharedBeat.Milliseconds, 2 * gatherMs + 1);
        gatherMs = bytes > 0 ? Math.Min(longest, recentMs * GatherBytes / recentBytes) : 0;
        if (bytes == 0)
        {
            recentBytes = 0;
            recentMs = 0;
        }
    }

    private bool TryLock() => Lock(handle, ExclusiveAtOnce) == 0;

    private int? ReadAllWaiting(Span<byte> buffer)
    {
        int? count = ReadWaiting(buffer);
        int last = count ?? 0;
        while (last >= FullBytes && count < buffer.Length)
        {
            last = ReadWaiting(buffer[count.Value..]) ?? 0;
            count += last;
        }

        return count;
    }

    private int? ReadWaiting(Span<byte> buffer)
    {
        nint count = ReadBytes(handle, buffer, (nuint)buffer.Length);
        if (count >= 0)
            return (int)count;
        return Marshal.GetLastPInvokeError() is Interrupted or NothingYet ? 0 : null;
    }

    /// <summary>C's struct pollfd.</summary>
    private readonly record struct PollRequest(int Descriptor, short Wanted, short Happened);
}
