using System.Collections.Concurrent;
using System.Numerics;
using System.Numerics.Tensors;
using RotorDaq.Signals.Channels;

namespace RotorDaq.Signals.Levels;

/// <summary>
/// Welch's average, at a resolution of about 0.5 Hz. The segments begin a third of their length apart: the squares of
/// their Hann windows then add up to a constant, so a knock counts the same wherever it falls.
/// </summary>
/// <remarks>For the method, see SciPy's documentation of <c>scipy.signal.welch</c>.</remarks>
internal sealed class SpectrumAverager
{
    /// <summary>A segment lasts at least this long, and is then rounded up to a power of two.</summary>
    private const double SegmentSeconds = 1.3;
    private const int SmallestSize = 64;
    private const int LargestSize = 1 << 17;

    /// <summary>A stretch of fewer samples than this gives no spectrum.</summary>
    private const int ShortestStretch = 8;

    /// <summary>A Hann window's noise bandwidth, in lines.</summary>
    private const double HannNoiseLines = 1.5;

    private static readonly ConcurrentDictionary<(double Rate, int Size), ConcurrentStack<SpectrumAverager>> Idle = [];

    private readonly double rate;
    private readonly PowerTransform fft;
    private readonly float[] segment;
    private readonly double[] power;
    private readonly Dictionary<int, double[]> bandGains = [];
    private readonly float[] window;
    private int windowLength;
    private int lines;
    private int filled;
    private int segments;

    /// <summary>The length of the segments averaged: less than a whole one while no stretch was that long.</summary>
    private int length;

    public SpectrumAverager(double rate)
        : this(rate, SizeFor(rate)) { }

    private SpectrumAverager(double rate, int size)
    {
        this.rate = rate;
        fft = new PowerTransform(size);
        segment = new float[size];
        window = new float[size];
        power = new double[size / 2];
        lines = size / 2;
    }

    public static int SizeFor(double rate) =>
        (int)BitOperations.RoundUpToPowerOf2((uint)Math.Clamp(SegmentSeconds * rate, SmallestSize, LargestSize));

    /// <summary>How many samples apart segments of this size begin.</summary>
    public static int HopFor(int size) => size / 3;

    /// <summary>
    /// The spectrum of one stretch. All machines share a few averagers, which then stay in the cache.
    /// </summary>
    public static Spectrum? Of(ReadOnlySpan<float> samples, double rate, Channel channel)
    {
        SpectrumAverager averager = BorrowWith(samples, rate, SizeFor(rate), highestHz: double.PositiveInfinity);
        Spectrum? spectrum = averager.ToSpectrum(channel, Spectrum.LowestHz);
        averager.GiveBack();
        return spectrum;
    }

    /// <summary>The same for its power in the severity band, which needs fewer lines.</summary>
    public static BandPowers? BandsOf(ReadOnlySpan<float> samples, double rate, Channel channel) =>
        BandsOf(samples, rate, SizeFor(rate), channel);

    /// <summary>The same for exactly one segment, whose length is a power of two.</summary>
    public static BandPowers? BandsOfSegment(ReadOnlySpan<float> segment, double rate, Channel channel) =>
        BandsOf(segment, rate, segment.Length, channel);

    public void Add(ReadOnlySpan<float> samples)
    {
        while (!samples.IsEmpty)
        {
            int taken = Math.Min(samples.Length, segment.Length - filled);
            samples[..taken].CopyTo(segment.AsSpan(filled));
            samples = samples[taken..];
            filled += taken;
            if (filled < segment.Length)
                return;
            Transform(segment);
            filled -= HopFor(segment.Length);
            segment.AsSpan(HopFor(segment.Length)).CopyTo(segment);
        }
    }

    /// <summary>
    /// Ends an unbroken stretch. The longest short one stands in until a whole segment has been seen.
    /// </summary>
    public void Break()
    {
        TakeShortStretch();
        filled = 0;
    }

    /// <summary>Takes in another's segments, unless its own are longer.</summary>
    public void Include(SpectrumAverager? other)
    {
        Break();
        other?.Break();
        if (other is null || other.length < length)
            return;
        for (int line = 0; line < power.Length; line++)
            power[line] = other.power[line] + (other.length == length ? power[line] : 0);
        segments = other.segments + (other.length == length ? segments : 0);
        length = other.length;
    }

