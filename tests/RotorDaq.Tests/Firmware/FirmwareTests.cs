using System.Text.Json.Nodes;
using RotorDaq.Acquisition.Serial;
using RotorDaq.Signals;
using RotorDaq.Simulators.Engines;

namespace RotorDaq.Tests.Firmware;

/// <summary>The real firmware under simavr, read by a station that is told only the port.</summary>
[Trait("Category", "Firmware")]
public class FirmwareTests(ITestOutputHelper output)
{
    private const double VoltsPerG = 0.33;

    [Fact]
    public async Task A_station_reads_within_one_per_cent_and_half_a_degree_from_600_to_12000_rpm()
    {
        Complex[] truth = [At(0.9, 160), At(0.4, 35), At(0.6, 290)];
        (double Rpm, int Sensors, double Tape, bool ActiveLow, bool Chatters)[] shafts =
        [
            (600, 2, 0.05, true, true),
            (1483, 3, 0.002, false, false),
            (3000, 2, 0.02, false, false),
            (3000, 3, 0.2, true, true),
            (6000, 2, 0.01, true, false),
            (11903, 2, 0.3, false, false),
            (12000, 2, 0.05, false, false),
            (12000, 3, 0.01, true, false),
        ];
        NetworkDevice[] boards = await Task.WhenAll(
            shafts.Select(async shaft =>
            {
                var uno = new EmulatedUno(seconds: 6);
                if (shaft.Sensors == 3)
                    uno.Ground(EmulatedUno.ThirdSensorPin);
                uno.AddMark(shaft.Rpm, shaft.Tape, shaft.ActiveLow, shaft.Chatters);
                Shake(uno, shaft.Rpm, truth[..shaft.Sensors]);
                return new NetworkDevice(await uno.Run(), uno.Seconds);
            })
        );
        IEnumerable<string> machines = boards.Select((board, i) => Rotor($"m{i}", board, shafts[i].Sensors));
        await using (Bench bench = await Bench.Start(string.Join(',', machines), speedUp: 1))
        {
            using Dashboard dashboard = await Dashboard.Connect(bench.Port);
            foreach ((int index, var shaft) in shafts.Index())
            {
                for (int sensor = 0; sensor < shaft.Sensors; sensor++)
                {
                    JsonNode read = await dashboard.HearJson($"/m{index}/reading/A{sensor}", IsStable);
                    output.WriteLine($"{shaft}: {read["rpm"]} rpm, {read["amp1x"]} at {read["phase1x"]}");
                    Near(shaft.Rpm, read["rpm"].Number(), 1e-4);
                    Near(truth[sensor].Magnitude, read["amp1x"].Number(), 0.01);
                    NearAngle(Phasor.DegreesOf(truth[sensor]), read["phase1x"].Number(), 0.5);
                }
            }
        }

        Array.ForEach(boards, board => board.Dispose());
    }

    [Fact]
    public async Task A_rotor_is_balanced_through_it_to_under_two_per_cent()
    {
        const double Rpm = 3000;
        const double Seconds = 7;
        Complex[] unbalance = [At(14, 75), At(9, 230)];
        Complex[][] gPerGram =
        [
            [At(0.05, 20), At(0.015, 170)],
            [At(0.012, 200), At(0.045, 35)],
        ];
        Task<byte[]> Spin(Complex weightA, Complex weightB)
        {
            var uno = new EmulatedUno(Seconds);
            uno.AddMark(Rpm, tapeShare: 0.05, activeLow: true);
            Complex Response(Complex[] row) => row[0] * (unbalance[0] + weightA) + row[1] * (unbalance[1] + weightB);
            Shake(uno, Rpm, [.. gPerGram.Select(Response)]);
            return uno.Run();
        }

        byte[][] runs = await Task.WhenAll(Spin(0, 0), Spin(At(8, 30), 0), Spin(0, At(8, 120)));
        using var board = new NetworkDevice(runs[0], Seconds);
        await using Bench bench = await Bench.Start(Rotor("rig", board, sensors: 2), speedUp: 1);
        await bench.Send("start", Bench.TwoPlanes);
        await bench.Capture();
        await Change(board, bench, runs[1], Seconds);
        await bench.Capture(""" "weights": { "A": "8@30" } """);
        await Change(board, bench, runs[2], Seconds);
        JsonNode solution = (await bench.Capture(""" "weights": { "B": "8@120" } """))["solution"]!;

        Assert.True(solution["usable"]!.GetValue<bool>(), solution.ToJsonString());
        foreach ((int plane, JsonNode? correction) in solution["corrections"]!.AsArray().Index())
        {
            Complex weight = At(correction!["mass"].Number(), correction["angle"].Number());
            output.WriteLine($"{(weight + unbalance[plane]).Magnitude / unbalance[plane].Magnitude:P2} is left.");
            Near(-unbalance[plane], weight, 0.02);
        }
    }

