namespace RotorDaq.Acquisition.Files.Text;

/// <summary>How a line's quoted cells end.</summary>
internal enum Quotes
{
    /// <summary>Each is closed, or there is none.</summary>
    Closed,

    /// <summary>One runs on to the end of the line.</summary>
    Open,

    /// <summary>One is followed by a quote that ends no cell.</summary>
    Stray,
}

// Splits a line into cells. A quote hides separators only if it opens a cell and a later one closes that cell.
// Any other quote, such as the inch mark in 3" pipe, is text.
internal sealed partial record Dialect
{
    /// <summary>Some loggers begin their notes with a semicolon.</summary>
    public bool IsComment(ReadOnlySpan<char> line) =>
        TableShape.IsComment(line) || (Separator != ';' && line.TrimStart('"') is [';', ..]);

    /// <summary>Puts the places of a line's cells into <paramref name="cells"/>.</summary>
    public Quotes Locate(ReadOnlySpan<char> line, List<Range> cells)
    {
        cells.Clear();
        Quotes worst = Quotes.Closed;
        int start = 0;
        while (start <= line.Length)
        {
            Quotes quotes = SkipQuoted(line[start..], out int quoted);
            worst = quotes > worst ? quotes : worst;
            ReadOnlySpan<char> rest = line[(start + quoted)..];
            int length = Separator == ' ' ? rest.IndexOfAny(' ', '\t') : rest.IndexOf(Separator);
            int end = length < 0 ? line.Length : start + quoted + length;
            if (Separator != ' ' || !line[start..end].IsWhiteSpace())
                cells.Add(start..end);
            start = end + 1;
        }

        return worst;
    }

    public string[] Split(string line)
    {
        List<Range> places = [];
        Locate(line, places);
        string[] cells = new string[places.Count];
        for (int i = 0; i < cells.Length; i++)
            cells[i] = Clean(line.AsSpan(places[i])).ToString().Replace("\"\"", "\"", StringComparison.Ordinal);
        return cells;
    }

    public Quotes QuotesOf(string line) => line.Contains('"') ? Locate(line, []) : Quotes.Closed;

    public bool StartsWithValue(string line) =>
        Array.Find(Split(line), cell => cell.Length > 0) is { } first && IsValue(first);

    /// <param name="rest">The line from the start of a cell.</param>
    /// <param name="length">Up to and with the closing quote. Zero if the cell is not properly quoted.</param>
    private Quotes SkipQuoted(ReadOnlySpan<char> rest, out int length)
    {
        length = 0;
        int opening = rest.IndexOfAnyExcept(Separator == ' ' ? '=' : ' ', '=');
        if (opening < 0 || rest[opening] != '"')
            return Quotes.Closed;
        for (int i = opening + 1; i < rest.Length; i++)
        {
            if (rest[i] != '"')
                continue;
            ReadOnlySpan<char> after = rest[(i + 1)..];
            if (after is ['"', ..])
            {
                i++;
                continue;
            }

            if (!EndsCell(after))
                return Quotes.Stray;
            length = i + 1;
            return Quotes.Closed;
        }

        return Quotes.Open;
    }

    private bool EndsCell(ReadOnlySpan<char> after)
    {
        if (Separator == ' ')
            return after is [] or [' ' or '\t', ..];
        after = after.TrimStart(" \0\u001A");
        return after.IsEmpty || after[0] == Separator;
    }
}
