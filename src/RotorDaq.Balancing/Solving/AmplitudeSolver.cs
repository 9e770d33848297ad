using System.Numerics;
using RotorDaq.Core;

namespace RotorDaq.Balancing.Solving;

/// <summary>
/// One plane from amplitudes alone. They follow s·|w − w*|, and the first run, taken as exact, fixes s. With d a
/// trial's weight less the first run's and z = 1/(w* − w₀), each trial reads a₀·|1 − d·z|, which is fitted for z.
/// </summary>
internal sealed class AmplitudeSolver(RunTable table)
{
    /// <summary>The search starts from this many angles, on each of three rings a factor of 4 apart.</summary>
    private const int StartAngles = 12;

    private const int StartRings = 3;

    private const double RingRatio = 4;

    /// <summary>Keeps the starts off the round angles that trials are made at.</summary>
    private const double StartOffsetDegrees = 7;

    private const int MostSteps = 5000;

    private const double Converged = 1e-12;

    /// <summary>A trial under this share of the fitted unbalance did nothing.</summary>
    private const double LeastEffect = 1e-4;

    /// <summary>The region is widened when the misfit is this many times what the errors explain.</summary>
    private const double ExcessScatter = 4;

    /// <summary>Amplitudes that miss the fit by this share of the first run are not those of an unbalance.</summary>
    private const double LargestMiss = 0.15;

    private readonly Complex origin = table.Runs[0].Weights[0];
    private readonly Complex[] trials = [.. table.Runs.Select(run => run.Weights[0] - table.Runs[0].Weights[0])];
    private readonly double[][] amplitudes = [.. table.Runs.Select(run => run.Readings.Select(Complex.Abs).ToArray())];

    public Estimate Solve(List<Warning> warnings)
    {
        double mass = trials.Max(Complex.Abs);
        Require.That(
            amplitudes[0].Any(amplitude => amplitude > 0),
            "The first run reads zero, so there is nothing to correct. Check the sensor."
        );
        bool Changed(double[] run) =>
            run.Zip(amplitudes[0]).Any(pair => Math.Abs(pair.First - pair.Second) > Trials.ThirdDigit * pair.Second);
        Require.That(amplitudes.Any(Changed), Trials.NoEffect("The trial weight"));

        Complex z = BestFromAllRound(mass);
        double moved = z.Magnitude * mass;
        Require.That(moved > LeastEffect, Trials.NoEffect("The trial weight"));
        if (moved < Trials.Weak)
            warnings.Add(Trials.WeakTrial(table.Job, plane: 0, mass, moved, factor: Trials.Aim / moved));

        double misfit = Misfit(amplitudes, z);
        double strength = amplitudes[0].Select((first, p) => table.Importance[p] * first * first).Sum();
        double missed = Math.Sqrt(misfit / (trials.Length - 1) / strength);
        if (missed > LargestMiss)
        {
            string message =
                $"The amplitudes differ from those of any one unbalance by {Prose.Percent(missed)}. "
                + "Check the trial angles and the speed, then look for looseness.";
            warnings.Add(new Warning("notUnbalance", message));
        }

        return new Estimate(Total: [origin + 1 / z], Radii: [Radius(z, misfit)], Capped: []);
    }

    /// <summary>
    /// The amplitudes with <paramref name="weight"/> on the rotor, if <paramref name="best"/> cancels it.
    /// </summary>
    public Complex[] Predict(Complex best, Complex weight) =>
        [.. amplitudes[0].Select(first => new Complex(first * ((weight - best) / (origin - best)).Magnitude, 0))];

    /// <summary>The sum of squares can have several hollows, so the search starts from all round.</summary>
    private Complex BestFromAllRound(double mass)
    {
        Complex Start(int i)
        {
            int ring = i / StartAngles;
            return Phasor.Polar(Math.Pow(RingRatio, ring - 1) / mass, 360 / StartAngles * i + StartOffsetDegrees);
        }

        return Enumerable
            .Range(0, StartRings * StartAngles)
            .Select(i => Refine(amplitudes, Start(i)))
            .MinBy(found => Misfit(amplitudes, found));
    }

    /// <summary>
    /// The 95 % radius, by finite differences: each reading is moved by its own error in turn, to see what that does to
    /// the answer.
    /// </summary>
    private double Radius(Complex z, double misfit)
    {
        double power = 0;
        double explained = 0;
        Complex square = 0;
        for (int r = 0; r < amplitudes.Length; r++)
        {
            for (int p = 0; p < table.Points; p++)
            {
                double error = table.Runs[r].Errors[p] * Math.Sqrt(0.5);
                double kept = amplitudes[r][p];
                amplitudes[r][p] += error;
                Complex shift = 1 / Refine(amplitudes, z) - 1 / z;
                amplitudes[r][p] = kept;
                power += shift.Magnitude * shift.Magnitude;
                square += shift * shift;
                explained += table.Importance[p] * error * error;
            }
        }

        // The share of the readings that the fit does not use up shows whether the stated errors are large enough.
        int count = amplitudes.Length * table.Points;
        double scatter = misfit / (explained * (count - table.Points - 2) / count);
        double inflation = scatter > ExcessScatter && double.IsFinite(scatter) ? Math.Sqrt(scatter) : 1;
        return Estimate.Radius(power, square) * inflation;
    }

    private double Misfit(double[][] readings, Complex z)
    {
        double OfReading(int r, int p) =>
            table.Importance[p] * Math.Pow(readings[0][p] * (1 - trials[r] * z).Magnitude - readings[r][p], 2);
        double OfRun(int r) => Enumerable.Range(0, table.Points).Sum(p => OfReading(r, p));
        return Enumerable.Range(1, trials.Length - 1).Sum(OfRun);
    }

    /// <summary>
    /// Phase retrieval by alternating minimisation: gives each trial the phase that the present z predicts, which makes
    /// the fit linear, and repeats. No such step can raise the misfit.
    /// </summary>
    private Complex Refine(double[][] readings, Complex z)
    {
        double strength = readings[0].Select((first, p) => table.Importance[p] * first * first).Sum();
        double[] ratios =
        [
            .. readings.Select(run =>
                run.Select((amplitude, p) => table.Importance[p] * amplitude * readings[0][p]).Sum() / strength
            ),
        ];
        double spread = trials.Sum(trial => trial.Magnitude * trial.Magnitude);
        for (int step = 0; step < MostSteps; step++)
        {
            Complex next = 0;
            for (int r = 1; r < trials.Length; r++)
                next +=
                    Complex.Conjugate(trials[r])
                    * (1 - Complex.FromPolarCoordinates(ratios[r], (1 - trials[r] * z).Phase))
                    / spread;
            if ((next - z).Magnitude <= Converged * next.Magnitude)
                return next;
            z = next;
        }

        return z;
    }
}
