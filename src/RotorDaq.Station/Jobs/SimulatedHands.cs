using System.Numerics;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;
using RotorDaq.Simulators.Rigs;

namespace RotorDaq.Station.Jobs;

/// <summary>Does on a simulated rig what a technician does before a capture: mounts the rotor and fits the listed weights.</summary>
internal static class SimulatedHands
{
    /// <param name="weights">By the job's planes, with angles against rotation.</param>
    public static void Fit(Rig? rig, Job job, Complex[] weights)
    {
        if (rig is null)
            return;

        // A job that names its planes otherwise than the rig means them in the rig's order.
        bool byName = job.Planes.All(plane => rig.Settings.Planes.Any(known => known.Name.Equals(plane.Name, StringComparison.OrdinalIgnoreCase)));
        Require.That(job.Planes.Count <= rig.Settings.Planes.Count, $"The simulated rig has only the planes {Prose.List(rig.Settings.Planes.Select(plane => plane.Name))}. Start a job with those.");
        var grams = new Complex[rig.Settings.Planes.Count];
        for (int j = 0; j < weights.Length; j++)
        {
            int plane = byName ? rig.PlaneIndex(job.Planes[j].Name) : j;
            grams[plane] = weights[j] * job.GramsPerUnit() * (job.Planes[j].RadiusMm / rig.Settings.Planes[plane].RadiusMm ?? 1);
        }

        // The same serial number is the same rotor, also after a restart.
        if (job.Serial is { } serial)
            rig.NewRotor(serial.Aggregate(17, (hash, c) => unchecked(31 * hash + c)));
        rig.Fit(grams);
    }
}
