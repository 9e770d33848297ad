using System.Text.Json;
using RotorDaq.Acquisition.Files;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Diagnosis;
using RotorDaq.Diagnosis.Findings;
using RotorDaq.Station.Jobs;

namespace RotorDaq.Files;

/// <summary>Puts diagnoses into a balancing job's runs.</summary>
internal static class JobDiagnosis
{
    /// <summary>A diagnosis speaks for a run when their speeds agree within this share.</summary>
    private const double SameSpeedShare = 0.05;

    /// <summary>The run as it is, if it is no ordinary run or the diagnosis was made at another speed.</summary>
    public static Run AddTo(Run run, MachineDiagnosis diagnosis)
    {
        bool atItsSpeed = run.Rpm?.Any(rpm => Math.Abs(diagnosis.Rpm / rpm - 1 ?? 1) <= SameSpeedShare) == true;
        if (!run.Counts || !atItsSpeed)
            return run;
        var noted = new RunDiagnosis { Summary = diagnosis.Summary, Findings = [.. diagnosis.Findings.Select(Noted)] };
        return run with { Diagnosis = noted };
    }

    /// <summary>Diagnoses the first and the last run that count, where they name a recording.</summary>
    /// <param name="machinePath">The machine's description, if there is one.</param>
    public static Job AddTo(Job job, string jobPath, string? machinePath, CancellationToken cancellation)
    {
        // A run that has been measured no longer names its recording.
        Job asWritten = InputFile.ReadJson<Job>(jobPath);
        int[] counted = [.. Enumerable.Range(0, job.Runs.Count).Where(index => job.Runs[index].Counts)];
        Run Diagnosed(Run run, int index)
        {
            bool isWanted = run.Counts && (index == counted[0] || index == counted[^1]);
            if (!isWanted || asWritten.Runs[index].Recording is not { } recording)
                return run;
            AnalysisOptions analysis = JobFile.OptionsOf(asWritten.Runs[index], asWritten.Analysis ?? new(), jobPath);
            using var reader = new RecordingReader(InputFile.Beside(jobPath, recording), analysis);
            DiagnosisOptions options = MachineFile.Load(machinePath, reader.Info, reader.Plan);
            return AddTo(run, RecordedDiagnosis.Of(reader, options, cancellation));
        }

        return job with
        {
            Runs = [.. job.Runs.Select(Diagnosed)],
        };
    }

    private static RunFinding Noted(Finding finding) =>
        new()
        {
            Fault = JsonNamingPolicy.CamelCase.ConvertName($"{finding.Fault}"),
            Confidence = JsonNamingPolicy.CamelCase.ConvertName($"{finding.Confidence}"),
            Channel = finding.Channel,
            Title = finding.Title,
            Evidence = finding.Evidence,
            Check = finding.Check,
        };
}
