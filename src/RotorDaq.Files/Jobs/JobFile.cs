using RotorDaq.Acquisition.Files;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;
using RotorDaq.Dynamics.Rotors;
using RotorDaq.Files.Jobs;
using RotorDaq.Station.Models;

namespace RotorDaq.Station.Jobs;

/// <summary>Reads a job file, and measures the runs that name a recording.</summary>
public static class JobFile
{
    /// <summary>Returns the job with readings in every run that counts.</summary>
    public static Job Load(string path, CancellationToken cancellation = default)
    {
        Job asWritten = InputFile.ReadJson<Job>(path);
        Rotor? LoadModel(string? model) => model is null ? null : ModelFile.LoadRotor(InputFile.Beside(path, model));
        return InputException.At(path, () =>
        {
            Job job = asWritten.WithPointsAtSpeeds();
            JobChecker.Check(job);

            // Before any is measured, and for withdrawn runs too, which may be restored.
            foreach (Run run in job.Runs)
            {
                InputFile.ProtectBeside(path, run.Recording);
                InputFile.ProtectBeside(path, run.MarkTimes);
            }

            job = MeasureRecordings(job, path, cancellation);
            return ModelCoefficients.Apply(job, LoadModel);
        });
    }

    internal static AnalysisOptions OptionsOf(Run run, AnalysisOptions ofJob, string jobPath) =>
        run.MarkTimes is { } marks ? ofJob with { MarkTimes = InputFile.Beside(jobPath, marks) } : ofJob;

    private static Job MeasureRecordings(Job job, string jobPath, CancellationToken cancellation)
    {
        AnalysisOptions options = (job.Analysis ?? new AnalysisOptions()) with { Orders = [1, 2, 3] };
        for (int i = 0; i < job.Runs.Count; i++)
        {
            if (job.Runs[i] is not { Recording: { } recording, Withdrawn: false } run)
                continue;
            Require.That(
                options.Mark is not null || options.Rpm is not null || run.MarkTimes is not null,
                $"Run {i + 1} names a recording. Say which input is the mark, like \"analysis\": {{ \"mark\": 3 }}."
            );

            // The first recording settles each point's channel and unit, and the later ones are held to them.
            (Job settled, Run measured) = InputException.At($"Run {i + 1}", () =>
                RecordedRun.Measure(
                    job,
                    run,
                    InputFile.Beside(jobPath, recording),
                    OptionsOf(run, options, jobPath),
                    cancellation
                )
            );
            job = settled with { Runs = [.. settled.Runs.Take(i), measured, .. settled.Runs.Skip(i + 1)] };

            // Every run must time the same edge, even where the pulse's shape leaves a choice.
            bool edgeWasGuessed = measured.Warnings?.Any(warning => warning.Code == "markPolarity") == true;
            if (edgeWasGuessed && options.Edge is null or Edge.Auto)
                options = options with { Edge = measured.Edge };
        }

        return job;
    }
}
