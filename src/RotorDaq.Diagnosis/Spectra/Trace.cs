namespace RotorDaq.Diagnosis.Spectra;

/// <summary>Evenly spaced values of one signal.</summary>
/// <param name="StartSeconds">The time of the first value.</param>
internal sealed record Trace(ArraySegment<float> Values, double Rate, double StartSeconds = 0)
{
    private const int FewestMeans = 8;

    public double Seconds => Values.Count / Rate;

    /// <summary>The means of short stretches, at no less than a rate.</summary>
    public Trace Thinned(double leastRate, Workspace workspace) =>
        StretchFor(Values.Count, Rate, leastRate) < 2 ? this : Thin(Values, Rate, leastRate, workspace, StartSeconds);

    /// <summary>The same for values that are not kept.</summary>
    public static Trace Thin(
        ReadOnlySpan<float> values,
        double rate,
        double leastRate,
        Workspace workspace,
        double startSeconds = 0
    )
    {
        int stretch = StretchFor(values.Length, rate, leastRate);
        ArraySegment<float> means = workspace.Take(values.Length / stretch);
        if (stretch == 1)
            values.CopyTo(means);
        else
            TakeMeans(values, stretch, means);
        return new Trace(means, rate / stretch, startSeconds + (stretch - 1) / 2.0 / rate);
    }

    private static int StretchFor(int count, double rate, double leastRate) =>
        (int)Math.Max(1, Math.Min(rate / leastRate, count / FewestMeans));

    private static void TakeMeans(ReadOnlySpan<float> values, int stretch, Span<float> means)
    {
        for (int i = 0; i < means.Length; i++)
        {
            float sum = 0;
            foreach (float value in values.Slice(i * stretch, stretch))
                sum += value;
            means[i] = sum / stretch;
        }
    }
}
