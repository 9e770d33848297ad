using MathNet.Numerics.Statistics;
using RotorDaq.Core;
using RotorDaq.Signals.Channels;
using RotorDaq.Station.Machines;

namespace RotorDaq.Web.SelfTest;

/// <summary>
/// Whether taps on one sensor of a stopped machine show on that sensor's input, and most clearly there.
/// </summary>
internal static class TapCheck
{
    public const double Seconds = 6;

    /// <summary>A window holds a whole period of mains hum, and enough samples for its swing to be steady.</summary>
    private const double WindowSeconds = 0.05;
    private const int FewestInWindow = 32;

    /// <summary>Noise alone never makes a window swing this many times as far as the usual one.</summary>
    private const double TapOverQuiet = 3;

    /// <summary>A quiet input still flickers by this many counts.</summary>
    private const int QuietCounts = 2;

    /// <summary>One knock may be chance, such as a door.</summary>
    private const int FewestTaps = 2;

    /// <summary>
    /// The frame carries a tap to the other sensors. The tapped one must show this many times as much.
    /// </summary>
    private const double ClearlyStronger = 1.5;

    private const string AboutLooseWires = "An input with a loose wire can copy the input beside it.";

    public static StepResult StepOf(Channel channel) => StepResult.NotDone($"Taps on {channel.Name}");

    /// <param name="tapped">The channel that the user was asked to tap.</param>
    public static StepResult Judge(PlannedClip clip, int tapped)
    {
        Response[] all = [.. clip.Plan.Channels.Select(channel => Measure(clip, channel))];
        Response own = all[tapped];
        Response[] others = [.. all.Where(other => other != own && other.ShowsTaps)];
        StepResult step = StepOf(own.Channel);
        string input = own.Channel.Source.Name;
        if (own.RestsAtLimit)
        {
            return step.Fail(
                $"{input} stays at the end of its range. Check the sensor's power, its ground and its output wire."
            );
        }

        if (!own.ShowsTaps)
            return JudgeSilent(step, own, others);
        if (others.FirstOrDefault(other => other.Quantity != own.Quantity) is { } unlike)
        {
            return step.CannotTell(
                $"The taps show on '{unlike.Channel.Name}' too, which has another kind of unit. "
                    + $"Tap more lightly, or follow the cable to {input} by hand."
            );
        }

        Response? rival = others.MaxBy(other => other.Strength);
        if (rival is null || own.Strength >= ClearlyStronger * rival.Strength)
            return step.Pass($"The taps show most clearly on {input}, as they should.");
        if (rival.Strength >= ClearlyStronger * own.Strength)
            return step.Fail(Swapped(own, rival));
        return step.CannotTell(
            $"The taps show equally on '{own.Channel.Name}' and '{rival.Channel.Name}'. "
                + $"Tap more lightly, on the sensor itself. If that does not help, check both wires. {AboutLooseWires}"
        );
    }

    private static StepResult JudgeSilent(StepResult step, Response own, Response[] others)
    {
        if (others.MaxBy(other => other.Strength) is { } shown)
            return step.Fail(Swapped(own, shown));
        string input = own.Channel.Source.Name;
        if (VibrationUnit.Find(own.Channel.Sensed.Unit) is { Derivative: 0 })
        {
            return step.CannotTell(
                $"No taps showed on {input}. A proximity probe may not feel them. Follow its cable by hand."
            );
        }

        return step.Fail(
            $"No taps showed on {input}. Stop the rotor and tap again, a little harder. "
                + "If none show then, check the sensor's power and its output wire."
        );
    }

    private static string Swapped(Response own, Response shown) =>
        $"The taps show on '{shown.Channel.Name}' ({shown.Channel.Source.Name}) more than on {own.Channel.Source.Name}. "
        + "If you tapped the right sensor, the two cables are swapped or this sensor's wire is loose.";

    private static Response Measure(PlannedClip clip, Channel channel)
    {
        float[] samples = clip.Samples[channel.Input].ToArray();
        int window = Math.Max(FewestInWindow, (int)(WindowSeconds * clip.Plan.Rate));
        double[] swings = [.. samples.Chunk(window).Select(part => (double)(part.Max() - part.Min()))];
        double threshold = TapOverQuiet * Math.Max(swings.Median(), QuietCounts * channel.Source.Resolution);

        // A tap that rings on through several windows counts once, with its largest swing.
        List<double> taps = [];
        bool ringing = false;
        foreach (double swing in swings)
        {
            if (swing > threshold && ringing)
                taps[^1] = Math.Max(taps[^1], swing);
            else if (swing > threshold)
                taps.Add(swing);
            ringing = swing > threshold;
        }

        (double scale, string? unitName) = channel.Sensed;
        VibrationUnit? unit = VibrationUnit.Find(unitName);
        float rest = samples.Median();
        float margin = QuietCounts * channel.Source.Resolution;
        return new Response(channel)
        {
            ShowsTaps = taps.Count >= FewestTaps,
            Strength = taps.DefaultIfEmpty().Max() * Math.Abs(scale) * (unit?.InSi ?? 1),
            Quantity = unit is null ? unitName : $"derivative {unit.Derivative}",
            RestsAtLimit = channel.Source.Rails is var (low, high) && (rest <= low + margin || rest >= high - margin),
        };
    }

    private sealed record Response(Channel Channel)
    {
        public bool ShowsTaps { get; init; }

        /// <summary>The largest tap, in SI where the unit is known.</summary>
        public double Strength { get; init; }

        /// <summary>Strengths can be compared only where this is equal.</summary>
        public string? Quantity { get; init; }

        public bool RestsAtLimit { get; init; }
    }
}
