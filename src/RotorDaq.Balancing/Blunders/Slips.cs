using RotorDaq.Balancing.Jobs;
using RotorDaq.Balancing.Solving;
using RotorDaq.Core;

namespace RotorDaq.Balancing.Blunders;

/// <summary>One thing that a person may have done, and what was then really on the rotor.</summary>
/// <param name="Plane">Counts from 0. Null for all.</param>
/// <param name="Message">Completes the sentence "That is explained if …".</param>
/// <param name="Rarity">Decides between slips that fit equally well: the least is offered first.</param>
internal sealed record Slip(string Kind, int? Plane, string Message, double Rarity, Listing Truth);

/// <summary>Every single slip that people make, and that could have spoilt a run.</summary>
/// <param name="missed">The run that missed its prediction, counting the ordinary ones from 0.</param>
internal sealed class Slips(RunTable table, int missed)
{
    private const double Common = 0;
    private const double Usual = 0.3;
    private const double Rare = 0.6;
    private const double SlightlyRarer = 0.1;

    private static readonly int[] Sides = [1, -1];
    private static readonly int[] HolesOut = [1, 2];

    /// <summary>Without numbered holes, a weight is taken to be out by one of these angles.</summary>
    private static readonly double[] FreeAngles = [30, 45, 60, 90];

    private readonly Listing listed = new(table);
    private readonly int last = table.Runs.Count - 1;

    private Job Job => table.Job;

    public IEnumerable<Slip> All()
    {
        IEnumerable<Slip> slips = ThroughoutTheJob();
        for (int run = missed; run >= 0; run--)
            slips = slips.Concat(LeftOn(run)).Concat(InOneRun(run));
        return slips;
    }

    private static Piece Mirrored(Piece piece) => piece with { Angle = Phasor.Wrap(-piece.Angle) };

    private static Piece Turned(Piece piece, double degrees) =>
        piece with
        {
            Angle = Phasor.Wrap(piece.Angle + degrees),
        };

    private static Func<Piece, Piece> Swapping(int one, int other) =>
        piece => piece.Plane == one || piece.Plane == other ? piece with { Plane = one + other - piece.Plane } : piece;

    private string Name(int plane) => Job.Planes[plane].Name;

    private int Number(int run) => table.Runs[run].Number;

    private IEnumerable<(int One, int Other)> PlanePairs() =>
        Enumerable.Range(0, table.Planes).SelectMany(other => Enumerable.Range(0, other).Select(one => (one, other)));

    /// <summary>Habits, which spoil every weight alike.</summary>
    private IEnumerable<Slip> ThroughoutTheJob()
    {
        const string Counted =
            "were counted the other way round from the mark. If so, check which way the rotor turns, "
            + "and from now on count the other way from how you did";
        string orPhase = table.Runs.All(run => run.Run.Uncertainty is null)
            ? ". An instrument that shows phase as lead, where the job says lag, has the same effect"
            : "";
        yield return new Slip(
            "mirrored",
            Plane: null,
            $"the angles {Counted}{orPhase}",
            Common,
            listed.Change(0, last, Mirrored)
        );

        if (table.Planes < 2)
            yield break;

        // The two ends of a rotor are seen from opposite sides.
        foreach (int plane in Enumerable.Range(0, table.Planes))
        {
            Listing truth = listed.Change(0, last, piece => piece.Plane == plane ? Mirrored(piece) : piece);
            string message = $"the angles in plane {Name(plane)} {Counted} there";
            yield return new Slip("mirrored", plane, message, Usual, truth);
        }

        if (missed < 2)
            yield break;
        foreach ((double factor, string how) in Factors())
        {
            Listing truth = listed.Change(0, missed - 1, piece => piece with { Mass = factor * piece.Mass });
            yield return new Slip("massFactor", Plane: null, $"every trial weight was {how}", Usual, truth);
        }

        foreach ((int one, int other) in PlanePairs())
        {
            string message =
                $"the trial weights of planes {Name(one)} and {Name(other)} each went into the other plane";
            yield return new Slip(
                "planesSwapped",
                Plane: null,
                message,
                Rare,
                listed.Change(0, missed - 1, Swapping(one, other))
            );
        }
    }

    private IEnumerable<(double Factor, string How)> Factors()
    {
        yield return (0.1, "a tenth of the listed mass");
        yield return (10, "ten times the listed mass");
        if (Job.GramsPerUnit() == 1)
        {
            yield return (Conventions.GramsPerOunce, "weighed in ounces and listed as grams");
            yield return (1 / Conventions.GramsPerOunce, "a 28th of the listed mass, as between ounces and grams");
        }
        else
        {
            yield return (1 / Conventions.GramsPerOunce, "weighed in grams and listed as ounces");
        }
    }

