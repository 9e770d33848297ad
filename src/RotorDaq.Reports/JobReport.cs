using System.Globalization;
using System.Numerics;
using System.Xml.Linq;
using RotorDaq.Balancing;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;
using static RotorDaq.Reports.HtmlPage;

namespace RotorDaq.Reports;

/// <summary>A job as one printable HTML file, which loads nothing and runs nothing.</summary>
public static class JobReport
{
    /// <summary>The first page's sizes are in em, so that all of it shrinks with --scale.</summary>
    private const string Style = """

        .first header { display: flex; flex-wrap: wrap; justify-content: space-between; align-items: center;
          gap: .5em 2em; padding-bottom: .7em; margin-bottom: .8em; border-bottom: 2px solid }
        .first h1 { flex: 1 1 12em; min-width: 0; font-size: 1.7em; line-height: 1.2; margin: 0 }
        .workshop { display: flex; align-items: center; gap: .8em; max-width: 24em; overflow-wrap: anywhere }
        .workshop img { max-height: 4.2em; max-width: 12em }
        .first h2 { font-size: 1.15em; margin: 1em 0 .3em }
        .first p { margin: .35em 0 0 }
        .first ul { padding-left: 1.4em }
        .first th, .first td { padding: .15em 1em .15em 0 }
        .first table + table { margin-top: .6em }
        .first dl { display: block; columns: 22em 2; column-gap: 2em }
        .first dl div { display: flex; gap: .6em; break-inside: avoid }
        .first dt { flex: 0 0 7.6em }
        .first dd { min-width: 0 }
        .first .verdict { margin-top: 1em; padding: .2em 1em .6em }
        .first .verdict p { font-size: 1.2em }
        footer { display: grid; grid-template-columns: 2fr 2fr 1fr; gap: 2em; margin-top: 4em; break-inside: avoid }
        footer div { min-width: 0; padding-top: .2em; border-top: 1px solid }
        .later { margin-top: 48px }
        .later > section:not(.long), .later table { break-inside: avoid }
        .later p + table { margin-top: 10px }
        .notes p { margin: 0; min-height: 1em }
        .photos figure { display: inline-block; box-sizing: border-box; width: 50%; margin: 0; padding: 8px 8px 0 0;
          vertical-align: top; break-inside: avoid }
        .photos img { display: block; max-width: 100%; max-height: 100mm }
        figcaption, .about { color: #616e7c }
        @media screen and (max-width: 600px) {
          section { overflow-x: auto }
          .plots svg, .photos figure { width: 100% }
        }
        @media print {
          .first { font-size: calc(12px * var(--scale)); break-after: page }
          .later { margin-top: 0 }
        }
        """;

    /// <summary>Times are in this computer's time zone, and say its offset.</summary>
    /// <param name="facts">Lines for the head of the report, such as the machine and the date.</param>
    public static string Html(Job job, IEnumerable<(string Name, string? Value)> facts) =>
        WithDetails(job, new ReportDetails { Facts = [.. facts] });

    internal static string WithDetails(Job job, ReportDetails details)
    {
        JobProgress progress = JobRules.Progress(job);
        Solution? solution = progress.Solution;
        string title = job.Name is null ? "Balancing report" : $"Balancing report: {job.Name}";
        var first = new JobReportFirstPage(job, progress, details);

        XElement later = Block("div", "later", About(title, details));
        if (!first.HasAllWarnings)
            later.Add(AllWarnings(progress));
        if (solution is not null && !first.HasAllPoints)
            later.Add(AllPoints(job, solution));
        later.Add(WeightsDrawn(job), Findings(job));
        if (solution is not null)
            later.Add(Advice(job, solution));
        later.Add(Section("Rotor", Planes(job)));
        if (job.Runs.Count > 0)
            later.Add(LongSection("Runs", Runs(job, details.Zone), Figures(BalancePlots.Runs(job))));
        later.Add(Calculation(job, solution));
        if (!first.HasAllNotes)
            later.Add(AllNotes(details));
        later.Add(Photos(details));
        return Write(title, new XElement("body", first.Write(title, OnTheRotor(job)), later), Style);
    }

    /// <summary>One that may be split between pages.</summary>
    private static XElement LongSection(string heading, params object?[] content) =>
        Block("section", "long", Tag("h2", heading), content);

