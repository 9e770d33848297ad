using System.Text;
using RotorDaq.Acquisition.Files.Arrays;
using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files.Matlab;

/// <summary>Walks through a MAT-file's variables, structs and cells, and notes where the signals are.</summary>
internal sealed class MatVariables
{
    private const int DeepestNesting = 20;
    private const int MostArrays = 200_000;
    private const int MostDimensions = 32;
    private const int LongestFieldName = 256;
    private const uint ComplexFlag = 1 << 11;

    private readonly FieldReader file;
    private readonly List<StoredSignal> signals = [];
    private readonly List<NamedNumber> numbers = [];
    private readonly List<string> unread = [];
    private int arrays;

    private MatVariables(FieldReader file) => this.file = file;

    private enum ArrayClass
    {
        Cell = 1,
        Struct = 2,
        Object = 3,
        Text = 4,
        Sparse = 5,
        FirstNumeric = 6,
        LastNumeric = 15,
        Function = 16,

        /// <summary>A table, a timetable, a timeseries or a string, in a layout that is not published.</summary>
        Opaque = 17,
    }

    public static StoredContents Read(FieldReader file)
    {
        var found = new MatVariables(file);
        bool cutShort = false;
        try
        {
            for (long place = file.Position; place < file.Length; )
            {
                MatElement variable = MatElement.At(file, place, long.MaxValue);
                found.ReadArray(variable, []);
                cutShort = variable.End > file.Length;
                place = variable.End;
            }
        }
        catch (EndOfStreamException)
        {
            cutShort = true;
        }

        return new StoredContents("MATLAB .mat", found.signals)
        {
            Numbers = found.numbers,
            Unread = found.unread,
            CutShort = cutShort,
        };
    }

    private static bool IsIndex(string name) => name.StartsWith('[');

    private static string Join(IEnumerable<string> path) =>
        string.Concat(path.Select(name => IsIndex(name) ? name : $".{name}")).TrimStart('.');

    private static string[] Indexed(string[] path, long index, long count) =>
        count == 1 ? path : [.. path, $"[{index + 1}]"];

    /// <param name="path">Empty for a variable, which has its name inside.</param>
    /// <returns>Its text, if it is a line of text.</returns>
    private string? ReadArray(MatElement array, string[] path)
    {
        Require.That(array.Type == MatElement.ArrayType, MatFile.Damaged);
        arrays++;
        if (arrays > MostArrays || path.Length > DeepestNesting)
            throw new InputException(
                $"The file has more than {MostArrays:N0} arrays or {DeepestNesting} levels, the limits. "
                    + "Save the signals alone."
            );
        if (array.Bytes == 0)
            return null;

        MatElement part = MatElement.At(file, array.Start, array.End);
        uint flags = file.Uint32();
        var kind = (ArrayClass)(flags & 0xFF);
        long[] sizes = [];
        if (kind != ArrayClass.Opaque)
        {
            part = MatElement.At(file, part.Next, array.End);
            sizes = ReadSizes(part);
        }

        part = MatElement.At(file, part.Next, array.End);
        if (path.Length == 0)
            path = [part.ReadText(file)];

        // MATLAB keeps the insides of its objects in a last variable without a name.
        if (path[0].Length == 0 || sizes.Contains(0))
            return null;
        return ReadContent(new ArrayHead(path, kind, sizes, part.Next, array.End), (flags & ComplexFlag) != 0);
    }

    private long[] ReadSizes(MatElement part)
    {
        Require.That(part.Bytes / 4 is >= 2 and <= MostDimensions, MatFile.Damaged);
        long[] sizes = new long[part.Bytes / 4];
        for (int i = 0; i < sizes.Length; i++)
            sizes[i] = file.Uint32();
        return sizes;
    }

    private string? ReadContent(ArrayHead array, bool complex)
    {
        switch (array.Kind)
        {
            case ArrayClass.Cell:
                ReadCells(array);
                break;
            case ArrayClass.Struct:
                ReadStructs(array);
                break;
            case ArrayClass.Text:
                return array.Sizes[0] == 1 && array.Start < array.End
                    ? MatElement.At(file, array.Start, array.End).ReadText(file)
                    : null;
            case ArrayClass.Sparse:
                NoteUnread(array, "a sparse matrix");
                break;
            case >= ArrayClass.FirstNumeric and <= ArrayClass.LastNumeric when complex:
                NoteUnread(array, "complex numbers");
                break;
            case >= ArrayClass.FirstNumeric and <= ArrayClass.LastNumeric:
                ReadNumbers(array);
                break;
            case ArrayClass.Object or ArrayClass.Opaque:
                unread.Add($"'{Prose.Excerpt(Join(array.Path))}' (a table, timeseries or other object)");
                break;
            default:
                Require.That(array.Kind == ArrayClass.Function, MatFile.Damaged);
                break;
        }

        return null;
    }

