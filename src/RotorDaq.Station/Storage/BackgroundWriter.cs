using System.Collections.Concurrent;
using Microsoft.Data.Sqlite;
using RotorDaq.Core;
using RotorDaq.Station.Supervision;
using SQLitePCL;

namespace RotorDaq.Station.Storage;

/// <summary>
/// Writes to one database on a thread of its own, so that nobody waits for the disk. While the disk is full or the file
/// is locked, writes wait in order; past a limit, new ones are dropped and counted. A write that can never succeed is
/// dropped, counted and reported, and the others go on. Thread-safe.
/// </summary>
internal sealed class BackgroundWriter : IDisposable
{
    private const int MostWaiting = 20_000;
    private const int LargestBatch = 2000;

    private static readonly TimeSpan LookForProblemEndEvery = TimeSpan.FromSeconds(0.1);
    private static readonly TimeSpan RetryAfter = TimeSpan.FromSeconds(1);

    private readonly BlockingCollection<Write> queue = new(MostWaiting);
    private readonly CancellationTokenSource closing = new();
    private readonly WrittenFile file;
    private readonly Supervisor supervisor;
    private readonly Task thread;
    private volatile string? problem;
    private long dropped;

    /// <exception cref="InputException">The file is another program's, or a newer version's.</exception>
    public BackgroundWriter(WrittenFile file, Supervisor supervisor)
    {
        this.file = file;
        this.supervisor = supervisor;
        try
        {
            file.Begin();
        }
        catch (InputException refusal) when (Database.IsDiskFault(refusal))
        {
            SayWaiting(refusal);
        }

        thread = supervisor.KeepRunningAsync(Part, () => OwnThread.Run(Run), closing.Token);
    }

    /// <summary>Null while all is well.</summary>
    public string? Problem => problem;

    public long Dropped => Interlocked.Read(ref dropped);

    private string Part => $"Writing to {file.Name}";

    /// <param name="write">It runs within a transaction, and again if that fails.</param>
    /// <param name="done">
    /// Called once it is on disk, in the order of posting; or when it is dropped. It must not block.
    /// </param>
    public void Post(Action<Database> write, Action? done = null)
    {
        if (!closing.IsCancellationRequested && queue.TryAdd(new Write(write, done)))
            return;
        Interlocked.Increment(ref dropped);
        done?.Invoke();
    }

    /// <summary>Tries once more to write what is waiting.</summary>
    public void Dispose()
    {
        closing.Cancel();
        thread.Wait();
        file.Dispose();
    }

    /// <summary>Whether the fault is the disk's or the file's, so that the same write may succeed later.</summary>
    private static bool MayPass(Exception error) =>
        error
            is SqliteException
            {
                SqliteErrorCode: raw.SQLITE_BUSY
                    or raw.SQLITE_LOCKED
                    or raw.SQLITE_NOMEM
                    or raw.SQLITE_READONLY
                    or raw.SQLITE_IOERR
                    or raw.SQLITE_FULL
                    or raw.SQLITE_CANTOPEN
                    or raw.SQLITE_PROTOCOL
            };

    private void Run()
    {
        List<Write> batch = [];
        while (!closing.IsCancellationRequested)
        {
            Fill(batch);
            if (!TryWrite(batch))
                closing.Token.WaitHandle.WaitOne(RetryAfter);
        }

        while (queue.TryTake(out Write? write))
            batch.Add(write);
        _ = TryWrite(batch);
    }

    private void Fill(List<Write> batch)
    {
        if (batch.Count == 0 && AwaitWrite() is { } first)
            batch.Add(first);
        while (batch.Count < LargestBatch && queue.TryTake(out Write? next))
            batch.Add(next);
    }

    /// <summary>Null when the writer is closing, or should look whether its problem has ended.</summary>
    private Write? AwaitWrite()
    {
        int milliseconds = problem is null ? Timeout.Infinite : (int)LookForProblemEndEvery.TotalMilliseconds;
        try
        {
            return queue.TryTake(out Write? write, milliseconds, closing.Token) ? write : null;
        }
        catch (OperationCanceledException)
        {
            return null;
        }
    }

    /// <summary>Takes out of the batch what is written or dropped. False when the rest must wait.</summary>
    private bool TryWrite(List<Write> batch)
    {
        // A problem must clear even when there is nothing to write.
        if (batch.Count == 0 && problem is null)
            return true;
        try
        {
            CommitOrReplaceFile(batch);
        }
        catch (Exception error) when (error is InputException || MayPass(error))
        {
            SayWaiting(error);
            return false;
        }
        catch (Exception error)
        {
            // The commit itself has failed for good, so no one write is to blame.
            Drop(batch.Count, error);
        }

        batch.ForEach(SayDone);
        batch.Clear();
        if (Interlocked.Exchange(ref problem, null) is not null)
            supervisor.Log.StorageBack(file.Name);
        return true;
    }

    private void CommitOrReplaceFile(List<Write> batch)
    {
        try
        {
            Commit(file.Open(), batch);
        }
        catch (SqliteException error) when (DamagedFiles.ShowsDamage(error))
        {
            file.Replace("some of its pages cannot be read");
            Commit(file.Open(), batch);
        }
    }

    private void Commit(Database opened, List<Write> batch)
    {
        List<Exception> hopeless = [];
        opened.InTransaction(() =>
        {
            foreach (Write write in batch)
            {
                if (Attempt(opened, write) is { } error)
                    hopeless.Add(error);
            }
        });
        foreach (Exception error in hopeless)
            Drop(1, error);
    }

    /// <summary>Returns why the write can never succeed, with all that it did undone. Null when it is made.</summary>
    private static Exception? Attempt(Database opened, Write write)
    {
        opened.Execute("SAVEPOINT one_write");
        try
        {
            write.Work(opened);
            opened.Execute("RELEASE one_write");
            return null;
        }
        catch (Exception error) when (!MayPass(error) && !DamagedFiles.ShowsDamage(error))
        {
            opened.Execute("ROLLBACK TO one_write; RELEASE one_write");
            return error;
        }
    }

    private void Drop(int count, Exception error)
    {
        Interlocked.Add(ref dropped, count);
        supervisor.Report(Part, error);
    }

    private void SayDone(Write write)
    {
        try
        {
            write.Done?.Invoke();
        }
        catch (Exception error)
        {
            supervisor.Report(Part, error);
        }
    }

    private void SayWaiting(Exception error)
    {
        string said =
            $"{file.Name} cannot be written. Readings and alarms go on, and what should be stored waits in memory. "
            + "Check the disk's space, and that no other program holds the file. "
            + $"({error.GetBaseException().Message})";
        if (Interlocked.Exchange(ref problem, said) is null)
            supervisor.Log.StorageLost(said);
    }

    private sealed record Write(Action<Database> Work, Action? Done);
}
