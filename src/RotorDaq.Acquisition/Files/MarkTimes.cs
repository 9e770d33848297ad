using RotorDaq.Acquisition.Files.Sheets;
using RotorDaq.Acquisition.Files.Text;
using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files;

/// <summary>Reads a table of one column, which holds the time of each mark in another file's recording.</summary>
internal static class MarkTimes
{
    private const int FewestMarks = 4;
    private const int MostMarks = 5_000_000;
    private const string Units = "Head the column with its unit, like 'time (s)', 'time (ms)' or 'sample'.";

    private static readonly string[] SampleWords = ["sample", "samples", "index"];

    /// <summary>Each mark's place among the recording's samples, counted from its first.</summary>
    /// <exception cref="InputException">The file is no such table, or its times do not fit the recording.</exception>
    public static double[] Read(string path, Recording recording) => InputException.At(path, () =>
        {
            using SheetText text = SheetText.Open(path, new RecordingOptions { TimeUnit = "none" });
            text.RequireOnlyTable();
            var table = new TextFile(text.Path, Recording.ReadHead(text.Path), text.Options);
            Require.That(
                table.Inputs.Count == 1,
                $"This table has {table.Inputs.Count} columns. Keep only the column with the time of each mark."
            );
            double[] places = PlacesOf(ReadColumn(table), table.Inputs[0], recording);
            RequireFit(places, recording);
            return places;
        });

    private static List<double> ReadColumn(TextFile table)
    {
        List<double> times = [];
        foreach (Row row in table.Rows(warning => throw new InputException(warning.Message)))
        {
            if (!double.IsFinite(row.Values[0]) || (times.Count > 0 && row.Values[0] <= times[^1]))
                throw new InputException(
                    $"Line {row.Line} holds no later time than the line before. Correct that line."
                );
            if (times.Count == MostMarks)
                throw new InputException($"There are over {MostMarks:N0} marks, the limit. Export less.");
            times.Add(row.Values[0]);
        }

        Require.That(times.Count >= FewestMarks, $"There are fewer than {FewestMarks} marks. Record for longer.");
        return times;
    }

    private static double[] PlacesOf(List<double> times, InputInfo column, Recording recording)
    {
        string unit = column.Unit ?? column.Name.Split('_', ' ')[^1];
        if (SampleWords.Contains(unit, StringComparer.OrdinalIgnoreCase))
            return [.. times];
        double? seconds = TimeUnits.Seconds(unit);
        Require.That(
            seconds is not null || column.Unit is null,
            $"'{Prose.Excerpt(unit)}' is no unit of time. {Units}"
        );
        double start = recording.StartSeconds
            ?? throw new InputException(
                "The recording's own times do not say exactly when its first sample was taken. "
                    + "Give the marks as numbers of samples from 0, under the heading 'sample'."
            );
        return [.. times.Select(time => (time * (seconds ?? 1) - start) * recording.Info.Rate)];
    }

    /// <summary>
    /// A wrong unit or another clock would give a wrong speed and phase, with nothing else to show it.
    /// </summary>
    private static void RequireFit(double[] places, Recording recording)
    {
        const double LeastShared = 0.5;
        double shared = Math.Min(places[^1], recording.Length) - Math.Max(places[0], 0);
        double rate = recording.Info.Rate;
        Require.That(
            shared >= LeastShared * Math.Max(places[^1] - places[0], recording.Length),
            $"Counted from the recording's first sample, the marks run from {Prose.Number(places[0] / rate)} to "
                + $"{Prose.Number(places[^1] / rate)} s, but the recording lasts {Prose.Number(recording.Length / rate)} s. "
                + $"Both files must cover the same time, on the same clock. {Units}"
        );
    }
}
