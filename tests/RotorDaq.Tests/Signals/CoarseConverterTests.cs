using RotorDaq.Signals;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Live;
using RotorDaq.Signals.Marks;
using RotorDaq.Signals.Orders;

namespace RotorDaq.Tests.Signals;

/// <summary>A converter of ten bits with little noise, as on an Uno, on a machine that hardly vibrates.</summary>
public class CoarseConverterTests
{
    private const int Rate = 4000;
    private const double Hz = 24.7;

    private static readonly InputInfo TenBits = new("x") { Rails = (0, 1023), Resolution = 1 };

    [Fact]
    public void A_tone_under_one_count_is_read_and_its_error_bar_covers_the_rounding() =>
        Gen.Select(Gen.Double[0.3, 1.2], Gen.Double[337, 338], Gen.Int)
            .ForAll(20, (amplitude, bias, seed) =>
            {
                var random = new Random(seed);

                Reading reading = Read(
                    turns => bias + amplitude * Math.Cos(Math.Tau * turns) + 0.2 * random.NextGaussian(),
                    Pulse
                );

                OrderReading order = reading.Channels[0].Orders[0];
                Assert.Empty(reading.Warnings);
                Assert.InRange((reading.FirstVector() - amplitude).Magnitude, 0, 1.73 * order.Uncertainty ?? 0);
            });

    [Theory]
    [InlineData(338, 0)]
    [InlineData(0.4, 0.5)]
    public void An_input_that_stands_still_or_lies_at_a_rail_is_still_a_fault(double level, double flicker)
    {
        var random = new Random(1);

        Reading reading = Read(_ => level + random.Between(-flicker, flicker), Pulse);

        Assert.False(reading.Channels[0].Stable);
        Assert.NotEmpty(reading.Channels[0].Warnings);
    }

    [Theory]
    [InlineData(338, false)]
    [InlineData(0, true)]
    public void A_flicker_of_one_count_is_no_mark_unless_it_is_a_digital_line(double level, bool isMark)
    {
        Reading reading = Read(
            turns => 338 + 20 * Math.Cos(Math.Tau * turns),
            turns => level + (turns % 1 < 0.1 ? 1 : 0)
        );

        Assert.Equal(isMark, reading.Rpm is not null);
    }

    private static double Pulse(double turns) =>
        100
        + 800 * Math.Clamp(0.5 + 40 * Math.Min(Math.IEEERemainder(turns, 1), 0.1 - Math.IEEERemainder(turns, 1)), 0, 1);

    private static Reading Read(Func<double, double> vibration, Func<double, double> mark)
    {
        var info = new SourceInfo(Rate, [TenBits, TenBits with { Name = "mark" }]);
        var channel = new ChannelSettings { Input = new InputRef(1) };
        var live = new LiveAnalysis(
            new MeasurementPlan(info, [channel], [1], new MarkSettings { Input = new InputRef(2) })
        );
        var block = new SampleBlock(2, 100);
        for (int first = 0; first < 3 * Rate; first += block.Capacity)
        {
            for (int i = 0; i < block.Capacity; i++)
            {
                double turns = Hz * (first + i) / Rate;
                block.Storage(0)[i] = (float)Math.Round(vibration(turns));
                block.Storage(1)[i] = (float)Math.Round(mark(turns));
            }

            block.Stamp(first, block.Capacity, Rate, afterGap: false);
            live.Add(block);
        }

        return live.Read();
    }
}
