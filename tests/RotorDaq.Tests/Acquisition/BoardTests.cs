using System.Text;
using RotorDaq.Acquisition.Serial;
using RotorDaq.Acquisition.Serial.Board;
using RotorDaq.Signals;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Live;
using RotorDaq.Signals.Marks;
using RotorDaq.Signals.Orders;

namespace RotorDaq.Tests.Acquisition;

/// <summary>The frames are built here, from the manual's page.</summary>
public class BoardTests
{
    private const int Rate = 4000;
    private const int TicksPerScan = 4000;
    private const int ScansPerFrame = 24;
    private const double SkewSeconds = 125e-6;

    private const string Described = """
        {"protocol":1,"clockHz":16000000,"ticksPerScan":4000,"later":[1],"edges":["mark"],
         "analog":[{"skewTicks":2000,"volts":0.001,"low":-2000,"high":2000}]}
        """;

    private static readonly SerialSettings Board = new("port", SerialProtocol.Board, Rate: 0);

    [Fact]
    public void The_crc_has_its_published_check_value() => Assert.Equal(0x29B1, BoardFrames.Crc("123456789"u8));

    [Fact]
    public void The_manuals_example_frame_is_what_it_says()
    {
        string page = File.ReadAllText(Path.Combine(Folder.Repository, "docs", "board-protocol.md"));
        byte[] frame = Frame(
            2,
            [.. Header(counter: 24, scans: 2, levels: 0), 0x00, 0x02, 0x03, 0x02, .. Edge(5000, true)]
        );

        Mentions(page, string.Join(' ', frame.Select(value => $"{value:X2}")));
    }

    [Fact]
    public void Any_tape_from_20_microseconds_gives_the_true_vector() =>
        Gen.Select(Gen.Double[600, 20000], Gen.Double[0, 1], Gen.Bool)
            .ForAll(20, (rpm, wide, activeLow) =>
            {
                double shortest = 20e-6 * rpm / 60;
                double tape = shortest * Math.Pow(0.3 / shortest, wide);

                Reading reading = Read(Stream(rpm, Pulses(rpm, activeLow, (0, tape)), activeLow));

                Near(rpm, reading.Rpm, 1e-5);
                Near(At(1, 160), reading.FirstVector(), 0.004);
                Assert.Empty(reading.Warnings);
            });

    [Fact]
    public void Spikes_and_chatter_move_no_mark()
    {
        const double Rpm = 1500;
        const double Microsecond = 1e-6 * Rpm / 60;
        (double, double)[] pulses =
        [
            (-300 * Microsecond, -292 * Microsecond),
            (0, 30 * Microsecond),
            (60 * Microsecond, 0.05),
            (0.05 + 40 * Microsecond, 0.05 + 90 * Microsecond),
            (0.5, 0.5 + 10 * Microsecond),
        ];

        Reading reading = Read(Stream(Rpm, Pulses(Rpm, activeLow: false, pulses)));

        Near(At(1, 160), reading.FirstVector(), 0.002);
        Assert.Empty(reading.Warnings);
    }

    [Fact]
    public void Pulses_too_fast_for_the_samples_give_their_own_speed_or_none() =>
        Gen.Select(Gen.Double[20000, 200000], Gen.Double[0.06, 0.5])
            .ForAll(30, (rpm, tape) =>
            {
                Reading reading = Read(Stream(rpm, Pulses(rpm, activeLow: false, (0, tape))));

                Near(rpm, reading.Rpm ?? rpm, 1e-3);
            });

