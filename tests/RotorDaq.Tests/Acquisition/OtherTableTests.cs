using System.Globalization;
using RotorDaq.Dynamics.Engines;
using RotorDaq.Dynamics.Identification;
using RotorDaq.Files.Engines;
using RotorDaq.Files.Models;

namespace RotorDaq.Tests.Acquisition;

/// <summary>Pressure curves and run-ups get the titles, units and dialects that recordings do.</summary>
public sealed class OtherTableTests : IDisposable
{
    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("angle,fired,motored\n", 1)]
    [InlineData("angle,fired pressure,motored pressure\n", 1)]
    [InlineData("angle_deg,fired_MPa,motored_MPa\n", 10)]
    [InlineData("Engine 4\n\nangle,fired,motored\ndeg,kPa,kPa\n", 0.01)]
    [InlineData("angle / °CA,fired / psi,motored / psi\n", 0.0689476)]
    [InlineData("Winkel [°KW],p1 [Pa],p0 [Pa]\n", 1e-5)]
    public void A_pressure_is_in_the_unit_that_its_file_states(string head, double bar)
    {
        PressurePoint point = PressureCurveFile.Read(Curve(head))[1];
        Assert.Equal(new PressurePoint(-350, 6 * bar, 3 * bar), point);
    }

    [Theory]
    [InlineData("angle,fired_atm,motored_atm\n", "'atm'")]
    [InlineData("angle,fired_foo,motored_foo\n", "'foo'")]
    [InlineData("angle,fired,motored\ndeg,foo,foo\n", "'foo'")]
    [InlineData("angle (gon),fired,motored\n", "'gon'")]
    [InlineData("angle,fired_MPa,motored\n", "Only one")]
    [InlineData("Pressures in MPa\nangle,fired,motored\n", "MPa")]
    [InlineData("angle,fired (MPa)\n", "cannot be matched")]
    public void A_pressure_in_an_unknown_unit_is_never_taken_as_bar(string head, string cause) =>
        Refused(() => PressureCurveFile.Read(Curve(head)), cause);

    [Theory]
    [InlineData("Fan 3, run-up\n\nrpm,de amp1x (µm peak),de phase1x (deg lag)\n", "1500.5,20.5,90\n")]
    [InlineData("Fan 3;;\nrpm;de amp1x;de phase1x\n1/min;µm peak;deg lag\n", "1.500,5;20,5;90\n")]
    [InlineData("rpm\t\"de amp1x\n(µm peak)\"\t\tde phase1x (deg lag)\n", "1,500.5\t20.5\t90\n")]
    [InlineData("speed (rpm),amp1x (µm peak),phase1x\n", "1500.5,20.5,90\n")]
    public void A_run_up_is_read_under_titles_and_units(string head, string row)
    {
        Response response = ReadRunUp(head + row + row)[0];
        Assert.Equal(1500.5, response.Rpm);
        Near(At(20.5e-6, -90), response.Amplitude!.Value.Value, 1e-9);
    }

    [Theory]
    [InlineData("rpm,de amp1x (µm peak),de phase1x (rad)\n", "'rad'")]
    [InlineData("rpm (Hz),de amp1x (µm peak),de phase1x (deg lag)\n", "'Hz'")]
    [InlineData("rpm,amp1x (µm mean),phase1x\n", "'mean'")]
    [InlineData("rpm,turns,de amp1x (µm peak),de phase1x (deg lag)\n", "do not match")]
    public void A_run_up_in_doubt_is_refused(string head, string cause) =>
        Refused(() => ReadRunUp(head + "1500,20.5,90\n1600,21.5,95\n"), cause);

    private string Curve(string head) =>
        folder.Write(
            "p.csv",
            head
                + string.Concat(
                    Enumerable
                        .Range(0, 72)
                        .Select(i =>
                            string.Create(CultureInfo.InvariantCulture, $"{10 * i - 360},{5 + i % 3},{2 + i % 2}\n")
                        )
                )
        );

    private Response[] ReadRunUp(string text) =>
        RunUpFile.Read(folder.Write("r.csv", text), new RunUp { File = "r.csv" }, []);
}
