using System.Text.Json;
using RotorDaq.Acquisition;
using RotorDaq.Core;
using RotorDaq.Core.Json;
using RotorDaq.Signals;
using RotorDaq.Station.Settings;

namespace RotorDaq.Station.Sources;

/// <summary>A source's settings, checked, and how to open it. Making one opens no device.</summary>
internal abstract class MachineSource
{
    private const int LongestBlock = 8192;

    /// <param name="keys">The keys that this kind takes, beside "kind". Any other is refused.</param>
    protected MachineSource(SourceSettings settings, string[] keys)
    {
        Settings = settings;
        JsonElement given = JsonSerializer.SerializeToElement(settings, JsonText.Options);
        string takes = keys.Length == 0 ? "no other key" : Prose.List(keys);
        foreach (JsonProperty key in given.EnumerateObject())
        {
            Require.That(
                key.Name == "kind" || keys.Contains(key.Name),
                $"'{key.Name}' does not belong to a source of kind {KindName}, which takes {takes}."
            );
        }
    }

    /// <summary>Its kind, as the console names it.</summary>
    public abstract string Label { get; }

    /// <summary>What a gap in its samples means, with the remedy.</summary>
    public virtual string GapAdvice =>
        "Samples are being lost. Check the cable and the baud rate, and that the computer keeps up.";

    /// <summary>Whether its rate and inputs are only assumed until it is opened.</summary>
    public virtual bool DescribesItself => false;

    /// <summary>The length of its blocks. A source that fills them in part may have longer ones at no delay.</summary>
    public virtual double BeatsPerBlock => 1;

    protected SourceSettings Settings { get; }

    private string KindName => Settings.Kind.ToString().ToLowerInvariant();

    /// <exception cref="InputException">The settings make no sense.</exception>
    public static MachineSource Of(SourceSettings settings) =>
        settings.Kind switch
        {
            SourceKind.Serial => new SerialPortSource(settings),
            SourceKind.Audio => new SoundCardSource(settings),
            SourceKind.File => new ReplaySource(settings),
            SourceKind.Simulated => new SimulatedSource(settings),
            SourceKind.Typed => new TypedSource(settings),
            _ => throw new InputException("kind is not known. Give serial, audio, file, simulated or typed."),
        };

    /// <summary>One beat's samples keep both the delay and the overhead small.</summary>
    public static SampleBlock NewBlock(SourceInfo info, double beats = 1) =>
        new(info.Inputs.Count, (int)Math.Clamp(beats * info.Rate / SharedBeat.PerSecond, 1, LongestBlock));

    /// <summary>Its rate and inputs, as far as they can be known without the device.</summary>
    /// <exception cref="InputException">The settings make no sense.</exception>
    public abstract SourceInfo Describe();

    /// <summary>Opens it so that it delivers in real time.</summary>
    /// <exception cref="IOException">The device is not there, or not as configured.</exception>
    public abstract ISampleSource Open(TimeProvider time);

    /// <summary>Null unless the source has a clock of its own, which may not run at the configured rate.</summary>
    public virtual RateMonitor? WatchRate(SourceInfo info, TimeProvider time) => null;

    /// <summary>What was found on opening it that casts doubt on every reading.</summary>
    public virtual IReadOnlyList<Warning> WarningsOf(ISampleSource opened) => [];

    /// <summary>Whether the device may turn out to carry its own calibration once it is opened.</summary>
    public virtual bool MayCalibrateItself(SourceInfo described) => false;

    protected InputException Missing(string key) =>
        new($"The key '{key}' is missing. A source of kind {KindName} needs it.");
}
