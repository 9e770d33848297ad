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
    /// <summary>A sample index beyond any recording, which still fits a long.</summary>
    private const double NoEnd = 4e18;

    /// <summary>Not a power of two, or every input's samples would compete for the same lines of the cache.</summary>
    private const int BlockSamples = 2048 - 32;

    private readonly string path;
    private readonly Recording recording;
    private readonly long from;
    private readonly long to;
    private readonly RecordingOptions fileOptions;
    private readonly Warning[] doubts;
    private readonly List<Recording> halves = [];

    public RecordingReader(string path, AnalysisOptions options)
    {
        this.path = path;
        fileOptions = FileOptions(options);
        recording = Recording.Open(path, fileOptions);
        try
        {
            Require.Within(options.From, 0, 1e9, "The start time");
            Require.That(
                options.To is null || options.To > (options.From ?? 0),
                $"The end time, {options.To} s, is not after the start. Give a later one."
            );
            from = (long)Math.Ceiling((options.From * recording.Info.Rate) ?? 0);
            to = (long)Math.Min(Math.Ceiling((options.To * recording.Info.Rate) ?? NoEnd), NoEnd);
            Plan = InputException.At(path, () => PlanFor(recording.Info, options));
            doubts = [.. InputRef.DoubtsIn(recording.Info.Names, [options.Mark, .. options.Channels ?? []])];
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

    internal SourceInfo Info => recording.Info;

    /// <summary>The file's own faults, as far as it has been read.</summary>
    internal IEnumerable<Warning> Warnings => recording.Warnings.Concat(doubts);

    public static RecordingOptions FileOptions(AnalysisOptions options) =>
        new()
        {
            Rate = options.Rate,
            MarkTimes = options.MarkTimes,
            TimeUnit = options.TimeUnit,
            Separator = options.Separator,
            DecimalMark = options.DecimalMark,
            Part = options.Part,
        };

    /// <summary>The blocks between the times asked for. It can be gone through once, and one block is reused.</summary>
    public IEnumerable<SampleBlock> Blocks(CancellationToken cancellation = default) =>
        Between(recording, from, to, cancellation);

    /// <summary>
    /// In place of <see cref="Blocks"/>: gives them all to an analysis, on two cores where the file is long and can be
    /// entered anywhere.
    /// </summary>
    /// <param name="create">Makes an analysis without speeds or an observer. It may be called several times.</param>
    public RecordingAnalysis Analyse(
        Func<RecordingAnalysis> create,
        Action<long>? progress = null,
        CancellationToken cancellation = default
    )
    {
        IEnumerable<SampleBlock> Half(long first, long end)
        {
            using Recording own = Recording.Open(path, fileOptions);
            lock (halves)
                halves.Add(own);
            foreach (SampleBlock block in Between(own, first, end, cancellation))
                yield return block;
        }

        bool canSkip = recording.TrySkipTo(0);
        if (canSkip && RecordingHalves.Analyse(create, Half, from, Length, recording.Info, progress) is { } joined)
            return joined;
        RecordingAnalysis whole = create();
        foreach (SampleBlock block in Blocks(cancellation))
        {
            whole.Add(block);
            progress?.Invoke(block.EndIndex);
        }

        return whole;
    }

    /// <summary>Finishes an analysis of <see cref="Blocks"/>, adding the file's own warnings.</summary>
    public Reading Finish(RecordingAnalysis analysis)
    {
        Reading reading = InputException.At(path, analysis.Finish);
        IEnumerable<Warning> ofFile = Warnings.Union(halves.SelectMany(half => half.Warnings));
        return reading with { Warnings = [.. ofFile, .. reading.Warnings] };
    }

    public void Dispose() => recording.Dispose();

    private IEnumerable<SampleBlock> Between(Recording source, long first, long last, CancellationToken cancellation)
    {
        var block = new SampleBlock(source.Info.Inputs.Count, BlockSamples);
        long end = source.TrySkipTo(first) ? first : 0;
        while (end < last && source.Read(block, cancellation))
        {
            end = block.EndIndex;
            block.Trim(first, last);
            if (block.Length > 0)
                yield return block;
        }

        if (end <= from)
            throw new InputException(
                $"{path}: The recording ends at {Prose.Number(end / Plan.Rate)} s, before the start time. "
                    + "Give an earlier one."
            );
    }

    private static MeasurementPlan PlanFor(SourceInfo info, AnalysisOptions options)
    {
        MarkSettings? mark = MarkFor(options);
        int? markInput = InputException.At("The mark", () => mark?.Input.IndexIn(info.Names));
        IEnumerable<int> allButMark = Enumerable.Range(0, info.Inputs.Count).Where(i => i != markInput);
        IEnumerable<InputRef> inputs = options.Channels ?? allButMark.Select(i => new InputRef(i + 1));
        ChannelSettings[] channels = [.. inputs.Select(input => ChannelFor(input, options))];
        return new MeasurementPlan(info, channels, [1], mark, options.Rpm).WithOrders(options.AllOrders ?? [1]);
    }

    private static MarkSettings? MarkFor(AnalysisOptions options)
    {
        if (options.MarkTimes is not null)
        {
            Require.That(
                options is { Mark: null, Edge: null, Level: null },
                "The marks' times come from a file, so leave out the mark's input, edge and level."
            );
            options = options with { Mark = new InputRef(MarkedRecording.InputName), Edge = Edge.Rising };
        }

        if (options.Mark is not { } input)
        {
            Require.That(
                options is { Edge: null, Level: null, PerTurn: null },
                "The edge, level and marks per turn describe a mark. Say which input it is on."
            );
            return null;
        }

        return new MarkSettings
        {
            Input = input,
            Edge = options.Edge ?? Edge.Auto,
            Level = options.Level,
            PerTurn = options.PerTurn ?? 1,
        };
    }

    private static ChannelSettings ChannelFor(InputRef input, AnalysisOptions options) =>
        new()
        {
            Input = input,
            Scale = options.Scale,
            Unit = options.Unit,
            Sensitivity = options.Sensitivity,
            Volts = options.Volts,
            As = options.As,
            Amplitude = options.Amplitude ?? AmplitudeKind.Peak,
            Invert = options.Invert,
            DelayMs = options.DelayMs ?? 0,
        };
}
