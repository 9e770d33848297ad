using System.Text;
using RotorDaq.Acquisition.Files;

namespace RotorDaq.Tests.Acquisition.Instruments;

public sealed class OtherFormatTests : InstrumentTests
{
    private readonly FieldWriter fields = new(bigEndian: true);

    [Theory]
    [InlineData(1, 8, "C060")]
    [InlineData(1, 16, "4000E000")]
    [InlineData(1, 24, "400000E00000")]
    [InlineData(1, 32, "40000000E0000000")]
    [InlineData(3, 32, "3F000000BE800000")]
    [InlineData(3, 64, "3FE0000000000000BFD0000000000000")]
    public void A_big_endian_wav_file_is_read(int encoding, int bits, string scan)
    {
        using Recording recording = Open(Rifx(encoding, bits, Convert.FromHexString(scan + scan)));
        Assert.Equal(8000, recording.Info.Rate);
        Holds(recording, [0.5, 0.5], [-0.25, -0.25]);
        Assert.Empty(recording.Warnings);
    }

    [Fact]
    public void A_big_endian_wav_file_that_is_cut_short_gives_what_it_has()
    {
        using Recording recording = Open(Rifx(1, 16, fields.Int16(16384, -8192, 16384, -8192))[..^1]);
        Holds(recording, [0.5], [-0.25]);
        Warns(recording, "truncated", "1 of the 2");
    }

    [Fact]
    public void A_damaged_big_endian_wav_file_is_read_or_refused() =>
        SurvivesDamage(Rifx(1, 16, fields.Int16([.. Enumerable.Range(0, 60)])), leastAccepted: 0.1);

    [Theory]
    [InlineData("MULTI_STREAM_FILE_VER02105", "Dewesoft", "CSV")]
    [InlineData("\u0094\u0013\u0000\u0004", "catman", "ASCII")]
    [InlineData("|CF,2,1,1;|CK,1,3,1,1;", "imc", "CSV")]
    [InlineData("MDF     4.10    ", "MDF", "CSV")]
    [InlineData("UnFinMF 4.11    ", "MDF", "CSV")]
    [InlineData("\u0089HDF\r\n\u001A\n", "HDF5", "CSV")]
    [InlineData("\u001AE\u00DF\u00A3\u00A0B\u0082\u0084mide", "enDAQ", "CSV")]
    [InlineData("fLaC", "FLAC", "WAV")]
    [InlineData("TDSh", "index", ".tdms")]
    [InlineData("MATLAB 7.3 MAT-file, Platform: PCWIN64", "version 7.3", "-v7")]
    [InlineData("\0\0\0\0\u0008\0\0\0\u0001\0\0\0\0\0\0\0\u0002\0\0\0A", "version 4", "-v7")]
    [InlineData("\0\0\u0003\u00E8\0\0\0\u0008\0\0\0\u0001\0\0\0\0\0\0\0\u0002A", "version 4", "-v7")]
    public void A_format_that_is_not_read_is_refused_by_name_with_what_to_export(
        string opening,
        string name,
        string remedy
    ) => Refused(() => Open([.. Encoding.Latin1.GetBytes(opening), .. new byte[200]]), name, remedy);

    private byte[] Rifx(int encoding, int bits, byte[] data)
    {
        byte[] format =
        [
            .. fields.Int16(encoding, 2),
            .. fields.Int32(8000, 2000 * bits),
            .. fields.Int16(bits / 4, bits),
        ];
        return Chunk("RIFX", [.. "WAVE"u8, .. Chunk("fmt ", format), .. Chunk("note", [7]), 0, .. Chunk("data", data)]);
    }

    private byte[] Chunk(string id, byte[] body) =>
        [.. Encoding.ASCII.GetBytes(id), .. fields.Int32(body.Length), .. body];
}