    [Fact]
    public async Task A_weak_cylinder_is_found_through_its_tooth_mode_at_5000_teeth_a_second()
    {
        // The wheel has 113 teeth.
        const double Rpm = 2660;
        DieselSettings settings = MotorEdges.Usual with { Rpm = Rpm, Fuel = [1, 1, 0.7, 1, 1, 1] };
        var uno = new EmulatedUno(seconds: 12);
        uno.Ground(EmulatedUno.EnginePin);
        double? start = null;
        settings
            .Edges(Motor.Six)
            .Run(uno.Seconds, (time, levels) =>
            {
                start ??= time;
                uno.Drive(time - start.Value, EmulatedUno.CapturePin, levels[0] > 0);
                uno.Drive(time - start.Value, EmulatedUno.CamPin, levels[1] > 0);
            });
        using var board = new NetworkDevice(await uno.Run(), uno.Seconds);
        string six = JsonValue.Create(Path.Combine(Examples.Config, "six.engine.json")).ToJsonString();
        await using Bench bench = await Bench.Start(
            $$"""
            { "name": "diesel", "source": { "kind": "serial", "port": "{{board.Port}}" },
              "engine": { "file": {{six}}, "crank": "crank", "cam": "cam" } }
            """,
            speedUp: 1
        );
        using Dashboard dashboard = await Dashboard.Connect(bench.Port);

        JsonNode seen = await dashboard.HearJson("diesel/engine", json => json["weakest"] is not null);

        output.WriteLine(seen.ToJsonString());
        Assert.Equal(3, seen["weakest"].Number());
        Near(Rpm, seen["rpm"].Number(), 0.01);
        Near(0.7 * 6 / 5.7, seen["share3"].Number(), 0.08);
    }

    [Theory]
    [InlineData(5500, false)]
    [InlineData(9000, true)]
    public async Task Every_tooth_is_timed_or_else_the_loss_is_a_gap(double teethPerSecond, bool tooMany)
    {
        var uno = new EmulatedUno(seconds: 1);
        uno.Ground(EmulatedUno.EnginePin);
        for (int tooth = 0; tooth < teethPerSecond; tooth++)
        {
            uno.Drive(tooth / teethPerSecond, EmulatedUno.CapturePin, high: true);
            uno.Drive((tooth + 0.3) / teethPerSecond, EmulatedUno.CapturePin, high: false);
        }

        List<double> periods = [];
        double? last = null;
        long samples = 0;
        foreach (SampleBlock block in Blocks(await uno.Run()))
        {
            samples += block.Length;
            last = block.AfterGap ? null : last;
            foreach (TimedEdge edge in block.Edges!.Where(edge => edge is { Input: 0, Kind: EdgeKind.Rising }))
            {
                double time = block.FirstIndex / block.Rate + edge.Seconds;

                // The first edge only says that the pin was high when the board started.
                if (last > 1e-5)
                    periods.Add(time - last.Value);
                last = time;
            }
        }

        Assert.Equal(tooMany, samples < 0.95 * 80_000);
        Assert.True(tooMany || periods.Count > 0.95 * teethPerSecond, $"{periods.Count} teeth were timed.");
        Assert.All(periods, period => Assert.Equal(1 / teethPerSecond, period, tolerance: 0.3e-6));
    }

    [Theory]
    [InlineData(19e-6, 1880)]
    [InlineData(7.3e-6, 1200)]
    public async Task A_pickup_that_oscillates_never_moves_a_sample(double halfPeriod, int fewestSamples)
    {
        var uno = new EmulatedUno(seconds: 0.5);
        uno.AddTone(0, hz: 50, volts: 1);
        for (int change = 0; change * halfPeriod < uno.Seconds; change++)
            uno.Drive(change * halfPeriod, EmulatedUno.CapturePin, change % 2 == 0);
        Dictionary<long, float> samples = [];

        foreach (SampleBlock block in Blocks(await uno.Run(noiseVolts: 0)))
        {
            for (int i = 0; i < block.Length; i++)
                samples[block.FirstIndex + i] = block[0][i];
        }

        // The tone repeats after 80 samples. A slot that was lost unseen would shift it by up to 0.04 V.
        Assert.InRange(samples.Count, fewestSamples, 2000);
        foreach (IGrouping<long, float> alike in samples.GroupBy(sample => sample.Key % 80, sample => sample.Value))
            Assert.Equal(alike.Min(), alike.Max(), tolerance: 0.025);
    }

    private static bool IsStable(JsonNode reading) => reading["stable"]?.GetValue<bool>() == true;

    private static IEnumerable<SampleBlock> Blocks(byte[] bytes)
    {
        SerialDecoder decoder = SerialDecoder.For(new SerialSettings("port", SerialProtocol.Board, Rate: 0));
        decoder.Decode(bytes);
        var block = new SampleBlock(decoder.Info.Inputs.Count);
        while (decoder.Take(block))
            yield return block;
    }

    /// <summary>With a second order and a neighbour's tone, as a real machine has.</summary>
    private static void Shake(EmulatedUno uno, double rpm, Complex[] inG)
    {
        foreach ((int input, Complex vector) in inG.Index())
        {
            uno.AddTone(input, rpm / 60, VoltsPerG * vector);
            uno.AddTone(input, 2 * rpm / 60, At(0.05, 70));
            uno.AddTone(input, hz: 437, At(0.03, 0));
        }
    }

    private static string Rotor(string name, NetworkDevice board, int sensors)
    {
        IEnumerable<string> channels = Enumerable
            .Range(0, sensors)
            .Select(input => $$"""{ "input": "A{{input}}", "sensitivity": "330 mV/g" }""");
        return $$"""
            { "name": "{{name}}", "source": { "kind": "serial", "port": "{{board.Port}}" },
              "mark": { "input": "mark" }, "channels": [{{string.Join(',', channels)}}] }
            """;
    }

    /// <summary>Returns once the station reads the new run, and so has nothing of the old one on its way.</summary>
    private static async Task Change(NetworkDevice board, Bench bench, byte[] run, double seconds)
    {
        Complex? Now() => bench.Readings.LastOrDefault(reading => reading.Rpm is not null)?.FirstVector();
        Complex before = Now() ?? 0;
        board.Play(run, seconds);
        await Until(() => Now() is { } now && (now - before).Magnitude > 0.1);
    }
}
