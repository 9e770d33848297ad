using System.Text.RegularExpressions;
using RotorDaq.Acquisition.Audio;
using RotorDaq.Acquisition.Files;
using RotorDaq.Acquisition.Serial;
using RotorDaq.Core;

namespace RotorDaq.Station.Settings;

/// <summary>
/// Keeps settings from a browser away from the computer's other files. What the station's file names already was put
/// there by hand, and stays allowed.
/// </summary>
/// <param name="folder">That of the station's file.</param>
/// <param name="present">The machines as they are now.</param>
internal sealed partial class NamedFiles(string folder, IReadOnlyList<MachineSettings> present)
{
    /// <exception cref="InputException">It names a file outside the folder.</exception>
    public void Check(MachineSettings machine)
    {
        Check(machine.Source);
        CheckFile(machine.Model);
        CheckFile(machine.Engine?.File);
    }

    /// <inheritdoc cref="Check(MachineSettings)"/>
    public void Check(SourceSettings source)
    {
        CheckFile(source.Path);
        CheckFile(source.Rig);
        if (source.Port is { } port)
            CheckPort(port);
        if (source.Device is { } device)
            CheckSoundDevice(device);
    }

    public void CheckPort(string port)
    {
        if (present.Any(machine => machine.Source.Port == port) || SerialSource.ListPorts().Contains(port))
            return;
        if (TcpLink.IsAddress(port))
            return;
        Require.That(
            PortName().IsMatch(port) || (Resolve(port) is { } real && (PortName().IsMatch(real) || IsInside(real))),
            $"'{Prose.Excerpt(port)}' is not a serial port. Give one like COM3 or /dev/ttyACM0, or tcp://HOST:PORT."
        );
    }

    /// <summary>With every link followed. Null for what cannot be a path.</summary>
    public static string? Resolve(string path)
    {
        try
        {
            return new RealPath(path).Full;
        }
        catch (Exception error) when (error is IOException or ArgumentException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private static IEnumerable<string?> FilesOf(MachineSettings machine) =>
        [machine.Model, machine.Engine?.File, machine.Source.Path, machine.Source.Rig];

    [GeneratedRegex(@"^(COM\d+|/dev/(tty[A-Za-z]+\d+|rfcomm\d+|pts/\d+|serial/by-(id|path)/[^/]+))$")]
    private static partial Regex PortName();

    [GeneratedRegex(@"^(plug)?hw:[\w=,-]+$")]
    private static partial Regex CardName();

    /// <summary>ALSA takes plug-ins in a device's name, and some of them read or write files.</summary>
    private void CheckSoundDevice(string device)
    {
        Require.That(
            CardName().IsMatch(device)
                || present.Any(machine => machine.Source.Device == device)
                || AudioSource.ListDevicesOrNone().Any(card => card.Id == device),
            $"There is no sound device '{Prose.Excerpt(device)}'. Plug it in, and choose it from the list."
        );
    }

    private void CheckFile(string? path)
    {
        if (path is null || present.SelectMany(FilesOf).Contains(path))
            return;
        Require.That(
            Resolve(path) is { } real && IsInside(real),
            $"'{Prose.Excerpt(path)}' is outside the station's folder. Copy the file into {folder}, and name it there."
        );
    }

    private bool IsInside(string real)
    {
        string relative = Path.GetRelativePath(Resolve(folder) ?? folder, real);
        return !Path.IsPathRooted(relative) && relative.Split(Path.DirectorySeparatorChar)[0] != "..";
    }
}