    [Fact]
    public void Damage_costs_samples_but_never_moves_or_changes_one()
    {
        byte[] whole = [.. Stream(3000, Pulses(3000, activeLow: false, (0, 0.1)), seconds: 0.3).SelectMany(x => x)];
        Dictionary<long, float> clean = Blocks([whole]).SelectMany(Samples).ToDictionary();

        // The description and the first frame stay, since the sample clock starts there.
        Gen<(int, int, byte)> harm = Gen.Select(Gen.Int[300, whole.Length - 300], Gen.Int[0, 200], Gen.Byte);
        Gen.Select(harm.Array[1, 3], Gen.Int[1, 90])
            .ForAll(200, (harms, readSize) =>
            {
                List<byte> bytes = [.. whole];
                foreach ((int at, int removed, byte added) in harms.OrderDescending())
                {
                    bytes.RemoveRange(at, Math.Min(removed, bytes.Count - at));
                    bytes.Insert(at, added);
                }

                // Noise after the end lets any damaged length run out.
                KeyValuePair<long, float>[] kept =
                [
                    .. Blocks([.. bytes.Chunk(readSize), new byte[5000]]).SelectMany(Samples),
                ];

                Assert.True(kept.Length > clean.Count / 2);
                Assert.All(kept, sample => Assert.Equal(clean[sample.Key], sample.Value));
            });
    }

    [Fact]
    public void Frames_with_a_good_crc_and_any_content_give_samples_or_nothing() =>
        Gen.Select(Gen.Int[0, 3], Gen.Int[0, 40], Gen.Byte.Array[0, 200])
            .Array[1, 12]
            .ForAll(300, frames =>
            {
                byte[] Data((int Counter, int Scans, byte[] Tail) frame) =>
                    Frame(2, [.. Header((uint)frame.Counter * 20, frame.Scans, levels: 1), .. frame.Tail]);
                long end = 0;

                foreach (SampleBlock block in Blocks([Description(), .. frames.Select(Data)]))
                {
                    Assert.True(block.FirstIndex == end || (block.AfterGap && block.FirstIndex > end));
                    Assert.All(block[1].ToArray(), level => Assert.InRange(level, -1e-3, 1.001));
                    end = block.EndIndex;
                }
            });

    [Fact]
    public void The_counter_may_wrap_and_a_restart_is_a_gap()
    {
        byte[] Data(uint counter) =>
            Frame(2, [.. Header(counter, ScansPerFrame, levels: 0), .. new byte[2 * ScansPerFrame]]);
        int Gaps(params byte[][] frames) => Blocks([Description(), .. frames]).Count(block => block.AfterGap);

        Assert.Equal(0, Gaps(Data(uint.MaxValue - 23), Data(0), Data(24)));
        Assert.Equal(1, Gaps(Data(9000), Description(), Data(0), Data(24)));

        // Without its description, the restarted board's data is not used.
        Assert.Single(Blocks([Description(), Data(9000), Data(0), Data(24)]));
    }

    [Theory]
    [InlineData("\"protocol\":1", "\"protocol\":2", "Update RotorDaq")]
    [InlineData("\"clockHz\":16000000,", "", "clockHz")]
    [InlineData("4000", "0", "ticksPerScan")]
    [InlineData("\"mark\"", "\"tacho\"", "mark, crank and cam")]
    [InlineData("0.001", "0", "volts")]
    [InlineData("[{", "[null,{", "analog input")]
    [InlineData("{\"protocol", "protocol", "Correct its firmware")]
    public void A_description_that_cannot_be_used_is_refused_with_its_cause(string good, string bad, string words)
    {
        byte[] frame = Description(Described.Replace(good, bad, StringComparison.Ordinal));

        Mentions(Assert.Throws<IOException>(() => SerialDecoder.For(Board).Decode(frame)).Message, words);
    }

    [Theory]
    [InlineData(0, "no description")]
    [InlineData(1, "wrong CRC")]
    public void A_ported_firmware_is_told_what_is_wrong(byte crcError, string words)
    {
        SerialDecoder decoder = SerialDecoder.For(Board);
        foreach (byte[] frame in Stream(3000, Pulses(3000, activeLow: false, (0, 0.1)), seconds: 0.1).Skip(1))
            decoder.Decode([.. frame[..^1], (byte)(frame[^1] ^ crcError)]);

        Mentions(decoder.Advice, words);
    }

    [Fact]
    public void A_board_that_comes_back_with_other_inputs_is_not_read_as_the_old_one()
    {
        byte[] other = Description(Described.Replace("4000", "6000", StringComparison.Ordinal));

        Mentions(Assert.Throws<IOException>(() => Blocks([Description(), other]).ToArray()).Message, "other inputs");
    }

