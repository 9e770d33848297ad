using RotorDaq.Acquisition;

namespace RotorDaq.Station.Machines;

/// <summary>
/// One thread that reads, on each beat, every source that is flowing steadily. That costs far less than waking a thread
/// for each. Whatever may wait, such as opening a source or judging its silence, stays on the machine's own thread.
/// Thread-safe.
/// </summary>
/// <param name="onTooLate">Called while it cannot make up for the beats that it has missed.</param>
internal sealed class SharedReader(Action onTooLate)
{
    /// <summary>A second of beats. No more are made up for, since no device holds that much.</summary>
    private const int MostOwedBeats = SharedBeat.PerSecond;

    private readonly Lock gate = new();
    private Guest[] guests = [];
    private bool running;

    /// <summary>Blocks the caller, while its step is taken on each beat until that returns false or throws.</summary>
    /// <param name="step">It must never wait.</param>
    public void Repeat(Func<bool> step)
    {
        var guest = new Guest(step);
        lock (gate)
        {
            guests = [.. guests, guest];
            if (!running)
                new Thread(Serve) { IsBackground = true, Name = "Shared reader" }.UnsafeStart();
            running = true;
        }

        guest.Ended.Task.GetAwaiter().GetResult();
    }

    private void Serve()
    {
        long done = SharedBeat.Count;
        while (Present() is [_, ..] present)
        {
            // A port gives little more than one beat's bytes to each read, so missed beats are made up for.
            long owed = SharedBeat.Count - done;
            if (owed <= 0)
                SharedBeat.Await();
            else
                Thread.Sleep(1);
            if (owed > MostOwedBeats)
            {
                done += owed - MostOwedBeats;
                onTooLate();
            }

            done++;
            foreach (Guest guest in present)
                Step(guest);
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

    private void Step(Guest guest)
    {
        try
        {
            if (guest.Step())
                return;
            guest.Ended.SetResult();
        }
        catch (Exception error)
        {
            guest.Ended.SetException(error);
        }

        lock (gate)
            guests = [.. guests.Where(other => other != guest)];
    }

    private sealed class Guest(Func<bool> step)
    {
        public Func<bool> Step => step;

        public TaskCompletionSource Ended { get; } = new();
    }
}
