using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files;

/// <summary>
/// Works out the rate that a file's header and stamps state. Where they leave it open, an analysis is refused, while
/// rows that are wanted as they are stored get no rate and a warning.
/// </summary>
internal sealed class RowRate(RecordingOptions options, Action<Warning> warn)
{
    /// <summary>Nobody samples vibration at under this many Hz.</summary>
    public const double LowestLikely = 20;

    /// <summary>The step at <see cref="LowestLikely"/>. Larger steps without a unit are not seconds.</summary>
    private const double LongestStepSeconds = 0.05;

    /// <summary>Steps without a unit are taken as seconds without a warning down to just under 100 Hz.</summary>
    private const double DoubtfulStepSeconds = 0.0101;

    /// <summary>Stamps that leave this share of the rate open give no rate.</summary>
    private const double LargestRateDoubt = 0.1;

    /// <summary>A header's rate within this share of the stamps' agrees with them.</summary>
    private const double HeaderTolerance = 1e-3;

    /// <summary>A unit fits if the stamps then give the stated rate within this factor.</summary>
    private const double UnitFit = 2;

    /// <summary>Null when the file states none.</summary>
    public double? Find(IRowFile file, StampSurvey? stamps)
    {
        if (file.Stamps is not { IsIndex: false } kind || stamps is null)
            return file.Rate;
        if (stamps.Bursts || !(stamps.RateDoubt < LargestRateDoubt))
            return file.Rate ?? Unknown(DescribeNoRate(kind, stamps));
        if ((kind.Seconds ?? UnitThatFits(file.Rate, stamps.Step)) is not { } seconds)
            return file.Rate ?? options.Rate ?? WithoutUnit(kind, stamps);

        // The header has more digits than rounded stamps do.
        double measured = 1 / (stamps.Step * seconds);
        double difference = Math.Abs(file.Rate / measured - 1 ?? 1);
        return difference < Math.Max(HeaderTolerance, stamps.RateDoubt) ? file.Rate : measured;
    }

    /// <summary>
    /// A stated rate tells the unit of stamps that have none. The stamps must still give the rate, since rows that are
    /// interpolated across lost ones lie at their mean step.
    /// </summary>
    private static double? UnitThatFits(double? rate, double step) =>
        ((double?[])[1, 1e-3, 1e-6, 1e-9]).FirstOrDefault(unit => rate * step * unit is > 1 / UnitFit and < UnitFit);

    private static string DescribeNoRate(StampKind kind, StampSurvey stamps)
    {
        string fault = stamps.Bursts ? "stamped in bursts" : "too coarse";
        double meanStep = stamps.OverallStep * (kind.Seconds ?? 1);
        string hint = stamps.OverallStep > 0 ? $": on average it is {Prose.Number(1 / meanStep)}" : "";
        return $"The column '{Prose.Excerpt(kind.Column)}' is {fault}, so it gives no rate. "
            + $"If the samples were taken evenly, give their rate with --rate{hint}.";
    }

    private double? WithoutUnit(StampKind kind, StampSurvey stamps)
    {
        const string Remedy = "Give --time-unit s, ms, us or ns, or give --rate.";
        string column = $"The column '{Prose.Excerpt(kind.Column)}'";
        if (kind.UnknownUnit is { } unit)
            return Unknown($"{column} is in '{Prose.Excerpt(unit)}', which is no known unit of time. {Remedy}");
        if (!(stamps.Step < LongestStepSeconds))
            return Unknown(
                $"{column} rises by {Prose.Number(stamps.Step)} a row but does not state its unit. {Remedy}"
            );
        if (stamps.LikeDates)
            return Unknown(
                $"{column} looks like a spreadsheet's dates. Give --time-unit days if it is, or --time-unit s if not."
            );
        if (stamps.Step > DoubtfulStepSeconds)
            warn(
                new Warning(
                    "lowRate",
                    $"{column} was taken as seconds, which gives only {Prose.Number(1 / stamps.Step)} Hz. "
                        + "If that is wrong, give --time-unit."
                )
            );
        return 1 / stamps.Step;
    }

    private double? Unknown(string why)
    {
        if (options.Rate is not null)
            return null;
        Require.That(options.AsStored, why);
        warn(new Warning("rateUnknown", why));
        return null;
    }
}
