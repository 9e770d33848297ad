using System.Globalization;
using System.IO.Compression;
using System.Runtime.CompilerServices;
using System.Text;
using ExcelDataReader;
using ExcelDataReader.Exceptions;
using RotorDaq.Acquisition.Files.Arrays;
using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Sheets;

/// <summary>Chooses a workbook's sheet and writes it as text. Nothing else uses ExcelDataReader.</summary>
internal sealed class Workbook
{
    /// <summary>Enough for Excel's most rows in about ten columns.</summary>
    public const long MostUnpackedBytes = 512 << 20;

    /// <summary>What is held in memory: a .xls file's index, or a .xlsx file's texts and styles.</summary>
    private const long MostHeldBytes = 64 << 20;

    /// <summary>
    /// Real sheets pack to no less than about a thirtieth. A large part that packs far better could be one endless
    /// cell, which the library would hold in memory.
    /// </summary>
    private const long MostPacking = 200;
    private const long SmallPartBytes = 8 << 20;

    private const int MostRows = 1 << 20;
    private const int MostColumns = 1 << 14;
    private const long MostCells = 100_000_000;

    /// <summary>A sheet with under this share of the fullest one's rows of numbers holds notes or a summary.</summary>
    private const double LeastShareOfRows = 0.1;

    private const string SaveAsCsv = "Save the sheet as CSV.";

    private readonly IExcelDataReader reader;
    private long cells;
    private bool hasFractions;

    private Workbook(IExcelDataReader reader) => this.reader = reader;

    /// <summary>Never inlined, so that other files are opened without loading the library.</summary>
    /// <param name="wanted">A sheet's name or number. Null takes the first that holds a long table.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static WrittenSheet WriteSheet(string path, bool isZip, string? wanted, Stream text)
    {
        // The library asks for code page 1252 before it looks at the file.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using FileStream file = InputFile.Open(path);
        using IExcelDataReader reader = Guarded(() => isZip ? OpenZip(file) : OpenBinary(file));
        var workbook = new Workbook(reader);
        List<Warning> warnings = [];
        string name = Guarded(() => workbook.MoveToSheet(wanted, warnings));
        int width = workbook.Write(text);
        Require.That(width > 0, $"The sheet '{Prose.Excerpt(name)}' is empty. Name another with --part.");
        return new WrittenSheet(name, HasColumns: width > 1, workbook.hasFractions, warnings);
    }

