using RotorDaq.Acquisition.Files;
using static RotorDaq.Tests.Acquisition.Instruments.TdmsWriter;

namespace RotorDaq.Tests.Acquisition.Instruments;

public sealed class TdmsTests : InstrumentTests
{
    private static readonly (string, object) Step = ("wf_increment", 0.001);

    private readonly TdmsWriter tdms = new();

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Segments_that_state_only_what_has_changed_join_up(bool bigEndian)
    {
        using Recording recording = Open(Incremental(new TdmsWriter(bigEndian)));
        Assert.Equal(1000, recording.Info.Rate);
        Assert.Equal([("a", "V"), ("b", null)], recording.Info.Inputs.Select(input => (input.Name, input.Unit)));
        Holds(recording, Times(13, 1), Times(13, -1));
        Assert.Empty(recording.Warnings);
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(1, 0)]
    [InlineData(0, 40)]
    public void A_log_that_was_cut_off_gives_what_it_has(int bytesLost, int zerosAdded)
    {
        byte[][] objects = [tdms.Object("g/a", tdms.Doubles(4), Step), tdms.Object("g/b", tdms.Doubles(4), Step)];
        byte[] first = tdms.Segment(NewList, objects, tdms.Fields.Doubles(0, 1, 2, 3, 0, -1, -2, -3));
        byte[] last = tdms.Segment(0, [], tdms.Fields.Doubles(4, 5, 6, 7, -4, -5), closed: false);
        using Recording recording = Open(
            zerosAdded > 0 ? [.. first, .. new byte[zerosAdded]] : [.. first, .. last[..^bytesLost]]
        );
        int samples = zerosAdded > 0 ? 4 : 6 - bytesLost;
        Holds(recording, Times(samples, 1), Times(samples, -1));
        Warns(recording, "truncated");
    }

    [Fact]
    public void Daqmx_counts_on_two_cards_go_through_their_chains_of_scales()
    {
        using Recording recording = Open(Raw());
        Holds(recording, [1.5, 2, -0.5, 1], [10 * 6, 10 * 17, 10 * 2, 10 * 1]);
        Assert.Equal("g", recording.Info.Inputs[1].Unit);
        Warns(recording, "skippedSignals", "'g/heat'", "Thermocouple");
    }

    [Fact]
    public void A_digital_line_is_one_bit_of_its_port()
    {
        byte[] line =
        [
            .. tdms.Fields.Int32(0x126A, -1, 1),
            .. tdms.Fields.Int64(3),
            .. tdms.Fields.Int32(1, 0, 0, 10),
            0,
            .. tdms.Fields.Int32(0, 1, 2),
        ];
        using Recording recording = Open(
            tdms.Segment(NewList | Daqmx, [tdms.Object("g/tach", line, Step)], [0, 4, 255, 251, 0, 255])
        );
        Holds(recording, [1, 0, 1]);
    }

    [Fact]
    public void Numbers_that_are_already_scaled_are_left_alone()
    {
        byte[] channel = tdms.Object(
            "g/a",
            tdms.Doubles(20),
            [Step, ("NI_Scaling_Status", "scaled"), .. Linear(1, 5, 0, source: 0)]
        );
        using Recording recording = Open(tdms.Segment(NewList, [channel], tdms.Fields.Doubles(Wave(20))));
        Holds(recording, Wave(20));
    }

    [Fact]
    public void Channels_of_another_rate_or_start_and_spectra_are_reported_and_never_joined()
    {
        byte[][] objects =
        [
            tdms.Object("run 1/a", tdms.Doubles(20), Step, ("wf_start_time", TimeSpan.Zero)),
            tdms.Object("run 1/slow", tdms.Doubles(20), ("wf_increment", 0.01)),
            tdms.Object("run 1/fft", tdms.Doubles(20), Step, ("wf_xunit_string", "Hz")),
            tdms.Object("run 2/a", tdms.Doubles(20), Step, ("wf_start_time", TimeSpan.FromSeconds(60))),
        ];
        byte[] file = tdms.Segment(
            NewList,
            objects,
            tdms.Fields.Doubles([.. Wave(20), .. Wave(20, 2), .. Wave(20, 3), .. Wave(20, 4)])
        );
        using (Recording first = Open(file))
        {
            Holds(first, Wave(20));
            Warns(first, "skippedSignals", "'run 1/slow' (20 samples at 100 Hz)", "'run 2/a'", "'run 1/fft'");
        }

        using (Recording slow = Open(file, new RecordingOptions { Part = "slow" }))
            Assert.Equal(100, slow.Info.Rate);
        using Recording second = Open(file, new RecordingOptions { Part = "Run 2" });
        Holds(second, Wave(20, 4));
    }

    [Fact]
    public void A_channel_that_ends_early_is_named()
    {
        byte[][] objects = [tdms.Object("g/a", tdms.Doubles(20), Step), tdms.Object("g/b", tdms.Doubles(15), Step)];
        using Recording recording = Open(tdms.Segment(NewList, objects, tdms.Fields.Doubles(Wave(35))));
        Holds(recording, Wave(15), Wave(15));
        Warns(recording, "truncated", "'g/b'", "15 of 20");
    }

    [Fact]
    public void A_later_start_is_a_gap_and_a_new_rate_is_refused()
    {
        byte[] Piece(double seconds, double step = 0.001) =>
            tdms.Segment(
                NewList,
                [
                    tdms.Object(
                        "g/a",
                        tdms.Doubles(200),
                        ("wf_increment", step),
                        ("wf_start_time", TimeSpan.FromSeconds(seconds))
                    ),
                ],
                tdms.Fields.Doubles(Wave(200))
            );
        using (Recording recording = Open([.. Piece(0), .. Piece(0.21), .. Piece(5)]))
            Assert.Equal([400], recording.Drain().Gaps);
        Refused(() => Open([.. Piece(0), .. Piece(0.2, step: 0.002)]), "'g/a'", "wf_increment", "200 samples");
    }

