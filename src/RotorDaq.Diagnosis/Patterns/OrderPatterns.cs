using RotorDaq.Core;
using RotorDaq.Diagnosis.Findings;
using RotorDaq.Diagnosis.Parts;

namespace RotorDaq.Diagnosis.Patterns;

/// <summary>The faults that show at whole and half orders of the shaft.</summary>
internal sealed class OrderPatterns(PatternChannel channel, MachineParts parts)
{
    /// <summary>A first order dominates from this share of the overall RMS.</summary>
    private const double DominantShare = 0.8;

    /// <summary>Orders 2 and 3 together are "near" the first from this share of it.</summary>
    private const double MisalignedShare = 0.6;

    /// <summary>An axial first order is strong from this share of the radial one.</summary>
    private const double AxialShare = 0.7;

    /// <summary>A harmonic belongs to a row from this share of the largest.</summary>
    private const double RowShare = 0.15;

    /// <summary>A row is long with so many harmonics above the second. Half orders count as one.</summary>
    private const int LongRow = 4;

    private const int RowOrders = 10;

    /// <summary>A lone order above this is more often a gear's than a fan's or a pump's.</summary>
    private const int MostUsualBlades = 16;

    private readonly VelocitySpectrum spectrum = channel.Spectrum;

    public List<Finding> Find()
    {
        Finding?[] passing =
        [
            Passing(Fault.BladePass, parts.Blades, "blades"),
            Passing(Fault.GearMesh, parts.GearTeeth, "teeth"),
        ];

        if (channel.IsInZoneA)
            return [.. passing.OfType<Finding>()];

        Finding? loose = Looseness();
        Finding? misaligned = loose is null ? Misalignment() : null;
        Finding?[] all =
        [
            Unbalance(otherCause: (loose ?? misaligned) is not null),
            loose,
            misaligned,
            .. passing,
            loose is null ? LoneOrder() : null,
        ];
        return [.. all.OfType<Finding>()];
    }

    /// <summary>A harmonic, unless the blades or the teeth explain it.</summary>
    private EvidencePeak OwnHarmonic(int order)
    {
        EvidencePeak peak = spectrum.At(order);
        bool isBlades = order % parts.Blades == 0;
        bool isTeeth = order > 2 && new[] { order - 1, order, order + 1 }.Any(near => near % parts.GearTeeth == 0);
        return isBlades || isTeeth ? peak with { Amplitude = 0 } : peak;
    }

    /// <summary>Looseness and misalignment raise the first order too, so beside them it must dominate.</summary>
    private Finding? Unbalance(bool otherCause)
    {
        EvidencePeak first = spectrum.At(1);
        bool dominates = first.Amplitude >= DominantShare * spectrum.Overall;
        if (channel.IsAxial || !channel.Matters(first) || (otherCause && !dominates))
            return null;
        string phase = channel.PhaseIsSteady ? ", with a steady phase" : "";
        Finding finding = channel.Finding(
            Fault.Unbalance,
            $"1X, once a turn, is {PatternChannel.Velocity(first.Amplitude)}{phase}.",
            first
        );
        bool agrees = dominates && channel.PhaseIsSteady && finding.Weight >= Ranking.ClearWeight;
        return agrees ? finding with { Confidence = Confidence.Likely } : finding;
    }

    private Finding? Looseness()
    {
        EvidencePeak[] harmonics = [.. Enumerable.Range(1, RowOrders).Select(OwnHarmonic)];
        double least = RowShare * harmonics.Max(peak => peak.Amplitude);
        EvidencePeak[] row = [.. harmonics.Skip(1).Where(peak => peak.Amplitude > least)];
        EvidencePeak[] halves =
        [
            .. Enumerable.Range(0, RowOrders).Select(i => spectrum.At(i + 0.5)).Where(peak => peak.Amplitude > least),
        ];
        int length = row.Count(peak => peak.Order > 2) + Math.Min(halves.Length, 1);
        if (length < LongRow || !channel.Matters([.. row, .. halves]))
            return null;
        string withHalves = halves.Length > 0 ? $", and {Prose.Count(halves.Length, "half order")}" : "";
        return channel.Finding(
            Fault.Looseness,
            $"There is a series of {row.Length} harmonics, up to {row[^1].Order}X{withHalves}. "
                + $"Together they are {PatternChannel.Velocity(PatternChannel.Rms([.. row, .. halves]))}.",
            [.. row, .. halves]
        );
    }

