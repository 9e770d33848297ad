using RotorDaq.Acquisition.Files;
using RotorDaq.Core;
using RotorDaq.Dynamics.Identification;
using RotorDaq.Files.Models;
using RotorDaq.Signals;

namespace RotorDaq.Station.Models;

/// <summary>Solves an identification problem's file, with the run-up or the recording that it names.</summary>
public static class ProblemFile
{
    public static (Problem Problem, Identified Answer) Solve(
        string path,
        bool refine,
        CancellationToken cancellation = default
    )
    {
        Problem problem = InputFile.ReadJson<Problem>(path);
        return InputException.At(path, () =>
        {
            Identifier.CheckKeys(problem);
            List<Warning> warnings = [];
            if (problem.RunUp is { } runUp)
            {
                Require.That(problem.Responses is null, "Both responses and runUp are given. Keep one.");
                Response[] responses = RunUpFile.Read(InputFile.Beside(path, runUp.File), runUp, warnings);
                problem = problem with { Responses = responses };
            }

            List<(double Input, double Output)>? samples = null;
            if (problem.Kind == ProblemKind.TimeSeries)
                samples = ReadTimeSeries(path, problem, warnings, cancellation);
            Identified answer = Identifier.Solve(problem, refine, samples, cancellation);
            return (problem, answer with { Warnings = [.. warnings, .. answer.Warnings] });
        });
    }

    private static List<(double Input, double Output)> ReadTimeSeries(
        string path,
        Problem problem,
        List<Warning> warnings,
        CancellationToken cancellation
    )
    {
        Require.That(
            problem is { Recording: not null, Input: not null, Output: not null },
            "A time series needs its recording, and the columns of its input and its output."
        );
        using Recording recording = Recording.Open(
            InputFile.Beside(path, problem.Recording),
            new RecordingOptions { AsStored = true }
        );
        int input = InputException.At("input", () => problem.Input.Value.IndexIn(recording.Info.Names));
        int output = InputException.At("output", () => problem.Output.Value.IndexIn(recording.Info.Names));
        Require.That(input != output, "The input and the output are the same column. Name two.");
        List<(double Input, double Output)> samples = [];
        var block = new SampleBlock(recording.Info.Inputs.Count);
        while (recording.Read(block, cancellation))
        {
            Require.That(
                !block.AfterGap || samples.Count == 0,
                $"Samples are missing after the first {samples.Count}, and a time series must be unbroken. "
                    + "Cut the recording there."
            );
            Require.That(
                samples.Count + block.Length <= Identifier.MostSamples,
                $"The recording has over {Identifier.MostSamples:N0} samples, the limit. Cut it, or lower its rate."
            );
            for (int i = 0; i < block.Length; i++)
                samples.Add((block[input][i], block[output][i]));
        }

        warnings.AddRange(recording.Warnings.Where(warning => warning.Code is not ("rateUnknown" or "lowRate")));
        warnings.AddRange(InputRef.DoubtsIn(recording.Info.Names, [problem.Input, problem.Output]));
        return samples;
    }
}
