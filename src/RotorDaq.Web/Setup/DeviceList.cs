using RotorDaq.Acquisition.Audio;
using RotorDaq.Acquisition.Serial;
using RotorDaq.Station.Settings;

namespace RotorDaq.Web.Setup;

/// <summary>The devices that a new or changed machine can be given.</summary>
internal static class DeviceList
{
    public static string[] FreePorts(IEnumerable<string> inUse) =>
        [.. SerialSource.ListPorts().Where(port => IsFree(port, inUse))];

    /// <summary>One device may have several names, all but one of them links.</summary>
    public static bool IsFree(string port, IEnumerable<string> inUse) =>
        !inUse.Any(used => used == port || NamedFiles.Resolve(used) == NamedFiles.Resolve(port));

    public static bool IsPresent(string port) =>
        TcpLink.IsAddress(port) || File.Exists(port) || SerialSource.ListPorts().Contains(port);

    /// <summary>
    /// Linux lists these whether or not anything is plugged in. A Raspberry Pi's may serve its Bluetooth.
    /// </summary>
    public static bool IsBuiltIn(string port) =>
        port.StartsWith("/dev/ttyS", StringComparison.Ordinal)
        || port.StartsWith("/dev/ttyAMA", StringComparison.Ordinal);

    public static string LabelOf(AudioDevice card)
    {
        string kind = DeviceChoice.IsCard(card) ? "Sound card" : "Virtual sound device";
        return $"{kind} {card.Id}: {card.Description}";
    }
}
