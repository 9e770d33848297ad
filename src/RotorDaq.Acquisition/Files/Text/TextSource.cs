using System.Text;
using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>A file that is known to be text, in a known encoding. Every kind of table is read through it.</summary>
internal sealed class TextSource
{
    /// <summary>The table must fill the latter half of this many lines, or of a shorter file.</summary>
    private const int HeadLines = 1000;
    private const int HeadCharacters = 1 << 20;

    /// <summary>A file is binary if its opening has more than one control code in so many characters.</summary>
    private const int CharactersPerControlCode = 50;
    private const int OpeningBytes = 4096;

    private readonly string path;
    private readonly Encoding encoding;
    private readonly OneLineList? list;

    /// <param name="start">The file's first bytes.</param>
    public TextSource(string path, ReadOnlySpan<byte> start)
    {
        Require.That(!IsZip(start), "This is a spreadsheet or a zip archive. Save the data as CSV.");
        Require.That(
            IsText(start),
            "This is a binary file of an unknown kind. Export it as WAV, CSV, Excel, MATLAB, TDMS or UFF 58."
        );
        this.path = path;
        encoding = TextEncoding.Detect(start);
        list = OneLineList.Find(encoding.GetString(start));
    }

    public long Bytes
    {
        get
        {
            using FileStream file = InputFile.Open(path);
            return file.Length;
        }
    }

    public static bool IsText(ReadOnlySpan<byte> start)
    {
        string opening = TextEncoding.Detect(start).GetString(start[..Math.Min(start.Length, OpeningBytes)]);
        opening = opening.TrimEnd('\0');
        int controlCodes = opening.Count(c => c < ' ' && c is not ('\t' or '\r' or '\n' or '\f' or '\u001A'));
        return !IsZip(start) && controlCodes * CharactersPerControlCode <= opening.Length;
    }

    public TextLines Open() => new(path, encoding, list?.Restart());

    /// <summary>The first lines, from which the table's layout is told.</summary>
    public List<string> ReadHead()
    {
        using TextLines lines = Open();
        List<string> head = [];
        int characters = 0;
        while (head.Count < HeadLines && characters < HeadCharacters && lines.ReadLine() is { } line)
        {
            head.Add(line);
            characters += line.Length;
        }

        Require.That(
            head.Exists(line => !string.IsNullOrWhiteSpace(line)),
            "The file is empty. Record or export it again."
        );
        return head;
    }

    /// <summary>
    /// A row whose quoted cell spans lines is put on the first of them, and the others are left empty.
    /// </summary>
    public List<string> JoinQuotedLines(List<string> head, Dialect dialect)
    {
        if (head.TrueForAll(line => dialect.QuotesOf(line) != Quotes.Open))
            return head;
        using TextLines lines = Open();
        List<string> joined = [];
        while (joined.Count < head.Count && lines.ReadRow(dialect) is { } row)
        {
            joined.Add(row);
            while (joined.Count < lines.Line)
                joined.Add("");
        }

        return joined;
    }

    private static bool IsZip(ReadOnlySpan<byte> start) => start.StartsWith("PK\u0003\u0004"u8);
}