    [Fact]
    public void A_given_rate_corrects_the_clock_but_cannot_contradict_the_board()
    {
        SerialDecoder corrected = SerialDecoder.For(Board with { Rate = 4012 });
        corrected.Decode(Description());
        SerialDecoder contradicted = SerialDecoder.For(Board with { Rate = 1000 });

        Assert.Equal(4012, corrected.Info.Rate);
        Mentions(
            Assert.Throws<IOException>(() => contradicted.Decode(Description())).Message,
            "4000",
            "Remove the rate"
        );
    }

    private static IEnumerable<KeyValuePair<long, float>> Samples(SampleBlock block) =>
        [.. block[0].ToArray().Select((sample, i) => KeyValuePair.Create(block.FirstIndex + i, sample))];

    private static IEnumerable<SampleBlock> Blocks(IEnumerable<byte[]> reads)
    {
        SerialDecoder decoder = SerialDecoder.For(Board);
        var block = new SampleBlock(2, 80);
        foreach (byte[] read in reads)
        {
            decoder.Decode(read);
            while (decoder.Take(block))
                yield return block;
        }
    }

    private static Reading Read(IEnumerable<byte[]> frames)
    {
        SourceInfo info = BoardDescription.Parse(Encoding.UTF8.GetBytes(Described)).ToInfo(givenRate: null);
        var channel = new ChannelSettings { Input = new InputRef("A0") };
        var live = new LiveAnalysis(
            new MeasurementPlan(info, [channel], [1], new MarkSettings { Input = new InputRef("mark") })
        );
        foreach (SampleBlock block in Blocks(frames))
            live.Add(block);
        return live.Read();
    }

    /// <param name="pulses">Where each begins and ends, in turns.</param>
    private static IEnumerable<(double Seconds, bool High)> Pulses(
        double rpm,
        bool activeLow,
        params (double From, double To)[] pulses
    )
    {
        for (int turn = 1; ; turn++)
        {
            foreach ((double from, double to) in pulses)
            {
                yield return ((turn + from) * 60 / rpm, !activeLow);
                yield return ((turn + to) * 60 / rpm, activeLow);
            }
        }
    }

    /// <summary>The input reads 1 V at 160°.</summary>
    private static IEnumerable<byte[]> Stream(
        double rpm,
        IEnumerable<(double Seconds, bool High)> edges,
        bool high = false,
        double seconds = 3
    )
    {
        yield return Description();
        using IEnumerator<(double Seconds, bool High)> edge = edges.GetEnumerator();
        edge.MoveNext();
        for (int first = 0; first < seconds * Rate; first += ScansPerFrame)
        {
            List<byte> payload = [.. Header((uint)first, ScansPerFrame, high ? 1 : 0)];
            for (int scan = first; scan < first + ScansPerFrame; scan++)
            {
                double turns = ((double)scan / Rate + SkewSeconds) * rpm / 60;
                payload.AddRange(
                    BitConverter.GetBytes((short)Math.Round(1000 * Math.Cos(Math.Tau * (turns - 160.0 / 360))))
                );
            }

            for (; edge.Current.Seconds * Rate < first + ScansPerFrame; edge.MoveNext())
            {
                high = edge.Current.High;
                payload.AddRange(Edge((int)((edge.Current.Seconds * Rate - first) * TicksPerScan), high));
            }

            yield return Frame(2, [.. payload]);
        }
    }

    private static byte[] Description(string json = Described) => Frame(1, Encoding.UTF8.GetBytes(json));

    private static byte[] Header(uint counter, int scans, int levels) =>
        [.. BitConverter.GetBytes(counter), .. BitConverter.GetBytes((ushort)scans), (byte)levels];

    private static byte[] Edge(int ticks, bool high) => BitConverter.GetBytes(16 * ticks + (high ? 1 : 0))[..3];

    private static byte[] Frame(byte kind, byte[] payload)
    {
        byte[] covered = [kind, .. BitConverter.GetBytes((ushort)payload.Length), .. payload];
        return [.. "RD"u8, .. covered, .. BitConverter.GetBytes(BoardFrames.Crc(covered))];
    }
}
