using RotorDaq.Core.Json;
using RotorDaq.Diagnosis;
using RotorDaq.Diagnosis.Parts;
using RotorDaq.Diagnosis.Spectra;
using RotorDaq.Simulators.Rigs;

namespace RotorDaq.Tests.Diagnosis;

public class WorkspaceTests
{
    [Theory]
    [InlineData(null)]
    [InlineData(1500.0)]
    public void One_diagnosis_leaves_nothing_in_the_next_and_changes_no_earlier_one(double? rpm)
    {
        var parts = new MachineParts([new BearingSettings { Outer = 3.585, Inner = 5.415 }], null, null, 50);
        var sound = new RigSettings
        {
            Rate = 12_000,
            Unit = "g",
            Noise = 0.02,
        };
        RigSettings damaged = sound with
        {
            Rate = 16_000,
            Faults = new RigFaults { OuterRaceG = 2 },
        };
        static string Whole(MachineDiagnosis diagnosis) =>
            JsonText.Write(diagnosis) + string.Join(' ', diagnosis.Channels[0].Envelope!.Amplitudes);

        MachineDiagnosis first = Examined.Diagnose(sound, parts, rpm, seconds: 3);
        string before = Whole(first);
        MachineDiagnosis between = Examined.Diagnose(damaged, parts, rpm, seconds: 4);

        Assert.Contains(between.Findings, finding => finding.IsDamage);
        Assert.Equal(before, Whole(first));
        Assert.Equal(before, Whole(Examined.Diagnose(sound, parts, rpm, seconds: 3)));
    }

    [Fact]
    public void No_two_parts_overlap() =>
        Gen.Int[0, 1_200_000]
            .Array[1, 8]
            .ForAll(20, lengths =>
            {
                using Workspace workspace = Workspace.Borrow();
                ArraySegment<float>[] parts = [.. lengths.Select(workspace.Take)];
                for (int i = 0; i < parts.Length; i++)
                    parts[i].AsSpan().Fill(i);
                Assert.Equal(lengths, parts.Select((part, i) => part.AsSpan().Count(i)));
            });

    [Fact]
    public void The_floor_of_one_stretch_is_its_median() =>
        Gen.Int[1, 40]
            .Select(value => (float)value)
            .Array[1, 64]
            .ForAll(200, lines =>
                Assert.Equal(lines.Order().ElementAt(lines.Length / 2), Floor.Of(lines, lines.Length)[0])
            );
}