    /// <summary>Tells which job the later pages belong to, when they are parted from the first.</summary>
    private static XElement About(string title, ReportDetails details)
    {
        IEnumerable<string> facts = details
            .Facts.Where(fact => fact is { Name: "Customer" or "Job", Value.Length: > 0 })
            .Select(fact => $"{fact.Name}: {fact.Value}");
        return Block("div", "about", Tag("p", string.Join(" · ", facts.Prepend(title))));
    }

    private static XElement AllWarnings(JobProgress progress) =>
        Section("All warnings", new XElement("ul", progress.Warnings.Select(warning => Tag("li", warning.Message))));

    private static XElement AllPoints(Job job, Solution solution) =>
        LongSection(
            "Before and after, at every point",
            Table(FirstOrders(job, solution)),
            Table(Instructions.OverallTable(job, solution))
        );

    /// <summary>Where no advice is given, nothing is expected of it either.</summary>
    private static string[][] FirstOrders(Job job, Solution solution) =>
        [.. Instructions.VibrationTable(job, solution).Select(row => solution.Pass == true ? row[..^1] : row)];

    private static XElement? Findings(Job job)
    {
        Instruction[] lines = [.. DiagnosisReport.BeforeAndAfter(job).Where(line => line.Items.Count > 0)];
        return lines.Length == 0 ? null : Section("The diagnosis in full", lines.Select(Paragraph));
    }

    private static XElement Calculation(Job job, Solution? solution)
    {
        IEnumerable<string> notes = solution is null ? [] : Instructions.Notes(job, solution);
        string method = job.Method == Method.MinMax ? "Method: Min-max." : "Method: Least squares.";
        string[] lines = [$"{method} {ConventionsInWords(job)}", .. notes];
        return Section("About the calculation", lines.Select(line => Tag("p", line)));
    }

    private static XElement AllNotes(ReportDetails details) =>
        LongSection(
            "Technician's notes",
            Block("div", "notes", details.Notes.Split('\n').Select(line => Tag("p", line)))
        );

    private static XElement? Photos(ReportDetails details)
    {
        if (details.Photos.Count == 0)
            return null;
        static XElement Figure(string address, int index) =>
            new("figure", Image(address, $"Photo {index + 1}"), Tag("figcaption", $"Photo {index + 1}"));
        return LongSection("Photos", Block("div", "photos", details.Photos.Select(Figure)));
    }

    private static XElement? WeightsDrawn(Job job)
    {
        (int index, Run? last) = job.Runs.Index().LastOrDefault(run => run.Item.Counts);
        if (last is null || job.WeightsOf(last.Weights).All(weight => weight == 0))
            return null;
        XElement faces = Figures(job.Planes.Select(plane => RotorFace.AsRun(job, plane, last, index + 1)));
        return Section($"Where the weights were in run {index + 1}", faces);
    }

    /// <summary>The weights of the run that the verdict speaks of, as they were listed for it.</summary>
    private static XElement? OnTheRotor(Job job)
    {
        (int index, Run? last) = job.Runs.Index().LastOrDefault(run => run.Item.Counts);
        if (last is null)
            return null;
        bool loaded = job.WeightsOf(last.Weights).Any(weight => weight != 0);
        bool changedSince = !job.WeightsOf(job.Runs[^1].Weights).SequenceEqual(job.WeightsOf(last.Weights));
        string weights = loaded
            ? $"In {WeightWords.Of(job, last.Weights)}{Pull(job, last)}."
            : "No weight had been added or removed.";
        XElement section = Section($"On the rotor in run {index + 1}", Tag("p", weights));
        if (changedSince)
        {
            string caution =
                $"It has run with other weights since, in run {job.Runs.Count}, which does not count. "
                + "Check what is on it now.";
            section.Add(Tag("p", caution));
        }

        if (loaded)
            section.Add(Tag("p", ConventionsInWords(job)));
        return section;
    }

    /// <summary>
    /// A rotor that passed needs no advice, and weights that are not on it must not be drawn as if they were.
    /// </summary>
    private static XElement? Advice(Job job, Solution solution)
    {
        if (!solution.Usable)
            return solution.Blunders.Count == 0
                ? null
                : Section("What may have gone wrong", Instructions.Blunders(job, solution).Select(Paragraph));
        if (solution.Pass == true)
            return null;
        IEnumerable<Instruction> steps = FittingSteps.For(job, solution);
        XElement? faces = solution.Checks.Count > 0 ? null : Figures(BalancePlots.Faces(job, solution));
        XElement? expected = Table(FirstOrders(job, solution));
        return LongSection("Advised, and not yet fitted", steps.Select(Paragraph), faces, expected);
    }

