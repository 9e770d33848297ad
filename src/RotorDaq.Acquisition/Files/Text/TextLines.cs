using System.Text;
using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>
/// A text file's lines, as strings or as bytes. In any encoding, the bytes of ASCII stand for themselves.
/// </summary>
internal sealed class TextLines : IDisposable
{
    public const int LongestLine = 65536;

    /// <summary>Holds the longest line in any encoding, and still fits a processor's second cache.</summary>
    private const int BufferBytes = 4 * LongestLine;

    /// <summary>A quoted cell with more line breaks than this was never closed.</summary>
    private const int MostBreaksInRow = 20;

    private readonly Stream stream;
    private readonly Encoding encoding;
    private readonly OneLineList? list;
    private readonly byte[] buffer = new byte[BufferBytes];

    /// <summary>Lines that were read in search of a closing quote, with the next on top.</summary>
    private readonly Stack<string> putBack = [];

    // Whole lines lie from start to wholeEnd, and the beginning of one more from there to end.
    private int start;
    private int wholeEnd;
    private int end;
    private bool ended;

    /// <param name="list">Breaks a file that is one long line into a line for each value.</param>
    public TextLines(string path, Encoding encoding, OneLineList? list = null)
    {
        FileStream file = InputFile.Open(path, bufferBytes: 0);
        bool wide = encoding is UnicodeEncoding or UTF32Encoding;
        stream = wide ? Encoding.CreateTranscodingStream(file, encoding, Encoding.UTF8) : file;
        this.encoding = wide ? Encoding.UTF8 : encoding;
        this.list = list;
    }

    /// <summary>The number of lines that have been read.</summary>
    public long Line { get; private set; }

    /// <summary>Whether the end of the file has been reached in the middle of a line.</summary>
    public bool WithinLine { get; private set; }

    /// <summary>Some of the next lines, each with its line end, or none. <see cref="Skip"/> passes over them.</summary>
    public ReadOnlySpan<byte> Peek()
    {
        if (putBack.Count > 0)
            return [];
        if (start == wholeEnd)
            Fill();
        return buffer.AsSpan(start..wholeEnd);
    }

    public void Skip(int bytes, int lines)
    {
        start += bytes;
        Line += lines;
    }

    public string? ReadLine()
    {
        if (!putBack.TryPop(out string? line))
            line = Decode();
        if (line is null)
            return null;
        if (line.Length > LongestLine)
            throw TooLong();
        Line++;
        return Line == 1 ? line.TrimStart('\uFEFF') : line;
    }

    /// <summary>
    /// A line, joined by spaces to the next ones if a quoted cell runs on into them. A stray quote joins nothing.
    /// </summary>
    public string? ReadRow(Dialect dialect)
    {
        string? line = ReadLine();
        if (line is null || dialect.QuotesOf(line) != Quotes.Open || dialect.IsComment(line))
            return line;
        List<string> following = [];
        string joined = line;
        while (following.Count < MostBreaksInRow && ReadLine() is { } next)
        {
            following.Add(next);
            joined = $"{joined} {next}";
            Quotes quotes = dialect.QuotesOf(joined);
            if (quotes == Quotes.Stray || dialect.StartsWithValue(next))
                break;
            if (quotes == Quotes.Closed)
                return joined;
        }

        for (int i = following.Count - 1; i >= 0; i--)
            putBack.Push(following[i]);
        Line -= following.Count;
        return line;
    }

    /// <summary>Passes over the rest of the file, and returns the number of line feeds in it.</summary>
    public long CountLineFeeds()
    {
        long count = 0;
        while (Peek() is { IsEmpty: false } lines)
        {
            count += lines.Count((byte)'\n');
            start = wholeEnd;
        }

        return count;
    }

    public void Dispose() => stream.Dispose();

    private string? Decode()
    {
        ReadOnlySpan<byte> lines = Peek();
        if (lines.IsEmpty)
        {
            if (start == end)
                return null;
            string rest = encoding.GetString(buffer.AsSpan(start..end));
            start = wholeEnd = end;
            WithinLine = true;
            return rest;
        }

        int length = lines.IndexOfAny((byte)'\r', (byte)'\n');
        start += length + (lines[length..].StartsWith("\r\n"u8) ? 2 : 1);
        return encoding.GetString(lines[..length]);
    }

    private void Fill()
    {
        if (ended)
            return;
        buffer.AsSpan(start..end).CopyTo(buffer);
        end -= start;
        start = 0;
        Span<byte> free = buffer.AsSpan(end);
        int count = stream.ReadAtLeast(free, free.Length, throwOnEndOfStream: false);
        list?.Break(free[..count]);
        end += count;
        ended = count < free.Length;

        // A carriage return at the very end may yet be followed by its line feed.
        int certain = !ended && buffer[end - 1] == '\r' ? end - 1 : end;
        wholeEnd = buffer.AsSpan(0, certain).LastIndexOfAny((byte)'\r', (byte)'\n') + 1;
        if (wholeEnd == 0 && !ended)
            throw TooLong();
    }

    private InputException TooLong() =>
        new(
            $"Line {Line + 1} is longer than {LongestLine} characters, the limit. "
                + "Save the data with a row per sample and a column per input."
        );
}
