using RotorDaq.Core;
using RotorDaq.Diagnosis.Findings;
using RotorDaq.Diagnosis.Parts;
using RotorDaq.Diagnosis.Spectra;

namespace RotorDaq.Diagnosis.Bearings;

/// <summary>Puts one channel's hits into words.</summary>
internal sealed class HitFindings(string channel, MachineParts parts, double shaftHz)
{
    // Most bearings' races have orders between these.
    private const double LowestRaceOrder = 2.5;
    private const double HighestRaceOrder = 12;

    /// <summary>A damaged bearing stops a machine sooner than a pattern at the top of zone C does.</summary>
    private const double ClearBearingWeight = 3;
    private const double OtherWeight = 1;

    public Finding Of(Hits hits, OrderSpectrum spectrum, Band band)
    {
        Row row = hits.Row;
        Fault fault = FaultOf(hits);
        string evidence =
            $"Hits come {Prose.Number(row.Order)} times a turn ({Prose.Number(row.Order * shaftHz)} Hz), in the band "
            + $"from {band.LowHz:0} to {band.HighHz:0} Hz. Their peaks stand {Prose.Number(Math.Sqrt(row.Score), 2)} "
            + $"times above the background. {Expectation(hits, fault)}";
        return new Finding
        {
            Fault = fault,
            Confidence = hits.AreClear ? Confidence.Likely : Confidence.Possible,
            Channel = channel,
            Evidence = evidence,
            Check = FaultWords.Check(fault),
            InEnvelope = true,
            IsDamage = hits.AreDamage,
            Peaks = [.. Enumerable.Range(1, RowSearch.Harmonics).Select(harmonic => Peak(hits, harmonic, spectrum))],

            // The score breaks ties, so that the channel nearest to the fault is named.
            Weight = (hits.AreDamage ? ClearBearingWeight : OtherWeight) - 1 / Math.Sqrt(row.Score),
        };
    }

    public static string NameOf(BearingPart part) =>
        part switch
        {
            BearingPart.Outer => "outer race",
            BearingPart.Inner => "inner race",
            BearingPart.Element => "ball or roller",
            _ => "cage",
        };

    private Fault FaultOf(Hits hits)
    {
        if (hits.Suspect is { } suspect)
        {
            return suspect.Part switch
            {
                BearingPart.Outer => Fault.BearingOuter,
                BearingPart.Inner => Fault.BearingInner,
                BearingPart.Element => Fault.BearingElement,
                _ => Fault.BearingCage,
            };
        }

        bool suggestsBearing = hits.Row.Order is >= LowestRaceOrder and <= HighestRaceOrder && !FollowsShaft(hits);
        return parts.Bearings.Count == 0 && suggestsBearing ? Fault.Bearing : Fault.Impacts;
    }

    private static bool FollowsShaft(Hits hits) => double.IsInteger(hits.Row.Order);

    private string Expectation(Hits hits, Fault fault)
    {
        if (hits.Suspect is { } suspect)
        {
            IEnumerable<string> alike = parts
                .Bearings.Where(other => Math.Abs(other[suspect.Part] / hits.Row.Order - 1) <= HitFinder.Slip)
                .Union([suspect.Bearing])
                .Select(bearing => bearing.Name);
            string which = parts.Bearings.Count == 1 ? "the bearing" : $"bearing {Prose.List(alike, "or")}";
            string orElement = suspect.Part == BearingPart.Cage ? " A damaged ball or roller can give that too." : "";
            return $"A damaged {NameOf(suspect.Part)} of {which} gives {Prose.Number(suspect.Order)}.{orElement}";
        }

        if (FollowsShaft(hits))
            return "They are synchronous with the shaft, and a bearing's hits are not.";
        if (fault == Fault.Bearing)
            return "That is not a whole number, which is usual for a rolling bearing.";
        return parts.Bearings.Count == 0
            ? "They are not synchronous with the shaft."
            : "That fits no listed bearing. It may be a bearing that is not listed, or another shaft.";
    }

    private EvidencePeak Peak(Hits hits, int harmonic, OrderSpectrum spectrum)
    {
        double order = harmonic * hits.Row.Order;
        return new EvidencePeak(order, order * shaftHz, spectrum.AmplitudeAt(order) / spectrum.Mean)
        {
            ExpectedOrder = harmonic * hits.Suspect?.Order,
        };
    }
}
