using System.Collections.Concurrent;

namespace RotorDaq.Signals.Levels;

/// <summary>e^{−2πi·k/size} for each k under half the size. It never changes, so all threads share it.</summary>
internal sealed class Twiddles
{
    /// <summary>A larger table is made anew each time, so that one long record does not hold memory for ever.</summary>
    private const int LargestKept = 1 << 18;

    /// <summary>Each entry is the product of a coarse and a fine one, which costs less than its own sine.</summary>
    private const int Fine = 64;

    private static readonly ConcurrentDictionary<int, Twiddles> Kept = [];

    private Twiddles(int size)
    {
        Cos = new float[size / 2];
        Sin = new float[size / 2];
        (double Sin, double Cos)[] fine = [.. Enumerable.Range(0, Fine).Select(k => double.SinCosPi(-2.0 * k / size))];
        for (int start = 0; start < Cos.Length; start += Fine)
        {
            (double sin, double cos) = double.SinCosPi(-2.0 * start / size);
            for (int k = 0; k < Fine && start + k < Cos.Length; k++)
            {
                Cos[start + k] = (float)(cos * fine[k].Cos - sin * fine[k].Sin);
                Sin[start + k] = (float)(cos * fine[k].Sin + sin * fine[k].Cos);
            }
        }
    }

    public float[] Cos { get; }

    public float[] Sin { get; }

    public static Twiddles Of(int size) =>
        size > LargestKept ? new Twiddles(size) : Kept.GetOrAdd(size, asked => new Twiddles(asked));
}
