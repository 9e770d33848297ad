using System.Text;
using Microsoft.Extensions.Time.Testing;
using RotorDaq.Acquisition;
using RotorDaq.Acquisition.Serial;
using RotorDaq.Signals;
using RotorDaq.Simulators.Devices;
using RotorDaq.Simulators.Rigs;

namespace RotorDaq.Tests.Acquisition;

/// <summary>The drivers against the byte-level emulators, on a clock that the link moves.</summary>
public sealed class SerialSourceTests
{
    private static readonly double[] FullScale = [50, 50, 1];
    private static readonly SerialSettings Dataq = new("port", SerialProtocol.Dataq, 4000)
    {
        Inputs = 3,
        Dataq = new DataqSettings { Model = "DI-2108" },
    };
    private static readonly SerialSettings Text = new("port", SerialProtocol.Text, 4000) { Inputs = 3 };
    private static readonly SerialSettings Frames = new("port", SerialProtocol.Frames, 4000)
    {
        Frame = new FrameSettings { Inputs = 4, Checksum = true },
        Counter = new CounterSettings { Input = new InputRef(4) },
    };

    private readonly FakeTimeProvider time = new();

    private static Rig NewRig() => new(new RigSettings());

    private SerialSource Open(SerialSettings settings, DeviceEmulator device) =>
        new(new Link(device, time), SerialDecoder.For(settings), "port", time);

    [Theory]
    [InlineData("1100", DeviceFaults.None)]
    [InlineData("1110", DeviceFaults.Nuls)]
    [InlineData("1120", DeviceFaults.AlreadyScanning)]
    [InlineData("2108", DeviceFaults.Overflow)]
    [InlineData("4108", DeviceFaults.Overflow | DeviceFaults.Terse)]
    [InlineData("4208", DeviceFaults.AlreadyScanning | DeviceFaults.Nuls | DeviceFaults.Terse)]
    public void Every_dataq_model_delivers_volts_in_order_whatever_its_quirks(string model, DeviceFaults faults)
    {
        using SerialSource source = Open(
            Dataq with
            {
                Inputs = 4,
                Dataq = new DataqSettings { Model = model, Digital = [0] },
            },
            new DataqEmulator(NewRig(), FullScale, model) { Faults = faults, FaultsPerSecond = 2 }
        );
        (List<float>[] inputs, List<long> gaps) = source.Drain(20000);

        // "stop 01" would read as 9.1 V, and a slip of one word would put the mark's 8 V on a sensor.
        Assert.InRange(inputs[0].Concat(inputs[1]).Max(Math.Abs), 1, 2);
        Assert.InRange(inputs[2].Max(), 7.99, 8.01);
        Assert.All(inputs[2].Zip(inputs[3]).Where(pair => Math.Abs(pair.First - 4) > 0.01), pair =>
            Assert.Equal(pair.First > 4 ? 1 : 0, pair.Second)
        );
        Assert.Equal(faults.HasFlag(DeviceFaults.Overflow), gaps.Count > 0);
    }

    [Fact]
    public void A_dataq_that_is_silent_or_another_model_is_named()
    {
        Mentions(
            Assert.Throws<IOException>(() => Open(Dataq, new DataqEmulator(NewRig(), FullScale, "4208"))).Message,
            "is a DI-4208",
            "DI-2108"
        );
        Mentions(
            Assert
                .Throws<IOException>(() =>
                    Open(Dataq, new DataqEmulator(NewRig(), FullScale) { Faults = DeviceFaults.Silent })
                )
                .Message,
            "does not answer",
            "CDC"
        );
        Mentions(
            Assert.Throws<IOException>(() => Open(Dataq, new TextEmulator(NewRig(), FullScale))).Message,
            "does not obey"
        );
    }

    [Fact]
    public void With_a_counter_the_clock_stays_true_through_every_fault()
    {
        using SerialSource source = Open(
            Frames,
            new FrameEmulator(NewRig(), FullScale, withCounter: true)
            {
                Faults = DeviceFaults.Corrupt | DeviceFaults.Drop | DeviceFaults.Garbage,
                FaultsPerSecond = 3,
            }
        );
        var block = new SampleBlock(4);
        int gaps = 0;
        while (source.Read(block, Cancellation) && block.EndIndex < 30000)
        {
            Assert.Equal(block.FirstIndex, block[3][0]);
            gaps += block.AfterGap ? 1 : 0;
        }

        Assert.InRange(gaps, 30, 100);
    }

