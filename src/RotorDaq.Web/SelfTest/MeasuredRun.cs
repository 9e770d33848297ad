using RotorDaq.Core;
using RotorDaq.Signals;
using RotorDaq.Signals.Orders;
using RotorDaq.Station.Machines;

namespace RotorDaq.Web.SelfTest;

/// <summary>What some seconds of a running rotor showed. It keeps no samples.</summary>
/// <param name="Reading">Null when the mark gave no turns. <paramref name="MarkProblem"/> then says why.</param>
internal sealed record MeasuredRun(MeasurementPlan Plan, Reading? Reading, string? MarkProblem)
{
    /// <summary>
    /// The mean width of the mark's pulse. Null where the mark is timed, since its samples are only drawn.
    /// </summary>
    public double? PulseSamples { get; init; }

    /// <param name="fromBoard">Whether the source is a board, which times its digital inputs.</param>
    public static MeasuredRun Of(PlannedClip clip, bool fromBoard)
    {
        MeasurementPlan plan = clip.Plan;
        List<Range> turns = [];
        var analysis = new RecordingAnalysis(plan, rpmIsNominal: plan.Mark is null)
        {
            Observer = turn => turns.Add((int)turn.Start..(int)(turn.Start + turn.Samples)),
        };
        foreach (SampleBlock block in clip.Samples.Blocks())
            analysis.Add(block);
        Reading reading;
        try
        {
            reading = analysis.Finish();
        }
        catch (InputException noTurns)
        {
            return new MeasuredRun(plan, Reading: null, noTurns.Message);
        }

        var run = new MeasuredRun(plan, reading, MarkProblem: null);
        if (
            plan is not { MarkInput: { } input, Mark: { } mark }
            || (fromBoard && HoldsDrawnPulses(clip.Samples[input]))
        )
            return run;
        float[] samples = clip.Samples[input].ToArray();
        return run with { PulseSamples = turns.Average(turn => SamplesInPulses(samples[turn])) / mark.PerTurn };
    }

    /// <summary>A timed input is drawn from exactly 0 to exactly 1.</summary>
    public static bool HoldsDrawnPulses(ReadOnlySpan<float> input) =>
        input.Contains(0) && input.Contains(1) && !input.ContainsAnyExceptInRange(0, 1);

    /// <summary>The pulse is the shorter state, so the median lies outside it, whichever way it points.</summary>
    private static int SamplesInPulses(float[] turn)
    {
        float rest = turn.Order().ElementAt(turn.Length / 2);
        float height = turn.Max(sample => Math.Abs(sample - rest));
        return turn.Count(sample => Math.Abs(sample - rest) > height / 2);
    }
}