    private static string Pull(Job job, Run run)
    {
        Complex[] weights = job.WeightsOf(run.Weights);
        string[] forces =
        [
            .. job
                .Planes.Select((plane, j) => (plane.Name, Force: Forces.Newtons(job, plane, weights[j].Magnitude)))
                .Where(plane => plane.Force > 0)
                .Select(plane => $"{job.Units.Force().Text(plane.Force ?? 0, 2)} in {plane.Name}"),
        ];
        return forces.Length == 0 ? "" : $", pulling with {Prose.List(forces)}";
    }

    private static string ConventionsInWords(Job job)
    {
        if (job.LacksPhase())
            return $"There is no phase. {AngleSense.AsTheTrials}";
        if (job.PhaseUnknown)
            return $"{job.AngleRule()} It is not yet known whether phase is lag or lead.";
        return $"{job.AngleRule()} Phase is {(job.Phase == PhaseConvention.Lag ? "lag" : "lead")}.";
    }

    private static XElement? Planes(Job job)
    {
        string[] headings = ["Plane", "Radius", "Correction", "Positions", "Limit"];
        return Table([headings, .. job.Planes.Select(plane => PlaneRow(job, plane))]);
    }

    private static string[] PlaneRow(Job job, CorrectionPlane plane) =>
        [
            plane.Name,
            plane.RadiusMm is { } radius ? job.Units.Length().TextAsTyped(radius) : "not given",
            HowCorrected(job, plane),
            WhereCorrected(plane),
            plane.MaxMass is { } cap ? job.Mass(cap) : "none",
        ];

    private static string HowCorrected(Job job, CorrectionPlane plane)
    {
        if (plane.Drill is { } drill)
            return $"drill {job.Units.Length().TextAsTyped(drill.DiameterMm, digits: 3)}";
        string verb = plane.Correction == CorrectionKind.Remove ? "remove" : "add";
        if (plane.Stock is null)
            return verb;
        return $"{verb}, from {Prose.List(plane.Stock.Select(mass => Prose.Number(mass, 4)))} {job.MassUnit}";
    }

    private static string WhereCorrected(CorrectionPlane plane)
    {
        if (plane.Positions is { } positions)
            return positions.Angles.Count.ToString(CultureInfo.InvariantCulture);
        if (plane.Adjustments is { } adjustments)
            return Prose.List(adjustments.Select(adjustment => adjustment.Name));
        return "any angle";
    }

    private static XElement Runs(Job job, TimeZoneInfo zone)
    {
        XElement headings = HeadingRow(["Run", "Time", "Weights", "rpm", "Readings"]);
        return new XElement("table", headings, job.Runs.Select((run, index) => RunRow(job, run, index + 1, zone)));
    }

    private static XElement RunRow(Job job, Run run, int number, TimeZoneInfo zone)
    {
        string time = run.Time is { } measured ? ReportDetails.LocalTime(measured, zone) : "";
        string speeds = string.Join(", ", run.Rpm?.Select(rpm => $"{rpm:0}").Distinct() ?? []);
        var row = new XElement("tr");
        if (run.Withdrawn)
            row.Add(new XAttribute("class", "withdrawn"));
        row.Add(Tag("td", run.Withdrawn ? $"{number}, withdrawn" : $"{number}"));
        row.Add(Tag("td", time), WeightsCell(job, run), Tag("td", speeds), ReadingsCell(job, run));
        return row;
    }

    private static XElement WeightsCell(Job job, Run run)
    {
        string note = run.Note is null ? "" : $" ({run.Note})";
        var cell = new XElement("td", Tag("div", WeightWords.OfRun(job, run) + Pull(job, run) + note));
        foreach (IReadOnlyDictionary<string, Weights> old in run.EarlierWeights ?? [])
            cell.Add(Tag("div", $"Corrected from {WeightWords.Of(job, old)}"));
        return cell;
    }

    private static XElement ReadingsCell(Job job, Run run)
    {
        string Line(Phasor reading, int point) =>
            $"{job.PointName(point)}: {Instructions.Vector(reading.Amplitude, reading.Degrees)}";
        IEnumerable<string> lines = run.Readings?.Select(Line) ?? [run.Recording ?? ""];
        return new XElement("td", new XAttribute("class", "reading"), lines.Select(line => Tag("div", line)));
    }
}
