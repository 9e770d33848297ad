namespace RotorDaq.Diagnosis.Spectra;

/// <summary>Evenly spaced values of one signal.</summary>
/// <param name="StartSeconds">The time of the first value.</param>
internal sealed record Trace(float[] Values, double Rate, double StartSeconds = 0)
{
    public double Seconds => Values.Length / Rate;

    /// <summary>The means of short stretches, at no less than a rate.</summary>
    public Trace Thinned(double leastRate)
    {
        int stretch = (int)Math.Min(Rate / leastRate, Values.Length / 8);
        if (stretch < 2)
            return this;
        float[] means = new float[Values.Length / stretch];
        for (int i = 0; i < means.Length; i++)
        {
            float sum = 0;
            foreach (float value in Values.AsSpan(i * stretch, stretch))
                sum += value;
            means[i] = sum / stretch;
        }

        return new Trace(means, Rate / stretch, StartSeconds + (stretch - 1) / 2.0 / Rate);
    }
}
