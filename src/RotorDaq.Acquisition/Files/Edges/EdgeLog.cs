using RotorDaq.Acquisition.Files.Sheets;
using RotorDaq.Acquisition.Files.Text;
using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files.Edges;

/// <summary>
/// A log of edges in any layout. It is read as a stream: once when it is opened, so that a fault is refused before any
/// result, and again each time that its edges are asked for.
/// </summary>
internal sealed class EdgeLog
{
    /// <summary>About 116 days. Seconds that are held as a double still resolve 2 ns there.</summary>
    public const double LongestSeconds = 1e7;

    private readonly IEdgeFile file;
    private readonly List<Warning> warnings = [];
    private readonly bool?[] startsHigh;
    private readonly long[] counts;

    public EdgeLog(IEdgeFile file)
    {
        this.file = file;
        Require.That(
            Names.Count <= SampleBlock.MostInputs,
            $"The file has {Names.Count} inputs, and the limit is {SampleBlock.MostInputs}. Save fewer."
        );
        startsHigh = new bool?[Names.Count];
        counts = new long[Names.Count];
        foreach (TimedEdge edge in file.Edges(Warn))
        {
            Seconds = edge.Seconds;
            if (Seconds is not (>= 0 and <= LongestSeconds))
                throw new InputException(
                    "The log lasts over 10,000,000 s, the limit. Check its times, or give their unit with --time-unit."
                );
            if (edge.Kind == EdgeKind.Break)
            {
                Breaks++;
                continue;
            }

            startsHigh[edge.Input] ??= edge.Kind == EdgeKind.Falling;
            counts[edge.Input]++;
        }
    }

    public string Format => file.Format;

    public IReadOnlyList<string> Names => file.Names;

    public IReadOnlyList<Warning> Warnings => warnings;

    /// <summary>The time of its last edge.</summary>
    public double Seconds { get; }

    /// <summary>The number of edges on each input.</summary>
    public IReadOnlyList<long> Counts => counts;

    public long Breaks { get; }

    /// <summary>
    /// False if the times have no unit, which only <see cref="RecordingOptions.AsStored"/> lets pass.
    /// </summary>
    public bool HasUnit => warnings.TrueForAll(warning => warning.Code != LogUnit.UnknownCode);

    /// <summary>Null when the file holds samples instead.</summary>
    /// <param name="crank">The input that must hold edges. Null asks that of every input.</param>
    /// <exception cref="InputException">The file is missing, damaged or ambiguous.</exception>
    public static EdgeLog? TryOpen(string path, RecordingOptions options, InputRef? crank) =>
        InputException.At(path, () =>
        {
            byte[] head = Recording.ReadHead(path);
            if (SheetText.Recognises(head))
                return SheetEdges.TryOpen(path, options, crank) is { } edges ? new EdgeLog(edges) : null;
            if (Recording.HoldsSamples(head) || !TextSource.IsText(head))
                return null;
            IEdgeFile? file = VcdFile.Recognises(head)
                ? new VcdFile(path, head, options)
                : EdgeTable.TryOpen(path, head, options, crank);
            return file is null ? null : new EdgeLog(file);
        });

    public bool StartsHigh(int input) => startsHigh[input] == true;

    /// <summary>Every input's edges and the breaks between them, in order of time.</summary>
    public IEnumerable<TimedEdge> Edges() => file.Edges(_ => { });

    private void Warn(Warning warning)
    {
        if (warnings.TrueForAll(known => known.Code != warning.Code))
            warnings.Add(warning);
    }
}
