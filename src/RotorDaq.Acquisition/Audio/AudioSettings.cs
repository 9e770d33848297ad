namespace RotorDaq.Acquisition.Audio;

/// <summary>A sound card's inputs.</summary>
/// <param name="Device">An ALSA name such as hw:1,0, or on Windows the device's id or a part of its name.</param>
public sealed record AudioSettings(string Device, int Rate, int Inputs)
{
    /// <summary>By default, the finest that the card offers.</summary>
    public SampleType? Sample { get; init; }
}

/// <param name="Id">What to give as the device.</param>
public sealed record AudioDevice(string Id, string Description);
