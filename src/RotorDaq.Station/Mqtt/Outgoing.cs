using RotorDaq.Station.Storage;

namespace RotorDaq.Station.Mqtt;

internal enum Delivery
{
    /// <summary>Retained. Only the latest per topic matters, and all are sent again after a reconnection.</summary>
    State,

    /// <summary>Waits for the broker, in order and on disk, until it is acknowledged.</summary>
    Alarm,

    /// <summary>As an alarm. It may be large, so the answers that wait have a budget.</summary>
    Answer,

    /// <summary>Worthless once late, so it never waits for a lost broker.</summary>
    Live,
}

/// <param name="Payload">Called when it is sent, so that the threads which post do no formatting.</param>
internal sealed record Outgoing(string Topic, Func<string> Payload, Delivery Delivery)
{
    /// <summary>Payloads that go first, on the same topic.</summary>
    public IReadOnlyList<string> Before { get; init; } = [];

    /// <summary>Whether it still makes sense with a part left out.</summary>
    public bool MayBeShortened { get; init; } = true;

    /// <summary>A state that says nothing new. It waits for all else, however slow the broker is.</summary>
    public bool IsRoutine { get; init; }

    /// <summary>An answer or an alarm as the journal has it.</summary>
    public WaitingMessage? Stored { get; private init; }

    /// <summary>What it takes of the answers' budget.</summary>
    public long AnswerBytes { get; private init; }

    /// <summary>
    /// Completes when it may be sent: once it is in the journal, or the disk has been waited for long enough.
    /// </summary>
    public Task Ready { get; init; } = Task.CompletedTask;

    /// <summary>Completes when history has it, if it belongs there.</summary>
    public Task Archived { get; init; } = Task.CompletedTask;

    public static Outgoing Alarm(WaitingMessage alarm) =>
        new(alarm.Topic, () => alarm.Payload, Delivery.Alarm) { Stored = alarm };

    public static Outgoing Answer(WaitingMessage answer)
    {
        long textBytes = System.Text.Encoding.UTF8.GetByteCount(answer.Payload) + answer.Topic.Length;
        return new Outgoing(answer.Topic, () => answer.Payload, Delivery.Answer)
        {
            Stored = answer,
            AnswerBytes = textBytes + (answer.Correlation?.Length ?? 0),
        };
    }
}
