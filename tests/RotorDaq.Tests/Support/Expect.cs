using System.Text.Json;
using System.Text.Json.Nodes;

namespace RotorDaq.Tests.Support;

internal static class Expect
{
    /// <summary>Long enough for a busy machine. No test passes or fails by how much of it is used.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(120);

    public static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public static Complex At(double size, double degrees) =>
        Complex.FromPolarCoordinates(size, degrees * Math.PI / 180);

    public static void Near(double expected, double? actual, double share) =>
        Assert.True(
            Math.Abs(actual - expected ?? double.NaN) <= share * Math.Abs(expected),
            $"Expected {expected} within {share:P3}, but got {actual}."
        );

    public static void Near(Complex expected, Complex actual, double share) =>
        Assert.True(
            (actual - expected).Magnitude <= share * expected.Magnitude,
            $"Expected {Phasor.From(expected)} within {share:P3}, but got {Phasor.From(actual)}."
        );

    public static void NearAngle(double expected, double? actual, double degrees) =>
        Assert.True(
            Math.Abs(Math.IEEERemainder(actual - expected ?? double.NaN, 360)) <= degrees,
            $"Expected {expected}° within {degrees}°, but got {actual}°."
        );

    public static void Refused(Action work, params string[] words) =>
        Mentions(Assert.Throws<InputException>(work).Message, words);

    public static void Mentions(string? text, params string[] words) =>
        Assert.All(words, word => Assert.Contains(word, text, StringComparison.Ordinal));

    public static string[] Codes(IEnumerable<Warning> warnings) =>
        [.. warnings.Select(warning => warning.Code).Distinct()];

    public static double Number(this JsonNode? node) => node!.Deserialize<double>();

    /// <summary>The first channel's first order, or 0 while that is not known.</summary>
    public static Complex FirstVector(this RotorDaq.Signals.Reading reading) =>
        reading.Channels[0].Orders is [{ Amplitude: { } size, Phase: { } lag }, ..] ? At(size, lag) : 0;

    public static async Task Until(Func<bool> condition)
    {
        using var deadline = new CancellationTokenSource(Patience);
        while (!condition())
            await Task.Delay(20, deadline.Token);
    }
}
