using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>Tells the separator and the decimal mark from the data rows. Where two readings fit, it refuses.</summary>
internal static class DialectSniffer
{
    private const int MostRowsSampled = 400;

    /// <summary>
    /// In order of preference: a comma is often a decimal mark, and a space part of a number or a date.
    /// </summary>
    private static readonly (string Name, char Mark)[] Separators =
    [
        ("tab", '\t'),
        ("semicolon", ';'),
        ("bar", '|'),
        ("comma", ','),
        ("space", ' '),
    ];

    public static string NameOf(char separator) => Array.Find(Separators, known => known.Mark == separator).Name;

    /// <param name="head">The file's first lines.</param>
    public static Dialect Sniff(IReadOnlyList<string> head, RecordingOptions options)
    {
        string[] filled = [.. head.Where(line => line.Any(char.IsAsciiDigit) && !TableShape.IsComment(line))];
        string[] rows = [.. filled.Skip(filled.Length / 2).TakeLast(MostRowsSampled)];
        char? mark = options.DecimalMark?.ToLowerInvariant() switch
        {
            null => null,
            "point" or "dot" or "." => '.',
            "comma" or "," => ',',
            _ => throw new InputException(
                $"The decimal mark '{Prose.Excerpt(options.DecimalMark)}' is unknown. Give point or comma."
            ),
        };
        char separator = options.Separator is { } given ? Parse(given) : Separator(head, rows, mark);
        const string Remedy = "Give --decimal point or --decimal comma.";
        mark ??= DecimalMark(head, [.. filled.Select(new Dialect(separator, '.').Split)], separator, Remedy);
        return new Dialect(separator, mark.Value);
    }

    /// <summary>
    /// For a table whose cells may be any text, spaces included. Its separator is the first mark that splits most
    /// lines. No option can settle a doubt here, so a refusal asks for another way to save the file.
    /// </summary>
    public static Dialect SniffNamed(IReadOnlyList<string> head)
    {
        string[] lines = [.. head.Where(line => !string.IsNullOrWhiteSpace(line) && !TableShape.IsComment(line))];
        bool PartsMostLines(char mark) =>
            lines.Count(line => new Dialect(mark, '.').Split(line).Length > 1) * 2 > lines.Length;
        char separator = Separators.Select(known => known.Mark).FirstOrDefault(PartsMostLines, ',');
        string[][] rows = [.. lines.Select(new Dialect(separator, '.').Split)];
        const string Remedy = "Save the table without marks between thousands, and with the same decimals in each row.";
        return new Dialect(separator, DecimalMark(head, rows, separator, Remedy));
    }

    private static char Parse(string name)
    {
        if (name == "\\t")
            return '\t';
        foreach ((string known, char mark) in Separators)
        {
            if (known.Equals(name, StringComparison.OrdinalIgnoreCase) || name == $"{mark}")
                return mark;
        }

        throw new InputException(
            $"The separator '{Prose.Excerpt(name)}' is unknown. "
                + $"Give {Prose.List(Separators.Select(known => known.Name), "or")}."
        );
    }

    private static char Separator(IReadOnlyList<string> head, string[] rows, char? decimalMark)
    {
        // The right separator leaves the fewest digits stranded in cells that are not values.
        char[] present =
        [
            .. Separators
                .Select(known => known.Mark)
                .Where(mark => rows.Count(row => row.Trim(' ').Contains(mark)) * 2 > rows.Length),
        ];
        char best = present.FirstOrDefault('\t');
        if (present.Length > 1)
            best = present.MinBy(mark => StrandedDigits(rows, mark) / Math.Max(1, rows.Length / 2));
        return best == ',' ? CommaOrOneColumn(head, rows, decimalMark) : best;
    }

    private static int StrandedDigits(string[] rows, char separator) =>
        rows.SelectMany(new Dialect(separator, '.').Split)
            .Where(cell => !Dialect.IsValue(cell) && ColumnUnits.AfterNumber(cell) is null)
            .Sum(cell => cell.Count(char.IsAsciiDigit));

    /// <summary>
    /// "12,5" on every line is two columns of whole numbers, or one column with a decimal comma, which gives a tab.
    /// </summary>
    private static char CommaOrOneColumn(IReadOnlyList<string> head, string[] rows, char? decimalMark)
    {
        if (decimalMark == '.')
            return ',';
        var single = new Dialect('\t', ',');
        int singleNumbers = rows.Count(row =>
            !row.Contains('.') && !row.Contains('"') && single.TryNumber(row.Trim(), out _)
        );
        bool nineInTen = singleNumbers * 10 >= rows.Length * 9;
        if (!nineInTen)
            return ',';
        if (decimalMark == ',' || rows.Any(CannotBeTwoWholeNumbers))
            return '\t';
        string? heading = head.TakeWhile(line => !single.TryNumber(line.Trim(), out _))
            .LastOrDefault(line => !string.IsNullOrWhiteSpace(line) && !TableShape.IsComment(line));
        if (heading is not null)
            return heading.Contains(',') ? ',' : '\t';
        throw new InputException(
            $"Line {LineOf(head, rows[0])}, '{Prose.Excerpt(rows[0])}', could be two whole numbers or one with "
                + "a decimal comma. Give --separator comma for two, or --decimal comma for one."
        );
    }

    /// <summary>Nobody writes a whole number as −0, or with a leading zero.</summary>
    private static bool CannotBeTwoWholeNumbers(string row) =>
        !row.Contains(',')
        || row.Trim().StartsWith("-0,", StringComparison.Ordinal)
        || row.Split(',')[1].Trim() is ['0', >= '0' and <= '9', ..];

    private static char DecimalMark(IReadOnlyList<string> head, string[][] rows, char separator, string remedy)
    {
        Dialect point = new(separator, '.');
        Dialect comma = new(separator, ',');
        string[] cells = [.. rows.SelectMany(row => row).Where(cell => cell.AsSpan().ContainsAny('.', ','))];
        int onlyPoint = cells.Count(cell => point.TryNumber(cell, out _) && !comma.TryNumber(cell, out _));
        int onlyComma = cells.Count(cell => comma.TryNumber(cell, out _) && !point.TryNumber(cell, out _));
        if (onlyPoint + onlyComma > 0)
            return onlyComma > onlyPoint ? ',' : '.';

        // Every mark is followed by three digits. In a column that also has bare numbers, they may part thousands.
        string? either = cells.FirstOrDefault(cell => point.TryNumber(cell, out _));
        if (either is null || (separator == ',' && either.Contains('.')))
            return '.';
        string[][] data = [.. rows.Skip(rows.Length / 2)];
        bool HasMarked(int column) => data.Any(row => column < row.Length && IsMarked(row[column]));
        bool IsMarked(string cell) => cell.AsSpan().ContainsAny('.', ',');
        bool HasBare(int column) => data.Any(row => column < row.Length && IsTensOrHundreds(row[column]));
        int width = data.Max(row => row.Length);
        bool mixed = Enumerable.Range(0, width).Any(column => HasMarked(column) && HasBare(column));
        if (!mixed && !(separator == ',' && either.Contains(',')))
            return either.Contains(',') ? ',' : '.';
        throw new InputException(
            $"In line {LineOf(head, either)}, '{Prose.Excerpt(either)}' could be a fraction or thousands. {remedy}"
        );
    }

    private static bool IsTensOrHundreds(string cell) =>
        int.TryParse(cell, out int whole) && Math.Abs(whole) is >= 10 and < 1000;

    private static int LineOf(IReadOnlyList<string> head, string text) =>
        head.TakeWhile(line => !line.Contains(text, StringComparison.Ordinal)).Count() + 1;
}
