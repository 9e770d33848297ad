using System.CommandLine;
using System.Globalization;
using RotorDaq.Balancing;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;
using RotorDaq.Core.Json;
using RotorDaq.Reports;
using RotorDaq.Station.Storage;
using RotorDaq.Web.Customers;

namespace RotorDaq.Cli.Commands;

internal sealed class JobsCommand(Terminal terminal)
{
    private static readonly (string Heading, Func<JobDetails, string> Value)[] NameColumns =
    [
        ("Customer", details => details.Customer),
        ("Site", details => details.Site),
        ("Customer's machine", details => details.Machine),
        ("Technician", details => details.Technician),
    ];

    private readonly Argument<string> station = new("config")
    {
        Description = "The station's settings file, or its data folder.",
    };
    private readonly Argument<long> number = new("number") { Description = "The job's number, as list shows it." };
    private readonly Option<bool> json = Options.Json();

    public static Command Create(Terminal terminal)
    {
        var jobs = new JobsCommand(terminal);
        return new Command("jobs", "List, show and export a station's stored jobs. The station may be running.")
        {
            jobs.List(),
            jobs.Show(),
            jobs.Export(),
            jobs.Types(),
        };
    }

    private static string When(DateTimeOffset time) =>
        time.UtcDateTime.ToString("yyyy-MM-dd HH:mm", CultureInfo.InvariantCulture);

    /// <summary>Before a check run, the grade is that of the first run or a trial, so it is not shown.</summary>
    private static string GradeCell(Summary job) =>
        job switch
        {
            { GradeReached: null } => "",
            { GradeReached: { } grade, Pass: true } => $"G{Prose.Number(grade, 2)} pass",
            { HasCheckRun: false } => "not checked",
            { GradeReached: { } grade } => $"G{Prose.Number(grade, 2)} FAIL",
        };

    private static string[] JobRow(Summary job) =>
        [
            $"{job.Number}",
            When(job.Started),
            job.Machine,
            job.Name ?? "",
            job.RotorType ?? "",
            job.Serial ?? "",
            job.State,
            $"{job.Runs}",
            GradeCell(job),
        ];

    /// <summary>The first row has the headings. A detail that no job has gets no column.</summary>
    private static string[][] JobTable(Summary[] jobs)
    {
        string[] headings =
        [
            "Job",
            "Started (UTC)",
            "Machine",
            "Name",
            "Rotor type",
            "Serial",
            "State",
            "Runs",
            "Grade",
        ];
        var used = NameColumns.Where(column => jobs.Any(job => column.Value(job.Details).Length > 0)).ToArray();
        string[] Row(Summary job) => [.. JobRow(job), .. used.Select(column => column.Value(job.Details))];
        return
        [
            [.. headings, .. used.Select(column => column.Heading)],
            .. jobs.Select(Row),
        ];
    }

    private static string[] RunRow(Job job, Run run, int number)
    {
        IEnumerable<string> speeds = (run.Rpm ?? []).Select(rpm => $"{rpm:0}").Distinct();
        IEnumerable<string> vectors = (run.Readings ?? []).Select(
            (reading, point) => $"{job.PointName(point)}: {Instructions.Vector(reading.Amplitude, reading.Degrees)}"
        );
        return
        [
            run.Withdrawn ? $"{number}, withdrawn" : $"{number}",
            WeightWords.OfRun(job, run),
            string.Join(", ", speeds),
            string.Join('\n', vectors),
        ];
    }

    private static string[] TypeRow(RotorType type) =>
        [
            type.Name,
            $"{type.FromJob}",
            When(type.Saved),
            Prose.List(type.Job.Planes.Select(plane => plane.Name)),
            Prose.List(type.Job.Points?.Select(point => $"{point.Rpm:0}").Distinct() ?? []),
        ];

    private JobStore Open(ParseResult parsed) =>
        JobStore.OpenToRead(StationData.Folder(parsed.GetRequiredValue(station)));

    private void PrintDetails(JobDetails details, int photos)
    {
        foreach (var column in NameColumns.Where(column => column.Value(details).Length > 0))
            terminal.Line($"{column.Heading}: {column.Value(details)}");
        foreach (string line in details.Notes.Split('\n', StringSplitOptions.RemoveEmptyEntries))
            terminal.Line($"Note: {line}");
        if (photos > 0)
            terminal.Line($"Its report has {Prose.Count(photos, "photo")}.");
    }

    private StoredJob Find(JobStore store, ParseResult parsed)
    {
        return store.Find(parsed.GetValue(number))
            ?? throw new InputException(
                $"There is no job {parsed.GetValue(number)}. 'rotordaq jobs list' shows the numbers."
            );
    }

