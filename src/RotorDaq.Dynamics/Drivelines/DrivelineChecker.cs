using RotorDaq.Core;

namespace RotorDaq.Dynamics.Drivelines;

/// <summary>Refuses a driveline that makes no sense, and flags one that is merely odd.</summary>
internal static class DrivelineChecker
{
    /// <param name="onShaft">
    /// Whether the masses also sit on something that the links do not describe, so that none is loose.
    /// </param>
    public static List<Warning> Check(DrivelineModel model, bool onShaft = false)
    {
        Require.Within(model.Masses.Count, 1, 300, "The number of masses");
        Require.Within(model.Links.Count, 0, 600, "The number of links");
        Require.Within(model.States?.Count, 1, 100, "The number of states");
        Require.Distinct(model.Masses.Select(mass => mass.Name), "masses");
        Require.Distinct(model.Links.Select(link => link.Name).OfType<string>(), "links");
        foreach (LumpedMass mass in model.Masses)
        {
            Require.That(
                mass.Inertia.HasValue != mass.Mass.HasValue,
                $"The mass '{Prose.Excerpt(mass.Name)}' needs an inertia, or for straight-line motion a mass, "
                    + "and not both."
            );
            Require.Within(mass.Amount, 0, 1e18, $"The inertia of '{Prose.Excerpt(mass.Name)}'");
        }

        foreach ((int index, Link link) in model.Links.Index())
        {
            string name = link.Name is null ? "" : $" ('{Prose.Excerpt(link.Name)}')";
            InputException.At($"Link {index + 1}{name}", () => Check(model, link));
        }

        foreach (string held in model.Held)
            InputException.At("held", () => IndexOf(model, held));
        string[] switches = [.. model.Links.Where(link => link.Switched).Select(link => link.Name ?? "")];
        CheckStates(model, switches);
        if (!onShaft && model.Masses.Count > 1)
            CheckNoneIsLoose(model);
        return [.. Doubts(model, switches)];
    }

    public static int IndexOf(DrivelineModel model, string name)
    {
        int index = model.Masses.ToList().FindIndex(mass => mass.Name.Equals(name, StringComparison.OrdinalIgnoreCase));
        if (index >= 0)
            return index;
        throw new InputException(
            $"There is no mass '{Prose.Excerpt(name)}'. "
                + $"The nearest name is '{Prose.Nearest(name, model.Masses.Select(mass => mass.Name))}'."
        );
    }

    private static void CheckStates(DrivelineModel model, string[] switches)
    {
        if (model.States is null)
            return;
        foreach ((string state, IReadOnlyList<string> closed) in model.States)
        {
            if (closed.Except(switches, StringComparer.OrdinalIgnoreCase).FirstOrDefault() is not { } unknown)
                continue;
            string advice =
                switches.Length == 0 ? "Give a link that kind and name." : $"There are {Prose.List(switches)}.";
            throw new InputException(
                $"State '{Prose.Excerpt(state)}': there is no clutch or brake '{Prose.Excerpt(unknown)}'. {advice}"
            );
        }
    }

    private static void CheckNoneIsLoose(DrivelineModel model)
    {
        foreach (LumpedMass mass in model.Masses)
        {
            if (!model.Links.Any(link => link.Between.Contains(mass.Name, StringComparer.OrdinalIgnoreCase)))
                throw new InputException(
                    $"The mass '{Prose.Excerpt(mass.Name)}' is not connected: no link names it. "
                        + "Join it to the others, or remove it."
                );
        }
    }

    private static IEnumerable<Warning> Doubts(DrivelineModel model, string[] switches)
    {
        int[] groups = Groups(model);
        int apart = Array.FindIndex(groups, group => group != groups[0]);
        if (apart >= 0)
            yield return new Warning(
                "separateParts",
                $"No chain of links joins '{model.Masses[0].Name}' to '{model.Masses[apart].Name}', "
                    + "so they vibrate separately. Check for a missing link."
            );

        IEnumerable<string> everClosed = model.States?.Values.SelectMany(closed => closed) ?? [];
        string[] unused = [.. switches.Except(everClosed, StringComparer.OrdinalIgnoreCase)];
        if (unused.Length > 0)
            yield return new Warning(
                "neverClosed",
                $"No state names {Prose.List(unused)}, so {(unused.Length == 1 ? "it is" : "they are")} "
                    + "always open. List what is closed under states."
            );

        bool Turns(string name) => model.Masses[IndexOf(model, name)].Mass is null;
        int mixed = model
            .Links.ToList()
            .FindIndex(link => link.Ratio is null && link.Between.DistinctBy(Turns).Count() > 1);
        if (mixed >= 0)
            yield return new Warning(
                "mixedMotion",
                $"Link {mixed + 1} joins a turning inertia to a mass in a straight line, "
                    + "as if at a radius of 1 m. Make it a gear whose ratio is the radius in metres."
            );
    }

    private static void Check(DrivelineModel model, Link link)
    {
        (int fewest, int most) = link.Kind switch
        {
            LinkKind.Brake => (1, 1),
            LinkKind.Gear => (2, 2),
            LinkKind.Differential => (3, 3),
            _ => (1, 2),
        };
        string kind = link.Kind.ToString().ToLowerInvariant();
        Require.That(
            link.Between.Count >= fewest && link.Between.Count <= most,
            $"between names {link.Between.Count}, but a {kind} joins {(fewest == most ? $"{most}" : "1 or 2")}."
        );
        Require.That(
            link.Between.Select(name => IndexOf(model, name)).Distinct().Count() == link.Between.Count,
            "It joins a mass to itself. Name different ones."
        );
        bool geared = link.Kind is LinkKind.Gear or LinkKind.Differential;
        Require.That(
            geared == link.Ratio.HasValue,
            geared ? $"A {kind} needs its ratio." : $"A {kind} has no ratio. Remove it, or set kind to gear."
        );
        Require.Within(link.Ratio is { } ratio ? Math.Abs(ratio) : null, 1e-6, 1e6, "The size of ratio");
        Require.That(
            link.Kind != LinkKind.Differential || link.Ratio != 1,
            "With a ratio of 1 the third mass takes no part. Check the ratio."
        );
        Require.That(!link.Switched || link.Name is not null, $"A {kind} needs a name, for states to close it by.");
        Require.Within(link.Stiffness, 0, 1e24, "stiffness");
        Require.Within(link.Damping, 0, 1e18, "damping");
        Require.That(
            link.Stiffness is not null || link.Damping == 0,
            "Without a stiffness the link is rigid, so its damping would do nothing. "
                + "For a damper alone, give a stiffness of 0."
        );
    }

    /// <summary>For each mass, the lowest-numbered mass that links join it to.</summary>
    private static int[] Groups(DrivelineModel model)
    {
        int[] groups = [.. Enumerable.Range(0, model.Masses.Count)];
        foreach (Link link in model.Links)
        {
            int[] joined = [.. link.Between.Select(name => groups[IndexOf(model, name)])];
            groups = [.. groups.Select(group => joined.Contains(group) ? joined.Min() : group)];
        }

        return groups;
    }
}
