using System.Numerics;
using RotorDaq.Core;
using RotorDaq.Dynamics.Engines;
using RotorDaq.Engines.Cycles;

namespace RotorDaq.Engines.Shares;

/// <summary>
/// Shares from a cut-out test. Cutting cylinder i removes its twist u_i, and the governor raises the others by
/// g = n/(n − D_i) to hold the load, so the change is (g − 1)·Σu − g·u_i. Wheel error is in every run and cancels.
/// </summary>
internal static class CutOutShares
{
    /// <summary>In shares: the most that a run may differ from what cutting its cylinder would give.</summary>
    private const double MostMisfit = 0.35;

    /// <summary>Null when the runs do not look like a cut-out test of this engine.</summary>
    /// <param name="test">All firing, then each cylinder cut in turn.</param>
    public static ShareFit? Fit(Engine engine, IReadOnlyList<EngineSignature> test, CycleAverage average)
    {
        // At the firing order the others make up for a cut cylinder exactly, so only the orders below it tell anything.
        int n = engine.Cylinders, used = Math.Min(n - 1, average.Orders.Length);
        if (used == 0)
            return null;
        double[] shares = [.. Enumerable.Repeat(1.0, n)];
        Complex[] Delays(int k) => [.. engine.FiringAngles.Select(angle => Phasor.Polar(1, -(k + 1) * engine.OrderStep * angle))];
        Complex[] Changes(int k) => [.. test.Skip(1).Select(cut => cut.Orders[k].ToComplex() - test[0].Orders[k].ToComplex())];
        (Complex[] Own, Complex Unit) Twists(int k)
        {
            // To find Σu, the cylinders are taken to differ only by their delays: u_i = D_i·c·delay_i. That is linear in c.
            Complex[] delays = Delays(k), changes = Changes(k);
            Complex pattern = shares.Zip(delays, (share, delay) => share * delay).Aggregate(Complex.Add);
            double[] gains = [.. shares.Select(share => n / Math.Max(0.5, n - share))];
            Complex[] forms = [.. gains.Select((g, i) => (g - 1) * pattern - g * shares[i] * delays[i])];
            Complex c = forms.Zip(changes, (form, change) => Complex.Conjugate(form) * change).Aggregate(Complex.Add) / forms.Sum(form => form.Magnitude * form.Magnitude);
            return ([.. gains.Select((g, i) => ((g - 1) * c * pattern - changes[i]) / g)], c);
        }

        // The size of each cylinder's own change at the lowest order, where the crank is as good as rigid, is its share during the test.
        for (int pass = 0; pass < 40; pass++)
        {
            (Complex[] own, Complex unit) = Twists(0);
            double[] sizes = [.. own.Zip(Delays(0), (u, delay) => (u / (unit * delay)).Real)];
            shares = [.. sizes.Select(size => size / sizes.Average())];
        }

        // A run with nothing cut looks like a dead cylinder's, but a dead cylinder would show in the run with all firing too.
        (Complex[] twists, Complex one) = Twists(0);
        double wheel = double.IsInteger(engine.OrderStep) ? 10 * ModelShares.WheelError : 0;
        if (twists.Zip(Delays(0), (u, delay) => Math.Abs((u / (one * delay)).Imaginary)).Max() > MostMisfit
            || (engine.EvenFiring && (test[0].Orders[0].ToComplex() - twists.Aggregate(Complex.Add)).Magnitude > MostMisfit * one.Magnitude + wheel))
            return null;

        double scale = Math.Pow(test[0].Rpm / average.Rpm, 2);
        OrderEquation[] equations = [.. Enumerable.Range(0, used).Select(k =>
        {
            (Complex[] own, Complex unit) = Twists(k);
            Complex[] columns = [.. own.Select((u, i) => scale * (shares[i] > 0.5 ? u / shares[i] : unit * Delays(k)[i]))];
            Complex measured = columns.Zip(shares, (column, share) => column * share).Aggregate(average.Orders[k] - test[0].Orders[k].ToComplex(), Complex.Add);
            double doubt = double.Hypot(0.012 * (k + 1) * scale * unit.Magnitude, Math.Sqrt(test.Sum(run => run.Errors[k] * run.Errors[k]) / 2));
            return new OrderEquation(k, columns, measured, doubt + 1e-12, 1);
        })];
        return shares.All(double.IsFinite) ? ShareFit.Of(equations, average, meanDoubt: 1e-4) : null;
    }
}
