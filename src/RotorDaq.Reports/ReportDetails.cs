using System.Globalization;

namespace RotorDaq.Reports;

/// <summary>
/// What a job's report holds beside the job. Pictures are data: addresses, so that it stays one file.
/// </summary>
internal sealed record ReportDetails
{
    /// <summary>Lines for the head of the report. One without a value is left out.</summary>
    public IReadOnlyList<(string Name, string? Value)> Facts { get; init; } = [];

    public string Workshop { get; init; } = "";

    public string? Logo { get; init; }

    public string Technician { get; init; } = "";

    public string Notes { get; init; } = "";

    public IReadOnlyList<string> Photos { get; init; } = [];

    public TimeZoneInfo Zone { get; init; } = TimeZoneInfo.Local;

    /// <summary>Each time has its own offset, since summer time can begin during a job.</summary>
    public static string LocalTime(DateTimeOffset time, TimeZoneInfo zone) =>
        TimeZoneInfo.ConvertTime(time, zone).ToString("yyyy-MM-dd HH:mm '(UTC'zzz')'", CultureInfo.InvariantCulture);
}