    private Finding? Misalignment()
    {
        EvidencePeak first = spectrum.At(1);
        EvidencePeak second = OwnHarmonic(2);
        EvidencePeak third = OwnHarmonic(3);
        bool nearFirst = PatternChannel.Rms([second, third]) >= MisalignedShare * first.Amplitude;
        if (nearFirst && channel.Matters(second, third) && second.Amplitude >= RowShare * third.Amplitude)
        {
            Finding finding = channel.Finding(
                Fault.Misalignment,
                $"2X is {PatternChannel.Velocity(second.Amplitude)} and 3X is "
                    + $"{PatternChannel.Velocity(third.Amplitude)}, against "
                    + $"{PatternChannel.Velocity(first.Amplitude)} at 1X.",
                second,
                third
            );
            return WithElectricalDoubt(finding);
        }

        if (channel.RadialFirstOrder is { } radial && channel.Matters(first) && first.Amplitude >= AxialShare * radial)
        {
            return channel.Finding(
                Fault.Misalignment,
                $"1X along the shaft is {PatternChannel.Velocity(first.Amplitude)}, against "
                    + $"{PatternChannel.Velocity(radial)} across it. "
                    + "Unbalance of an overhung rotor can do that too.",
                first
            );
        }

        return null;
    }

    private bool MayBeElectrical(int order) =>
        parts.PossibleLineHz.Any(lineHz => !spectrum.Resolves(2 * lineHz / spectrum.ShaftHz, order));

    /// <summary>On a two-pole motor, twice the line frequency lies a slip above 2X.</summary>
    private Finding WithElectricalDoubt(Finding finding)
    {
        if (!MayBeElectrical(order: 2))
            return finding;
        return finding with
        {
            HasRival = true,
            Evidence = $"{finding.Evidence} Twice the line frequency is too near to 2X to be told from it.",
            Check =
                $"First switch the motor off while you measure: if 2X goes at once, it is electrical. " + finding.Check,
        };
    }

    private Finding? Passing(Fault fault, int? count, string things)
    {
        if (count is not { } order)
            return null;
        EvidencePeak twice = spectrum.At(2 * order);
        bool twiceIsMesh = fault == Fault.BladePass && 2 * order == parts.GearTeeth;
        EvidencePeak[] own = twiceIsMesh ? [spectrum.At(order)] : [spectrum.At(order), twice];
        EvidencePeak[] sidebands = order > 3 ? [spectrum.At(order - 1), spectrum.At(order + 1)] : [];
        if (!channel.Matters(own))
            return null;
        bool modulated = sidebands.Any(peak => peak.Amplitude > RowShare * own[0].Amplitude);
        return channel.Finding(
            fault,
            $"The {order} {things} pass at {Prose.Number(own[0].Hz)} Hz. That and twice that are "
                + $"{PatternChannel.Velocity(PatternChannel.Rms(own))}"
                + (modulated ? ", with sidebands at the running speed." : "."),
            [.. own.Select(peak => peak with { ExpectedOrder = peak.Order }), .. modulated ? sidebands : []]
        );
    }

    /// <summary>A strong high order that the description does not explain.</summary>
    private Finding? LoneOrder()
    {
        int highest = Math.Max(3, (int)(VelocitySpectrum.BandTopHz / spectrum.ShaftHz));
        EvidencePeak peak = Enumerable.Range(3, highest - 2).Select(OwnHarmonic).MaxBy(each => each.Amplitude)!;
        bool isThirdOfRow = peak.Order == 3 && spectrum.At(2).Amplitude >= RowShare * peak.Amplitude;
        if (!channel.Matters(peak) || isThirdOfRow)
            return null;
        if (MayBeElectrical((int)peak.Order))
        {
            string evidence =
                $"{peak.Order}X is {PatternChannel.Velocity(peak.Amplitude)}. "
                + "Twice the line frequency is too near to be told from it, and the description has no part of that order.";
            return channel.Finding(Fault.Electrical, evidence, peak) with { HasRival = true };
        }

        bool blades = peak.Order <= MostUsualBlades;
        Finding finding = channel.Finding(
            blades ? Fault.BladePass : Fault.GearMesh,
            $"{peak.Order}X is {PatternChannel.Velocity(peak.Amplitude)}, so something passes {peak.Order} times a "
                + "turn. The machine's description has no such part.",
            peak
        );
        return finding with
        {
            HasRival = true,
            Check = $"Count the blades, vanes and teeth. If there are {peak.Order}: {finding.Check}",
        };
    }
}