    private void NoteUnread(ArrayHead array, string reason)
    {
        if (array.Count >= SignalSet.FewestSamples)
            unread.Add($"'{Prose.Excerpt(Join(array.Path))}' ({reason})");
    }

    private void ReadCells(ArrayHead array)
    {
        long place = array.Start;
        for (long i = 0; i < array.Count; i++)
        {
            MatElement cell = MatElement.At(file, place, array.End);
            ReadArray(cell, [.. array.Path, $"[{i + 1}]"]);
            place = cell.Next;
        }
    }

    private void ReadStructs(ArrayHead array)
    {
        MatElement part = MatElement.At(file, array.Start, array.End);
        uint nameBytes = file.Uint32();
        part = MatElement.At(file, part.Next, array.End);
        if (part.Bytes == 0)
            return;
        Require.That(
            nameBytes is > 0 and <= LongestFieldName && part.Bytes / nameBytes is > 0 and <= MostArrays,
            MatFile.Damaged
        );
        string[] fields = new string[part.Bytes / nameBytes];
        for (int i = 0; i < fields.Length; i++)
            fields[i] = Encoding.UTF8.GetString(file.Bytes(nameBytes, LongestFieldName)).Split('\0')[0];

        long place = part.Next;
        for (long i = 0; i < array.Count; i++)
        {
            string[] path = Indexed(array.Path, i, array.Count);
            int signalsBefore = signals.Count;
            Dictionary<string, string> texts = new(StringComparer.OrdinalIgnoreCase);
            foreach (string field in fields)
            {
                MatElement value = MatElement.At(file, place, array.End);
                if (ReadArray(value, [.. path, field]) is { Length: > 0 } text)
                    texts[field] = text;
                place = value.Next;
            }

            if (signals.Count == signalsBefore + 1 && signals[^1].Path.Length == path.Length + 1)
                Label(texts);
        }
    }

    /// <summary>
    /// A struct with one signal may give its unit. If the field is only called "data", also its name.
    /// </summary>
    private void Label(Dictionary<string, string> texts)
    {
        InputInfo input = signals[^1].Input;
        bool nameless = input.Name.ToUpperInvariant() is "DATA" or "VALUES";
        string? name = nameless ? texts.GetValueOrDefault("name") ?? texts.GetValueOrDefault("label") : null;
        string? unit = texts.GetValueOrDefault("unit") ?? texts.GetValueOrDefault("units");
        signals[^1] = signals[^1] with { Input = new InputInfo(name ?? input.Name, unit) };
    }

    private void ReadNumbers(ArrayHead array)
    {
        MatElement data = MatElement.At(file, array.Start, array.End);
        NumberType type = data.NumberType;
        Require.That(data.Bytes == array.Count * type.Bytes(), MatFile.Damaged);
        if (data.End > file.Length)
            throw new EndOfStreamException();
        long[] sizes = [.. array.Sizes.Where(size => size > 1)];
        if (sizes.Length == 0)
            numbers.Add(new NamedNumber(array.Path, file.Number(type)));
        else if (sizes.Length > 2)
            NoteUnread(array, "more than two dimensions");
        else if (sizes.Length == 2 && sizes.Min() > SampleBlock.MostInputs)
            NoteUnread(array, $"{sizes[0]} by {sizes[1]}, where the limit is {SampleBlock.MostInputs} signals");
        else
            AddSignals(array.Path, data, rows: sizes[0], columns: sizes.Length == 2 ? sizes[1] : 1);
    }

    /// <summary>Time runs along the longer side of a matrix.</summary>
    private void AddSignals(string[] path, MatElement data, long rows, long columns)
    {
        int size = data.NumberType.Bytes();
        bool inColumns = rows >= columns;
        long count = Math.Min(rows, columns);
        int stride = inColumns ? size : (int)(rows * size);
        long spacing = inColumns ? rows * size : size;
        int nameStart = Math.Max(0, Array.FindLastIndex(path, name => !IsIndex(name)));
        for (int i = 0; i < count; i++)
        {
            string[] own = Indexed(path, i, count);
            var run = new NumberRun(
                data.Start + i * spacing,
                Math.Max(rows, columns),
                stride,
                data.NumberType,
                file.BigEndian
            );
            var input = new InputInfo(Join(own[nameStart..]));
            signals.Add(new StoredSignal(own, Join(own), input, [run]) { LeadsMatrix = i == 0 && count > 1 });
        }

        StoredContents.RequireFew(signals.Count);
    }

    /// <param name="Start">Where its content starts, after its name.</param>
    private sealed record ArrayHead(string[] Path, ArrayClass Kind, long[] Sizes, long Start, long End)
    {
        /// <summary>Held to what 32 bits can count, so that a damaged size cannot overflow.</summary>
        public long Count { get; } =
            (long)Sizes.Aggregate(1.0, (product, size) => Math.Min(product * size, uint.MaxValue));
    }
}
