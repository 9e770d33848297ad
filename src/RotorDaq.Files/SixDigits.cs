using System.Globalization;

namespace RotorDaq.Files;

/// <summary>Six digits are more than any sensor gives, and keep what is stored or published readable.</summary>
internal static class SixDigits
{
    /// <summary>
    /// Each is exact in a double, so dividing by one gives the number that the six digits would parse to.
    /// </summary>
    private static readonly double[] PowersOfTen = [1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12];

    public static double Round(double value)
    {
        foreach (double scale in PowersOfTen)
        {
            if (Math.Abs(value * scale) is >= 1e5 and < 1e6)
                return Math.Round(value * scale, MidpointRounding.AwayFromZero) / scale;
        }

        string text = value.ToString("G6", CultureInfo.InvariantCulture);
        return double.Parse(text, CultureInfo.InvariantCulture);
    }
}
