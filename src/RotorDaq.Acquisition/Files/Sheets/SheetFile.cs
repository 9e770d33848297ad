using RotorDaq.Acquisition.Files.Text;
using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files.Sheets;

/// <summary>The rows of a workbook's sheet, as the reader of text finds them.</summary>
internal sealed class SheetFile(SheetText sheet) : IRowFile
{
    private readonly TextFile text = new(sheet.Path, Recording.ReadHead(sheet.Path), sheet.Options);

    public string Format => $"Excel, sheet '{Prose.Excerpt(sheet.Sheet)}'";

    public IReadOnlyList<InputInfo> Inputs => text.Inputs;

    public double? Rate => text.Rate;

    public StampKind? Stamps => text.Stamps;

    public IEnumerable<Row> Rows(Action<Warning> warn)
    {
        foreach (Warning warning in sheet.Warnings)
            warn(warning);
        return text.Rows(warn);
    }
}
