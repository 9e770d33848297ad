using RotorDaq.Core;
using RotorDaq.Signals.Orders;
using RotorDaq.Station.Machines;

namespace RotorDaq.Web.SelfTest;

/// <summary>Every step that applies to a machine, judged from what has been measured and typed so far.</summary>
internal sealed class StepList(MachineSetup setup, MeasurementPlan plan, Measurements taken, SelfTestForm form)
{
    public StepResult[] All => [.. Enum.GetValues<Section>().SelectMany(Of)];

    public StepResult[] Of(Section section)
    {
        if (setup.IsTyped)
            return section == Section.Typed ? [Typed()] : [];
        IEnumerable<int> channels = Enumerable.Range(0, plan.Channels.Count);
        return section switch
        {
            Section.Samples => [taken.Samples],

            // This step is optional, so it counts only once it is done.
            Section.TurnOver => [.. taken.TurnOvers.OrderBy(each => each.Key).Select(each => each.Value)],
            Section.Taps => [.. channels.Select(Tap)],
            Section.Run => [.. Mark(), .. channels.Select(Vector)],
            Section.Restart => [.. channels.Select(Repeat)],
            Section.Engine when setup.Engine is not null => Engine(),
            _ => [],
        };
    }

    private StepResult Tap(int channel) =>
        taken.Taps.GetValueOrDefault(channel) ?? TapCheck.StepOf(plan.Channels[channel]);

    private StepResult[] Mark()
    {
        if (plan.Mark is null)
            return [];
        if (taken.Run is not { } run)
            return [MarkCheck.PulseStep, MarkCheck.WidthStep, SpeedCheck.Step];
        return
        [
            MarkCheck.JudgePulses(run),
            MarkCheck.JudgeWidth(run, form.Diameter.Value, form.Tape.Value, form.Units),
            SpeedCheck.OfRotor(run.Reading?.Rpm, form.RotorRpm.Value),
        ];
    }

    private StepResult Vector(int channel) =>
        taken.Run is { } run ? VectorCheck.Judge(run, channel) : VectorCheck.StepOf(plan.Channels[channel].Name);

    private StepResult Repeat(int channel) =>
        taken is { Run: { } first, SecondRun: { } second }
            ? RepeatCheck.Judge(first, second, channel)
            : RepeatCheck.StepOf(plan.Channels[channel].Name);

    private StepResult[] Engine()
    {
        if (taken.Engine is not { } engine)
            return [EngineCheck.TeethStep, EngineCheck.SyncStep, EngineCheck.CamStep, SpeedCheck.Step];
        return
        [
            EngineCheck.JudgeTeeth(engine),
            EngineCheck.JudgeSync(engine),
            EngineCheck.JudgeCam(engine),
            SpeedCheck.OfEngine(engine.After?.Reading?.Rpm, form.EngineRpm.Value),
        ];
    }

    private StepResult Typed() =>
        form.FirstReading.IsGood && form.SecondReading.IsGood
            ? RepeatCheck.JudgeTyped(Phasor.Parse(form.FirstReading.Text), Phasor.Parse(form.SecondReading.Text))
            : RepeatCheck.TypedStep;
}
