namespace RotorDaq.Signals;

/// <summary>A file, a device or a simulator. One thread reads it.</summary>
public interface ISampleSource : IDisposable
{
    SourceInfo Info { get; }

    /// <summary>
    /// Waits for samples and fills the caller's block with at least one. False means the source has ended.
    /// </summary>
    /// <exception cref="IOException">The device is gone or silent; open it anew.</exception>
    bool Read(SampleBlock block, CancellationToken cancellation = default);
}

/// <param name="Rate">Samples per second of each input.</param>
public sealed record SourceInfo(double Rate, IReadOnlyList<InputInfo> Inputs)
{
    public const double HighestRate = 1e10;

    public IReadOnlyList<string> Names => [.. Inputs.Select(input => input.Name)];
}

/// <param name="Unit">The unit of the source's own numbers, where it states one.</param>
public sealed record InputInfo(string Name, string? Unit = null)
{
    /// <summary>The converter's range, where it is known. A sample at either end has clipped.</summary>
    public (float Low, float High)? Rails { get; init; }

    /// <summary>One count of the converter, or 0 where that is not known.</summary>
    public float Resolution { get; init; }

    /// <summary>The device's own calibration, for channels that give none.</summary>
    public Calibration? Calibration { get; init; }

    /// <summary>How late its signal appears, as the device states it. A channel's own delay is added to this.</summary>
    public double DelaySeconds { get; init; }

    public static InputInfo Numbered(int index, string? unit = null) => new($"input {index + 1}", unit);
}

/// <summary>A sample times <paramref name="Scale"/> is in <paramref name="Unit"/>.</summary>
public sealed record Calibration(double Scale, string Unit);