    [Fact]
    public void Silence_and_bytes_that_make_no_samples_each_say_what_to_check()
    {
        var device = new TextEmulator(NewRig(), FullScale, labelled: true);
        using SerialSource source = Open(Text with { Names = ["de", "nde", "mark"] }, device),
            mistaken = Open(Text with { Inputs = 2 }, new TextEmulator(NewRig(), FullScale));
        Assert.Empty(source.Drain(1000).Gaps);
        device.Faults = DeviceFaults.Silent;
        Mentions(Assert.Throws<IOException>(() => source.Drain()).Message, "Nothing has come", "cable");
        Mentions(
            Assert.Throws<IOException>(() => mistaken.Drain()).Message,
            "baud rate",
            "2 numbers",
            "The last one was"
        );
    }

    [Theory]
    [InlineData(DeviceFaults.None, null)]
    [InlineData(DeviceFaults.Overflow, null)]
    [InlineData(DeviceFaults.SlowClock, "11 % too high")]
    [InlineData(DeviceFaults.SharedRate, "about 13")]
    public void A_rate_other_than_the_configured_one_is_reported(DeviceFaults faults, string? words)
    {
        using SerialSource source = Open(Dataq, new DataqEmulator(NewRig(), FullScale) { Faults = faults });
        var monitor = new RateMonitor(4000, time);
        for (
            var block = new SampleBlock(3);
            source.Read(block, Cancellation) && block.EndIndex < (words is null ? 160_000 : 40_000);

        )
            monitor.Arrived(block);
        Assert.Equal(words is null, monitor.Mismatch is null);
        Assert.Contains(words ?? "", monitor.Mismatch?.Message ?? "", StringComparison.Ordinal);
    }

    [Fact]
    public void A_stall_that_is_made_up_is_no_wrong_rate()
    {
        var monitor = new RateMonitor(1000, time);
        for (int step = 0; step < 2000; step++, time.Advance(TimeSpan.FromMilliseconds(10)))
        {
            if (step is < 500 or > 700)
                monitor.Arrived(step is > 700 and < 720 ? 5000 + 110 * (step - 700) : 10 * step);
            Assert.Null(monitor.Mismatch);
        }

        Near(1000, monitor.Measured, 1e-6);
    }

    [Fact]
    public void A_stall_at_the_start_is_no_wrong_rate()
    {
        var monitor = new RateMonitor(1000, time);
        for (int step = 0; step < 2000; step++, time.Advance(TimeSpan.FromMilliseconds(10)))
        {
            // The samples are 1.5 s late when the measurement begins, and have caught up half a second later.
            int late = Math.Clamp(30 * (200 - step), 0, Math.Min(1500, 10 * step));
            monitor.Arrived(10 * step - late);
            Assert.Null(monitor.Mismatch);
        }

        Near(1000, monitor.Measured, 0.01);
    }

    [Fact]
    public void A_missing_port_is_told_from_one_in_use()
    {
        Tools.NeedPseudoTerminals();
        using var folder = new Folder();
        Mentions(
            Assert
                .Throws<IOException>(() => SerialSource.Open(Text with { Port = folder["none"] }, TimeProvider.System))
                .Message,
            "no such port"
        );
        using var device = new ServedDevice(new TextEmulator(NewRig(), FullScale), TimeProvider.System);
        using SerialSource first = SerialSource.Open(Text with { Port = device.Port }, TimeProvider.System);
        Mentions(
            Assert
                .Throws<IOException>(() => SerialSource.Open(Text with { Port = device.Port }, TimeProvider.System))
                .Message,
            "Another program"
        );
    }

    private sealed class Link(DeviceEmulator device, FakeTimeProvider time) : ISerialLink
    {
        private readonly Queue<byte> waiting = [];
        private readonly Random sizes = new(5);

        public int Read(byte[] buffer)
        {
            for (double waited = 0; waiting.Count == 0 && waited < ISerialLink.ReadSeconds; waited += 0.01)
            {
                time.Advance(TimeSpan.FromSeconds(0.01));
                Array.ForEach(device.Exchange([], 0.01), waiting.Enqueue);
            }

            int count = Math.Min(waiting.Count, sizes.Next(1, 300));
            for (int i = 0; i < count; i++)
                buffer[i] = waiting.Dequeue();
            return count;
        }

        public void Write(string text) =>
            Array.ForEach(device.Exchange(Encoding.ASCII.GetBytes(text), 0), waiting.Enqueue);

        public void Dispose() { }
    }
}
