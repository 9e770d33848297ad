using System.Text.Json.Nodes;
using Microsoft.Extensions.Logging;
using RotorDaq.Core.Json;
using RotorDaq.Signals;
using RotorDaq.Station.Commands;
using RotorDaq.Station.Jobs;
using RotorDaq.Station.Machines;
using RotorDaq.Station.Measurements;
using RotorDaq.Station.Monitoring;
using RotorDaq.Station.Supervision;

namespace RotorDaq.Station.Mqtt;

/// <summary>Puts one machine on its topics.</summary>
internal sealed class MachineTopics(
    string name,
    Topics topics,
    DurableMessages messages,
    TimeProvider time,
    ILogger log
)
{
    private MachineHealth? lastHealth;
    private SlowReadings? slowReadings;

    public void Follow(Machine machine)
    {
        machine.HealthChanged += PostHealth;
        PostHealth(machine.Health);
    }

    /// <param name="slow">Null without Home Assistant.</param>
    public void Follow(MachineMonitor monitor, SlowReadings? slow)
    {
        slowReadings = slow;
        monitor.Published += PostReading;
        monitor.Changed += (_, _) => PostAlarms(monitor);
        monitor.Changed += PostAlarmChange;
        PostAlarms(monitor);
    }

    public void Follow(JobCommands jobs)
    {
        jobs.Changed += PostJob;
        PostJob(jobs.State);
    }

    public void Follow(LimitCommands limits)
    {
        void PostLimits() => Post(Delivery.State, "limits", () => JsonText.Write(new { Limits = limits.All }));
        limits.Changed += PostLimits;
        if (limits.All.Count > 0)
            PostLimits();
    }

    public void Follow(DiagnosisWatch diagnoses) =>
        diagnoses.Made += made => Post(Delivery.State, "diagnosis", () => Payloads.Diagnosis(name, made).Text());

    public void Follow(SignalCommands signals)
    {
        signals.SpectraRead += reading => PostSignals("spectrum", reading, Payloads.Spectrum);
        signals.WaveformsRead += reading => PostSignals("waveform", reading, Payloads.Waveform);
    }

    public void PostHealth(MachineHealth health)
    {
        if (health.Status != lastHealth?.Status)
            Post(Delivery.State, "status", () => health.Status);
        var message = new Outgoing(topics.Of(name, "health"), () => JsonText.Write(health), Delivery.State);
        messages.Outbox.Post(message with { IsRoutine = health.HasSameFaultsAs(lastHealth) });
        lastHealth = health;
    }

    /// <param name="row">From <see cref="StartRow"/>.</param>
    public void PostCompression(string row) => Post(Delivery.State, "compression", () => row);

    /// <summary>A silent machine has no readings, so a time-series store would show nothing of its alarm.</summary>
    public void RepeatActiveAlarms(MachineMonitor monitor)
    {
        if (monitor.State.Alarms.Count > 0)
            PostAlarms(monitor);
    }

    private void PostReading(Series series, FlatReading reading)
    {
        string Payload() => Payloads.Reading(name, reading);
        Post(Delivery.Live, series.Leaf, Payload);
        if (slowReadings?.Takes(series, reading) == true)
            Post(Delivery.Live, SlowReadings.LeafOf(series), Payload);
    }

    private void PostJob(JobState state) => Post(Delivery.State, "job", () => JsonText.Write(state));

    /// <summary>The state is read as it is sent, so that an older one can never overtake a newer.</summary>
    private void PostAlarms(MachineMonitor monitor) =>
        Post(Delivery.State, "alarms", () => Payloads.Alarms(monitor.State));

    private void PostAlarmChange(AlarmEvent? change, MonitorState state)
    {
        if (change is null)
        {
            messages.Keep(name, state);
            return;
        }

        messages.PostAlarm(topics.Of(name, "alarm"), change, state);
        string said = change.Acknowledged ? $"{change.Message} It is acknowledged." : change.Message;
        log.AlarmChanged(name, change.Alarm, said);
    }

    private void PostSignals(
        string kind,
        Reading reading,
        Func<string, ChannelReading, DateTimeOffset, JsonObject?> payloadOf
    )
    {
        foreach (ChannelReading channel in reading.Channels)
        {
            if (payloadOf(name, channel, time.GetUtcNow())?.Text() is { } json)
                Post(Delivery.Live, $"{kind}/{channel.Name}", () => json);
        }
    }

    private void Post(Delivery delivery, string leaf, Func<string> payload) =>
        messages.Outbox.Post(new Outgoing(topics.Of(name, leaf), payload, delivery));
}
