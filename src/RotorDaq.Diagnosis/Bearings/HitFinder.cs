using RotorDaq.Diagnosis.Parts;
using RotorDaq.Diagnosis.Spectra;

namespace RotorDaq.Diagnosis.Bearings;

/// <summary>
/// Explains one channel's envelope spectra, the strongest row first. A strong fault's harmonics and sidebands land on
/// other parts' orders, so each row's lines are taken out before the next is judged.
/// </summary>
internal sealed class HitFinder
{
    /// <summary>Noise alone stays under about 12.</summary>
    public const double LeastScore = 25;

    private const double ClearScore = 40;

    /// <summary>A sound bearing's elements leave faint rows too. Clear hits move the envelope by this share.</summary>
    private const double ClearDepth = 0.04;

    /// <summary>Every machine's noise swells a little once a turn, so whole orders need more.</summary>
    private const double WholeOrderScore = 100;
    private const double WholeOrderDepth = 0.1;

    /// <summary>How far what is left of the speed's error smears strong whole orders, as a share.</summary>
    private const double WholeOrderBlur = 0.002;

    /// <summary>Elements slip, so the true order lies within this share of the formula's.</summary>
    public const double Slip = 0.02;

    /// <summary>How far slip smears a harmonic, as a share of its order.</summary>
    private const double SlipBlur = 0.002;

    /// <summary>A row that fits no part must be this much stronger than one that does, to be explained first.</summary>
    private const double UnlistedLead = 2;

    /// <summary>Another row is a rival from this share of the best row's score.</summary>
    private const double RivalShare = 0.4;

    /// <summary>A row is one of the cage's harmonics when it lies within this share of the cage's order from it.</summary>
    private const double CageHarmonicError = 0.06;

    /// <summary>A second row is reported when it has this share of the first one's score.</summary>
    private const double SecondRowShare = 0.25;

    private const double LowestOrder = 0.25;
    private const int HighestOrder = 12;
    private const int SidebandPairs = 3;

    private readonly IReadOnlyList<OrderSpectrum> spectra;
    private readonly RowSearch search;
    private readonly Suspect[] suspects;
    private readonly double speedDoubt;

    /// <param name="speedDoubt">How far the speed may be wrong, as a share. It is 0 once it was measured.</param>
    public HitFinder(
        IReadOnlyList<OrderSpectrum> spectra,
        MachineParts parts,
        double shaftHz,
        double speedDoubt,
        Workspace workspace
    )
    {
        this.spectra = spectra;
        this.speedDoubt = speedDoubt;
        search = new RowSearch(spectra, workspace);
        suspects =
        [
            .. parts.Bearings.SelectMany(bearing =>
                Enum.GetValues<BearingPart>().Select(part => new Suspect(bearing, part))
            ),
        ];

        Row? whole = speedDoubt == 0 ? WholeOrderRow() : null;
        if (speedDoubt == 0)
            search.Explain(order: 1, sidebands: [], blur: whole is null ? 0 : WholeOrderBlur);
        foreach (double lineHz in parts.PossibleLineHz)
            ExplainMains(2 * lineHz / shaftHz);
        List<Hits> found = FindRows();
        if (found.Count == 0 && whole is not null && InnerBySidebands() is { } inner)
            Found = [inner];
        else
            Found = WithWholeOrder(found, whole);
    }

    /// <summary>The strongest first.</summary>
    public IReadOnlyList<Hits> Found { get; }

    /// <summary>A part that cannot be judged, because hits in step with the mains lie on its order.</summary>
    public Suspect? BehindMains { get; private set; }

    private Row? WholeOrderRow()
    {
        Row row = Enumerable.Range(1, HighestOrder).Select(order => search.Best(order, order)).MaxBy(row => row.Score)!;
        row = search.Densest(search.Densest(row));
        return row.Score >= WholeOrderScore && Depth(row) >= WholeOrderDepth ? row : null;
    }

    /// <summary>A rectifier or a drive puts spikes into the cable, twice in each cycle of the mains.</summary>
    private void ExplainMains(double order)
    {
        Row row = search.Best(order - search.Step, order + search.Step);
        if (row.Score < LeastScore)
            return;
        BehindMains ??= suspects.FirstOrDefault(suspect => Fits(suspect, order));
        search.Explain(row.Order, sidebands: [], SlipBlur);
    }

    private List<Hits> FindRows()
    {
        if (Strongest() is not { } first)
            return [];
        double modulation = first.Suspect?.Modulation ?? 1;
        double[] sidebands = [.. Enumerable.Range(1, SidebandPairs).Select(pair => pair * modulation)];
        search.Explain(first.Row.Order, sidebands, SlipBlur);
        if (first.Suspect is { } known)
            search.Explain(first.Row.Order / known.Order * known.Bearing.Cage, sidebands: [], SlipBlur);

        if (Strongest() is { Suspect: not null } second && second.Row.Score >= SecondRowShare * first.Row.Score)
            return [first, second with { AreDamage = false, AreClear = false }];
        return [first];
    }

    /// <summary>A damaged bearing's hits swell once a turn, which is no fault of its own.</summary>
    private List<Hits> WithWholeOrder(List<Hits> found, Row? whole)
    {
        const double OwnFaultLead = 8;
        if (whole is null || found.Any(hits => OwnFaultLead * hits.Row.Score > whole.Score))
            return found;

        // Swells, once a turn or with the blades, make single lines. A hit makes every harmonic.
        const double HarmonicShare = 0.25;
        OrderSpectrum spectrum = spectra[whole.Band];
        double weakest = Math.Min(spectrum.AmplitudeAt(2 * whole.Order), spectrum.AmplitudeAt(3 * whole.Order));
        bool isSharp = weakest >= HarmonicShare * spectrum.AmplitudeAt(whole.Order);
        return isSharp ? [new Hits(whole), .. found.Where(hits => hits.Suspect is not null)] : found;
    }

