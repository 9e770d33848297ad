using RotorDaq.Signals;
using RotorDaq.Station.Sources;
using RotorDaq.Web.Setup;

namespace RotorDaq.Tests.Web;

public sealed class SetupFormTests
{
    private readonly MachineForm form = new();

    public SetupFormTests()
    {
        form.SetInputs([new ProbedInput(new InputInfo("de"), Samples: [], Rpm: null, Dead: false, Clipped: false)]);
        form.Fields[0].Text = "shop/1";
    }

    [Theory]
    [InlineData(4, false)]
    [InlineData(200, true)]
    public void A_flicker_of_a_few_counts_is_not_taken_for_the_mark(int counts, bool isMark)
    {
        var info = new InputInfo("input 1") { Resolution = 1 };
        ProbedInput[] probed = [new(info, [400, 400 + counts, 400], Rpm: 14738, Dead: false, Clipped: false)];
        var form = new MachineForm();
        form.SetInputs(probed);
        form.GuessMark(probed);
        Assert.Equal(isMark, form.HasMark);
    }

    [Fact]
    public void A_bad_name_is_shown_at_once_with_no_vibration_input()
    {
        form.Choose(form.Inputs[0], InputRole.Unused);
        Refused(() => form.Read([]), "No input is a vibration sensor");
        Assert.NotNull(form.Fields[0].Error);
    }

    [Fact]
    public void A_bad_name_is_shown_at_once_with_a_bad_channel_which_takes_the_focus()
    {
        form.Inputs[0].Fields[0].Text = "de/1";
        Assert.Null(form.Read([]));
        Assert.NotNull(form.Fields[0].Error);
        Assert.Equal(
            [form.Inputs[0].Fields[0]],
            form.Inputs[0].Fields.Concat(form.Fields).Where(field => field.WantsFocus)
        );
    }
}
