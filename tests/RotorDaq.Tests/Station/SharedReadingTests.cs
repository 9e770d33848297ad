using System.Collections.Concurrent;
using RotorDaq.Acquisition;
using RotorDaq.Signals;
using RotorDaq.Station.Machines;

namespace RotorDaq.Tests.Station;

public class SharedReadingTests
{
    private const double Rate = 400;
    private const int BlockLength = 10;

    [Fact]
    public async Task Samples_that_were_gathered_when_the_device_went_are_still_analysed()
    {
        var load = new StationLoad();
        ConcurrentQueue<long> analysed = [];
        var queue = new BlockQueue(new SampleBlock(1, BlockLength), load)
        {
            Analyse = block => analysed.Enqueue(block.FirstIndex),
            WakeAt = long.MaxValue,
        };
        using var device = new Device(goesAfterPolls: 3);

        Task shared = new SourceReading(device, queue, monitor: null, Cancellation).ReadUntilShared(load)!;

        await Assert.ThrowsAsync<IOException>(() => shared);
        queue.Complete();
        await queue.Ended;
        Assert.Equal([0, 10, 20, 30], analysed);
        Assert.Equal(3, device.MostGathered);
    }

    [Fact]
    public async Task After_a_delay_a_full_port_is_read_until_it_is_empty()
    {
        var reader = new SharedReader(onTooLate: () => { });
        int steps = 0;
        int stepsOfOther = 0;
        Task other = reader.RepeatAsync(() =>
        {
            stepsOfOther++;
            return steps < 100 ? ReadStep.CaughtUp : ReadStep.Ended;
        });

        await reader.RepeatAsync(() => ++steps < 100 ? ReadStep.MoreWaiting : ReadStep.Ended);
        await other;

        Assert.InRange(stepsOfOther, 1, steps - 1);
    }

    [Fact]
    public void A_block_that_another_machine_used_brings_none_of_its_edges()
    {
        var pool = new BlockPool();
        var ofBoard = new SampleBlock(2, BlockLength) { Edges = [default], FirstTimedInput = 1 };
        pool.GiveBack(ofBoard);

        Assert.NotSame(ofBoard, pool.TakeLike(new SampleBlock(3, BlockLength)));
        Assert.Same(ofBoard, pool.TakeLike(new SampleBlock(2, BlockLength)));
        Assert.Null(ofBoard.Edges);
    }

    [Fact]
    public async Task A_diagnosis_that_fails_tells_its_caller_and_the_next_one_runs()
    {
        await Assert.ThrowsAsync<TimeoutException>(() =>
            DiagnosisThread.RunAsync<int>(() => throw new TimeoutException())
        );
        Assert.Equal("Diagnosis", await DiagnosisThread.RunAsync(() => Thread.CurrentThread.Name));
    }

    /// <summary>The alarm's delay of 6 s begins at 20 s, if there is notice, and it rises at 26 s.</summary>
    [Theory]
    [InlineData(true, 17)]
    [InlineData(false, 23)]
    public void An_alarms_recording_begins_three_seconds_before_its_delay(bool withNotice, double fromSeconds)
    {
        var info = new SourceInfo(Rate, [new InputInfo("x") { Resolution = 1 }]);
        var ring = new SignalRing(secondsBefore: 9, alarmsGiveNotice: true);
        List<float> saved = [];
        ring.Captured += (_, _, blocks) => saved.AddRange(blocks.SelectMany(block => block[0].ToArray()));
        var next = new SampleBlock(1, BlockLength);
        for (int first = 0; first < 30 * Rate; first += BlockLength)
        {
            ring.IsAlarmComing = withNotice && first >= 20 * Rate;
            if (first == 26 * Rate)
                ring.Trigger("a.wav");
            for (int i = 0; i < BlockLength; i++)
                next.Storage(0)[i] = first + i;
            next.Stamp(first, BlockLength, Rate, afterGap: false);
            ring.Add(info, next);
        }

        Assert.InRange(saved[0] / Rate, fromSeconds - 0.5, fromSeconds);
        Assert.Equal(28 * Rate - 1, saved[^1]);
        Assert.Equal(saved[^1] - saved[0] + 1, saved.Count);
    }

    /// <summary>Each read or poll brings one block.</summary>
    private sealed class Device(int goesAfterPolls) : ISteadySource
    {
        private int polls;
        private int gathered;
        private long next;

        public SourceInfo Info { get; } = new(Rate, [InputInfo.Numbered(0)]);

        public bool IsSteady => true;

        public bool IsCrowded => false;

        public int MostGathered { get; private set; }

        public bool Read(SampleBlock block, CancellationToken cancellation = default)
        {
            gathered++;
            return TakeWaiting(block);
        }

        public bool Poll()
        {
            if (polls++ == goesAfterPolls)
                throw new IOException("The device is gone.");
            MostGathered = Math.Max(MostGathered, ++gathered);
            return false;
        }

        public bool TakeWaiting(SampleBlock block)
        {
            if (gathered == 0)
                return false;
            gathered--;
            block.Stamp(next, BlockLength, Rate, afterGap: false);
            next += BlockLength;
            return true;
        }

        public void Dispose() { }
    }
}