    private Hits? Strongest()
    {
        Row any = search.Densest(search.Best(LowestOrder, HighestOrder));
        Hits? listed = suspects
            .Select(suspect => new Hits(BestNear(suspect.Order)) { Suspect = suspect })
            .Where(hits => WeightedScore(hits) >= LeastScore && IsOwnRow(hits))
            .MaxBy(WeightedScore);
        if (listed is null || (any.Score > UnlistedLead * listed.Row.Score && !BelongsTo(any, listed)))
        {
            bool isRow = any.Score >= ClearScore && Depth(any) >= ClearDepth;
            return isRow ? new Hits(any) { Suspect = suspects.FirstOrDefault(each => Fits(each, any.Order)) } : null;
        }

        bool strong = WeightedScore(listed) >= ClearScore && Depth(listed.Row) >= ClearDepth;
        listed = listed with { AreDamage = strong && !MayBeShaft(listed.Row.Order) };
        Row atCage = BestNear(listed.Suspect!.Bearing.Cage);
        listed = ElementBehind(listed, atCage) ?? listed;
        bool isCage = listed.Suspect!.Part == BearingPart.Cage;
        return listed with
        {
            AreClear = listed.AreDamage && !isCage && FitsNoOtherPart(listed) && !IsInnerSideband(listed),
        };
    }

    /// <summary>
    /// A damaged element's hits swell each time the cage carries it through the load. That row may be the strongest,
    /// and its sidebands may land on a race's order. So beside a strong row at the cage's order, a row of the
    /// element's own is preferred, and a cage is never certain.
    /// </summary>
    private Hits? ElementBehind(Hits listed, Row atCage)
    {
        var element = new Suspect(listed.Suspect!.Bearing, BearingPart.Element);
        Row own = BestNear(element.Order);
        double least = Math.Max(LeastScore, RivalShare * listed.Row.Score);
        double leastOwn = listed.Suspect.Part == BearingPart.Cage ? LeastScore : least;
        double cageHarmonic = own.Order / atCage.Order;
        bool isCageHarmonic = Math.Abs(cageHarmonic - Math.Round(cageHarmonic)) <= CageHarmonicError;
        if (atCage.Score < least || own.Score < leastOwn || isCageHarmonic)
            return null;
        return listed with { Row = own, Suspect = element };
    }

    /// <summary>
    /// Much slip smears an inner race's harmonics away. Its first peak with a sideband on each side is then left,
    /// beside a strong swell once a turn.
    /// </summary>
    private Hits? InnerBySidebands() =>
        suspects
            .Where(suspect => suspect.Part == BearingPart.Inner)
            .Select(inner => new Hits(search.BestWithSidebands(inner.Order, Slip)) { Suspect = inner })
            .Where(hits => hits.Row.Score >= LeastScore && Depth(hits.Row) >= ClearDepth)
            .MaxBy(hits => hits.Row.Score);

    private Row BestNear(double order) => search.Best(order * (1 - Slip - speedDoubt), order * (1 + Slip + speedDoubt));

    private static double WeightedScore(Hits hits) => hits.Row.Score * (hits.Suspect?.Weight ?? 1);

    /// <summary>An element's row may hold its spin too, at half its order.</summary>
    private bool IsOwnRow(Hits hits) =>
        hits.Suspect?.Part == BearingPart.Element || search.Densest(hits.Row) == hits.Row;

    /// <summary>Whether a row is a harmonic, a sideband or the modulation of a listed part's row.</summary>
    private bool BelongsTo(Row row, Hits listed)
    {
        double order = listed.Row.Order;
        List<double> own = [order, 2 * order];
        if (listed.Suspect is { Part: BearingPart.Inner or BearingPart.Element, Modulation: var modulation })
            own.AddRange([order - modulation, order + modulation, order / 2, modulation]);
        return own.Any(line => Math.Abs(line - row.Order) <= 2 * search.Step + Slip * Math.Min(line, 1));
    }

    private bool MayBeShaft(double order) =>
        Math.Abs(order - Math.Round(order)) <= Math.Max(speedDoubt, WholeOrderBlur) * order;

    /// <summary>Another part, of this bearing or another, may have the same order.</summary>
    private bool FitsNoOtherPart(Hits hits)
    {
        double order = hits.Row.Order;
        Suspect named = hits.Suspect!;
        return !suspects.Any(other => other.Part != named.Part && Fits(other, order));
    }

    /// <summary>An inner race's own row may lie among the whole orders and be taken out, leaving its sidebands.</summary>
    private bool IsInnerSideband(Hits hits)
    {
        OrderSpectrum spectrum = spectra[hits.Row.Band];
        var inner = new Suspect(hits.Suspect!.Bearing, BearingPart.Inner);
        double carrier = hits.Row.Order + Math.Round(inner.Order - hits.Row.Order);
        return hits.Suspect != inner
            && Fits(inner, carrier)
            && spectrum.AmplitudeAt(carrier) > spectrum.AmplitudeAt(hits.Row.Order);
    }

    private bool Fits(Suspect suspect, double order) => Math.Abs(order / suspect.Order - 1) <= Slip + speedDoubt;

    /// <summary>The largest of a row's harmonics, as a share of the envelope's mean.</summary>
    private double Depth(Row row)
    {
        OrderSpectrum spectrum = spectra[row.Band];
        IEnumerable<int> harmonics = Enumerable.Range(1, RowSearch.Harmonics);
        return harmonics.Max(harmonic => spectrum.AmplitudeAt(harmonic * row.Order)) / spectrum.Mean;
    }
}
