using RotorDaq.Acquisition.Files.Edges;
using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files.Sheets;

/// <summary>A log of edges in a workbook. They are held in memory, since a log outlives the sheet's text.</summary>
internal sealed class SheetEdges : IEdgeFile
{
    /// <summary>Two for each of Excel's most rows.</summary>
    private const int MostEdges = 2 << 20;

    private readonly List<TimedEdge> edges;
    private readonly List<Warning> warnings;

    private SheetEdges(EdgeTable table, SheetText sheet)
    {
        Format = $"{table.Format}, in the sheet '{Prose.Excerpt(sheet.Sheet)}'";
        Names = table.Names;
        warnings = [.. sheet.Warnings];
        edges = [.. table.Edges(Warn).Take(MostEdges + 1)];
        Require.That(edges.Count <= MostEdges, "It has over 2,097,152 edges, the limit for a sheet. Save it as CSV.");
    }

    public string Format { get; }

    public IReadOnlyList<string> Names { get; }

    /// <summary>Null when the sheet holds samples instead.</summary>
    public static SheetEdges? TryOpen(string path, RecordingOptions options, InputRef? crank)
    {
        using SheetText sheet = SheetText.Open(path, options);
        return InputException.At(sheet.Place, () =>
        {
            EdgeTable? table = EdgeTable.TryOpen(sheet.Path, Recording.ReadHead(sheet.Path), sheet.Options, crank);
            return table is null ? null : new SheetEdges(table, sheet);
        });
    }

    public IEnumerable<TimedEdge> Edges(Action<Warning> warn)
    {
        warnings.ForEach(warn);
        return edges;
    }

    private void Warn(Warning warning)
    {
        if (warnings.TrueForAll(known => known.Code != warning.Code))
            warnings.Add(warning);
    }
}
