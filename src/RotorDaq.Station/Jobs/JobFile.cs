using RotorDaq.Acquisition.Files;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;
using RotorDaq.Signals;
using RotorDaq.Station.Models;

namespace RotorDaq.Station.Jobs;

/// <summary>Reads a job file, and measures the runs that name a recording.</summary>
public static class JobFile
{
    /// <summary>Returns the job with readings in every run that counts.</summary>
    public static Job Load(string path, CancellationToken cancellation = default)
    {
        Job job = InputFile.ReadJson<Job>(path);
        return InputException.At(path, () =>
        {
            JobChecker.Check(job = job.WithPointsAtSpeeds());
            AnalysisOptions options = (job.Analysis ?? new AnalysisOptions()) with { Orders = [1, 2, 3] };
            List<Run> runs = [.. job.Runs];
            for (int i = 0; i < runs.Count; i++)
            {
                if (runs[i] is not { Recording: { } recording, Withdrawn: false } run)
                    continue;
                Require.That(options.Mark is not null || options.Rpm is not null, $"Run {i + 1} names a recording. Say which input is the mark, like \"analysis\": {{ \"mark\": 3 }}.");

                // The first recording settles each point's channel and unit, and the later ones are held to them.
                (job, runs[i]) = InputException.At($"Run {i + 1}", () => Measure(job, run, InputFile.Beside(path, recording), options, cancellation));

                // Every run must time the same edge, even where the pulse's shape leaves a choice.
                options = options with { Edge = options.Edge is null or Edge.Auto && runs[i].Warnings?.Any(warning => warning.Code == "markPolarity") == true ? runs[i].Edge : options.Edge };
            }

            return ModelCoefficients.Apply(job with { Runs = runs }, model => model is null ? null : ModelFile.LoadRotor(InputFile.Beside(path, model)));
        });
    }

    private static (Job Job, Run Run) Measure(Job job, Run run, string path, AnalysisOptions options, CancellationToken cancellation)
    {
        using var reader = new RecordingReader(path, options);
        var map = new PointMap(job, reader.Plan);
        double[] speeds = run.Kind == RunKind.Runout || !reader.Plan.HasPhase ? [] : [.. (map.Job.Points ?? []).Select(point => point.Rpm).OfType<double>().Distinct()];
        var analysis = new RecordingAnalysis(reader.Plan, speeds: speeds, rpmIsNominal: true);
        foreach (SampleBlock block in reader.Blocks(cancellation))
            analysis.Add(block);
        Reading whole = reader.Finish(analysis);
        Require.That(whole.Rpm is not null, $"{path}: No peak stands out near {options.Rpm} rpm. Check the speed, and that the shaft was turning.");

        // A run-up is read at the job's speeds; the recording's other faults still count.
        bool bySpeed = speeds.Length > 1 || (speeds.Length == 1 && whole.Warnings.Any(warning => warning.Code == "unsteadySpeed"));
        IReadOnlyList<Reading> readings = bySpeed ? InputException.At(path, () => speeds.Select(analysis.AtSpeed).ToArray()) : [whole];
        IEnumerable<Warning> faults = bySpeed ? whole.Warnings.Where(warning => warning.Code is not ("unsteadySpeed" or "knocks")) : Unstable(whole, map);
        return (map.WithUnits(), map.Measure(run, readings, faults));
    }

    private static IEnumerable<Warning> Unstable(Reading reading, PointMap map) => reading.Warnings.Count > 0 ? [] : map.Channels.Distinct()
        .Select(channel => reading.Channels[channel]).Where(channel => !channel.Stable)
        .Select(channel => new Warning("unstable", $"On '{channel.Name}', {channel.Unstable}. Record for longer at a steady speed, and look for looseness."));
}
