using RotorDaq.Acquisition;
using RotorDaq.Acquisition.Files;
using RotorDaq.Acquisition.Files.Edges;
using RotorDaq.Core;
using RotorDaq.Signals;
using RotorDaq.Station.Settings;

namespace RotorDaq.Station.Sources;

/// <summary>A recording, played in real time.</summary>
internal sealed class ReplaySource : MachineSource
{
    private readonly string path;
    private readonly RecordingOptions options;

    public ReplaySource(SourceSettings settings)
        : base(settings, ["path", "loop", "rate", "timeUnit", "separator", "decimal", "part"])
    {
        path = settings.Path ?? throw Missing("path");
        options = new RecordingOptions
        {
            Rate = settings.Rate,
            TimeUnit = settings.TimeUnit,
            Separator = settings.Separator,
            DecimalMark = settings.DecimalMark,
            Part = settings.Part,
        };
    }

    /// <summary>An engine's crank input, which helps to tell a log of edges from samples.</summary>
    public InputRef? Crank { get; set; }

    public override string Label => "Recording";

    public override string GapAdvice => "The recording has a gap or has begun again, or the computer does not keep up.";

    public override SourceInfo Describe()
    {
        using Recording recording = OpenRecording();
        return recording.Info;
    }

    public override ISampleSource Open(TimeProvider time) =>
        new PacedSource(OpenRecording(), time, again: Settings.Loop ? OpenRecording : null) { IsLight = true };

    /// <summary>A calibration that could not be read makes every level wrong, and a wrong unit every speed.</summary>
    public override IReadOnlyList<Warning> WarningsOf(ISampleSource opened)
    {
        using Recording recording = OpenRecording();
        static bool Matters(Warning warning) =>
            warning.Code
                is "nominalCalibration"
                    or "unreadCalibration"
                    or "assumedUnit"
                    or "assumedPeriods"
                    or "logPages";
        return [.. recording.Warnings.Where(Matters)];
    }

    private Recording OpenRecording() =>
        EdgeLog.TryOpen(path, options, Crank) is { } log ? new EdgeReplay(log) : Recording.Open(path, options);
}
