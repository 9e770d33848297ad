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

    private static readonly string[] SampleWords = ["sample", "samples"];

    /// <summary>Each mark's place among the recording's samples, counted from its first.</summary>
    /// <exception cref="InputException">The file is no such table, or its times do not fit the recording.</exception>
    public static double[] Read(string path, Recording recording) => InputException.At(path, () =>
        {
            Require.That(
                !Recording.HoldsSamples(Recording.ReadHead(path)),
                "The marks' times are read from text or Excel only. Save them as a CSV file with one column."
            );
            using SheetText text = SheetText.Open(path, new RecordingOptions { TimeUnit = "none" });
            text.RequireOnlyTable();
            var table = new TextFile(text.Path, Recording.ReadHead(text.Path), text.Options);
            Require.That(
                table.Inputs.Count == 1,
                $"This table has {table.Inputs.Count} columns. Keep only the column with the time of each mark."
            );
            double[] places = PlacesOf(ReadColumn(table), table.Inputs[0], recording);
            RequireEven(places);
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
        const double ShiftTurns = 2;
        double shared = Math.Min(places[^1], recording.Length) - Math.Max(places[0], 0);

        // Marks may run on, or stop with the shaft. But too many at one end and too few at the other are shifted.
        double slack = ShiftTurns * (places[^1] - places[0]) / (places.Length - 1);
        double lateStart = places[0];
        double lateEnd = places[^1] - recording.Length;
        bool isShifted = Math.Min(lateStart, lateEnd) > slack || Math.Max(lateStart, lateEnd) < -slack;
        string Seconds(double samples) => Prose.Number(samples / recording.Info.Rate);
        Require.That(
            !isShifted && shared >= LeastShared * Math.Max(places[^1] - places[0], recording.Length),
            $"Counted from the recording's first sample, the marks run from {Seconds(places[0])} to "
                + $"{Seconds(places[^1])} s, but the recording lasts {Seconds(recording.Length)} s. "
                + $"Both files must cover the same time, on the same clock. {Units}"
        );
    }

    /// <summary>A list of both edges of a tape has long and short steps in turn, and no way to tell which edge leads.</summary>
    private static void RequireEven(double[] places)
    {
        const double EvenRatio = 1.2;
        const double MostUnevenShare = 0.5;
        int uneven = 0;
        for (int mark = 2; mark < places.Length; mark++)
        {
            double ratio = (places[mark] - places[mark - 1]) / (places[mark - 1] - places[mark - 2]);
            uneven += Math.Max(ratio, 1 / ratio) > EvenRatio ? 1 : 0;
        }

        Require.That(
            uneven <= MostUnevenShare * (places.Length - 2),
            "The steps between these times are uneven. List one time for each turn: only the tape's leading edge."
        );
    }
}
