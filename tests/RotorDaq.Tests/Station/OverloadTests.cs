using System.Collections.Concurrent;
using System.Text.Json.Nodes;
using Microsoft.Extensions.Time.Testing;
using RotorDaq.Acquisition;
using RotorDaq.Signals;
using RotorDaq.Station.Machines;

namespace RotorDaq.Tests.Station;

public class OverloadTests
{
    private const int BlockBytes = 40;

    private static readonly float[] Resolutions = [1, 1f / 32768, 0.004883f, 0];

    [Fact]
    public async Task A_reader_that_outruns_the_analysis_drops_and_counts_until_that_has_caught_up()
    {
        using var mayGoOn = new SemaphoreSlim(0);
        ConcurrentQueue<(long, bool)> analysed = [];
        var queue = new BlockQueue(new SampleBlock(1, 10), new StationLoad(), mostBlocks: 4)
        {
            Analyse = block =>
            {
                analysed.Enqueue((block.FirstIndex, block.AfterGap));
                mayGoOn.Wait(Cancellation);
            },
        };
        Task Finish(int blocks)
        {
            int begun = analysed.Count;
            mayGoOn.Release(blocks);
            return Until(() => analysed.Count == begun + blocks);
        }

        Push(queue, 0, 1, 2, 3);
        await Until(() => !analysed.IsEmpty);
        await Finish(1);
        Push(queue, 4);
        await Finish(1);
        Push(queue, 5);
        await Finish(1);
        mayGoOn.Release();
        queue.Complete();
        await queue.Ended;

        Assert.Equal([(0, false), (10, false), (20, false), (50, true)], analysed);
        Assert.Equal(20, queue.DroppedSamples);
    }

    [Fact]
    public async Task One_analysis_that_fails_or_hangs_holds_up_no_other()
    {
        using var never = new SemaphoreSlim(0);
        var load = new StationLoad();
        Action<SampleBlock>[] analyses = [_ => never.Wait(Cancellation), _ => throw new TimeoutException(), _ => { }];
        BlockQueue[] queues =
        [
            .. analyses.Select(each => new BlockQueue(new SampleBlock(1, 10), load) { Analyse = each }),
        ];

        Array.ForEach(queues, queue => Push(queue, 0));
        Array.ForEach(queues, queue => queue.Complete());

        await Assert.ThrowsAsync<TimeoutException>(() => queues[1].Ended);
        await queues[2].Ended;
        Assert.False(queues[0].Ended.IsCompleted);
        never.Release();
        await queues[0].Ended;
    }

    [Fact]
    public async Task All_machines_together_keep_to_one_budget_and_give_it_back()
    {
        var goOn = new TaskCompletionSource();
        var load = new StationLoad(budgetBytes: 30 * BlockBytes);
        int[] many = [.. Enumerable.Range(0, 100)];
        long KeptBy(BlockQueue queue)
        {
            Push(queue, many);
            return many.Length - queue.DroppedSamples / 10;
        }

        BlockQueue[] queues =
        [
            .. Enumerable
                .Range(0, 3)
                .Select(_ => new BlockQueue(new SampleBlock(1, 10), load) { Analyse = _ => goOn.Task.Wait() }),
        ];
        long first = KeptBy(queues[0]);
        long second = KeptBy(queues[1]);
        queues[0].Complete();

        Assert.Equal(30, first - second);
        Assert.Equal(first, KeptBy(queues[2]));
        goOn.SetResult();
        await queues[0].Ended;
    }

    [Fact]
    [Trait("Category", "Long")]
    public async Task A_shared_reader_that_cannot_keep_the_beat_says_so()
    {
        int lateBeats = 0;
        var reader = new SharedReader(onTooLate: () => lateBeats++);
        long began = SharedBeat.Count;

        await reader.RepeatAsync(() =>
        {
            Thread.Sleep(100);
            return lateBeats == 0 && SharedBeat.Count - began < 400 ? ReadStep.CaughtUp : ReadStep.Ended;
        });

        Assert.True(lateBeats > 0);
    }

    [Fact]
    public void A_hiccup_is_no_overload_and_a_lasting_delay_is_one_until_well_after_it()
    {
        var time = new FakeTimeProvider();
        var load = new StationLoad(wallTime: time);
        void Run(int seconds, double waitSeconds)
        {
            for (int second = 0; second < seconds; second++)
            {
                time.Advance(TimeSpan.FromSeconds(1));
                load.NoteWait(since: load.Now - (long)(waitSeconds * time.TimestampFrequency));
            }
        }

        Run(3, waitSeconds: 2);
        Assert.Equal((true, false), (load.IsBehind, load.IsOverloaded));
        Run(5, waitSeconds: 0.3);
        Assert.False(load.IsBehind);
        Run(7, waitSeconds: 2);
        Run(20, waitSeconds: 0.3);
        Assert.True(load.IsOverloaded);
        Run(15, waitSeconds: 0.3);
        Assert.False(load.IsBehind);
        Run(3, waitSeconds: 2);
        Assert.False(load.IsOverloaded);
    }

    [Fact]
    [Trait("Category", "Long")]
    public async Task An_overloaded_station_says_so_and_refuses_spectra_and_diagnoses_but_still_reads()
    {
        await using Bench bench = await Bench.Start(speedUp: 4, patient: true);
        using Dashboard dashboard = await Dashboard.Connect(bench.Port);
        StationLoad load = bench.Station.Machines.Find("rig")!.Machine.Load;
        await Until(() =>
        {
            load.NoteWait(since: 0);
            return load.IsOverloaded;
        });

        await bench.Refuses("spectrum", "", "overloaded");
        await bench.Refuses("diagnose", "", "overloaded");
        JsonNode health = await dashboard.HearJson("shop/health", json => json["overloaded"]!.GetValue<bool>());
        Mentions($"{health["problem"]}", "bearings are not watched", "another station");
        bench.Readings.Clear();
        await Until(() => bench.Readings.Any(reading => reading.Rpm is not null));
    }

    [Fact]
    public void A_packed_block_gives_back_exactly_what_it_was_given() =>
        Gen.Select(Gen.Int[0, 3].Select(i => Resolutions[i]), Gen.Int[-40000, 40000].Array[1, 70], Gen.Int[0, 200])
            .ForAll(200, (resolution, counts, odd) =>
            {
                var info = new SourceInfo(1000, [new InputInfo("x") { Resolution = resolution }]);
                int limit = odd % 2 == 0 ? 30000 : int.MaxValue;
                float[] samples = [.. counts.Select((count, i) => count % limit * resolution + (i == odd ? 1e-3f : 0))];
                var block = new SampleBlock(1, samples.Length);
                samples.CopyTo(block.Storage(0));
                block.Stamp(7, samples.Length, info.Rate, afterGap: true);
                var packed = new PackedBlock(info, capacity: 70);

                packed.Restart(7, isAfterGap: true);
                packed.Append(block, from: 0);

                SampleBlock back = packed.Unpack();
                Assert.Equal((7, true), (back.FirstIndex, back.AfterGap));
                Assert.True(samples.Zip(back[0].ToArray()).All(pair => pair.First == pair.Second));
            });

    private static void Push(BlockQueue queue, params int[] blocks)
    {
        foreach (int block in blocks)
        {
            queue.Next.Stamp(10 * block, 10, 500, afterGap: false);
            queue.Push();
        }
    }
}
