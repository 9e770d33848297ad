using RotorDaq.Core;

namespace RotorDaq.Dynamics.Drivelines;

/// <summary>The torques in a driveline as its loads come on.</summary>
public sealed class Transient
{
    /// <summary>An inertia below this share of the largest is lost in rounding.</summary>
    private const double LeastInertia = 1e-24;

    /// <summary>Loads that cancel to within this share of the largest are in balance.</summary>
    private const double Balanced = 1e-9;

    /// <summary>With fewer steps to its period, a mode's peaks may be missed.</summary>
    private const int FewestStepsPerPeriod = 8;
    private const double AdvisedStepsPerPeriod = 8.5;

    /// <summary>Ringing matters if it is over this share of a link's peak.</summary>
    private const double NotableRinging = 0.02;

    private readonly LoadSystem system;
    private readonly double duration;

    /// <param name="state">Which clutches and brakes are closed, where the model has several states.</param>
    /// <exception cref="InputException">The model or its loads make no sense.</exception>
    public Transient(LoadedDriveline model, double duration, string? state = null)
    {
        Require.Within(duration, 1e-6, 1e6, "The duration, in seconds,");
        Require.That(
            model.Loads.Count > 0,
            "The model has no loads. "
                + "List them, like \"loads\": [{ \"on\": \"roll\", \"torque\": 1000, \"riseTime\": 0.01 }]."
        );
        Require.That(model.Links.Count > 0, "The model has no links, so there is no torque to find. Add one.");
        Require.Within(model.Masses.Count, 1, 100, "For a transient, the number of masses");
        Require.Within(model.Loads.Count, 1, 50, "The number of loads");
        DrivelineChecker.Check(model);
        double least = LeastInertia * model.Masses.Max(mass => mass.Amount);
        foreach (LumpedMass mass in model.Masses)
            Require.That(
                mass.Amount == 0 || mass.Amount >= least,
                $"The inertia of '{Prose.Excerpt(mass.Name)}' is lost in rounding beside the largest. "
                    + $"Give it {Prose.Number(1000 * least, 1)} or more."
            );
        foreach ((int index, Load load) in model.Loads.Index())
        {
            InputException.At($"Load {index + 1}", () => load.Check(model));
            Require.That(
                load.Start < duration,
                $"Load {index + 1} starts at {load.Start} s, when the run is over. Give a longer duration."
            );
        }

        system = new LoadSystem(model, model.ClosedIn(state), duration);
        this.duration = duration;
    }

    public TransientResult Run(CancellationToken cancellation = default)
    {
        TransientResult result = TransientRun.Integrate(
            system,
            system.Model.Loads,
            duration,
            keepHistory: true,
            cancellation
        );
        return result with { Warnings = [.. system.Warnings, .. Doubts(result)] };
    }

    /// <summary>
    /// Gives every load each of these rise times in turn. A step rises linearly, a load stays full for as long as
    /// before, and each run is longer by its rise time.
    /// </summary>
    public IReadOnlyList<SweepPoint> Sweep(IEnumerable<double> riseTimes, CancellationToken cancellation = default) =>
        [.. riseTimes.Select(seconds => WithRiseTime(seconds, cancellation))];

    private SweepPoint WithRiseTime(double seconds, CancellationToken cancellation)
    {
        Load Retimed(Load load) =>
            load with
            {
                RiseTime = seconds,
                Bite = null,
                End = load.End - load.Seconds + seconds,
            };
        Load[] loads = [.. system.Model.Loads.Select(Retimed)];
        TransientResult result = TransientRun.Integrate(
            system,
            loads,
            duration + seconds,
            keepHistory: false,
            cancellation
        );
        return new SweepPoint(seconds, [.. result.Links.Select(link => link.Amplification)]);
    }

    private IEnumerable<Warning> Doubts(TransientResult result)
    {
        IReadOnlyList<Load> loads = system.Model.Loads;
        double enough = loads.Max(load => load.Start + load.Seconds) + (system.LowestPeriod ?? 0);
        if (duration < enough)
            yield return new Warning(
                "shortRun",
                "The run ends less than one period of the lowest mode after the last load is full, "
                    + $"so a higher peak may follow. Give a duration of {Prose.Number(1.5 * enough, 2)} s or more."
            );
        if (system.Shared.Count > 0)
            yield return new Warning(
                "sharedTorque",
                $"The rigid links {Prose.List(system.Shared.Select(l => $"'{result.Links[l].Name}'"))} share a "
                    + "torque in proportions that the model does not determine. Give one of them its stiffness."
            );
        if (system.Modes.Any(IsDrivenAway))
            yield return new Warning(
                "notHeld",
                "Nothing holds the driveline's speed, so the loads change it and its inertias take part of "
                    + "them. If a motor keeps the speed, list it under held."
            );

        IEnumerable<int> unresolved = Enumerable.Range(0, system.Modes.Count).Where(k => RingsUnresolved(k, result));
        if (unresolved.Max(k => (double?)system.Modes[k].RadPerSec / Math.Tau) is { } hz)
        {
            double advised = TransientRun.EvenSteps / (AdvisedStepsPerPeriod * hz);
            yield return new Warning(
                "unresolvedMode",
                $"A mode at {Prose.Number(hz)} Hz rings faster than the history is sampled, "
                    + "so later peaks and cycles may be missed. "
                    + $"Give a duration under {Prose.Number(advised, 2)} s, or give the stiff link its damping."
            );
        }
    }

    /// <summary>Whether this is a rigid-body mode on which the loads do not balance.</summary>
    private bool IsDrivenAway(NormalMode mode)
    {
        if (mode.RadPerSec != 0)
            return false;
        IReadOnlyList<Load> loads = system.Model.Loads;
        double net = loads.Sum(load => load.Torque * mode.Turns[DrivelineChecker.IndexOf(system.Model, load.On)]);
        return Math.Abs(net) > Balanced * loads.Max(load => Math.Abs(load.Torque)) * mode.Turns.Max(Math.Abs);
    }

    /// <summary>Whether a mode still rings notably when the steps have grown too long for its period.</summary>
    private bool RingsUnresolved(int mode, TransientResult result)
    {
        double omega = system.Modes[mode].RadPerSec;
        double step = duration / TransientRun.EvenSteps;
        if (omega * step <= Math.Tau / FewestStepsPerPeriod)
            return false;
        double left = Math.Exp(-system.DampingRatio(mode) * Math.Tau * TransientRun.Closeness / FewestStepsPerPeriod);
        double Ringing(int link) =>
            system
                .Model.Loads.Select((load, j) => Math.Abs(system.StaticShare(link, mode, j)) * Excitation(load, omega))
                .Sum();
        return result.Links.Index().Any(link => left * Ringing(link.Index) > NotableRinging * link.Item.Peak);
    }

    /// <summary>The most ringing that a load leaves in a mode, as a share of what a step would.</summary>
    private static double Excitation(Load load, double omega)
    {
        if (load.End is not null)
            return 1;
        double finalJump = load.IsExponential ? Math.Exp(-1 / load.TimeConstantShare) : 0;
        return Math.Min(1, 2 / (omega * load.Seconds) + finalJump);
    }
}
