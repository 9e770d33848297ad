using System.ComponentModel;
using RotorDaq.Signals.Channels;
using RotorDaq.Signals.Marks;

namespace RotorDaq.Station.Settings;

/// <summary>A station: its machines, where it stores jobs, and its broker.</summary>
public sealed record StationSettings
{
    [Description("The station's name in topics. Each station on a broker needs its own.")]
    public required string Station { get; init; }

    [Description("The folder for the database.")]
    public string DataDirectory { get; init; } = "data";

    [Description("Reserved for the operator console. Nothing is served there yet.")]
    public WebSettings? Web { get; init; }

    [Description("The broker. Without a url, the station runs its own on loopback.")]
    public MqttSettings Mqtt { get; init; } = new();

    [Description("Each has its own source, pipeline and job.")]
    public required IReadOnlyList<MachineSettings> Machines { get; init; }
}

public sealed record WebSettings
{
    [Description("Such as http://127.0.0.1:5080.")]
    public string? Url { get; init; }
}

public sealed record MqttSettings
{
    [Description("An outside broker, such as mqtt://127.0.0.1:1883.")]
    public string? Url { get; init; }

    [Description("The embedded broker's port. By default 1883.")]
    public int? Port { get; init; }

    [Description("Whether commands are obeyed. By default only those from the embedded broker are.")]
    public bool? Commands { get; init; }

    [Description("The MQTT version to speak: 5 or 3.1.1.")]
    public string Version { get; init; } = "5";

    [Description("The user name at an outside broker.")]
    public string? Username { get; init; }

    [Description("Better given as the environment variable MQTT__PASSWORD.")]
    public string? Password { get; init; }

    /// <summary>Leaves the password out.</summary>
    public override string ToString() => Url ?? $"the embedded broker on 127.0.0.1:{Port ?? 1883}";
}

public sealed record EngineSettings
{
    [Description("The engine's description.")]
    public required string File { get; init; }

    [Description("The toothed wheel's input.")]
    public required Core.InputRef Crank { get; init; }

    [Description("The cam's input.")]
    public Core.InputRef? Cam { get; init; }

    [Description("A once-per-turn pulse's input, for a wheel with even teeth.")]
    public Core.InputRef? Mark { get; init; }
}

public sealed record MachineSettings
{
    [Description("The machine's name in topics.")]
    public required string Name { get; init; }

    [Description("Where its samples come from.")]
    public required SourceSettings Source { get; init; }

    [Description("The once-per-turn pulse. Without one there are levels and spectra, but no phase.")]
    public MarkSettings? Mark { get; init; }

    [Description("Without a mark: the running speed to within 5 %, which gives the orders' amplitudes.")]
    public double? Rpm { get; init; }

    [Description("The vibration channels.")]
    public IReadOnlyList<ChannelSettings> Channels { get; init; } = [];

    [Description("Watches an engine's cylinders. The machine then needs no mark or channels.")]
    public EngineSettings? Engine { get; init; }

    [Description("A rotor model's file, for jobs whose planes and points name nodes.")]
    public string? Model { get; init; }

    [Description("The orders to publish. The first is always among them.")]
    public IReadOnlyList<int> Orders { get; init; } = [1, 2, 3];

    [Description("How often each channel's reading is published.")]
    public double ReadingsPerSecond { get; init; } = 2;
}
