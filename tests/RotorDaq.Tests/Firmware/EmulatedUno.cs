using System.Globalization;

namespace RotorDaq.Tests.Firmware;

/// <summary>What is wired to an Uno, and the bytes that the real firmware then sends under simavr.</summary>
internal sealed class EmulatedUno(double seconds)
{
    public const int CapturePin = 8;
    public const int CamPin = 2;
    public const int ThirdSensorPin = 6;
    public const int EnginePin = 7;

    private static readonly string Built = Path.Combine(AppContext.BaseDirectory, "firmware");
    private static readonly Lazy<Task> Build = new(BuildAsync);

    private readonly List<FormattableString> tones = [];
    private readonly List<(double Seconds, int Pin, int Level)> changes = [];

    public double Seconds => seconds;

    public void Ground(int pin) => Drive(0, pin, high: false);

    public void Drive(double time, int pin, bool high) => changes.Add((time, pin, high ? 1 : 0));

    /// <summary>The tone's lag counts from the time 0, at which a mark begins.</summary>
    public void AddTone(int input, double hz, Complex volts) =>
        tones.Add($"tone {input} {hz} {volts.Magnitude} {volts.Phase * 180 / Math.PI}");

    /// <param name="tapeShare">Of the circumference.</param>
    /// <param name="chatters">Whether the pickup goes back and forth at each edge, as a bare comparator does.</param>
    public void AddMark(double rpm, double tapeShare, bool activeLow = false, bool chatters = false)
    {
        const double ChatterSeconds = 22e-6;
        void AddEdge(double time, bool high)
        {
            for (int change = 0; change < (chatters ? 7 : 1); change++)
                Drive(time + change * ChatterSeconds, CapturePin, high == (change % 2 == 0));
        }

        Drive(0, CapturePin, activeLow);
        for (int turn = 1; turn < seconds * rpm / 60; turn++)
        {
            AddEdge(turn * 60 / rpm, !activeLow);
            AddEdge((turn + tapeShare) * 60 / rpm, activeLow);
        }
    }

    /// <param name="noiseVolts">By default about one count.</param>
    public async Task<byte[]> Run(double noiseVolts = 0.004)
    {
        Tools.Need("avr-g++");
        Tools.Need("gcc");
        Assert.SkipUnless(Directory.Exists("/usr/include/simavr"), "This test needs simavr, which is not installed.");
        Assert.SkipUnless(Directory.Exists("/usr/share/arduino"), "This test needs Debian's arduino-core-avr.");
        await Build.Value;

        using var folder = new Folder();
        string length = seconds.ToString(CultureInfo.InvariantCulture);
        using var uno = new Child($"{Built}/emulated-uno", [$"{Built}/firmware.elf", length, folder["sent"]]);
        IEnumerable<FormattableString> pins = changes
            .OrderBy(change => change.Seconds)
            .Select(FormattableString (change) => $"pin {change.Seconds:F9} {change.Pin} {change.Level}");
        FormattableString[] script = [$"noise {noiseVolts}", .. tones, .. pins];
        await uno.Input.WriteLineAsync(string.Join('\n', script.Select(FormattableString.Invariant)));
        uno.Input.Close();
        Assert.True(await uno.Exit() == 0, uno.Output);
        return await File.ReadAllBytesAsync(folder["sent"], Cancellation);
    }

    private static async Task BuildAsync()
    {
        Directory.CreateDirectory(Built);
        string script = Path.Combine(Folder.Repository, "tests", "RotorDaq.Tests", "Firmware", "build.sh");
        using var build = new Child("bash", [script, Built]);
        Assert.True(await build.Exit() == 0, build.Output);
    }
}