    /// <param name="lowestHz">
    /// Lines below this are left at zero on an integrated channel, where drift would swamp them.
    /// </param>
    public Spectrum? ToSpectrum(Channel channel, double lowestHz)
    {
        TakeShortStretch();
        if (segments == 0)
            return null;
        double step = rate / segment.Length;
        double[] amplitudes = new double[lines];
        int firstLine = channel.Integrations > 0 ? Math.Max(1, (int)Math.Ceiling(lowestHz / step)) : 1;

        // Under a Hann window, a sine of amplitude A gives |X| = A·length/4.
        for (int line = firstLine; line < amplitudes.Length; line++)
            amplitudes[line] = Math.Sqrt(power[line] / segments) * 4 / length * channel.GainAt(Math.Tau * line * step);
        return new Spectrum(step, amplitudes, HannNoiseLines * segment.Length / length);
    }

    public BandPowers? ToBands(Channel channel)
    {
        TakeShortStretch();
        return segments == 0 ? null : BandPowers.Of(channel, MeanSquare);
    }

    private static BandPowers? BandsOf(ReadOnlySpan<float> samples, double rate, int size, Channel channel)
    {
        SpectrumAverager averager = BorrowWith(samples, rate, size, Spectrum.BandTopHz);
        BandPowers? bands = averager.ToBands(channel);
        averager.GiveBack();
        return bands;
    }

    /// <summary>A shared averager that has taken only these samples.</summary>
    private static SpectrumAverager BorrowWith(ReadOnlySpan<float> samples, double rate, int size, double highestHz)
    {
        ConcurrentStack<SpectrumAverager> idle = Idle.GetOrAdd((rate, size), _ => []);
        SpectrumAverager averager = idle.TryPop(out SpectrumAverager? used) ? used : new SpectrumAverager(rate, size);
        averager.filled = 0;
        averager.segments = 0;
        averager.length = 0;
        averager.lines = (int)Math.Min(averager.power.Length, highestHz * averager.segment.Length / rate + 1);
        if (samples.Length == averager.segment.Length)
            averager.Transform(samples);
        else
            averager.Add(samples);
        return averager;
    }

    private void GiveBack()
    {
        ConcurrentStack<SpectrumAverager> idle = Idle[(rate, segment.Length)];
        if (idle.Count < 2 * Environment.ProcessorCount)
            idle.Push(this);
    }

    /// <inheritdoc cref="MeanSquareIn"/>
    private double MeanSquare(double fromHz, double toHz, int derivatives)
    {
        double step = rate / segment.Length;
        int end = (int)Math.Min(lines, Math.Ceiling(toHz / step));
        int first = Math.Min(end, (int)Math.Ceiling(fromHz / step));
        double sum = TensorPrimitives.Dot<double>(power.AsSpan(first..end), BandGains(derivatives).AsSpan(first..end));

        // By Parseval's theorem, with the lines of negative frequency, under a window whose mean square is 3/8.
        return 2 * sum / segments / (3.0 / 8 * length * segment.Length);
    }

    /// <summary>For each line of the severity band, what so many derivatives do to its power.</summary>
    private double[] BandGains(int derivatives)
    {
        if (bandGains.TryGetValue(derivatives, out double[]? gains))
            return gains;
        double step = rate / segment.Length;
        gains = new double[(int)Math.Min(power.Length, Spectrum.BandTopHz / step + 2)];
        for (int line = 1; line < gains.Length; line++)
            gains[line] = Math.Pow(Channel.Derived(Math.Tau * step * line, derivatives), 2);
        bandGains[derivatives] = gains;
        return gains;
    }

    private void TakeShortStretch()
    {
        if (filled > length && filled >= ShortestStretch)
            Transform(segment.AsSpan(0, filled));
    }

    private void Transform(ReadOnlySpan<float> samples)
    {
        if (samples.Length != length)
        {
            length = samples.Length;
            segments = 0;
            Array.Clear(power, 0, lines);
        }

        if (windowLength != length)
            MakeHann();

        // The first sample comes off before the windowed mean, to keep a large offset out of the float sum.
        using var room = new Scratch(segment.Length);
        Span<float> work = room.Floats;
        Span<float> x = work[..length];
        TensorPrimitives.Subtract(samples, samples[0], x);
        ReadOnlySpan<float> hann = window.AsSpan(0, length);
        TensorPrimitives.AddMultiply(x, -TensorPrimitives.Dot(x, hann) * 2 / length, hann, x);
        work[length..].Clear();
        fft.AddPower(work, power.AsSpan(0, lines));
        segments++;
    }

    /// <summary>
    /// After a gap each stretch has another length, so the cosines come from turning a phasor, which is quick.
    /// </summary>
    private void MakeHann()
    {
        Complex step = Complex.FromPolarCoordinates(1, Math.Tau / length);
        Complex phasor = Complex.FromPolarCoordinates(1, Math.PI / length);
        for (int i = 0; i < (length + 1) / 2; i++, phasor *= step)
        {
            window[i] = (float)(0.5 - 0.5 * phasor.Real);
            window[length - 1 - i] = window[i];
        }

        windowLength = length;
    }
}
