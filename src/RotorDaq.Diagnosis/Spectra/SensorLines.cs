using System.Numerics.Tensors;
using RotorDaq.Signals;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Levels;

namespace RotorDaq.Diagnosis.Spectra;

/// <summary>One channel's whole record as complex lines, from which any band can be taken back into time.</summary>
internal sealed class SensorLines
{
    /// <summary>Each end fades over this share of the record, so that the jump between them rings in no band.</summary>
    private const double FadedShare = 0.02;

    /// <summary>Whitening lets a line stand this far above the background, which keeps most of a row of hits.</summary>
    private const float TallestWhitenedLine = 2;

    /// <summary>The background is taken over this many lines.</summary>
    private const int FloorLines = 256;

    private readonly Workspace workspace;
    private readonly ArraySegment<float> re;
    private readonly ArraySegment<float> im;

    /// <param name="scale">Multiplies the samples.</param>
    public SensorLines(ReadOnlySpan<float> samples, double rate, double scale, Workspace workspace)
    {
        this.workspace = workspace;
        using var room = new Scratch(Fourier.SizeFor(samples.Length));
        Span<float> padded = room.Floats;
        padded[samples.Length..].Clear();
        Rate = rate;
        Seconds = samples.Length / rate;
        StepHz = rate / padded.Length;

        double sum = 0;
        foreach (float sample in samples)
            sum += sample;
        double mean = sum / samples.Length;
        double toAmplitudes = 2 * scale / padded.Length;
        TensorPrimitives.Subtract(samples, (float)mean, padded);
        TensorPrimitives.Multiply(padded, (float)toAmplitudes, padded);
        Fade(padded[..samples.Length]);
        re = workspace.Take(padded.Length / 2 + 1);
        im = workspace.Take(re.Count);
        new RealTransform(padded.Length).Forward(padded, re, im);
    }

    public double Rate { get; }

    public double Seconds { get; }

    public double StepHz { get; }

    /// <summary>
    /// A gain for each line that levels the background and cuts tones down to it. What is left is the hits: they
    /// spread over many lines, while gears, shafts and drives put their power into a few.
    /// </summary>
    public ReadOnlySpan<float> WhiteningGains(Workspace into)
    {
        using var room = new Scratch(re.Count);
        Span<float> sizes = room.Floats;
        FindSizes(re, im, sizes);
        Span<float> gains = into.Take(re.Count);
        Floor.Find(sizes, FloorLines, gains);
        TensorPrimitives.Divide(sizes, TallestWhitenedLine, sizes);
        TensorPrimitives.Max(gains, sizes, gains);
        TensorPrimitives.Reciprocal<float>(gains, gains);
        return gains;
    }

    /// <summary>A gain for each line that differentiates so many times, and scales.</summary>
    public ReadOnlySpan<float> DerivativeGains(int derivatives, double scale, Workspace into)
    {
        Span<float> gains = into.Take(re.Count);
        if (derivatives == 0)
        {
            gains.Fill((float)scale);
            return gains;
        }

        for (int line = 0; line < gains.Length; line++)
            gains[line] = (float)(scale * Channel.Derived(Math.Tau * line * StepHz, derivatives));
        return gains;
    }

    /// <summary>The signal up to a frequency, sampled finely enough to be interpolated.</summary>
    public Trace LowBand(double topHz)
    {
        const int SamplesPerCycle = 5;
        return Analytic(new Band(0, topHz), gains: [], SamplesPerCycle * topHz, (real, _, rate) =>
            new Trace(workspace.Copy(real), rate)
        );
    }

    /// <summary>The size of a band's analytic signal, sampled at no less than a rate.</summary>
    /// <param name="gains">One for each line, or none.</param>
    /// <param name="thinnedRate">The answer is then thinned toward this rate.</param>
    public Trace Envelope(
        Band band,
        ReadOnlySpan<float> gains,
        double leastRate,
        Workspace into,
        double thinnedRate = double.PositiveInfinity
    )
    {
        Trace SizesOf(Span<float> real, Span<float> imaginary, double rate)
        {
            FindSizes(real, imaginary, real);
            return Trace.Thin(real, rate, thinnedRate, into);
        }

        return Analytic(band, gains, leastRate, SizesOf);
    }

    /// <summary>The part of a trace of this record that was not faded.</summary>
    public static ReadOnlySpan<float> Unfaded(Trace trace)
    {
        int faded = (int)(FadedShare * trace.Values.Count);
        return trace.Values.AsSpan(faded..^faded);
    }

    /// <param name="sizes">It may be the real part.</param>
    private static void FindSizes(ReadOnlySpan<float> real, ReadOnlySpan<float> imaginary, Span<float> sizes)
    {
        TensorPrimitives.Multiply(real, real, sizes);
        TensorPrimitives.MultiplyAdd(imaginary, imaginary, sizes, sizes);
        TensorPrimitives.Sqrt(sizes, sizes);
    }

    private static void Fade(Span<float> samples)
    {
        int faded = (int)(FadedShare * samples.Length);
        for (int i = 0; i < faded; i++)
        {
            float gain = 0.5f - 0.5f * float.CosPi((i + 0.5f) / faded);
            samples[i] *= gain;
            samples[^(i + 1)] *= gain;
        }
    }

    /// <summary>The band is moved down to begin at 0 Hz, so that a short transform holds it.</summary>
    /// <param name="keep">Makes a trace of the signal's real part, imaginary part and rate, which are not kept.</param>
    private Trace Analytic(
        Band band,
        ReadOnlySpan<float> gains,
        double leastRate,
        Func<Span<float>, Span<float>, double, Trace> keep
    )
    {
        int first = (int)Math.Round(band.LowHz / StepHz);
        int end = Math.Min((int)Math.Round(band.HighHz / StepHz), re.Count - 1);
        int size = Fourier.SizeFor(Math.Max(end - first, leastRate / StepHz));
        using var room = new Scratch(2 * size + ComplexTransform.PartsApart);
        room.Floats.Clear();
        Span<float> real = room.Floats[..size];
        Span<float> imaginary = room.Floats[^size..];
        if (end > first && gains.IsEmpty)
        {
            re.AsSpan(first..end).CopyTo(real);
            im.AsSpan(first..end).CopyTo(imaginary);
        }
        else if (end > first)
        {
            TensorPrimitives.Multiply(re.AsSpan(first..end), gains[first..end], real);
            TensorPrimitives.Multiply(im.AsSpan(first..end), gains[first..end], imaginary);
        }

        new ComplexTransform(size).Inverse(real, imaginary);
        double rate = size * StepHz;
        int filled = Math.Min(size, (int)(Seconds * rate));
        return keep(real[..filled], imaginary[..filled], rate);
    }
}

internal sealed record Band(double LowHz, double HighHz);
