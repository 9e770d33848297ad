using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Sheets;

/// <summary>
/// A table as a text file, so that one reader serves text and spreadsheets alike. A workbook's sheet is written to a
/// temporary file, with a line for each of its rows. Any other file stands for itself.
/// </summary>
internal sealed class SheetText : IDisposable
{
    private readonly TemporaryFile? copy;

    private SheetText(string path, RecordingOptions options, TemporaryFile? copy = null)
    {
        Path = path;
        Options = options;
        this.copy = copy;
    }

    /// <summary>The text to read. Messages should name the user's file instead.</summary>
    public string Path { get; }

    /// <summary>The caller's options, with the separator and the decimal mark that a sheet was written with.</summary>
    public RecordingOptions Options { get; }

    /// <summary>Null when the file is no workbook.</summary>
    public string? Sheet { get; private init; }

    /// <summary>To stand before a refusal.</summary>
    public string Place => $"Sheet '{Prose.Excerpt(Sheet)}'";

    public IReadOnlyList<Warning> Warnings { get; private init; } = [];

    /// <summary>A zip archive, a compound file, or the bare records of Excel 2 to 5.</summary>
    public static bool Recognises(ReadOnlySpan<byte> head) =>
        IsZip(head) || head is [0xD0, 0xCF, 0x11, 0xE0, ..] or [9, 0 or 2 or 4 or 8, 4 or 6 or 8 or 16, 0, ..];

    /// <exception cref="InputException">The file is missing or damaged. The message does not name it.</exception>
    public static SheetText Open(string path, RecordingOptions? options = null)
    {
        options ??= new RecordingOptions();
        byte[] head = Recording.ReadHead(path);
        if (!Recognises(head))
            return new SheetText(path, options);

        TemporaryFile? copy = null;
        try
        {
            copy = TemporaryFile.In(System.IO.Path.GetTempPath(), ownerOnly: true);
            using FileStream text = copy.Open();
            WrittenSheet sheet = Workbook.WriteSheet(path, IsZip(head), options.Part, text);

            // A sheet of nothing but text may hold a whole CSV line in each cell, or numbers with decimal commas.
            RecordingOptions settled = options with
            {
                Separator = sheet.HasColumns ? "tab" : options.Separator,
                DecimalMark = sheet.HasFractions ? "point" : options.DecimalMark,
            };
            return new SheetText(copy.Path, settled, copy) { Sheet = sheet.Name, Warnings = sheet.Warnings };
        }
        catch (Exception error)
        {
            copy?.Dispose();
            if (error is IOException or UnauthorizedAccessException)
                throw new InputException(
                    $"The sheet cannot be unpacked in {System.IO.Path.GetTempPath()}. Free some space there, "
                        + $"or save it as CSV. ({error.Message})",
                    error
                );
            throw;
        }
    }

    /// <summary>For a caller that has no way to name a sheet, and must not read the wrong one.</summary>
    public void RequireOnlyTable() =>
        Require.That(
            Warnings.Count == 0,
            $"The sheet '{Prose.Excerpt(Sheet)}' is not the only one with a table of numbers. "
                + "Save the one that is meant in a file of its own."
        );

    public void Dispose() => copy?.Dispose();

    private static bool IsZip(ReadOnlySpan<byte> head) => head.StartsWith("PK\u0003\u0004"u8);
}

/// <param name="HasFractions">Whether a number was written with a decimal point.</param>
internal sealed record WrittenSheet(string Name, bool HasColumns, bool HasFractions, IReadOnlyList<Warning> Warnings);
