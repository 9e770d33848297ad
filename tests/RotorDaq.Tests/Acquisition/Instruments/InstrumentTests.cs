using RotorDaq.Acquisition.Files;

namespace RotorDaq.Tests.Acquisition.Instruments;

/// <summary>What the tests of each format share. The file's name never tells its format.</summary>
public abstract class InstrumentTests : IDisposable
{
    private protected Folder Folder { get; } = new();

    public void Dispose()
    {
        Folder.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static double[] Wave(int count, double height = 1) =>
        [.. Enumerable.Range(0, count).Select(i => height * (i % 5 - 2))];

    protected static double[] Times(int count, double step) => [.. Enumerable.Range(0, count).Select(i => i * step)];

    protected static void Holds(Recording recording, params double[][] expected) =>
        Assert.Equal(
            expected,
            recording.Drain().Inputs.Select(input => input.Select(sample => (double)sample).ToArray())
        );

    protected static void Warns(Recording recording, string code, params string[] words) =>
        Mentions(Assert.Single(recording.Warnings, warning => warning.Code == code).Message, words);

    protected Recording Open(byte[] bytes, RecordingOptions? options = null) =>
        Recording.Open(Folder.Write("a.dat", bytes), options);

    protected void SurvivesDamage(byte[] good, double leastAccepted, int files = 250) =>
        Damaged
            .From(good)
            .AcceptedOrRefused(files, leastAccepted, file =>
            {
                using Recording recording = Open(file.Bytes);
                Assert.InRange(recording.DrainChecked()[0].Count, 1, 10 * file.Bytes.Length);
            });
}
