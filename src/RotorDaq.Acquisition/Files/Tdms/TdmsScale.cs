using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Tdms;

/// <summary>
/// The scales that turn a channel's stored numbers into its unit. They form a chain: the last one gives the result, and
/// each names the one that feeds it.
/// </summary>
/// <param name="Polynomials">In the order of use, each with its constant first.</param>
/// <param name="Fault">Why the chain cannot be used, if it cannot.</param>
internal sealed record TdmsScale(IReadOnlyList<double[]> Polynomials, string? Fault = null)
{
    private const int MostScales = 32;
    private const int MostCoefficients = 32;

    /// <summary>What DAQmx writes when it does not state their number.</summary>
    private const int UsualCoefficients = 4;

    /// <param name="holders">The channel, its group and the file. The first that has scales gives them.</param>
    public static TdmsScale Read(IEnumerable<TdmsObject> holders)
    {
        foreach (TdmsObject holder in holders)
        {
            if (holder.Text("NI_Scaling_Status") == "scaled")
                break;
            int highest = Enumerable.Range(0, MostScales).LastOrDefault(i => TypeOf(holder, i) is not null, -1);
            if (highest >= 0)
                return Follow(holder, holder.Number("NI_Number_Of_Scales") - 1 ?? highest);
        }

        return new TdmsScale([]);
    }

    public double Apply(double value)
    {
        for (int step = 0; step < Polynomials.Count; step++)
            value = Evaluate(Polynomials[step], value);
        return value;
    }

    private static double Evaluate(double[] coefficients, double x)
    {
        double sum = 0;
        for (int i = coefficients.Length - 1; i >= 0; i--)
            sum = sum * x + coefficients[i];
        return sum;
    }

    private static string? TypeOf(TdmsObject holder, double scale) => holder.Text($"NI_Scale[{scale:0}]_Scale_Type");

    /// <summary>The chain ends at a number that has no type: that stands for the stored data.</summary>
    private static TdmsScale Follow(TdmsObject holder, double last)
    {
        List<double[]> chain = [];
        for (double scale = last; TypeOf(holder, scale) is { } type; )
        {
            string prefix = $"NI_Scale[{scale:0}]_{type}_";
            double?[] coefficients = type switch
            {
                "Linear" => [holder.Number($"{prefix}Y_Intercept"), holder.Number($"{prefix}Slope")],
                "Polynomial" => ReadCoefficients(holder, prefix),
                _ => [],
            };
            if (coefficients.Length == 0 || coefficients.Contains(null) || chain.Count == MostScales)
                return new TdmsScale([], $"its {Prose.Excerpt(type)} scale is not applied");
            chain.Insert(0, [.. coefficients.OfType<double>()]);
            scale = holder.Number($"{prefix}Input_Source") ?? -1;
        }

        return new TdmsScale(chain, chain.Count == 0 ? "its last scale is missing" : null);
    }

    private static double?[] ReadCoefficients(TdmsObject holder, string prefix)
    {
        double count = holder.Number($"{prefix}Coefficients_Size") ?? UsualCoefficients;
        if (count is not (> 0 and <= MostCoefficients))
            return [];
        return [.. Enumerable.Range(0, (int)count).Select(i => holder.Number($"{prefix}Coefficients[{i}]"))];
    }
}
