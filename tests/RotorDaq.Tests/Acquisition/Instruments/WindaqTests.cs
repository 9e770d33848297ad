using RotorDaq.Acquisition.Files;

namespace RotorDaq.Tests.Acquisition.Instruments;

public sealed class WindaqTests : InstrumentTests
{
    private const int HeaderBytes = 1156;
    private const int SixteenBit = 2;

    private readonly FieldWriter fields = new(bigEndian: false);

    [Theory]
    [InlineData(0, 3, -1)]
    [InlineData(SixteenBit, 3.375, -0.75)]
    public void The_two_lowest_bits_are_flags_or_a_fraction_of_a_count(int flags, double first, double second)
    {
        using Recording recording = Open(File(flags, [0, 0]));
        Assert.Equal(2000, recording.Info.Rate);
        Assert.Equal(
            [("drive end", "V"), ("input 2", "ips")],
            recording.Info.Inputs.Select(input => (input.Name, input.Unit))
        );
        Assert.Equal((-4095f, 4095f), recording.Info.Inputs[0].Rails);
        Holds(recording, [first, second, 1, 1], [-2, 4, 0, 0]);
        Assert.Empty(recording.Warnings);
    }

    [Theory]
    [InlineData(0, 2)]
    [InlineData(SixteenBit, 4)]
    public void A_restart_is_a_gap_and_an_event_is_none(int flags, int place)
    {
        using Recording recording = Open(File(flags, [0, 0, -1, int.MinValue + 11, place, 1]));
        Assert.Equal([2], recording.Drain().Gaps);
    }

    [Fact]
    public void A_file_that_is_cut_short_or_was_never_closed_gives_what_it_has()
    {
        byte[] file = File(0, [])[..(HeaderBytes + 14)];
        foreach (byte size in (byte[])[16, 0])
        {
            file[8] = size;
            using Recording recording = Open(file);
            Holds(recording, [3, -1, 1], [-2, 4, 0]);
            Warns(recording, "truncated");
        }
    }

    [Fact]
    public void A_packed_file_is_refused_by_name() => Refused(() => Open(File(1 << 14, [])), "packed WinDaq", "CSV");

    [Fact]
    public void A_damaged_file_is_read_or_refused() => SurvivesDamage(File(0, [0, 0, 2, 1]), leastAccepted: 0.1);

    /// <summary>Two channels, of which the first is 1 + count / 2 and the second is −2 count.</summary>
    private byte[] File(int flags, long[] markers)
    {
        byte[] data = fields.Int16(19, 4, -14, -8, 0, 0, 0, 0);
        byte[] names = "drive end\0\0"u8.ToArray();
        byte[] header = new byte[HeaderBytes];
        void Put(int at, byte[] bytes) => bytes.CopyTo(header, at);
        Put(
            0,
            [
                0x22,
                0,
                1,
                0,
                110,
                36,
                .. fields.Int16(HeaderBytes),
                .. fields.Int32(data.Length, 4 * markers.Length, names.Length),
            ]
        );
        Put(28, fields.Doubles(0.0005));
        Put(100, fields.Int16(flags));
        Put(118, [.. fields.Doubles(0.5, 1), .. "Volt"u8]);
        Put(154, [.. fields.Doubles(-2, 0), .. "ips "u8]);
        Put(HeaderBytes - 2, fields.Int16(0x8001));
        return [.. header, .. data, .. fields.Int32(markers), .. names];
    }
}
