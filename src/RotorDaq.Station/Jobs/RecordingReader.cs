using RotorDaq.Acquisition.Files;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;
using RotorDaq.Signals;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Marks;
using RotorDaq.Signals.Orders;

namespace RotorDaq.Station.Jobs;

/// <summary>A recording opened under the options of the analyze command, which a job's analysis shares.</summary>
public sealed class RecordingReader : IDisposable
{
    private readonly string path;
    private readonly Recording recording;
    private readonly long from;
    private readonly long to;

    public RecordingReader(string path, AnalysisOptions options)
    {
        this.path = path;
        recording = Recording.Open(path, FileOptions(options));
        try
        {
            Require.Within(options.From, 0, 1e9, "The start time");
            Require.That(options.To is null || options.To > (options.From ?? 0), $"The end time, {options.To} s, is not after the start. Give a later one.");
            (from, to) = ((long)Math.Ceiling(options.From * recording.Info.Rate ?? 0), (long)Math.Min(Math.Ceiling(options.To * recording.Info.Rate ?? 4e18), 4e18));
            Plan = InputException.At(path, () => PlanFor(recording.Info, options));
        }
        catch (InputException)
        {
            recording.Dispose();
            throw;
        }
    }

    public MeasurementPlan Plan { get; }

    /// <summary>About how many samples will be gone through.</summary>
    public long Length => Math.Min(to, recording.Length);

    public static RecordingOptions FileOptions(AnalysisOptions options) =>
        new() { Rate = options.Rate, TimeUnit = options.TimeUnit, Separator = options.Separator, DecimalMark = options.DecimalMark };

    /// <summary>The blocks between the times asked for. It can be gone through once, and one block is reused.</summary>
    public IEnumerable<SampleBlock> Blocks(CancellationToken cancellation = default)
    {
        var block = new SampleBlock(recording.Info.Inputs.Count);
        long end = 0;
        while (end < to && recording.Read(block, cancellation))
        {
            end = block.EndIndex;
            block.Trim(from, to);
            if (block.Length > 0)
                yield return block;
        }

        Require.That(end > from, $"{path}: The recording ends at {Prose.Number(end / Plan.Rate)} s, before the start time. Give an earlier one.");
    }

    /// <summary>Finishes an analysis of <see cref="Blocks"/>, adding the file's own warnings.</summary>
    public Reading Finish(RecordingAnalysis analysis)
    {
        Reading reading = InputException.At(path, analysis.Finish);
        return reading with { Warnings = [.. recording.Warnings, .. reading.Warnings] };
    }

    public void Dispose() => recording.Dispose();

    private static MeasurementPlan PlanFor(SourceInfo info, AnalysisOptions options)
    {
        Require.That(options.Mark is not null || (options.Edge is null && options.Level is null && options.PerTurn is null), "The edge, level and marks per turn describe a mark. Say which input it is on.");
        MarkSettings? mark = options.Mark is { } input ? new MarkSettings { Input = input, Edge = options.Edge ?? Edge.Auto, Level = options.Level, PerTurn = options.PerTurn ?? 1 } : null;
        int? markInput = InputException.At("The mark", () => mark?.Input.IndexIn(info.Names));
        IEnumerable<InputRef> inputs = options.Channels ?? Enumerable.Range(0, info.Inputs.Count).Where(i => i != markInput).Select(i => new InputRef(i + 1));
        ChannelSettings[] channels = [.. inputs.Select(channel => new ChannelSettings
        {
            Input = channel,
            Scale = options.Scale,
            Unit = options.Unit,
            Sensitivity = options.Sensitivity,
            Volts = options.Volts,
            As = options.As,
            Amplitude = options.Amplitude ?? AmplitudeKind.Peak,
            Invert = options.Invert,
            DelayMs = options.DelayMs ?? 0,
        })];
        return new MeasurementPlan(info, channels, options.Orders ?? [1], mark, options.Rpm);
    }
}
