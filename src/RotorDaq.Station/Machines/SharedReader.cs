using RotorDaq.Acquisition;

namespace RotorDaq.Station.Machines;

internal enum ReadStep
{
    /// <summary>All that was waiting has been read.</summary>
    CaughtUp,

    /// <summary>It wants another step on this beat.</summary>
    MoreWaiting,

    /// <summary>It wants no more steps.</summary>
    Ended,
}

/// <summary>
/// One thread that reads, on each beat, every source that is flowing steadily. That costs far less than waking a thread
/// for each. Whatever may wait, such as opening a source or judging its silence, is for a thread of the machine's own.
/// Thread-safe.
/// </summary>
/// <param name="onTooLate">Called while it cannot catch up.</param>
internal sealed class SharedReader(Action onTooLate)
{
    /// <summary>A second of beats. No device holds that much.</summary>
    private const int MostLateBeats = SharedBeat.PerSecond;

    /// <summary>A round this short has not given the system time to refill the ports.</summary>
    private const int ShortRound = 16;

    /// <summary>From so many sources on, each beat has enough work of its own.</summary>
    private const int ManySources = 200;

    private readonly Lock gate = new();
    private Guest[] guests = [];
    private bool running;

    /// <summary>
    /// For a step to ask whether it should hand its samples on now. A processor that has been idle is slow at first, so
    /// the work of two beats is done together unless there is much of it.
    /// </summary>
    public bool IsBeatForWork { get; private set; }

    /// <summary>Takes the step on each beat, and completes when that ends or throws.</summary>
    /// <param name="step">It must never wait.</param>
    public Task RepeatAsync(Func<ReadStep> step)
    {
        var guest = new Guest(step);
        lock (gate)
        {
            guests = [.. guests, guest];
            if (!running)
                new Thread(Serve) { IsBackground = true, Name = "Shared reader" }.UnsafeStart();
            running = true;
        }

        return guest.Ended.Task;
    }

    private void Serve()
    {
        List<Guest> due = [];
        Predicate<Guest> needsNoMore = guest => Step(guest) != ReadStep.MoreWaiting;
        long beat = SharedBeat.Count;
        long caughtUpAt = beat;
        while (Present() is [_, ..] present)
        {
            if (SharedBeat.Count == beat)
            {
                caughtUpAt = beat;
                SharedBeat.Await();
            }

            beat = SharedBeat.Count;
            if (beat - caughtUpAt > MostLateBeats)
                onTooLate();
            IsBeatForWork = present.Length >= ManySources || !IsBeatForWork;

            // A port gives little more than one beat's bytes to each read. After a delay, the full ones are read again.
            due.Clear();
            due.AddRange(present);
            due.RemoveAll(needsNoMore);
            while (due.Count > 0 && SharedBeat.Count == beat)
            {
                if (due.Count < ShortRound)
                    Thread.Sleep(1);
                due.RemoveAll(needsNoMore);
            }
        }
    }

    private Guest[] Present()
    {
        lock (gate)
        {
            running = guests.Length > 0;
            return guests;
        }
    }

    private ReadStep Step(Guest guest)
    {
        try
        {
            ReadStep outcome = guest.Step();
            if (outcome != ReadStep.Ended)
                return outcome;
            guest.Ended.SetResult();
        }
        catch (Exception error)
        {
            guest.Ended.SetException(error);
        }

        lock (gate)
            guests = [.. guests.Where(other => other != guest)];
        return ReadStep.Ended;
    }

    private sealed class Guest(Func<ReadStep> step)
    {
        public Func<ReadStep> Step => step;

        public TaskCompletionSource Ended { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);
    }
}
