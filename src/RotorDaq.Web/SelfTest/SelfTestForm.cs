using RotorDaq.Core;
using RotorDaq.Web.Forms;

namespace RotorDaq.Web.SelfTest;

/// <summary>What only the user can know. The verdicts follow these fields without a new measurement.</summary>
internal sealed class SelfTestForm(UnitSystem units)
{
    public UnitSystem Units => units;

    public Field RotorRpm { get; } =
        Field.Number(Field.NoKey, "Expected speed (rpm)", 1, 1e7).WithHint("From the nameplate or a tachometer");

    public Field EngineRpm { get; } = Field.Number(Field.NoKey, "The tachometer shows (rpm)", 1, 1e5);

    public Field Diameter { get; } = Field.Quantity(Field.NoKey, "Diameter at the tape", units.Length(), 0.1, 1e5);

    public Field Tape { get; } =
        Field.Quantity(Field.NoKey, "Tape width", units.Length(), 0.01, 1e5).WithHint("In the direction of turning");

    public Field FirstReading { get; } = ReadingField("First reading");

    public Field SecondReading { get; } = ReadingField("After a stop and a restart");

    private static Field ReadingField(string label) =>
        Field
            .ShortText(Field.NoKey, label, text => Phasor.Parse(text))
            .WithHint("Like 3.4@116, or 3.4 without a phase");
}
