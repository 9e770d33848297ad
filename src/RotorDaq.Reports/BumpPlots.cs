using System.Numerics;
using System.Numerics.Tensors;
using System.Xml.Linq;
using RotorDaq.Core;
using RotorDaq.Diagnosis.Resonances;
using RotorDaq.Reports.Plots;
using RotorDaq.Signals;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Levels;

namespace RotorDaq.Reports;

/// <summary>A bump test as SVG: the waveform with its blows, and the ringing's spectrum with its modes.</summary>
internal static class BumpPlots
{
    private const double WaveformHeight = 300;
    private const int WaveformColumns = 700;
    private const int SpectrumPoints = 700;
    private const int SmallestTransform = 1024;
    private const int LargestTransform = 1 << 20;

    /// <summary>The spectrum reaches this many times past the outermost frequency that is marked.</summary>
    private const double Beyond = 2.5;
    private const double LowestShare = 1e-4;

    public static string Plot(string title, SampleClip clip, IReadOnlyList<Channel> channels, BumpReading reading)
    {
        Channel[] used = [.. channels.Where(channel => reading.Channels.Contains(channel.Name))];
        return Svg.Sheet(title, [Waveform(clip, used, reading), Spectrum(clip, used, reading)]);
    }

    private static XElement Waveform(SampleClip clip, Channel[] channels, BumpReading reading)
    {
        string units = string.Join(", ", channels.Select(channel => channel.Sensed.Unit ?? "uncalibrated").Distinct());
        var chart = new Chart("Waveform minus its mean, with the blows found", "Time (s)", units);
        int width = Math.Max(1, clip.Length / WaveformColumns);
        foreach ((int c, Channel channel) in channels.Index())
        {
            ReadOnlySpan<float> samples = clip[channel.Input];
            double mean = TensorPrimitives.Average(samples);
            List<(double, double)> points = [];
            for (int first = 0; first + width <= samples.Length; first += width)
            {
                ReadOnlySpan<float> column = samples.Slice(first, width);
                int low = TensorPrimitives.IndexOfMin(column);
                int high = TensorPrimitives.IndexOfMax(column);
                foreach (int i in (int[])[Math.Min(low, high), Math.Max(low, high)])
                    points.Add(((first + i) / clip.Rate, (column[i] - mean) * channel.Sensed.Scale));
            }

            chart.Line(channel.Name, points, c);
        }

        foreach ((int i, Blow blow) in reading.Blows.Index())
            chart.Rule(blow.Seconds, $"{i + 1}{Remark(blow)}");
        return chart.ToPanel(Svg.FullWidth, WaveformHeight);
    }

    private static string Remark(Blow blow) =>
        blow switch
        {
            { Used: false } => " not used",
            { Clipped: true } => " clipped",
            { DoubleHit: true } => " double",
            _ => "",
        };

    private static XElement Spectrum(SampleClip clip, Channel[] channels, BumpReading reading)
    {
        List<double> marked = [.. reading.Modes.Select(mode => mode.Hz), .. reading.LeftOut.Select(peak => peak.Hz)];
        if (reading.Rpm is { } speed)
            marked.AddRange(speed / 60, speed / 30);
        double top = Math.Min(reading.HighestHz, Beyond * marked.DefaultIfEmpty(reading.HighestHz).Max());
        double bottom = Math.Min(top / 10, marked.DefaultIfEmpty(top / 100).Min() / Beyond);
        var chart = new Chart(
            "Spectrum of the ringing",
            "Frequency (Hz)",
            "Share of the largest peak",
            logY: true,
            logX: true
        );
        chart.X.Minimum = bottom;
        chart.X.Maximum = top;
        chart.Y.Maximum = 3;
        chart.ShowLegend = true;
        Dictionary<string, (double X, double Y)[]> curves = [];
        foreach ((int c, Channel channel) in channels.Index())
        {
            curves[channel.Name] = Curve(clip, channel, reading.Blows, bottom, top);
            chart.Line(channel.Name, curves[channel.Name], c);
        }

        (double X, double Y) On(string channel, double hz) =>
            (hz, curves[channel].MinBy(point => Math.Abs(point.X - hz)).Y);
        if (reading.Modes.Count > 0)
            chart.Dots("modes", reading.Modes.Select(mode => On(mode.Channel, mode.Hz)), ColourIndex.Black, size: 4);
        if (reading.LeftOut.Count > 0)
            chart.Dots(
                "left out",
                reading.LeftOut.Select(peak => On(channels[0].Name, peak.Hz)),
                ColourIndex.Pink,
                size: 4
            );
        foreach (BumpMode mode in reading.Modes)
            chart.Note(mode.Hz, On(mode.Channel, mode.Hz).Y, $"{Prose.Number(mode.Hz)} Hz");
        if (reading.Rpm is { } rpm)
        {
            double floor = curves.Values.Min(curve => curve.Min(point => point.Y));
            chart.Line(
                $"within {Prose.Percent(BumpTest.NearShare)} of {rpm:0} rpm",
                [((1 - BumpTest.NearShare) * rpm / 60, floor), ((1 + BumpTest.NearShare) * rpm / 60, floor)],
                ColourIndex.Orange,
                markers: true
            );
            chart.Rule(rpm / 60, "1X");
            chart.Rule(rpm / 30, "2X");
        }

        return chart.ToPanel(Svg.FullWidth);
    }

    /// <summary>The power of all blows, at frequencies that are evenly spaced on a logarithmic axis.</summary>
    private static (double X, double Y)[] Curve(
        SampleClip clip,
        Channel channel,
        IReadOnlyList<Blow> blows,
        double bottom,
        double top
    )
    {
        double longest = blows.Max(blow => blow.FittedTo - blow.FittedFrom) * clip.Rate;
        int size = (int)
            BitOperations.RoundUpToPowerOf2((uint)Math.Clamp(4 * longest, SmallestTransform, LargestTransform));
        var transform = new PowerTransform(size);
        var power = new double[size / 2];
        foreach (Blow blow in blows.Where(blow => blow.FittedTo > blow.FittedFrom).Take(BumpTest.MostBlows))
        {
            ReadOnlySpan<float> ringing = clip[channel.Input][
                (int)(blow.FittedFrom * clip.Rate)..(int)(blow.FittedTo * clip.Rate)
            ];
            double mean = ringing.IsEmpty ? 0 : TensorPrimitives.Average(ringing);
            var signal = new float[size];

            // The falling half of a Hann window keeps the start, where the ringing is, and ends without a step.
            for (int n = 0; n < Math.Min(size, ringing.Length); n++)
                signal[n] = (float)((ringing[n] - mean) * (1 + double.CosPi((double)n / ringing.Length)));
            transform.AddPower(signal, power);
        }

        double HzAt(double i) => bottom * Math.Pow(top / bottom, i / SpectrumPoints);
        int LineAt(double i) => Math.Min(power.Length - 1, (int)Math.Round(HzAt(i) * size / clip.Rate));
        double[] peaks =
        [
            .. Enumerable.Range(0, SpectrumPoints + 1).Select(i => power[LineAt(i - 0.5)..(LineAt(i + 0.5) + 1)].Max()),
        ];
        double largest = Math.Max(peaks.Max(), double.Epsilon);
        return [.. peaks.Select((peak, i) => (HzAt(i), Math.Max(LowestShare, Math.Sqrt(peak / largest))))];
    }
}
