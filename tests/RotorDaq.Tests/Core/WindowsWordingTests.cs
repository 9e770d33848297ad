using System.Text;
using RotorDaq.Acquisition.Serial;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core.Json;
using RotorDaq.Station.Settings;

namespace RotorDaq.Tests.Core;

public class WindowsWordingTests
{
    private static T Read<T>(string json) => JsonText.Read<T>(JsonText.Parse(Encoding.UTF8.GetBytes(json)));

    private static SourceSettings Source(string path) =>
        Read<SourceSettings>($$"""{ "kind": "file", "path": "{{path}}" }""");

    [Theory]
    [InlineData(@"C:\Users\Jörg\fan.wav", "Line 1")]
    [InlineData(@"C:\users\fan.wav", "Line 1")]
    [InlineData(@"data\log.csv", "Line 1")]
    [InlineData(@"C:\temp\", "Line 1")]
    [InlineData(@"C:\temp\new", @"path has a single backslash, and \t means a tab")]
    [InlineData(@"runs\first.wav", @"\f means")]
    [InlineData(@"\\server\run.wav", @"\r means")]
    public void A_pasted_path_is_refused_with_both_ways_to_write_it(string path, string place) =>
        Mentions(
            Assert.Throws<InputException>(() => Source(path)).Message,
            place,
            @"C:\\data\\fan.wav",
            "C:/data/fan.wav"
        );

    [Fact]
    public void Backslashes_that_are_right_are_not_blamed()
    {
        Assert.Equal(@"C:\temp\new", Source(@"C:\\temp\\new").Path);
        Assert.Equal("A:\nfan", Read<Job>("""{ "name": "A:\nfan" }""").Name);
        Mentions(
            Assert.Throws<InputException>(() => Read<Job>("""{ "model": "C:\\data" "name": "a" }""")).Message,
            "missing comma"
        );
    }

    [Fact]
    public void On_Windows_a_port_that_fails_is_a_COM_port()
    {
        Mentions(SerialPortLink.WindowsRemedy("/dev/ttyACM0", new ArgumentException()), "like COM3", "Device Manager");
        Mentions(SerialPortLink.WindowsRemedy("com12", new FileNotFoundException()), "no such port", "Device Manager");
        Mentions(SerialPortLink.WindowsRemedy("COM3", new UnauthorizedAccessException()), "COM port", "Serial Monitor");
    }
}
