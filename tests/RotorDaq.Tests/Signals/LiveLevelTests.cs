using RotorDaq.Signals;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Live;
using RotorDaq.Signals.Orders;

namespace RotorDaq.Tests.Signals;

/// <summary>A live machine's levels come from packed samples at a lower rate, and must lose nothing by that.</summary>
public class LiveLevelTests
{
    private static readonly float[] Resolutions = [1, 1f / 32768, 0.004883f, 0];

    [Theory]
    [InlineData(4000)]
    [InlineData(10_000)]
    [InlineData(25_600)]
    [InlineData(48_000)]
    [InlineData(192_000)]
    public void Tones_at_both_ends_of_the_band_keep_their_size_at_any_rate(double rate)
    {
        foreach (double hz in (double[])[25, 990])
        {
            double velocity = VelocityOf(rate, time => 40 + 3 * Math.Cos(Math.Tau * hz * time), blockLength: 1000);
            Near(1000 * 3 / (Math.Tau * hz) / Math.Sqrt(2), velocity, 0.002);
        }
    }

    /// <summary>Each would fold to about 12 Hz at one of the lower rates, and read there as 940 mm/s.</summary>
    [Theory]
    [InlineData(10_000, 2488)]
    [InlineData(10_000, 4988)]
    [InlineData(48_000, 3012)]
    [InlineData(48_000, 5988)]
    [InlineData(48_000, 12_012)]
    public void A_gear_mesh_of_ten_g_does_not_fold_into_the_band(double rate, double hz) =>
        Assert.InRange(VelocityOf(rate, time => 100 * Math.Cos(Math.Tau * hz * time), blockLength: 1000), 0, 0.002);

    [Fact]
    public void The_length_of_the_blocks_changes_nothing()
    {
        static double Wave(double time) => (1 + time) * Math.Cos(Math.Tau * 47 * time);
        double usual = VelocityOf(10_000, Wave, blockLength: 250);
        Assert.All([1, 3000, 60_000], length => Near(usual, VelocityOf(10_000, Wave, length), 1e-5));
    }

    [Fact]
    public void The_ring_gives_back_exactly_its_latest_samples() =>
        Gen.Select(Gen.Int[0, 3].Select(i => Resolutions[i]), Gen.Int[1, 100].Array[1, 12], Gen.Int[-300, 300], Gen.Int)
            .ForAll(200, (resolution, lengths, start, seed) =>
            {
                const int Capacity = 100;
                var random = new Random(seed);
                var info = new SourceInfo(1000, [new InputInfo("x") { Resolution = resolution }]);
                var ring = new RecentSamples(
                    new MeasurementPlan(info, [new() { Input = new InputRef(1) }], [1]),
                    Capacity
                );
                ring.Restart(start);
                List<float> all = [];
                foreach (int length in lengths)
                {
                    var block = new SampleBlock(1, length);
                    for (int i = 0; i < length; i++)
                        block.Storage(0)[i] = random.Next(-32768, 32768) * resolution;

                    // Now and then a sample is no count, or too large for one.
                    if (random.Next(8) == 0)
                        block.Storage(0)[random.Next(length)] = random.Next(2) == 0 ? 1e-7f : 40000 * resolution;
                    block.Stamp(ring.End, length, info.Rate, afterGap: false);
                    all.AddRange(block[0]);
                    ring.Append(block, ..);
                }

                Assert.Equal(start + all.Count, ring.End);
                Assert.Equal(all.TakeLast(Capacity), ring.ToArray(0, ring.Start, ring.End));
            });

    [Fact]
    public void A_sliding_window_holds_its_latest_revolutions_in_order() =>
        Gen.Select(Gen.Int[1, 120], Gen.Int[1, 500])
            .ForAll(50, (kept, count) =>
            {
                var list = new RevolutionList(width: 2);
                for (int turn = 0; turn < count; turn++)
                {
                    list.RemoveFirst(list.Count == kept ? 1 : 0);
                    list.Add(new Revolution(turn, samples: 1, rpm: 60, [turn, -turn]));
                }

                var copy = new RevolutionList(width: 2);
                copy.CopyFrom(list);
                double[] latest = [.. Enumerable.Range(0, count).TakeLast(kept).Select(turn => (double)turn)];
                Assert.Equal(latest, copy.Stretches.ToArray().Select(stretch => stretch.Start));
                Assert.Equal(latest, copy.Vectors(1).ToArray().Select(vector => Math.Abs(vector.Real)));
            });

    /// <summary>In mm/s, after six seconds of an acceleration in m/s².</summary>
    private static double VelocityOf(double rate, Func<double, double> wave, int blockLength)
    {
        var info = new SourceInfo(rate, [new InputInfo("x", "m/s²")]);
        var live = new LiveAnalysis(new MeasurementPlan(info, [new ChannelSettings { Input = new InputRef(1) }], [1]));
        var block = new SampleBlock(1, blockLength);
        for (long first = 0; first < 6 * rate; first += blockLength)
        {
            for (int i = 0; i < blockLength; i++)
                block.Storage(0)[i] = (float)wave((first + i) / rate);
            block.Stamp(first, blockLength, rate, afterGap: false);
            live.Add(block);
        }

        return live.Read().Channels[0].VelocityRms!.Value;
    }
}
