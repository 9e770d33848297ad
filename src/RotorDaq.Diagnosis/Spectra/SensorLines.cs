using System.Numerics.Tensors;
using RotorDaq.Signals.Channels;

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

    private readonly Fourier fourier;
    private readonly float[] re;
    private readonly float[] im;

    /// <param name="scale">Multiplies the samples.</param>
    public SensorLines(ReadOnlySpan<float> samples, double rate, double scale, Fourier fourier)
    {
        this.fourier = fourier;
        Span<float> padded = fourier.Workspace(Fourier.SizeFor(samples.Length)).Real.Span;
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
        (re, im) = fourier.Forward(padded);
    }

    public double Rate { get; }

    public double Seconds { get; }

    public double StepHz { get; }

    /// <summary>
    /// A gain for each line that levels the background and cuts tones down to it. What is left is the hits: they
    /// spread over many lines, while gears, shafts and drives put their power into a few.
    /// </summary>
    public float[] WhiteningGains()
    {
        float[] sizes = Sizes(re, im);
        float[] gains = Floor.Of(sizes, FloorLines);
        TensorPrimitives.Divide(sizes, TallestWhitenedLine, sizes);
        TensorPrimitives.Max(gains, sizes, gains);
        TensorPrimitives.Reciprocal<float>(gains, gains);
        return gains;
    }

    /// <summary>A gain for each line that differentiates so many times, and scales.</summary>
    public float[] DerivativeGains(int derivatives, double scale)
    {
        float[] gains = new float[re.Length];
        for (int line = 0; line < gains.Length; line++)
            gains[line] = (float)(scale * Channel.Derived(Math.Tau * line * StepHz, derivatives));
        return gains;
    }

    /// <summary>The signal up to a frequency, sampled finely enough to be interpolated.</summary>
    public Trace LowBand(double topHz)
    {
        const int SamplesPerCycle = 5;
        var band = new Band(0, topHz);
        (Memory<float> real, _, double rate) = Analytic(band, gains: null, SamplesPerCycle * topHz);
        return new Trace(real.ToArray(), rate);
    }

    /// <summary>The size of a band's analytic signal, sampled at no less than a rate.</summary>
    public Trace Envelope(Band band, float[]? gains, double leastRate)
    {
        (Memory<float> real, Memory<float> imaginary, double rate) = Analytic(band, gains, leastRate);
        return new Trace(Sizes(real.Span, imaginary.Span), rate);
    }

    /// <summary>The part of a trace of this record that was not faded.</summary>
    public static ReadOnlySpan<float> Unfaded(Trace trace)
    {
        int faded = (int)(FadedShare * trace.Values.Length);
        return trace.Values.AsSpan(faded..^faded);
    }

    private static float[] Sizes(ReadOnlySpan<float> real, ReadOnlySpan<float> imaginary)
    {
        float[] sizes = GC.AllocateUninitializedArray<float>(real.Length);
        TensorPrimitives.Multiply(real, real, sizes);
        TensorPrimitives.MultiplyAdd(imaginary, imaginary, sizes, sizes);
        TensorPrimitives.Sqrt(sizes, sizes);
        return sizes;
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
    private (Memory<float> Real, Memory<float> Imaginary, double Rate) Analytic(
        Band band,
        float[]? gains,
        double leastRate
    )
    {
        int first = (int)Math.Round(band.LowHz / StepHz);
        int end = Math.Min((int)Math.Round(band.HighHz / StepHz), re.Length - 1);
        int size = Fourier.SizeFor(Math.Max(end - first, leastRate / StepHz));
        (Memory<float> workRe, Memory<float> workIm) = fourier.Workspace(size);
        Span<float> real = workRe.Span;
        Span<float> imaginary = workIm.Span;
        if (end > first)
        {
            re.AsSpan(first..end).CopyTo(real);
            im.AsSpan(first..end).CopyTo(imaginary);
        }

        if (end > first && gains is not null)
        {
            TensorPrimitives.Multiply(real[..(end - first)], gains.AsSpan(first..end), real);
            TensorPrimitives.Multiply(imaginary[..(end - first)], gains.AsSpan(first..end), imaginary);
        }

        fourier.Inverse(real, imaginary);
        double rate = size * StepHz;
        int filled = Math.Min(size, (int)(Seconds * rate));
        return (workRe[..filled], workIm[..filled], rate);
    }
}

internal sealed record Band(double LowHz, double HighHz);
