using RotorDaq.Signals.Marks;

namespace RotorDaq.Tests.Signals;

/// <summary>The search for a mark rests while a shaft stands, and must still find every start.</summary>
public class StandingShaftTests
{
    private const double Rate = 10_000;
    private const int BlockLength = 250;
    private const double StandsFor = 15.3;

    [Fact]
    public void Noise_is_kept_for_a_few_seconds_and_not_for_ten()
    {
        var input = new MarkInput(rpm: 1500, pulseOverNoise: 0);
        input.Run(StandsFor);
        Assert.InRange(input.KeptSeconds, 2, 3);
        Assert.Empty(input.Marks);
    }

    /// <summary>A chain takes five turns. A weak pulse is believed only after 24.</summary>
    [Theory]
    [InlineData(1500, 200, 0, 1)]
    [InlineData(120, 200, 0, 5)]
    [InlineData(20, 200, 0, 22)]
    [InlineData(1500, 9, 0, 4)]
    [InlineData(300, 9, 0, 13)]
    [InlineData(1500, 200, 30, 1)]
    [InlineData(60, 200, 30, 9)]
    public void A_start_is_found(double rpm, double pulseOverNoise, double humOverNoise, double withinSeconds)
    {
        var input = new MarkInput(rpm, pulseOverNoise) { Hum = humOverNoise };
        input.Run(StandsFor + withinSeconds);
        Assert.True(input.Marks.Count >= 3, $"{input.Marks.Count} marks");
        Assert.InRange(input.Marks[0] / Rate, StandsFor - 0.001, double.MaxValue);
        Near(60 * Rate / rpm, input.Marks[^1] - input.Marks[^2], 0.005);
    }

    /// <summary>Keeps only what the finder asks for, as a live machine does.</summary>
    private sealed class MarkInput(double rpm, double pulseOverNoise)
    {
        public double Hum { get; init; }

        public List<double> Marks { get; } = [];

        public double KeptSeconds { get; private set; }

        public void Run(double seconds)
        {
            var noise = new Random(3);
            var finder = new MarkFinder(new MarkSettings { Input = new InputRef(1) }, Rate, (time, _) =>
                Marks.Add(time)
            );
            finder.Restart(0);
            float[] samples = new float[(int)(seconds * Rate)];
            for (int i = 0; i < samples.Length; i++)
            {
                double turns = (i / Rate - StandsFor) * rpm / 60;
                double pulse = turns >= 0 && turns % 1 < 0.06 ? pulseOverNoise : 0;
                samples[i] = (float)(pulse + Hum * Math.Sin(Math.Tau * 50 * i / Rate) + noise.NextGaussian());
            }

            int oldest = 0;
            for (int end = BlockLength; end <= samples.Length; end += BlockLength)
            {
                finder.Process(samples.AsSpan(oldest..end), oldest);
                oldest = (int)Math.Clamp(finder.OldestNeeded(end), oldest, end);
                KeptSeconds = (end - oldest) / Rate;
            }
        }
    }
}
