using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;
using RotorDaq.Core;
using RotorDaq.Simulators.Devices;

namespace RotorDaq.Benchmarks.Plant;

/// <summary>
/// Ten seconds of 16-bit channels and a mark that repeat without a seam, as a file or as frames on pseudo-terminals.
/// </summary>
/// <param name="stands">The shaft stands, so every input has only noise.</param>
internal sealed class Feed(int channels, int rate, bool stands = false) : IDisposable
{
    public const double Hz = 24.7;
    private const int FrameScans = 20;

    private readonly byte[] scans = Scans(channels, rate, stands ? 0 : 6000);
    private readonly CancellationTokenSource stop = new();
    private Task serving = Task.CompletedTask;
    private long refused;

    public int Channels => channels;

    public bool Stands => stands;

    /// <summary>The scans that a port had no room for, with a second's worth waiting in the device.</summary>
    public long Refused => Interlocked.Read(ref refused);

    private int ScanBytes => 2 * (channels + 1);

    /// <param name="quietFrom">From this second on, the vibration is half as large.</param>
    public JsonNode WriteFile(string path, int seconds, int quietFrom = int.MaxValue)
    {
        byte[] quiet = Scans(channels, rate, 3000);
        using var file = new NAudio.Wave.WaveFileWriter(path, new NAudio.Wave.WaveFormat(rate, 16, channels + 1));
        for (int done = 0; done < seconds; done += 10)
            file.Write(done < quietFrom ? scans : quiet, 0, scans.Length);
        return new JsonObject { ["kind"] = "file", ["path"] = path };
    }

    public JsonNode[] ServePorts(int count)
    {
        byte[] frames =
        [
            .. scans
                .Chunk(FrameScans * ScanBytes)
                .SelectMany(payload =>
                    (byte[])
                        [
                            0xAA,
                            0xBB,
                            (byte)payload.Length,
                            (byte)(payload.Length >> 8),
                            .. payload,
                            (byte)payload.Sum(value => value),
                        ]
                ),
        ];
        PseudoTerminal[] ports = [.. Enumerable.Range(0, count).Select(_ => new PseudoTerminal())];
        serving = Task.Factory.StartNew(
            () => Serve(ports, frames),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        return
        [
            .. ports.Select(port => new JsonObject
            {
                ["kind"] = "serial",
                ["port"] = port.Path,
                ["protocol"] = "frames",
                ["rate"] = rate,
                ["frame"] = new JsonObject
                {
                    ["sizeBytes"] = 2,
                    ["inputs"] = channels + 1,
                    ["checksum"] = true,
                },
            }),
        ];
    }

    public void Dispose()
    {
        stop.Cancel();
        serving.Wait();
    }

    private static byte[] Scans(int channels, int rate, double amplitude)
    {
        var noise = new Random(1);
        short[] samples = new short[10 * rate * (channels + 1)];
        for (int i = 0; i < samples.Length; i++)
        {
            (int scan, int input) = Math.DivRem(i, channels + 1);
            double turns = Hz * scan / rate;
            if (input < channels)
                samples[i] = (short)(amplitude * Math.Cos(Math.Tau * turns - input) + 300 * noise.NextGaussian());
            else if (amplitude == 0)
                samples[i] = (short)(20 * noise.NextGaussian());
            else
                samples[i] = (short)(turns % 1 < 0.06 ? 25000 : 0);
        }

        return MemoryMarshal.AsBytes(samples.AsSpan()).ToArray();
    }

    /// <summary>The feed shares the processors with the station, so many ports are written less often.</summary>
    private static int PauseMs(int ports) =>
        ports switch
        {
            1 => 2,
            <= 100 => 10,
            _ => 20,
        };

    private void Serve(PseudoTerminal[] ports, byte[] frames)
    {
        long[] sent = new long[ports.Length];
        for (var clock = Stopwatch.StartNew(); !stop.IsCancellationRequested; Thread.Sleep(PauseMs(ports.Length)))
        {
            long due = (long)(clock.Elapsed.TotalSeconds / 10 * frames.Length);
            for (int p = 0; p < ports.Length; p++)
            {
                long late = Math.Max(0, due - sent[p] - frames.Length / 10);
                Interlocked.Add(ref refused, late / ScanBytes);
                int at = (int)((sent[p] += late) % frames.Length);
                sent[p] += ports[p].Write(frames.AsSpan(at, (int)Math.Min(due - sent[p], frames.Length - at)));
            }
        }

        Array.ForEach(ports, port => port.Dispose());
    }
}
