using System.IO.Ports;

namespace RotorDaq.Acquisition.Serial;

/// <summary>A real port. Every failure becomes an <see cref="IOException"/> that says what to do.</summary>
internal sealed class SerialPortLink : ISerialLink
{
    private const string Busy =
        "Another program is using it. Close that program: a serial monitor, or another station.";

    private const int ReadTimeoutMs = (int)(1000 * ISerialLink.ReadSeconds);
    private const int WriteTimeoutMs = 1000;
    private const int CloseTimeoutSeconds = 2;

    private readonly LinuxPort? own;
    private readonly SerialPort port;
    private readonly string name;

    /// <summary>The device that the name was a link to when it was opened, if it is a link.</summary>
    private readonly string? target;
    private bool failed;

    public SerialPortLink(SerialSettings settings)
    {
        name = settings.Port;
        if (!LinuxPort.TryTake(name, out own))
            throw new IOException($"Cannot open {name}. {Busy}");
        port = new SerialPort(name, settings.Baud)
        {
            ReadTimeout = ReadTimeoutMs,
            WriteTimeout = WriteTimeoutMs,
            ReadBufferSize = 1 << 20,
        };
        try
        {
            target = CurrentTarget();
            Open(settings.Dtr, settings.Rts);
        }
        catch (Exception error) when (IsPortFailure(error))
        {
            port.Dispose();
            own?.Dispose();
            throw new IOException($"Cannot open {name}. {Remedy(name, error)}", error);
        }
    }

    public bool IsSteady => own?.IsSteady == true;

    public int ReadWaiting(byte[] buffer) => own?.ReadAtOnce(buffer) ?? throw Lost(null);

    public int Read(byte[] buffer)
    {
        int? count;
        try
        {
            count = own is null ? ReadThroughLibrary(buffer) : own.Read(buffer, ReadTimeoutMs);

            // A silent port may be kept open for a long time, while its name already belongs to a replugged device.
            if (count == 0 && CurrentTarget() != target)
                count = null;
        }
        catch (Exception error) when (IsPortFailure(error))
        {
            throw Lost(error);
        }

        return count ?? throw Lost(null);
    }

    /// <summary>The port stays open, so the board does not restart. False when its driver lacks that rate.</summary>
    public bool TrySetBaud(int baud)
    {
        try
        {
            port.BaudRate = baud;
            port.DiscardInBuffer();
            return true;
        }
        catch (Exception error) when (IsPortFailure(error))
        {
            return false;
        }
    }

    public void Write(string text)
    {
        // Writing after the first error makes Close hang.
        if (failed)
            throw Lost(null);
        try
        {
            port.Write(text);
        }
        catch (Exception error) when (error is TimeoutException || IsPortFailure(error))
        {
            throw Lost(error);
        }
    }

    /// <summary>
    /// Closing a vanished port can hang or throw. Either way it is abandoned, and a new object reopens it.
    /// </summary>
    public void Dispose()
    {
        Task.WaitAny([Task.Run(port.Dispose)], TimeSpan.FromSeconds(CloseTimeoutSeconds));
        own?.Dispose();
    }

    internal static string WindowsRemedy(string name, Exception error)
    {
        const string WhereListed = "Device Manager lists the COM ports under “Ports (COM & LPT)”.";
        return error switch
        {
            UnauthorizedAccessException =>
                "Another program is using this COM port. Close the Arduino IDE's Serial Monitor, or another station.",
            _ when !IsComPort(name) => $"On Windows a port is named like COM3. {WhereListed}",
            FileNotFoundException =>
                $"There is no such port. Plug the device in. In another USB socket it may get another number. {WhereListed}",
            _ =>
                $"Unplug the device and plug it in again. Check this COM port's driver, and the baud rate. ({error.Message})",
        };
    }

    private static bool IsPortFailure(Exception error) =>
        error
            is IOException
                or UnauthorizedAccessException
                or InvalidOperationException
                or ArgumentException
                or OperationCanceledException;

    private static bool IsComPort(string name) =>
        name.StartsWith("COM", StringComparison.OrdinalIgnoreCase)
        && name[3..] is [_, ..] number
        && number.All(char.IsAsciiDigit);

    private static string Remedy(string name, Exception error)
    {
        const string Missing = "There is no such port. Plug the device in; 'rotordaq devices' lists the ports.";
        if (OperatingSystem.IsWindows())
            return WindowsRemedy(name, error);
        if (IsComPort(name))
            return "There is no such port: that is a name from Windows. Here a port is named like /dev/ttyACM0.";
        if (!File.Exists(name) || (new FileInfo(name).ResolveLinkTarget(returnFinalTarget: true) is { Exists: false }))
            return Missing;

        // On Linux every failure to open is an UnauthorizedAccessException, with the cause inside.
        const int AccessDenied = 13;
        const int DeviceBusy = 16;
        return error.InnerException?.HResult switch
        {
            DeviceBusy => Busy,
            AccessDenied => "Permission is denied. Add the user to the dialout group and log in again.",
            _ => $"Check that it is a serial port, and the baud rate. ({(error.InnerException ?? error).Message})",
        };
    }

    /// <summary>
    /// The library writes DTR and then RTS while it opens, so both are set beforehand. On the way there the two must
    /// not differ: RTS alone resets an ESP32, and DTR alone selects its bootloader.
    /// </summary>
    private void Open(bool dtr, bool rts)
    {
        if (own is not null && !dtr && !rts)
        {
            // Linux switches both on with every open. The library would switch them off one after the other.
            OpenWithLines(dtr: true, rts: true);
            own.SwitchOffDtrAndRts();
        }
        else
        {
            OpenWithLines(dtr, rts);
        }
    }

    private void OpenWithLines(bool dtr, bool rts)
    {
        port.DtrEnable = dtr;
        port.RtsEnable = rts;
        try
        {
            port.Open();
        }
        catch (IOException) when (dtr || rts)
        {
            OpenBeforeLines(dtr, rts);
        }
    }

    /// <summary>A port without the lines, such as a pseudo-terminal, opens only when neither is asked for.</summary>
    private void OpenBeforeLines(bool dtr, bool rts)
    {
        port.DtrEnable = false;
        port.RtsEnable = false;
        port.Open();
        try
        {
            // The port may have one of the lines, or the first attempt may have failed for another reason.
            port.DtrEnable = dtr;
            port.RtsEnable = rts;
        }
        catch (IOException)
        {
            // It has no such line, and then needs none.
        }
    }

    private int ReadThroughLibrary(byte[] buffer)
    {
        try
        {
            return port.Read(buffer, 0, buffer.Length);
        }
        catch (TimeoutException)
        {
            // An unplugged port may only time out. Asking the driver for its state gives it another chance to fail.
            _ = port.BytesToRead;
            return 0;
        }
    }

    private string? CurrentTarget() => own is null ? null : new FileInfo(name).LinkTarget;

    private IOException Lost(Exception? cause)
    {
        failed = true;
        return new IOException($"The device on {name} is gone. Check its cable.", cause);
    }
}
