using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files.Arrays;

/// <summary>
/// A binary file that keeps each signal as an array. Those that belong together are read side by side.
/// </summary>
internal sealed class ArrayFile : IRowFile
{
    private const int RowsAtOnce = 1024;

    private readonly FileStream file;
    private readonly List<StoredSignal> signals;
    private readonly TimeVector? time;
    private readonly long length;
    private readonly List<Warning> warnings = [];

    /// <param name="file">It must stay open while rows are read.</param>
    public ArrayFile(FileStream file, StoredContents contents, RecordingOptions options)
    {
        this.file = file;
        var timing = new SignalTiming(file, contents, options.TimeUnit);
        List<StoredSignal> all = timing.Signals;
        Require.That(all.Count > 0, DescribeNoSignal(contents));
        signals = SignalSet.Choose(all, contents, options.Part);
        Require.That(
            signals.Count <= SampleBlock.MostInputs,
            $"The file has {signals.Count} signals of one length, and the limit is {SampleBlock.MostInputs}. "
                + "Name a struct, a matrix or a group with --part, or save fewer."
        );
        length = signals.Min(signal => signal.Length);
        time = signals.Select(signal => signal.Time).FirstOrDefault(found => found is not null);
        Format = contents.Format;
        Inputs = [.. signals.Select(Describe)];
        NoteRateDoubt(options);
        NoteShortness(contents);
        NoteLeftOut(timing, contents, options);
    }

    public string Format { get; }

    public IReadOnlyList<InputInfo> Inputs { get; }

    public double? Rate => signals[0].Rate;

    public StampKind? Stamps => time?.Kind;

    public IEnumerable<Row> Rows(Action<Warning> warn)
    {
        warnings.ForEach(warn);
        HashSet<long> breaks = [.. signals.SelectMany(signal => signal.Breaks)];
        List<StoredSignal> columns = time is null ? signals : [.. signals, time.Signal];
        SignalReader[] readers = [.. columns.Select(signal => new SignalReader(file, signal))];
        double[][] blocks = [.. columns.Select(_ => new double[RowsAtOnce])];
        double[] values = new double[signals.Count];
        for (long first = 0; first < length; first += RowsAtOnce)
        {
            int count = (int)Math.Min(RowsAtOnce, length - first);
            for (int column = 0; column < readers.Length; column++)
                readers[column].Read(blocks[column].AsSpan(0, count));
            for (int i = 0; i < count; i++)
            {
                for (int input = 0; input < values.Length; input++)
                    values[input] = blocks[input][i];
                double stamp = time is null ? 0 : blocks[^1][i];
                if (!double.IsFinite(stamp))
                    throw new InputException(
                        $"The time of sample {first + i + 1} is not a number. Give --time-unit none and --rate."
                    );
                yield return new Row(first + i + 1, stamp, values, breaks.Contains(first + i));
            }
        }
    }

    private static string DescribeNoSignal(StoredContents contents)
    {
        if (contents.CutShort)
            return "The file is cut short before its first signal ends. Copy or save it again.";
        string unread = contents.Unread.Count > 0 ? $" It has {SignalSet.List(contents.Unread)}." : "";
        return $"The file holds no signal that can be read.{unread} Save each signal as a vector of real numbers.";
    }

    private static string DescribeLeftOut(StoredSignal signal)
    {
        string rate = signal.Rate is { } stated ? $" at {Prose.Number(stated, 6)} Hz" : "";
        return $"'{Prose.Excerpt(signal.FullName)}' ({Prose.Count(signal.Length, "sample")}{rate})";
    }

    private InputInfo Describe(StoredSignal signal)
    {
        InputInfo input = signal.Input;
        int namesakes = signals.Count(other => other.Input.Name.Equals(input.Name, StringComparison.OrdinalIgnoreCase));
        bool volts = input.Unit?.ToUpperInvariant() is "VOLT" or "VOLTS";
        return input with { Name = namesakes > 1 ? signal.FullName : input.Name, Unit = volts ? "V" : input.Unit };
    }

    private void NoteRateDoubt(RecordingOptions options)
    {
        string? doubt = signals.Select(signal => signal.RateDoubt).FirstOrDefault(found => found is not null);
        if (doubt is null || options.Rate is not null || time is { Kind.IsIndex: false })
            return;
        string message = $"{doubt} Give the rate with --rate, in samples per second.";
        Require.That(options.AsStored, message);
        warnings.Add(new Warning("rateUnknown", message));
    }

    private void NoteShortness(StoredContents contents)
    {
        long longest = signals.Max(signal => signal.Length);
        if (contents.CutShort)
        {
            string read = $"{Prose.Count(length, "sample")} of {Prose.Count(signals.Count, "signal")}";
            warnings.Add(
                new Warning("truncated", $"The file is cut short, or was never closed. It still gives {read}.")
            );
        }
        else if (length < longest)
        {
            string name = Prose.Excerpt(signals.First(signal => signal.Length == length).FullName);
            warnings.Add(
                new Warning(
                    "truncated",
                    $"'{name}' ends after {length} of {longest} samples. That many were read from each signal."
                )
            );
        }
    }

    private void NoteLeftOut(SignalTiming timing, StoredContents contents, RecordingOptions options)
    {
        List<string> sentences = [];
        long fewest = Math.Min(length, SignalSet.FewestSamples);
        List<string> others =
        [
            .. timing.Signals.Except(signals).Where(signal => signal.Length >= fewest).Select(DescribeLeftOut),
        ];
        if (others.Count > 0 && options.Part is null)
        {
            sentences.Add($"Signals of another length, rate or start were left out: {SignalSet.List(others)}.");
            sentences.Add("To read one of them, name it with --part.");
            if (signals[0].RateSource is { } source && options.Rate is null)
                sentences.Add($"The rate is taken from '{Prose.Excerpt(source)}'.");
        }

        bool IsUnused(TimeVector other) =>
            other.Signal.Length == length && !timing.Signals.Exists(signal => signal.Time?.SameAs(other) == true);
        if (time is null && timing.Times.FirstOrDefault(IsUnused) is { } unused)
        {
            sentences.Add($"'{Prose.Excerpt(unused.Signal.FullName)}' rises like a time, but is not used as one.");
            sentences.Add("If it is a signal, give --time-unit none.");
        }

        if (contents.Unread.Count > 0)
            sentences.Add($"These cannot be read as signals: {SignalSet.List(contents.Unread)}.");
        if (sentences.Count > 0)
            warnings.Add(new Warning("skippedSignals", string.Join(' ', sentences)));
    }
}
