using RotorDaq.Station.Machines;

namespace RotorDaq.Station.Mqtt;

/// <summary>
/// What waits to be published. Posting never blocks and memory is bounded: the oldest overflow is dropped and counted.
/// A topic can be held, and then the others pass it. Thread-safe.
/// </summary>
/// <param name="answerBudgetBytes">For all the answers that wait. The newest is kept, whatever its size.</param>
/// <param name="onGone">Called for each answer or alarm that is delivered or dropped.</param>
internal sealed class Outbox(long answerBudgetBytes, Action<Outgoing> onGone)
{
    private const int MostStored = 10_000;
    private const int MostLive = 10_000;

    private readonly Lock gate = new();
    private readonly Dictionary<string, Outgoing> states = [];
    private readonly TopicQueue changedStates = new();
    private readonly TopicQueue routineStates = new();
    private readonly LinkedList<Outgoing> stored = [];
    private readonly Queue<Outgoing> live = [];
    private readonly HashSet<string> held = [];

    /// <summary>Every stored message up to this one is on a held topic.</summary>
    private LinkedListNode<Outgoing>? lastPassed;
    private long answerBytes;
    private bool connected;
    private long dropped;
    private long overflowed;

    /// <summary>Rings when there may be something to send.</summary>
    public Bell Bell { get; } = new();

    public bool Connected => Volatile.Read(ref connected);

    public long Dropped => Interlocked.Read(ref dropped);

    /// <summary>The answers and alarms.</summary>
    public int Waiting
    {
        get
        {
            lock (gate)
                return stored.Count;
        }
    }

    public void Post(Outgoing message)
    {
        lock (gate)
        {
            if (message.Delivery == Delivery.State)
                AddState(message);
            else if (message.Delivery == Delivery.Live)
                AddLive(message);
            else
                AddStored(message);
        }

        if (message.Delivery == Delivery.Live || message.IsRoutine)
            AnalysisThreads.WakeSoon(Bell.Ring);
        else
            Bell.Ring();
    }

    /// <summary>An empty retained message makes the broker forget a topic.</summary>
    public void ClearStates(string topicPrefix)
    {
        lock (gate)
        {
            string[] topics = [.. states.Keys.Where(topic => topic.StartsWith(topicPrefix, StringComparison.Ordinal))];
            foreach (string topic in topics)
                AddState(new Outgoing(topic, () => "", Delivery.State));
        }

        Bell.Ring();
    }

    public void SetConnected(bool value)
    {
        lock (gate)
        {
            connected = value;
            live.Clear();
        }

        RepeatStates();
    }

    public void RepeatStates()
    {
        lock (gate)
        {
            changedStates.Clear();
            routineStates.Clear();
            foreach (string topic in states.Keys)
                changedStates.Add(topic);
        }

        Bell.Ring();
    }

    /// <summary>
    /// States go first, so that whoever gets an answer already has the job it speaks of. An answer or an alarm stays
    /// until it is <see cref="Delivered"/>.
    /// </summary>
    public Outgoing? Next()
    {
        lock (gate)
            return NextState(changedStates) ?? NextStored()?.Value ?? NextLive(_ => true) ?? NextState(routineStates);
    }

    /// <summary>The oldest live message. Null when there is none, or its topic must wait.</summary>
    public Outgoing? NextLive(Func<string, bool> mayGo)
    {
        lock (gate)
        {
            while (live.TryPeek(out Outgoing? oldest) && held.Contains(oldest.Topic))
                live.Dequeue();
            return live.TryPeek(out Outgoing? next) && mayGo(next.Topic) ? live.Dequeue() : null;
        }
    }

    public void Delivered(Outgoing message)
    {
        lock (gate)
        {
            if (message.Stored is not null && NextStored() is { } oldest && ReferenceEquals(oldest.Value, message))
                Remove(oldest);
        }
    }

    /// <summary>Gives up on the message that was <see cref="Next"/>, and counts it.</summary>
    public void Drop(Outgoing message)
    {
        Interlocked.Increment(ref dropped);
        Delivered(message);
    }

    /// <summary>Its state, alarms and answers wait until it is released. Its readings are lost.</summary>
    public void Hold(string topic)
    {
        lock (gate)
            held.Add(topic);
    }

    public void Release(IEnumerable<string> topics)
    {
        lock (gate)
        {
            foreach (string topic in topics.Where(held.Remove))
            {
                lastPassed = null;
                if (states.ContainsKey(topic))
                    changedStates.Add(topic);
            }
        }
    }

    /// <summary>How many were dropped for lack of room since this was last asked.</summary>
    public long TakeOverflowed() => Interlocked.Exchange(ref overflowed, 0);

    private Outgoing? NextState(TopicQueue due)
    {
        while (due.Take() is { } topic)
        {
            if (!held.Contains(topic))
                return states[topic];
        }

        return null;
    }

    private LinkedListNode<Outgoing>? NextStored()
    {
        LinkedListNode<Outgoing>? next = lastPassed is null ? stored.First : lastPassed.Next;
        while (next is not null && held.Contains(next.Value.Topic))
        {
            lastPassed = next;
            next = next.Next;
        }

        return next;
    }

    private void AddState(Outgoing message)
    {
        states[message.Topic] = message;
        TopicQueue due = message.IsRoutine ? routineStates : changedStates;
        due.Add(message.Topic);
    }

    private void AddLive(Outgoing message)
    {
        if (!connected)
            return;
        if (live.Count >= MostLive)
        {
            live.Dequeue();
            CountOverflow();
        }

        live.Enqueue(message);
    }

    private void AddStored(Outgoing message)
    {
        if (stored.Count >= MostStored && stored.First is { } oldest)
            PushOut(oldest);

        // Answers make room for answers. No alarm is dropped for their sake.
        LinkedListNode<Outgoing>? older = message.Delivery == Delivery.Answer ? stored.First : null;
        while (older is not null && answerBytes + message.AnswerBytes > answerBudgetBytes)
        {
            LinkedListNode<Outgoing>? next = older.Next;
            if (older.Value.Delivery == Delivery.Answer)
                PushOut(older);
            older = next;
        }

        stored.AddLast(message);
        answerBytes += message.AnswerBytes;
    }

    private void PushOut(LinkedListNode<Outgoing> message)
    {
        CountOverflow();
        Remove(message);
    }

    private void CountOverflow()
    {
        Interlocked.Increment(ref dropped);
        Interlocked.Increment(ref overflowed);
    }

    private void Remove(LinkedListNode<Outgoing> message)
    {
        if (message == lastPassed)
            lastPassed = message.Previous;
        stored.Remove(message);
        answerBytes -= message.Value.AnswerBytes;
        onGone(message.Value);
    }
}
