using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace RotorDaq.Diagnosis.Spectra;

/// <summary>
/// Reads traces at given times, by Catmull and Rom's cubic, which is good to 1 % up to a fifth of the rate. Its weights
/// serve every trace that has the same times as the first.
/// </summary>
internal sealed class Resampling
{
    private readonly Trace like;

    /// <summary>For each time, the first of its four values, and their weights.</summary>
    private readonly ArraySegment<float> roomForFirsts;
    private readonly ArraySegment<float> roomForWeights;

    public Resampling(Trace trace, ReadOnlySpan<double> times, Workspace workspace)
    {
        like = trace;
        roomForFirsts = workspace.Take(times.Length);
        roomForWeights = workspace.Take(Vector128<float>.Count * times.Length);
        Span<int> firsts = Firsts;
        Span<Vector128<float>> weights = Weights;
        Vector128<float> constant = Vector128.Create(0, 1f, 0, 0);
        Vector128<float> linear = Vector128.Create(-0.5f, 0, 0.5f, 0);
        Vector128<float> square = Vector128.Create(1, -2.5f, 2, -0.5f);
        Vector128<float> cubic = Vector128.Create(-0.5f, 1.5f, -1.5f, 0.5f);
        for (int i = 0; i < times.Length; i++)
        {
            double place = Math.Clamp((times[i] - trace.StartSeconds) * trace.Rate, 1, trace.Values.Count - 3);
            float share = (float)(place - (int)place);
            firsts[i] = (int)place - 1;
            weights[i] = constant + share * (linear + share * (square + share * cubic));
        }
    }

    private Span<int> Firsts => MemoryMarshal.Cast<float, int>(roomForFirsts.AsSpan());

    private Span<Vector128<float>> Weights => MemoryMarshal.Cast<float, Vector128<float>>(roomForWeights.AsSpan());

    public bool Serves(Trace trace) =>
        trace.Rate == like.Rate && trace.StartSeconds == like.StartSeconds && trace.Values.Count == like.Values.Count;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Read(Trace trace, Span<float> values)
    {
        ReadOnlySpan<float> from = trace.Values;
        ReadOnlySpan<int> firsts = Firsts;
        ReadOnlySpan<Vector128<float>> weights = Weights;
        for (int i = 0; i < firsts.Length; i++)
            values[i] = Vector128.Sum(Vector128.Create(from.Slice(firsts[i], 4)) * weights[i]);
    }
}
