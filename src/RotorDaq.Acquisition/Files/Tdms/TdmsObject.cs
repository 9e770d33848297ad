using RotorDaq.Acquisition.Files.Arrays;
using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Tdms;

/// <summary>The file itself, a group or a channel, with all that the segments so far have said of it.</summary>
/// <param name="names">None for the file, one for a group, and two for a channel.</param>
internal sealed class TdmsObject(string[] names)
{
    /// <summary>A computer's clock may stamp a piece this many seconds late without any sample being lost.</summary>
    private const double StampJitterSeconds = 0.1;

    private double lastStart;
    private long lengthAtLastStart;

    public string[] Names => names;

    public string FullName => string.Join('/', names);

    /// <summary>Each is a string or a double.</summary>
    public Dictionary<string, object> Properties { get; } = [];

    /// <summary>The layout of its data in the last segment that gave one.</summary>
    public TdmsIndex? Index { get; set; }

    public bool HasData { get; set; }

    public bool IsListed { get; set; }

    public List<NumberRun> Runs { get; } = [];

    public long Length { get; private set; }

    public double? Start { get; private set; }

    public List<long> Breaks { get; } = [];

    public double? Number(string property) => Properties.GetValueOrDefault(property) as double?;

    public string? Text(string property) =>
        Properties.GetValueOrDefault(property) is string text && text.Trim().Length > 0 ? text.Trim() : null;

    public void Set(string property, object value)
    {
        bool shapesData =
            property is "wf_increment" or "unit_string" || property.StartsWith("NI_Scale[", StringComparison.Ordinal);
        if (shapesData && Length > 0 && Properties.TryGetValue(property, out object? before) && Differ(before, value))
            throw new InputException(
                $"The channel '{Prose.Excerpt(FullName)}' changes its {Prose.Excerpt(property)} after "
                    + $"{Prose.Count(Length, "sample")}. Save each measurement in a group or a file of its own."
            );
        Properties[property] = value;
    }

    /// <summary>A logger that starts again in the same channel may state a new start, which shows the gap.</summary>
    public void NoteStart()
    {
        double? time = Number("wf_start_time");
        double? offset = Number("wf_start_offset");
        if (time is null && offset is null)
            return;
        double start = (time ?? 0) + (offset ?? 0);
        if (Start is null || Length == 0)
        {
            Start = start;
            lastStart = start;
        }

        if (start == lastStart)
            return;
        double? expected = lastStart + (Length - lengthAtLastStart) * Number("wf_increment");
        if (Math.Abs(start - expected ?? 0) > StampJitterSeconds)
            Breaks.Add(Length);
        lastStart = start;
        lengthAtLastStart = Length;
    }

    /// <summary>
    /// Segments that are alike and evenly spaced become one run, so that a long log takes little memory.
    /// </summary>
    /// <returns>Whether it took a new run.</returns>
    public bool Add(NumberRun run)
    {
        Length += run.Count * run.Repeats;
        if (Runs is [.., var last] && run.Repeats == 1)
        {
            long period = last.Repeats == 1 ? run.Offset - last.Offset : last.Period;
            bool alike = run with { Offset = last.Offset, Repeats = last.Repeats, Period = last.Period } == last;
            if (alike && run.Offset == last.Offset + last.Repeats * period)
            {
                Runs[^1] = last with { Repeats = last.Repeats + 1, Period = period };
                return false;
            }
        }

        Runs.Add(run);
        return true;
    }

    /// <summary>A step that is worked out anew for each piece differs in its last digits.</summary>
    private static bool Differ(object before, object after)
    {
        const double Tolerance = 1e-6;
        return before is double first && after is double second
            ? Math.Abs(first - second) > Tolerance * Math.Abs(first)
            : !before.Equals(after);
    }
}
