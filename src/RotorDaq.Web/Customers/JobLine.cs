using RotorDaq.Balancing.Jobs;
using RotorDaq.Station.Jobs;
using RotorDaq.Station.Storage;
using RotorDaq.Web.Parts;

namespace RotorDaq.Web.Customers;

/// <summary>A stored job as a list shows it.</summary>
public sealed class JobLine
{
    internal JobLine(JobStore store, StoredJob stored)
    {
        Stored = stored;
        Details = new JobDetailsTable(store).Of(stored.Number);
        Photos = new JobPhotoTable(store).Of(stored.Number).Count;
        Result = stored.State;
        bool judged = stored.State == JobState.Finished && stored.Job is not { Tolerance: null, VibrationLimit: null };
        if (!judged || JobRules.Progress(stored.Job).Solution is not { Pass: { } pass } solution)
            return;
        Level = pass ? Level.Good : Level.Bad;
        string failure = Reports.Verdicts.HasCheckRun(stored.Job, solution) ? "Fail" : "No check run";
        Result = pass ? "Pass" : failure;
        if (solution.Tolerance is { } tolerance)
            Result += $", {tolerance.Reached()}";
    }

    internal StoredJob Stored { get; }

    internal JobDetails Details { get; }

    internal int Photos { get; }

    internal Level Level { get; } = Level.Plain;

    internal string Result { get; }

    /// <summary>The customer, the site and the customer's machine, as far as they are known.</summary>
    internal string Place => Joined([Details.Customer, Details.Site, Details.Machine]);

    internal string Rotor => string.Join(", ", Words.NamesOf(Stored.Job));

    internal string Circumstances =>
        Joined([
            Words.When(Stored.Started.ToUnixTimeMilliseconds()),
            Stored.Machine,
            Details.Technician,
            Core.Prose.Count(Stored.Job.Runs.Count, "run"),
            Photos == 0 ? "" : Core.Prose.Count(Photos, "photo"),
        ]);

    internal static string LinkTo(long job) => $"jobs/{job}";

    private static string Joined(string[] parts) => string.Join(" · ", parts.Where(part => part.Length > 0));
}
