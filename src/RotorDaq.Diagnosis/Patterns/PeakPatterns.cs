using RotorDaq.Core;
using RotorDaq.Diagnosis.Findings;
using RotorDaq.Diagnosis.Parts;

namespace RotorDaq.Diagnosis.Patterns;

/// <summary>The faults that show as a peak between the shaft's orders.</summary>
internal sealed class PeakPatterns(PatternChannel channel, MachineParts parts)
{
    private const double LowestWhirl = 0.38;
    private const double HighestWhirl = 0.49;

    /// <summary>
    /// A peak above this order is more like a neighbour at nearly the same speed than a whirl or a belt.
    /// </summary>
    private const double HighestSubsynchronous = 0.9;

    /// <summary>The grid and the sample clock together are right to this share.</summary>
    private const double LineShare = 0.004;

    private const double BearingShare = 0.02;

    /// <param name="known">The channel's other findings, whose own peaks are no new fault.</param>
    public IEnumerable<Finding> Find(IReadOnlyList<Finding> known) =>
        channel
            .Spectrum.OtherPeaks()
            .Where(peak => channel.Matters(peak) && !known.Any(finding => Explains(finding, peak)))
            .Select(Name);

    private bool Explains(Finding finding, EvidencePeak peak)
    {
        if (finding.Fault == Fault.Looseness)
            return IsHalfOrder(peak);
        if (!finding.InEnvelope)
            return false;
        double harmonic = peak.Order / finding.Peaks[0].Order;
        return Math.Abs(harmonic - Math.Round(harmonic)) <= BearingShare;
    }

    private bool IsHalfOrder(EvidencePeak peak) => Math.Abs(peak.Order % 1 - 0.5) <= channel.Spectrum.Step;

    private bool IsAt(EvidencePeak peak, double hz) =>
        Math.Abs(peak.Hz - hz) <= LineShare * hz + channel.Spectrum.Step * channel.Spectrum.ShaftHz;

    private Finding Name(EvidencePeak peak)
    {
        string seen =
            $"There is a peak of {PatternChannel.Velocity(peak.Amplitude)} at {Prose.Number(peak.Hz)} Hz, "
            + $"which is {Prose.Number(peak.Order)}X.";
        if (parts.PossibleLineHz.Any(lineHz => IsAt(peak, 2 * lineHz)))
            return channel.Finding(Fault.Electrical, $"{seen} That is twice the line frequency.", peak);
        if (parts.PossibleLineHz.Any(lineHz => IsAt(peak, lineHz)))
        {
            return channel.Finding(Fault.Foreign, $"{seen} That is the line frequency.", peak) with
            {
                HasRival = true,
                Check =
                    "It may be hum in the sensor's cable. Check the cable's screen and earth, "
                    + "and measure with the machine stopped.",
            };
        }

        if (IsHalfOrder(peak))
        {
            return channel.Finding(Fault.Subsynchronous, $"{seen} It repeats every second turn.", peak) with
            {
                HasRival = true,
                Check =
                    "Check the speed first: a pickup that sees two marks a turn gives this. "
                    + "On a four-stroke engine it is normal. Otherwise look for a rub or a loose part.",
            };
        }

        if (peak.Order < HighestSubsynchronous)
        {
            string whirl = peak.Order is >= LowestWhirl and <= HighestWhirl
                ? $" Oil whirl lies at {LowestWhirl} to {HighestWhirl}X."
                : "";
            return channel.Finding(Fault.Subsynchronous, seen + whirl, peak);
        }

        return channel.Finding(Fault.Foreign, $"{seen} That is not a whole order.{NearBearing(peak)}", peak);
    }

    private string NearBearing(EvidencePeak peak)
    {
        IEnumerable<double> races = parts.Bearings.SelectMany(bearing => new[] { bearing.Outer, bearing.Inner });
        return races.Any(order => Math.Abs(peak.Order / order - 1) <= BearingShare)
            ? " It is near the order of a bearing's race, so check that bearing too."
            : "";
    }
}
