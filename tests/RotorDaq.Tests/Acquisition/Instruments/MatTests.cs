using RotorDaq.Acquisition.Files;

namespace RotorDaq.Tests.Acquisition.Instruments;

public sealed class MatTests : InstrumentTests
{
    /// <summary>
    /// By SciPy's savemat, compressed: run.sr = 500, run.rate = 24.7, and run.data as two rows of int16.
    /// </summary>
    private const string FromSciPy =
        "TUFUTEFCIDUuMCBNQVQtZmlsZSBQbGF0Zm9ybTogcG9zaXgsIENyZWF0ZWQgb246IFRodSBEZWMgMjQgMTU6Mzg6MTIgMjAyNgAA"
        + "AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAABSU0PAAAAcAAAAHic42NgYBBgZGBgA9Ic"
        + "QMzEAAGsUD4jHDMzFJXmAcVZwHIgMX4gLi4CEkWJJakMKYkliQwMfECuBQPCPDac5kEAJ1QcDBzqHcjVbwwCmy3A+h2Q9HOh6Qf5"
        + "jwVJPzPI/2CaleH/f5A8K1gcAPj2DJo=";

    private readonly MatWriter mat = new();

    [Fact]
    public void A_struct_from_another_writer_gives_its_sample_rate_and_not_the_shafts()
    {
        using Recording recording = Open(Convert.FromBase64String(FromSciPy));
        Assert.Equal(500, recording.Info.Rate);
        Assert.Equal(["data[1]", "data[2]"], recording.Info.Names);
        Holds(recording, [3, -1, 2, 0], [5, 0, 5, 0]);
        Assert.Empty(recording.Warnings);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void Vectors_and_matrices_read_alike_in_either_byte_order_and_compressed(bool bigEndian, bool compressed)
    {
        const int Samples = 5000;
        var writer = new MatWriter(bigEndian, compressed);
        double[] a = Wave(Samples);
        double[] b = Wave(Samples, 0.25);
        using Recording recording = Open(
            writer.File(
                writer.Matrix("tall", Samples, [.. a, .. b]),
                writer.Matrix("wide", 2, [.. b.Zip(a).SelectMany(pair => new[] { pair.First, pair.Second })]),
                writer.Narrow("x_time", [.. a.Select(value => (int)value)]),
                writer.Narrow("Fs", 12000),
                writer.Vector("faults", 3.5, 5.4, 0.4)
            )
        );
        Assert.Equal(["tall[1]", "tall[2]", "wide[1]", "wide[2]", "x_time"], recording.Info.Names);
        Assert.Equal(12000, recording.Info.Rate);
        Holds(recording, a, b, b, a, a);
        Assert.Empty(recording.Warnings);
    }

    [Theory]
    [InlineData("Sample_rate", 50, 50)]
    [InlineData("samplingFrequency", 2048, 2048)]
    [InlineData("fs_kHz", 25.6, 25600)]
    [InlineData("fs_x", 4000, 4000)]
    [InlineData("Tinterval", 0.0005, 2000)]
    [InlineData("dt_ms", 0.5, 2000)]
    public void A_number_named_like_a_rate_or_an_interval_gives_the_rate(string name, double value, double rate)
    {
        using Recording recording = Open(mat.File(mat.Vector("x", Wave(20)), mat.Vector(name, value)));
        Near(rate, recording.Info.Rate, 1e-12);
    }

    [Theory]
    [InlineData("rate", 250)]
    [InlineData("fs", 50)]
    [InlineData("dt", 0.5)]
    [InlineData("fs_tach", 4000)]
    public void A_number_that_may_be_something_else_is_named_and_not_used(string name, double value)
    {
        byte[] file = mat.File(mat.Vector("x", Wave(20)), mat.Vector(name, value));
        Refused(() => Open(file), $"'{name}'", "--rate");
        using Recording recording = Open(file, new RecordingOptions { Rate = 1000 });
        Assert.Empty(recording.Warnings);
    }

    [Fact]
    public void Rates_that_contradict_each_other_or_the_time_are_refused()
    {
        byte[] x = mat.Vector("x", Wave(20));
        Refused(() => Open(mat.File(x, mat.Vector("fs", 1000), mat.Vector("dt", 0.002))), "'fs'", "'dt'", "--rate");
        Refused(() => Open(mat.File(x, mat.Vector("fs", 1000), mat.Vector("t", Times(20, 0.002)))), "'t'", "--rate");
    }

    [Fact]
    public void A_time_vector_or_a_first_column_that_rises_steadily_gives_the_rate_and_is_no_input()
    {
        using (Recording named = Open(mat.File(mat.Vector("x", Wave(20)), mat.Vector("time_ms", Times(20, 2)))))
        {
            Near(500, named.Info.Rate, 1e-9);
            Assert.Equal(["x"], named.Info.Names);
        }

        byte[] matrix = mat.File(mat.Matrix("m", 20, [.. Times(20, 0.004), .. Wave(20)]));
        using (Recording unnamed = Open(matrix))
        {
            Near(250, unnamed.Info.Rate, 1e-9);
            Holds(unnamed, Wave(20));
        }

        using Recording both = Open(matrix, new RecordingOptions { TimeUnit = "none", Rate = 100 });
        Assert.Equal(["m[1]", "m[2]"], both.Info.Names);
    }

    [Fact]
    public void One_structs_time_does_not_serve_another()
    {
        byte[] file = mat.File(
            mat.Structs("one", ["t", "x"], mat.Vector("", Times(20, 0.001)), mat.Vector("", Wave(20))),
            mat.Structs("two", ["x"], mat.Vector("", Wave(20, 2)))
        );
        using (Recording first = Open(file))
        {
            Holds(first, Wave(20));
            Warns(first, "skippedSignals", "'two.x'");
        }

        Refused(() => Open(file, new RecordingOptions { Part = "two" }), "--rate");
    }

    [Fact]
    public void A_rising_speed_or_a_single_pulse_is_not_lost_as_a_time()
    {
        byte[] file = mat.File(
            mat.Matrix("m", 20, [.. Times(20, 7), .. Wave(20)]),
            mat.Vector("tach_time", [.. new double[18], 5, 5]),
            mat.Vector("fs", 1000)
        );
        using Recording recording = Open(file, new RecordingOptions { Rate = 1000 });
        Assert.Equal(["m[2]", "tach_time"], recording.Info.Names);
        Warns(recording, "skippedSignals", "'m[1]'", "--time-unit none");
    }

    [Fact]
    public void Each_struct_keeps_its_own_rate_and_can_be_chosen()
    {
        byte[] file = mat.File(
            mat.Structs("one", ["fs", "x"], mat.Vector("", 1000), mat.Vector("", Wave(20))),
            mat.Structs("two", ["fs", "x"], mat.Vector("", 2000), mat.Vector("", Wave(20, 2))),
            mat.Structs("three", ["x"], mat.Vector("", Wave(20, 3)))
        );
        using (Recording first = Open(file))
        {
            Assert.Equal(1000, first.Info.Rate);
            Holds(first, Wave(20));
            Warns(first, "skippedSignals", "'two.x' (20 samples at 2000 Hz)", "'three.x'", "--part");
        }

        using (Recording second = Open(file, new RecordingOptions { Part = "two" }))
        {
            Assert.Equal(2000, second.Info.Rate);
            Holds(second, Wave(20, 2));
            Assert.Empty(second.Warnings);
        }

        Refused(() => Open(file, new RecordingOptions { Part = "three" }), "--rate");
        Refused(() => Open(file, new RecordingOptions { Part = "x" }), "several", "'one.x'");
        Refused(() => Open(file, new RecordingOptions { Part = "four" }), "'four'", "'one.x'");
    }

    [Fact]
    public void A_shorter_signal_is_reported_and_does_not_get_the_longer_ones_rate()
    {
        byte[] file = mat.File(
            mat.Vector("tach", Wave(20)),
            mat.Vector("x", Wave(40)),
            mat.Complex("spectrum", Wave(40)),
            mat.Vector("fs", 1000)
        );
        using (Recording recording = Open(file))
        {
            Assert.Equal(["x"], recording.Info.Names);
            Warns(recording, "skippedSignals", "'tach' (20 samples)", "'spectrum' (complex numbers)", "from 'fs'");
        }

        Refused(() => Open(file, new RecordingOptions { Part = "tach" }), "longer signals", "--rate");
    }

    [Fact]
    public void Nested_structs_and_cells_give_names_and_units()
    {
        using Recording recording = Open(Nested(mat));
        Assert.Equal(800, recording.Info.Rate);
        Assert.Equal(
            [("de", "g"), ("nde", "mm/s"), ("more[1]", null)],
            recording.Info.Inputs.Select(input => (input.Name, input.Unit))
        );
        Holds(recording, Wave(20), Wave(20, 2), Wave(20, 3));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_file_that_is_cut_short_gives_its_whole_variables(bool compressed)
    {
        var writer = new MatWriter(compressed: compressed);
        byte[] file = writer.File(
            writer.Vector("fs", 1000),
            writer.Vector("x", Wave(20)),
            writer.Vector("y", Times(20, 0.1))
        );
        using Recording recording = Open(file[..^30]);
        Holds(recording, Wave(20));
        Warns(recording, "truncated");
    }

    [Fact]
    public void A_wrong_checksum_is_refused()
    {
        byte[] file = Convert.FromBase64String(FromSciPy);
        file[^1] ^= 1;
        Refused(() => Open(file), "damaged");
    }

    [Fact]
    public void Files_past_a_limit_are_refused_by_it()
    {
        var packer = new MatWriter(compressed: true);
        Refused(() => Open(packer.File(new FieldWriter(bigEndian: false).Int32(14, 1 << 30))), "1 GB");
        byte[] deep = mat.Vector("", Wave(20));
        for (int level = 0; level < 30; level++)
            deep = mat.Cells("c", deep);
        Refused(() => Open(mat.File(deep)), "20 levels");
        Refused(() => Open(mat.File(mat.Matrix("m", 70, Wave(70 * 65)))), "70 by 65", "64");
        byte[][] many = [.. Enumerable.Range(0, 1001).Select(i => mat.Vector($"x{i}", Wave(20)))];
        Refused(() => Open(mat.File(many[..1000])), "64", "--part");
        Refused(() => Open(mat.File(many)), "1,000 signals");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_damaged_file_is_read_or_refused(bool compressed) =>
        SurvivesDamage(Nested(new MatWriter(compressed: compressed)), leastAccepted: 0.04);

    private static byte[] Nested(MatWriter writer)
    {
        byte[] channels = writer.Structs(
            "",
            ["Name", "Unit", "Data"],
            [
                writer.Text("de"),
                writer.Text("g"),
                writer.Vector("", Wave(20)),
                writer.Text("nde"),
                writer.Text("mm/s"),
                writer.Vector("", Wave(20, 2)),
            ]
        );
        byte[] settings = writer.Structs("", ["sampleRate"], writer.Narrow("", 800));
        return writer.File(
            writer.Structs("test", ["settings", "channels"], settings, channels),
            writer.Cells("more", writer.Vector("", Wave(20, 3)))
        );
    }
}