    private Command List()
    {
        Option<string?> machine = Options.Text("--machine", "NAME", "Only this machine's jobs.");
        Option<string?> serial = Options.Text("--serial", "TEXT", "Only this rotor's jobs.");
        Option<string?> search = Options.Text(
            "--search",
            "WORDS",
            "Only jobs that have all these words in their customer, site, machine, technician, serial, notes or date."
        );
        var csv = new OutputOption("--csv", ".csv", "Write the list to a file too.");
        var command = new Command("list", "List the jobs, oldest first.")
        {
            station,
            machine,
            serial,
            search,
            csv,
            json,
        };
        command.SetAction(
            (parsed, cancellation) =>
            {
                using JobStore store = Open(parsed);
                bool Matches(Option<string?> filter, string? value) =>
                    parsed.GetValue(filter)?.Equals(value, StringComparison.OrdinalIgnoreCase) != false;
                Dictionary<long, JobDetails> details = new JobDetailsTable(store).All();
                HashSet<long> found = [.. new JobSearch(parsed.GetValue(search) ?? "").Run(store)];
                Summary[] jobs =
                [
                    .. store
                        .Jobs()
                        .Where(stored => Matches(machine, stored.Machine) && Matches(serial, stored.Job.Serial))
                        .Where(stored => found.Contains(stored.Number))
                        .Select(stored =>
                            Summary.Of(stored, details.GetValueOrDefault(stored.Number, JobDetails.None))
                        ),
                ];
                string[][] rows = JobTable(jobs);
                csv.Write(parsed, () => Csv.Write(rows), cancellation);
                if (parsed.GetValue(json))
                    terminal.Json(new { Jobs = jobs, Warnings = Array.Empty<Warning>() });
                else if (jobs.Length == 0)
                    terminal.Line($"There are no such jobs in {StationData.Folder(parsed.GetRequiredValue(station))}.");
                else
                    terminal.Table(rows);
                return Task.CompletedTask;
            }
        );
        return command;
    }

    private Command Show()
    {
        var command = new Command("show", "Show a job's runs and its solution.") { station, number, json };
        command.SetAction(parsed =>
        {
            using JobStore store = Open(parsed);
            StoredJob stored = Find(store, parsed);
            JobDetails details = new JobDetailsTable(store).Of(stored.Number);
            int photos = new JobPhotoTable(store).Of(stored.Number).Count;
            Job job = stored.Job;
            JobProgress progress = JobRules.Progress(job);
            (Solution? solution, NextStep next) = progress;
            if (parsed.GetValue(json))
            {
                terminal.Json(
                    new
                    {
                        stored.Number,
                        stored.Machine,
                        stored.State,
                        stored.Started,
                        Details = details,
                        Photos = photos,
                        Job = job,
                        Solution = solution,
                        progress.Warnings,
                    }
                );
                return;
            }

            string heading = $"Job {stored.Number} on {stored.Machine}, started {When(stored.Started)} UTC";
            string serial = job.Serial is null ? "" : $" Serial {job.Serial}.";
            terminal.Line($"{heading}, {stored.State}. {job.Name}{serial}".TrimEnd());
            PrintDetails(details, photos);
            terminal.Table([
                ["Run", $"Weights ({job.MassUnit})", "rpm", "Readings"],
                .. job.Runs.Select((run, i) => RunRow(job, run, i + 1)),
            ]);
            if (solution is null)
                terminal.Line($"There is no solution. {next.Message}");
            else
                BalanceCommand.Print(terminal, job, solution);
        });
        return command;
    }

    private Command Export()
    {
        var output = new OutputOption("--out", ".json", "Write the job file here. By default it is printed.");
        var report = new OutputOption("--report", ".html", "Write a printable report.");
        var command = new Command("export", "Export a job as a file that 'balance' reads back, or as a report.")
        {
            station,
            number,
            output,
            report,
            json,
        };
        command.SetAction(
            (parsed, cancellation) =>
            {
                using JobStore store = Open(parsed);
                StoredJob stored = Find(store, parsed);
                string?[] asked = [parsed.GetValue(output), parsed.GetValue(report)];
                string[] files = [.. asked.OfType<string>()];
                output.Write(parsed, () => JsonText.Write(stored.Job, indented: true) + "\n", cancellation);
                report.Write(parsed, () => StoredJobReport.Html(store, stored, TimeZoneInfo.Local), cancellation);
                if (files.Length == 0)
                    terminal.Json(stored.Job);
                else if (parsed.GetValue(json))
                    terminal.Json(new { Files = files, Warnings = Array.Empty<Warning>() });
                else
                    terminal.Line($"Wrote {Prose.List(files)}.");
                return Task.CompletedTask;
            }
        );
        return command;
    }

    private Command Types()
    {
        var command = new Command("types", "List the saved rotor types.") { station, json };
        command.SetAction(parsed =>
        {
            using JobStore store = Open(parsed);
            IReadOnlyList<RotorType> types = store.RotorTypes();
            if (parsed.GetValue(json))
                terminal.Json(new { Types = types, Warnings = Array.Empty<Warning>() });
            else if (types.Count == 0)
                terminal.Line("No rotor types are saved. Finish a job with saveAs to make one.");
            else
                terminal.Table([
                    ["Rotor type", "From job", "Saved (UTC)", "Planes", "rpm"],
                    .. types.Select(TypeRow),
                ]);
        });
        return command;
    }

    private sealed record Summary(
        long Number,
        string Machine,
        string State,
        DateTimeOffset Started,
        string? Name,
        string? RotorType,
        string? Serial,
        int Runs,
        bool? Pass,
        double? GradeReached,
        bool HasCheckRun,
        JobDetails Details
    )
    {
        public static Summary Of(StoredJob stored, JobDetails details)
        {
            Job job = stored.Job;
            Solution? solution = job is { Tolerance: null, VibrationLimit: null }
                ? null
                : JobRules.Progress(job).Solution;
            return new Summary(
                Number: stored.Number,
                Machine: stored.Machine,
                State: stored.State,
                Started: stored.Started,
                Name: job.Name,
                RotorType: job.RotorType,
                Serial: job.Serial,
                Runs: job.Runs.Count,
                Pass: solution?.Pass,
                GradeReached: solution?.Tolerance?.GradeReached,
                HasCheckRun: solution is not null && Verdicts.HasCheckRun(job, solution),
                Details: details
            );
        }
    }
}
