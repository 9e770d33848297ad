using RotorDaq.Reports;
using RotorDaq.Station.Jobs;
using RotorDaq.Station.Storage;

namespace RotorDaq.Web.Customers;

/// <summary>A stored job's printable report, with its customer, notes and photos, and the workshop's name.</summary>
public static class StoredJobReport
{
    public static string Html(JobStore store, StoredJob stored, TimeZoneInfo zone)
    {
        JobDetails details = new JobDetailsTable(store).Of(stored.Number);
        Workshop workshop = new WorkshopTable(store).Read();
        var photos = new JobPhotoTable(store);
        IEnumerable<Picture> pictures = photos.Of(stored.Number).Select(photos.Find).OfType<Picture>();
        var whole = new ReportDetails
        {
            Facts = Facts(stored, details, zone),
            Workshop = workshop.Name,
            Logo = workshop.Logo?.DataAddress(),
            Technician = details.Technician,
            Notes = details.Notes,
            Photos = [.. pictures.Select(picture => picture.DataAddress())],
            Zone = zone,
        };
        return JobReport.WithDetails(stored.Job, whole);
    }

    private static (string Name, string? Value)[] Facts(StoredJob stored, JobDetails details, TimeZoneInfo zone)
    {
        bool isNamed = details.Machine.Length > 0;
        bool isFinished = stored.State == JobState.Finished;
        return
        [
            ("Customer", details.Customer),
            ("Site", details.Site),
            ("Machine", isNamed ? details.Machine : stored.Machine),
            ("Measured as", isNamed ? stored.Machine : null),
            ("Technician", details.Technician),
            ("Job", $"{stored.Number}, {stored.State}"),
            ("Started", ReportDetails.LocalTime(stored.Started, zone)),
            ("Finished", isFinished ? ReportDetails.LocalTime(stored.Changed, zone) : null),
        ];
    }
}