    /// <summary>The library meets damage with exceptions of any kind.</summary>
    private static T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidPasswordException error)
        {
            throw new InputException("This workbook has a password. Remove it, or save the sheet as CSV.", error);
        }
        catch (Exception error) when (error is not InputException)
        {
            throw new InputException(
                $"This is no Excel workbook, or it is damaged or has a password. {SaveAsCsv}",
                error
            );
        }
    }

    private static IExcelDataReader OpenBinary(FileStream file)
    {
        Require.That(file.Length <= MostHeldBytes, $"This .xls file is larger than 64 MB, the limit. {SaveAsCsv}");
        return ExcelReaderFactory.CreateBinaryReader(file);
    }

    /// <summary>An entry is never unpacked beyond the size that the archive states for it.</summary>
    private static IExcelDataReader OpenZip(FileStream file)
    {
        using (var zip = new ZipArchive(file, ZipArchiveMode.Read, leaveOpen: true))
        {
            Require.That(
                zip.GetEntry("content.xml") is null,
                "This is an OpenDocument file, which cannot be read. Save the sheet as .xlsx or CSV."
            );
            Require.That(
                zip.Entries.Any(entry => entry.FullName.StartsWith("xl", StringComparison.OrdinalIgnoreCase)),
                "This is a zip archive. Unpack it, and give a recording from it, such as a WAV or CSV file."
            );
            Require.That(
                zip.Entries.Sum(entry => (double)entry.Length) <= MostUnpackedBytes
                    && zip.Entries.Where(IsHeld).Sum(entry => (double)entry.Length) <= MostHeldBytes,
                $"Unpacked, this workbook is over the limit: 512 MB, of which 64 MB may be texts and styles. {SaveAsCsv}"
            );
            Require.That(
                zip.Entries.All(entry =>
                    entry.Length <= SmallPartBytes || entry.Length / MostPacking <= entry.CompressedLength
                ),
                $"A part of this workbook unpacks to over {MostPacking} times its size, the limit. {SaveAsCsv}"
            );
        }

        file.Position = 0;
        return ExcelReaderFactory.CreateOpenXmlReader(file);
    }

    private static bool IsHeld(ZipArchiveEntry entry) =>
        Path.GetFileNameWithoutExtension(entry.Name).ToUpperInvariant() is "SHAREDSTRINGS" or "STYLES" or "WORKBOOK";

    private static string Names(IEnumerable<Sheet> sheets) =>
        SignalSet.List([.. sheets.Select(sheet => $"'{Prose.Excerpt(sheet.Name)}'")]);

    /// <summary>A cell must stay on its line and in its column, and a lone quote must not open a longer cell.</summary>
    private static string Plain(string text)
    {
        string line = text.ReplaceLineEndings(" ").Replace('\t', ' ').Trim();
        return line.Count('"') % 2 == 0 ? line : line.Replace('"', '″');
    }

    private string MoveToSheet(string? wanted, List<Warning> warnings)
    {
        Require.That(reader.ResultsCount > 0, $"This workbook has no sheet of cells. {SaveAsCsv}");
        bool countRows = wanted is null && reader.ResultsCount > 1;
        List<Sheet> sheets = [];
        do
        {
            bool visible = reader.VisibleState is null or "visible";
            sheets.Add(new Sheet(reader.Name ?? "", sheets.Count + 1, countRows && visible ? CountRowsOfNumbers() : 0));
        } while (reader.ResultsCount > 1 && reader.NextResult());

        Sheet chosen = wanted is null ? FirstLong(sheets, warnings) : Named(sheets, wanted);
        if (sheets.Count > 1)
            reader.Reset();
        for (int number = 1; number < chosen.Number; number++)
            reader.NextResult();
        return chosen.Name;
    }

    private static Sheet Named(List<Sheet> sheets, string wanted) =>
        sheets.Find(sheet => sheet.Name.Equals(wanted, StringComparison.OrdinalIgnoreCase))
        ?? sheets.Find(sheet => $"{sheet.Number}" == wanted)
        ?? throw new InputException($"The workbook has no sheet '{Prose.Excerpt(wanted)}'. It has {Names(sheets)}.");

    private static Sheet FirstLong(List<Sheet> sheets, List<Warning> warnings)
    {
        int most = sheets.Max(sheet => sheet.RowsOfNumbers);
        Sheet chosen = sheets.First(sheet => sheet.RowsOfNumbers >= LeastShareOfRows * most);
        int fewest = Math.Clamp(chosen.RowsOfNumbers, 1, SignalSet.FewestSamples);
        List<Sheet> others = sheets.FindAll(sheet => sheet != chosen && sheet.RowsOfNumbers >= fewest);
        if (others.Count > 0)
            warnings.Add(
                new Warning(
                    "skippedSheets",
                    $"The sheet '{Prose.Excerpt(chosen.Name)}' was read. There are also numbers in {Names(others)}. "
                        + "To read another sheet, name it with --part."
                )
            );
        return chosen;
    }

    private int CountRowsOfNumbers()
    {
        int rows = 0;
        while (NextRow())
            rows += Enumerable.Range(0, reader.FieldCount).Any(IsNumber) ? 1 : 0;
        return rows;
    }

    /// <summary>Some loggers store their numbers as text.</summary>
    private bool IsNumber(int column) =>
        reader.GetValue(column) switch
        {
            double or int => true,
            string text => text.AsSpan().TrimStart(" +-") is [>= '0' and <= '9', ..],
            _ => false,
        };

    private bool NextRow()
    {
        Require.That(reader.FieldCount <= MostColumns, "The sheet has over 16,384 columns, the limit. " + SaveAsCsv);
        if (!reader.Read())
            return false;
        cells += Math.Max(1, reader.FieldCount);
        long cellsToCome = Math.Max(0L, reader.RowCount - reader.Depth - 1) * reader.FieldCount;
        Require.That(
            reader.Depth < MostRows && cells + cellsToCome <= MostCells,
            "The workbook is over the limit of 1,048,576 rows or 100,000,000 cells, counting empty ones. " + SaveAsCsv
        );
        return true;
    }

    /// <summary>Returns the number of columns used.</summary>
    private int Write(Stream stream)
    {
        using var text = new StreamWriter(stream, Encoding.UTF8, bufferSize: 1 << 16, leaveOpen: true);
        int width = 0;
        long characters = 0;
        while (Guarded(ReadRow) is { } row)
        {
            // Empty cells at a row's end are kept, so that they read as missing values and not as a short line.
            int used = Array.FindLastIndex(row, cell => cell.Length > 0) + 1;
            width = Math.Max(width, used);
            characters += width + row.Sum(cell => (long)cell.Length);
            Require.That(
                characters <= MostUnpackedBytes,
                "As text, this sheet is larger than 512 MB, the limit. Save less."
            );
            for (int column = 0; used > 0 && column < width; column++)
            {
                if (column > 0)
                    text.Write('\t');
                text.Write(row[column]);
            }

            text.Write('\n');
        }

        return width;
    }

    private string[]? ReadRow() => NextRow() ? [.. Enumerable.Range(0, reader.FieldCount).Select(Cell)] : null;

    /// <summary>
    /// A number has all its digits, whatever the sheet shows. An error such as #N/A is an empty cell.
    /// </summary>
    private string Cell(int column)
    {
        switch (reader.GetValue(column))
        {
            case double number:
                hasFractions |= !double.IsInteger(number);
                return number.ToString("R", CultureInfo.InvariantCulture);
            case DateTime time:
                hasFractions = true;
                return time.ToString(DateFormat(time, column), CultureInfo.InvariantCulture);
            case TimeSpan span:
                hasFractions = true;

                // A fraction of a day is seldom exact, and a format cuts digits off instead of rounding.
                TimeSpan rounded = TimeSpan.FromMicroseconds(Math.Round(span.TotalMicroseconds));
                return string.Create(
                    CultureInfo.InvariantCulture,
                    $"{(long)rounded.TotalHours}:{rounded:mm\\:ss\\.ffffff}"
                );
            case var other:
                return Plain(Convert.ToString(other, CultureInfo.InvariantCulture) ?? "");
        }
    }

    /// <summary>A column of dates alone must not look like a clock that stands at midnight.</summary>
    private string DateFormat(DateTime time, int column)
    {
        bool dateAlone =
            time.TimeOfDay == TimeSpan.Zero && !reader.GetNumberFormatString(column).AsSpan().Contains(':');
        return dateAlone ? "yyyy-MM-dd" : "yyyy-MM-dd HH:mm:ss.fff";
    }

    private sealed record Sheet(string Name, int Number, int RowsOfNumbers);
}
