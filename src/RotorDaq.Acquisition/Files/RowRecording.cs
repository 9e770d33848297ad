using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files;

/// <summary>
/// Rows as a recording. A first pass checks every row and surveys the time stamps, so that a fault is refused
/// before any result; the second delivers the samples. A long file without stamps is checked as it is delivered.
/// </summary>
internal sealed class RowRecording : Recording
{
    private readonly IRowFile file;
    private readonly IRowReader rows;
    private readonly StampSurvey? stamps;
    private readonly EvenRows even;
    private readonly ScanQueue queue;
    private readonly Resampler? resampler;
    private bool ended;

    public RowRecording(IRowFile file, RecordingOptions options)
    {
        Require.That(
            file.Inputs.Count > 0,
            "No column but the time holds plain numbers. "
                + "Check how the others are written, or give --time-unit none if that column is an input."
        );
        Require.That(
            file.Inputs.Count <= SampleBlock.MostInputs,
            $"The file has {file.Inputs.Count} inputs, and the limit is {SampleBlock.MostInputs}. "
                + "Save fewer, each in a column of its own."
        );
        this.file = file;
        Format = file.Format;
        stamps = file.Stamps is null ? null : new StampSurvey();
        Length = (stamps is null ? file.EstimateRows() : null) ?? CheckRows();
        stamps?.Finish();
        Info = new SourceInfo(FindRate(options) ?? double.NaN, file.Inputs);
        queue = new ScanQueue(file.Inputs.Count);
        if (stamps is { Bursts: true })
        {
            Warn(
                new Warning(
                    "unevenTime",
                    "The rows are stamped in bursts, as when a computer notes their arrival. The stamps were "
                        + "set aside and the rows taken as evenly spaced, so a lost row cannot be seen."
                )
            );
        }
        else if (stamps is { Even: false })
        {
            Warn(DescribeUneven(stamps));
            resampler = options.AsStored || stamps.Coarse ? null : new Resampler(file.Inputs.Count, stamps.Step, queue);
        }

        rows = file.Open(Warn);
        even = new EvenRows(rows, stamps is { Bursts: false } ? stamps : null, row => WarnOfMissing("Rows", row.Line));
    }

    public override SourceInfo Info { get; }

    public override string Format { get; }

    public override long Length { get; }

    /// <summary>
    /// The rate and the stamps' step together give the stamps' unit, whether or not the file states it.
    /// </summary>
    internal override double? StartSeconds
    {
        get
        {
            if (stamps is null || file.Stamps is { IsIndex: true })
                return 0;
            if (stamps.Bursts || stamps.Coarse)
                return null;
            return stamps.First * (file.Stamps?.Seconds ?? 1 / (stamps.Step * Info.Rate));
        }
    }

    public override IEnumerable<(double Seconds, IReadOnlyList<double> Values)>? UnevenRows()
    {
        if (stamps is not { Even: false } || file.Stamps is not { IsIndex: false } kind)
            return null;
        double first = file.Rows(_ => { }).First().Stamp;
        double unit = kind.Seconds ?? 1;
        return file.Rows(_ => { }).Select(row => ((row.Stamp - first) * unit, (IReadOnlyList<double>)row.Values));
    }

    private protected override bool Fill(SampleBlock block)
    {
        if (resampler is null || stamps is null)
            return even.Fill(block, Info.Rate);
        while (!ended && queue.Count < block.Capacity)
        {
            Row? next = rows.Next();
            ended = next is null;
            if (next is not { IsWhole: true } row)
            {
                resampler.Break();
                continue;
            }

            if (stamps.Holes.Contains(row.Line))
                resampler.Break();
            resampler.Add(row.Stamp, row.Values);
        }

        return queue.Take(block, Info.Rate);
    }

    private protected override void Close() => rows.Dispose();

    private static Warning DescribeUneven(StampSurvey stamps)
    {
        string gaps =
            stamps.Holes.Count > 0 ? $"Analysis treats {Prose.Count(stamps.Holes.Count, "long step")} as gaps. " : "";
        string treatment = stamps.Coarse
            ? "Stamps repeat, so they cannot place each row, and rows are taken as evenly spaced. "
                + "Log the time with more digits."
            : "Analysis interpolates the rows onto even steps.";
        return new Warning(
            "unevenTime",
            $"The time stamps are uneven: steps run from {Prose.Number(stamps.Spread.Shortest, 2)} to "
                + $"{Prose.Number(stamps.Spread.Longest, 2)} times the mean. {gaps}{treatment}"
        );
    }

    /// <summary>The first pass. Returns the number of rows.</summary>
    private long CheckRows()
    {
        long count = 0;
        long missing = 0;
        long firstMissing = 0;
        using IRowReader reader = file.Open(Warn);
        while (reader.Next() is { } row)
        {
            count++;
            stamps?.Add(row);
            if (row.IsWhole)
                continue;
            if (missing == 0)
                firstMissing = row.Line;
            missing++;
        }

        Require.That(
            count - missing >= 2,
            "The file holds fewer than two complete rows of numbers. "
                + "Check that it is a recording, with a row per sample."
        );
        if (missing > 0)
            WarnOfMissing(Prose.Count(missing, "row"), firstMissing);
        return count;
    }

    private void WarnOfMissing(string howMany, long firstLine) =>
        Warn(
            new Warning(
                "missingValues",
                $"{howMany} had an empty cell or no valid number, the first at line {firstLine}. "
                    + "They were treated as gaps."
            )
        );

    private double? FindRate(RecordingOptions options)
    {
        double? stated = new RowRate(options, Warn).Find(file, stamps);
        if (options is { AsStored: true, Rate: null } && stated is < LowestRate or > SourceInfo.HighestRate)
        {
            string message =
                $"The file's rate of {Prose.Number(stated.Value)} Hz cannot be analysed. "
                + "If it is wrong, give --rate or --time-unit.";
            Warn(new Warning("rateOutOfRange", message));
            return double.IsFinite(stated.Value) && stated > 0 ? stated : null;
        }

        double? rate = ChooseRate(stated, options);
        Require.That(
            rate is not null || options.AsStored,
            "The file has no time column and does not state its sample rate. "
                + "Give it with --rate, in samples per second."
        );
        if (rate is null)
            Warn(new Warning("rateUnknown", "The file does not state its sample rate. To analyse it, give --rate."));
        if (rate < RowRate.LowestLikely && options.Rate is null)
            Warn(
                new Warning(
                    "lowRate",
                    $"The file's rate reads as only {Prose.Number(rate.Value)} Hz. "
                        + "If that is wrong, give --rate or --time-unit."
                )
            );
        return rate;
    }
}
