using System.Text.RegularExpressions;

namespace RotorDaq.Acquisition.Files.Arrays;

/// <summary>A number whose name suggests a sample rate or a sample interval.</summary>
/// <param name="Rate">In Hz.</param>
/// <param name="Subject">The rest of a name such as "fs_tach", or nothing.</param>
/// <param name="IsClear">False if it may well be something else.</param>
internal sealed partial record RateName(NamedNumber Number, double Rate, string Subject, bool IsClear)
{
    /// <summary>
    /// Below this, "fs" may be the shaft's or the supply's frequency, and "dt" may be in milliseconds.
    /// </summary>
    private const double LowestClearRate = 100;

    public string Name => Number.Path[^1];

    public static RateName? Recognise(NamedNumber number)
    {
        Match match = Pattern().Match(number.Path[^1]);
        if (!match.Success || !double.IsFinite(number.Value) || number.Value <= 0)
            return null;
        string unit = match.Groups["unit"].Value.ToUpperInvariant();
        double value = unit switch
        {
            "KHZ" => number.Value * 1e3,
            "MS" => number.Value / 1e3,
            "US" => number.Value / 1e6,
            _ => number.Value,
        };
        double rate = match.Groups["interval"].Success ? 1 / value : value;

        // Public data sets use a bare "rate" for the shaft's speed.
        bool clear = !match.Groups["bare"].Success && (match.Groups["long"].Success || rate >= LowestClearRate);
        return new RateName(number, rate, match.Groups["subject"].Value, clear);
    }

    [GeneratedRegex(
        @"^(?:(?<subject>[a-z0-9]+)[_ ])??"
            + @"(?:(?<long>(?:samp(?:le|ling)?|scan)[_ ]?(?:rate|freq(?:uency)?)|abtastrate|f_?samp(?:le|ling)?)"
            + @"|f_?s|sr|srate|(?<bare>rate)"
            + @"|(?<interval>dt|ts|delta_?t|t_?interval|time[_ ]?step|samp(?:le|ling)?[_ ]?(?:interval|period|time)))"
            + @"(?:[_ ](?<subject>[a-z0-9]+)|(?<subject>[0-9]+))??"
            + @"(?:[_ (\[]*(?<unit>k?hz|[mu]?s)[)\]]?)?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Pattern();
}
