using RotorDaq.Acquisition.Files;
using RotorDaq.Core;
using RotorDaq.Dynamics.Fatigue;
using RotorDaq.Signals;
using RotorDaq.Signals.Levels;

namespace RotorDaq.Files.Models;

/// <summary>Counts the cycles in a recording of a stress, or of a shaft's torque.</summary>
internal static class RecordedStresses
{
    /// <returns>The hours that the block stands for.</returns>
    public static double Count(
        string path,
        Block block,
        StressCycles cycles,
        List<Warning> warnings,
        CancellationToken cancellation
    )
    {
        using Recording recording = Recording.Open(path, new RecordingOptions { AsStored = true });
        IReadOnlyList<string> names = recording.Info.Names;
        Require.That(
            block.Input is not null || names.Count == 1,
            $"The recording has several inputs. Give block its input: {Prose.List(names, "or")}."
        );
        int input = block.Input?.IndexIn(names) ?? 0;
        InputInfo info = recording.Info.Inputs[input];

        // Headings that were set aside may have held a unit.
        if (
            block.Scale is null
            && recording.Warnings.FirstOrDefault(warning => warning.Code == "unmatchedHeadings") is { } lost
        )
            throw new InputException(
                $"{lost.Message} Without them the unit is unknown: correct them, or give block its scale."
            );
        double scale = block.StressPerUnit();
        if (block.Scale is null)
        {
            RequireUnit(info, isTorque: block.DiameterMm is not null);
            scale *= info.Calibration?.Scale ?? 1;
        }

        Require.That(
            block.Hours is not null || recording.Info.Rate > 0,
            "The recording does not say how long it is. Give block its hours."
        );
        var meter = new LevelMeter(info);
        IEnumerable<double> Stresses()
        {
            var samples = new SampleBlock(names.Count);
            while (recording.Read(samples, cancellation))
            {
                meter.Add(samples[input]);
                for (int i = 0; i < samples.Length; i++)
                    yield return scale * samples[input][i];
            }
        }

        cycles.AddHistory(Stresses());
        Require.That(meter.Count > 1, "The recording has no samples to count. Record it again.");
        warnings.AddRange(recording.Warnings.Where(warning => warning.Code is not ("rateUnknown" or "lowRate")));
        warnings.AddRange(InputRef.DoubtsIn(names, [block.Input]));
        if (meter.Clipped)
        {
            string message =
                $"'{info.Name}' looks clipped, so its largest cycles may be missing and the life too long. "
                + "Record it with a wider range.";
            warnings.Add(new Warning("clipping", message));
        }

        return block.Hours ?? meter.Count / recording.Info.Rate / 3600;
    }

    /// <summary>Numbers without a unit are taken to be right, unless their rails show a converter's own.</summary>
    private static void RequireUnit(InputInfo info, bool isTorque)
    {
        string? unit = info.Calibration?.Unit ?? info.Unit;
        bool fits = unit is null ? info.Rails is null : IsWanted(unit, isTorque);
        string found = unit is null ? "in a converter's own numbers" : $"in {unit}";
        string wanted = isTorque ? "N·m" : "MPa, or for a torque the shaft's diameterMm";
        Require.That(fits, $"'{info.Name}' is {found}. Give block the scale that turns it into {wanted}.");
    }

    private static bool IsWanted(string unit, bool isTorque)
    {
        // N·m, N m and Nm all become NM. N/mm² becomes NMM, since a superscript is no digit.
        string plain = string.Concat(unit.Where(char.IsLetterOrDigit)).ToUpperInvariant();
        return isTorque ? plain == "NM" : plain is "MPA" or "NMM2" or "NMM";
    }
}