    [Fact]
    public void Without_a_step_the_rate_comes_from_a_property_or_from_timestamps()
    {
        byte[] channel = tdms.Object("g/a", tdms.Doubles(20), ("wf_increment", 1.0));
        byte[] data = tdms.Fields.Doubles(Wave(20));
        Refused(() => Open(tdms.Segment(NewList, [channel], data)), "--rate");
        byte[] root = tdms.Object("", tdms.NoData, ("Sample Rate (Hz)", 2560));
        using (Recording stated = Open(tdms.Segment(NewList, [root, channel], data)))
            Assert.Equal(2560, stated.Info.Rate);

        byte[] clock = tdms.Object("g/when", tdms.Index(type: 0x44, 20));
        using Recording stamped = Open(
            tdms.Segment(NewList, [channel, clock], [.. data, .. Times(20, 1 / 256.0).SelectMany(tdms.Timestamp)])
        );
        Near(256, stamped.Info.Rate, 1e-6);
        Holds(stamped, Wave(20));
    }

    [Fact]
    public void Files_past_a_limit_are_refused_by_it()
    {
        byte[][] groups = [.. Enumerable.Range(0, 2001).Select(i => tdms.Object($"g{i}", tdms.NoData))];
        Refused(() => Open(tdms.Segment(NewList, groups, [])), "2,000 groups and channels");
        byte[] root = tdms.Object("", tdms.NoData, [.. Enumerable.Range(0, 50_001).Select(i => ($"p{i}", (object)i))]);
        Refused(() => Open(tdms.Segment(NewList, [root], [])), "50,000 properties");
    }

    [Fact]
    public void A_damaged_file_is_read_or_refused()
    {
        SurvivesDamage(Incremental(tdms), leastAccepted: 0.1);
        SurvivesDamage(Raw(), leastAccepted: 0.05);
    }

    private static (string, object)[] Linear(int scale, double slope, double intercept, int source) =>
        [
            ($"NI_Scale[{scale}]_Scale_Type", "Linear"),
            ($"NI_Scale[{scale}]_Linear_Slope", slope),
            ($"NI_Scale[{scale}]_Linear_Y_Intercept", intercept),
            ($"NI_Scale[{scale}]_Linear_Input_Source", source),
        ];

    /// <summary>The channel a counts up from 0, and b counts down.</summary>
    private static byte[] Incremental(TdmsWriter writer)
    {
        FieldWriter fields = writer.Fields;
        byte[] a = writer.Object("g/a", writer.Doubles(2), Step, ("unit_string", "Volts"));
        byte[] b = writer.Object("g/b", writer.Index(type: 2, 2), Step);
        byte[] note = writer.Object("g/note", writer.Texts(1, 7));
        byte[] Both(int at) => [.. fields.Doubles(at, at + 1), .. fields.Int16(-at, -at - 1)];
        byte[] Scan(int at) => [.. fields.Int16(-at), .. fields.Doubles(at)];
        byte[][] swapped = [writer.Object("g/b", writer.SameIndex), writer.Object("g/a", writer.SameIndex)];
        return
        [
            .. writer.Segment(
                NewList,
                [writer.Object("g", writer.NoData), note, a, b],
                [.. fields.CountedText("fan"), .. Both(0)]
            ),
            .. writer.Segment(0, [writer.Object("g/note", writer.NoData)], [.. Both(2), .. Both(4)]),
            .. writer.Segment(0, [], Both(6)),
            .. writer.Segment(0, [], Both(8)),
            .. writer.Segment(NewList | Interleaved, swapped, [.. Scan(10), .. Scan(11), .. Scan(12)]),
        ];
    }

    /// <summary>The channel a is 1 + x / 2, and b is 10 (1 + 2x + 3x²).</summary>
    private byte[] Raw()
    {
        (string, object)[] polynomial =
        [
            ("NI_Scale[1]_Scale_Type", "Polynomial"),
            ("NI_Scale[1]_Polynomial_Coefficients_Size", 3),
            ("NI_Scale[1]_Polynomial_Coefficients[0]", 1.0),
            ("NI_Scale[1]_Polynomial_Coefficients[1]", 2.0),
            ("NI_Scale[1]_Polynomial_Coefficients[2]", 3.0),
            ("NI_Scale[1]_Polynomial_Input_Source", 0),
        ];
        byte[][] objects =
        [
            tdms.Object("g/a", tdms.Counts(2, buffer: 0, offset: 2, 4, 2), [Step, .. Linear(1, 0.5, 1, source: 0)]),
            tdms.Object(
                "g/heat",
                tdms.Counts(2, buffer: 0, offset: 0, 4, 2),
                Step,
                ("NI_Scale[1]_Scale_Type", "Thermocouple")
            ),
            tdms.Object(
                "g/b",
                tdms.Counts(2, buffer: 1, offset: 0, 4, 2),
                [Step, ("unit_string", "g"), ("NI_Number_Of_Scales", 3), .. polynomial, .. Linear(2, 10, 0, source: 1)]
            ),
        ];
        return tdms.Segment(
            NewList | Daqmx | Interleaved,
            objects,
            tdms.Fields.Int16(99, 1, 99, 2, 1, 2, 99, -3, 99, 0, -1, 0)
        );
    }
}
