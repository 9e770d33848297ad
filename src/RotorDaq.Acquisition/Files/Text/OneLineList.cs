using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>
/// One input's samples, all on one line. Each separator is turned into a line feed, so that they read as a column.
/// One instance serves one pass through the file.
/// </summary>
/// <param name="titleLines">The lines above the list, which stay as they are.</param>
internal sealed class OneLineList(char separator, int titleLines)
{
    /// <summary>A row of a table has at most a time and the inputs. Twice as many values can only be a list.</summary>
    private const int FewestValues = 2 * SampleBlock.MostInputs;
    private const int MostTitleLines = 50;

    private int linesPassed;
    private bool cellHasText;
    private bool sawEmptyCell;

    /// <summary>Null unless the first line that is no title is such a list.</summary>
    /// <param name="opening">The start of the file, which may stop within the list.</param>
    public static OneLineList? Find(string opening)
    {
        string[] lines = opening.Split('\n', MostTitleLines);
        int at = Array.FindIndex(lines, line => line.Length > FewestValues && HoldsList(line));
        if (at < 0 || at == MostTitleLines - 1)
            return null;
        char separator = SeparatorOf(lines[at]);
        bool underTitles = !lines[..at].Any(new Dialect(separator, '.').StartsWithValue);
        return underTitles ? new OneLineList(separator, at) : null;
    }

    public OneLineList Restart() => new(separator, titleLines);

    /// <summary>Takes the file's bytes in order, and changes them in place.</summary>
    public void Break(Span<byte> bytes)
    {
        foreach (ref byte next in bytes)
        {
            if (next == '\n')
            {
                linesPassed++;
            }
            else if (linesPassed > titleLines)
            {
                Require.That(
                    next <= ' ' || next == separator,
                    "The samples run along the lines, and there are several lines. "
                        + "Save the data with a row per sample and a column per input."
                );
            }
            else if (linesPassed == titleLines)
            {
                next = Convert(next);
            }
        }
    }

    private static bool HoldsList(string line)
    {
        if (line.TrimEnd('\r').Contains('\r'))
            return false;
        char separator = SeparatorOf(line);
        string[] cells = line.Split(separator, 2 * FewestValues, StringSplitOptions.RemoveEmptyEntries);
        return cells.Length > FewestValues && cells[1..FewestValues].All(cell => Dialect.IsValue(cell.Trim(' ', '"')));
    }

    /// <summary>Between spaces, a comma within a number is its decimal mark.</summary>
    private static char SeparatorOf(string line)
    {
        int mark = line.AsSpan().IndexOfAny('\t', ';', '|');
        if (mark >= 0)
            return line[mark];
        bool spaced = line.Count(' ') > FewestValues && !line.Contains(", ", StringComparison.Ordinal);
        return spaced ? ' ' : ',';
    }

    private byte Convert(byte next)
    {
        if (next == separator)
        {
            sawEmptyCell |= !cellHasText && separator != ' ';
            cellHasText = false;
            return (byte)'\n';
        }

        // Programs print a list between brackets.
        if (next is (byte)'[' or (byte)']')
            return (byte)' ';
        cellHasText |= next > ' ';
        Require.That(
            !(cellHasText && sawEmptyCell),
            "The samples stand on one line, and one of its cells is empty. Correct it, or save them as a column."
        );
        return next;
    }
}
