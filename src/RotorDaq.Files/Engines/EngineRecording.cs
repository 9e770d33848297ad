using RotorDaq.Acquisition.Files;
using RotorDaq.Acquisition.Files.Edges;
using RotorDaq.Core;
using RotorDaq.Dynamics.Engines;
using RotorDaq.Engines;
using RotorDaq.Signals;

namespace RotorDaq.Station.Engines;

/// <summary>How to read an engine's recordings: sampled signals, or logs of edges.</summary>
/// <param name="From">Seconds after the first row, as is <paramref name="To"/>.</param>
public sealed record EngineRecording(
    Engine Engine,
    RecordingOptions Options,
    InputRef Crank,
    InputRef? Cam = null,
    InputRef? Mark = null,
    double? From = null,
    double? To = null
)
{
    /// <summary>Is given each analysis before its first sample, to listen to its teeth or cycles.</summary>
    internal Action<EngineAnalysis>? Prepare { get; init; }

    /// <summary>A sample index beyond any recording, which still fits a long.</summary>
    private const double NoEnd = 4e18;

    /// <summary>Goes through a whole file. The warnings are the file's own.</summary>
    public (EngineAnalysis Analysis, IReadOnlyList<Warning> Warnings) Read(
        string path,
        CancellationToken cancellation = default
    )
    {
        Require.That(To is null || To > (From ?? 0), "The end time is not after the start. Give a later one.");
        return EdgeLog.TryOpen(path, Options, Crank) is { } log
            ? ReadEdges(path, log, cancellation)
            : ReadSamples(path, cancellation);
    }

    /// <summary>A whole file as a baseline, or as a run of a cut-out test.</summary>
    public EngineSignature Signature(string path, bool forCutOut, CancellationToken cancellation = default)
    {
        EngineRecording whole = this with { From = null, To = null };
        EngineAnalysis analysis = whole.Read(path, cancellation).Analysis;
        return analysis.Signature(forCutOut, out string problem) ?? throw new InputException($"{path}: {problem}");
    }

    private (EngineAnalysis, IReadOnlyList<Warning>) ReadEdges(string path, EdgeLog log, CancellationToken cancellation)
    {
        EngineAnalysis analysis = Begin(path, log.Names);
        foreach (TimedEdge edge in log.Edges().SkipWhile(edge => edge.Seconds < From))
        {
            if (edge.Seconds > To)
                break;
            cancellation.ThrowIfCancellationRequested();
            analysis.Tracker.Add(edge);
        }

        analysis.Finish();
        return (analysis, [.. log.Warnings, .. InputRef.DoubtsIn(log.Names, [Crank, Cam, Mark])]);
    }

    private EngineAnalysis Begin(string path, IReadOnlyList<string> names)
    {
        EngineInputs inputs = InputException.At(path, () => EngineInputs.Bind(Engine, names, Crank, Cam, Mark));
        var analysis = new EngineAnalysis(Engine, inputs);
        Prepare?.Invoke(analysis);
        return analysis;
    }

    private (EngineAnalysis, IReadOnlyList<Warning>) ReadSamples(string path, CancellationToken cancellation)
    {
        using Recording recording = Recording.Open(path, Options);
        EngineAnalysis analysis = Begin(path, recording.Info.Names);
        long from = (long)((From * recording.Info.Rate) ?? 0);
        long to = (long)Math.Min((To * recording.Info.Rate) ?? NoEnd, NoEnd);
        var block = new SampleBlock(recording.Info.Inputs.Count);
        while (recording.Read(block, cancellation) && block.FirstIndex < to)
        {
            block.Trim(from, to);
            if (block.Length > 0)
                analysis.Add(block);
        }

        analysis.Finish();
        return (analysis, [.. recording.Warnings, .. InputRef.DoubtsIn(recording.Info.Names, [Crank, Cam, Mark])]);
    }
}