    private IEnumerable<Slip> LeftOn(int run)
    {
        Piece[] off = listed.TakenOffFor(run);
        List<Piece[]> choices = [.. off.GroupBy(piece => piece.Plane).Select(plane => plane.ToArray())];
        if (choices.Count > 1)
            choices.Add(off);
        foreach (Piece[] pieces in choices)
        {
            int? plane = pieces.All(piece => piece.Plane == pieces[0].Plane) ? pieces[0].Plane : null;
            string what = plane is { } j
                ? $"the weight of run {Number(run - 1)} in plane {Name(j)} was"
                : $"the weights of run {Number(run - 1)} were";
            int[] lastRunsOn = [run, Math.Max(run, missed), last];
            foreach (int until in lastRunsOn.Distinct())
            {
                string when = until == run ? $"in run {Number(run)}" : $"from run {Number(run)} to run {Number(until)}";
                yield return new Slip(
                    "leftOn",
                    plane,
                    $"{what} still on {when}",
                    Common,
                    listed.Add(run, until, pieces)
                );
            }
        }
    }

    private IEnumerable<Slip> InOneRun(int run)
    {
        Piece[] fitted = listed.FittedFor(run);
        int[] planes = [.. fitted.Select(piece => piece.Plane).Distinct()];
        string all = $"the weights fitted for run {Number(run)}";
        foreach (int plane in planes)
        {
            Piece[] own = [.. fitted.Where(piece => piece.Plane == plane)];
            string subject = $"the weight fitted in plane {Name(plane)} for run {Number(run)} was";
            foreach (Slip slip in OfSomeWeights(run, own, plane, subject))
                yield return slip;
        }

        if (planes.Length > 1)
        {
            foreach (Slip slip in OfSomeWeights(run, fitted, plane: null, $"{all} were each"))
                yield return slip;
        }

        foreach ((int one, int other) in PlanePairs())
        {
            if (!planes.Contains(one) || !planes.Contains(other))
                continue;
            string message = $"{all} in planes {Name(one)} and {Name(other)} each went into the other plane";
            Listing truth = listed.Refit(run, fitted, Swapping(one, other));
            yield return new Slip("planesSwapped", Plane: null, message, Common, truth);
        }

        // With known coefficients or a trim, a lone weight can go into the wrong plane too.
        if (planes is not [int intended] || run != missed)
            yield break;
        foreach (int other in Enumerable.Range(0, table.Planes).Except(planes))
        {
            string message =
                $"the weight for run {Number(run)} went into plane {Name(other)} instead of {Name(intended)}";
            Listing truth = listed.Refit(run, fitted, Swapping(intended, other));
            yield return new Slip("planesSwapped", intended, message, Usual, truth);
        }
    }

    /// <summary>
    /// A slip in a trial and the opposite slip in the correction fit equally well. A mass is likelier to be typed
    /// wrongly, as a trial's is, than weighed wrongly. A place is likelier to be missed for the correction, which is
    /// far from the mark.
    /// </summary>
    private IEnumerable<Slip> OfSomeWeights(int run, Piece[] pieces, int? plane, string subject)
    {
        Slip Of(string kind, string how, double rarity, Func<Piece, Piece> change) =>
            new(kind, plane, $"{subject} {how}", rarity, listed.Refit(run, pieces, change));
        double ofMass = run < missed ? Usual : Rare;
        double ofPlace = run < missed ? Rare : Usual;

        yield return Of("mirrored", "counted the other way round from the mark", ofPlace + SlightlyRarer, Mirrored);
        foreach ((double factor, string how) in Factors())
            yield return Of("massFactor", how, ofMass, piece => piece with { Mass = factor * piece.Mass });
        if (run == missed)
            yield return Of("notFitted", "never fitted, or fell off", Rare, piece => piece with { Mass = 0 });
        yield return Of("angle", "opposite the listed place", ofPlace, piece => Turned(piece, 180));

        bool inHoles = pieces.All(piece => Job.Planes[piece.Plane].Positions is not null);
        foreach (int side in Sides)
        {
            string way = side > 0 ? "past" : "short of";
            if (inHoles)
            {
                foreach (int holes in HolesOut)
                {
                    string how = $"{Prose.Count(holes, "hole")} {way} the listed place";
                    double rarity = ofPlace + SlightlyRarer * holes;
                    yield return Of("angle", how, rarity, piece => InHole(piece, side * holes));
                }
            }
            else
            {
                foreach (double degrees in FreeAngles)
                {
                    string how = $"{degrees}° {way} the listed place";
                    yield return Of("angle", how, ofPlace + Rare, piece => Turned(piece, side * degrees));
                }
            }
        }
    }

    /// <summary>The weight so many holes further round.</summary>
    private Piece InHole(Piece piece, int further)
    {
        double[] holes = [.. Job.Planes[piece.Plane].Positions?.Angles.Order() ?? Enumerable.Empty<double>()];
        int nearest = holes.Index().MinBy(hole => Math.Abs(Math.IEEERemainder(hole.Item - piece.Angle, 360))).Index;
        double moved = holes[(nearest + further + 2 * holes.Length) % holes.Length] - holes[nearest];
        return Turned(piece, moved);
    }
}
