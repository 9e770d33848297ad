using RotorDaq.Acquisition.Files.Arrays;
using RotorDaq.Acquisition.Files.Text;
using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files.Tdms;

/// <summary>NI's TDMS, as LabVIEW and DAQmx write it. Each channel of numbers is a signal.</summary>
internal static class TdmsFile
{
    public static bool Recognises(ReadOnlySpan<byte> head) => head.StartsWith("TDSm"u8);

    public static StoredContents Read(FileStream file)
    {
        var segments = new TdmsSegments(new FieldReader(file));
        segments.ReadAll();
        List<StoredSignal> signals = [];
        List<string> unread = [];
        foreach (TdmsObject channel in segments.Objects.Where(known => known.Names.Length == 2))
        {
            TdmsScale scale = TdmsScale.Read(WithHolders(channel, segments.Objects));
            if ((scale.Fault ?? FaultOf(channel)) is { } fault)
                unread.Add($"'{Prose.Excerpt(channel.FullName)}' ({fault})");
            else if (channel.Length > 0)
                signals.Add(Describe(channel, scale));
        }

        StoredContents.RequireFew(signals.Count);
        return new StoredContents("NI TDMS", signals)
        {
            Numbers = [.. segments.Objects.SelectMany(NumbersOf)],
            Unread = unread,
            CutShort = segments.CutShort,
            WrittenInPieces = true,
        };
    }

    private static IEnumerable<TdmsObject> WithHolders(TdmsObject channel, List<TdmsObject> all) =>
        all.Where(other => channel.Names.AsSpan().StartsWith(other.Names))
            .OrderByDescending(other => other.Names.Length);

    private static IEnumerable<NamedNumber> NumbersOf(TdmsObject holder) =>
        holder
            .Properties.Where(property => property.Value is double)
            .Select(property => new NamedNumber([.. holder.Names, property.Key], (double)property.Value));

    /// <summary>Null for a signal, and for a channel that is too short to be missed.</summary>
    private static string? FaultOf(TdmsObject channel)
    {
        if (channel.Text("wf_xunit_string") is { } unit && TimeUnits.Seconds(unit) is null && !CountsSamples(unit))
            return $"it runs over {Prose.Excerpt(unit)}, not over time";
        if (channel.Index is not { Count: >= SignalSet.FewestSamples } index || channel.Length > 0)
            return null;
        return index.Type is null ? "not one real number a sample" : "no sample was written";
    }

    private static bool CountsSamples(string unit) => unit.StartsWith("sample", StringComparison.OrdinalIgnoreCase);

    private static StoredSignal Describe(TdmsObject channel, TdmsScale scale)
    {
        DaqmxPlace? daqmx = channel.Index?.Daqmx;
        bool isCounts =
            daqmx is not null && scale.Polynomials.Count == 0 && channel.Text("NI_Scaling_Status") == "unscaled";
        string? unit = isCounts ? null : channel.Text("unit_string") ?? channel.Text("NI_UnitDescription");
        Func<double, double>? convert = scale.Polynomials.Count > 0 ? scale.Apply : null;
        if (daqmx?.Bit is { } bit)
            convert = word => (long)word >> bit & 1;
        return new StoredSignal(channel.Names, channel.FullName, new InputInfo(channel.Names[1], unit), channel.Runs)
        {
            Scale = convert,
            Rate = RateOf(channel),
            Start = channel.Start,
            Breaks = channel.Breaks,
        };
    }

    /// <summary>LabVIEW writes a step of exactly 1 for a waveform that was never given one.</summary>
    private static double? RateOf(TdmsObject channel)
    {
        double? seconds = TimeUnits.Seconds(channel.Text("wf_xunit_string") ?? "s");
        double? step = channel.Number("wf_increment") * seconds;
        return step is > 0 and not 1 ? 1 / step : null;
    }
}
