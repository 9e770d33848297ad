using System.Collections.Concurrent;
using Microsoft.AspNetCore.Components.Forms;
using RotorDaq.Acquisition.Files;
using RotorDaq.Core;
using RotorDaq.Web.Parts;

namespace RotorDaq.Web.Recordings;

/// <summary>
/// A recording that a browser has sent, in a file of our own naming. No route serves it, and disposing removes it.
/// </summary>
internal sealed class Upload : IDisposable
{
    public const int LargestMegabytes = 200;

    /// <summary>With the size limit, this bounds the disk space that uploads can take.</summary>
    public const int MostHeld = 8;

    private const long Megabyte = 1 << 20;

    /// <summary>Jobs and alarms must still find room on the disk.</summary>
    private const long SpareBytes = 200 * Megabyte;

    /// <summary>Recordings are analysed one at a time, so that the machines keep the rest of the processor.</summary>
    private static readonly SemaphoreSlim Turn = new(1);

    private static readonly ConcurrentDictionary<string, Upload> Held = [];

    private readonly TemporaryFile file;
    private readonly CancellationTokenSource removed = new();

    private Upload(TemporaryFile file, string name)
    {
        this.file = file;
        Name = name;
    }

    /// <summary>The browser's name for it, only ever shown as text.</summary>
    public string Name { get; }

    /// <exception cref="InputException">It is refused, or did not arrive whole.</exception>
    public static async Task<Upload> ReceiveAsync(
        string dataDirectory,
        IBrowserFile sent,
        CancellationToken cancellation
    )
    {
        Require.That(
            sent.Size <= LargestMegabytes * Megabyte,
            $"The file is larger than {LargestMegabytes} MB, the limit. Ten seconds at a steady speed are enough."
        );
        Upload? upload = null;
        try
        {
            upload = Create(FolderIn(dataDirectory), sent);
            using Stream from = sent.OpenReadStream(LargestMegabytes * Megabyte, cancellation);
            using FileStream to = upload.file.Open();
            await from.CopyToAsync(to, cancellation).ConfigureAwait(false);
            return upload;
        }
        catch (Exception error) when (error is not InputException)
        {
            upload?.Dispose();
            string cause = Browsers.IsAway(error) ? "The connection was lost." : error.Message;
            throw new InputException($"The file did not arrive whole. Choose it again. ({cause})", error);
        }
    }

    /// <summary>Removes what a station left behind when it was killed.</summary>
    public static void RemoveLeftovers(string dataDirectory)
    {
        try
        {
            lock (Held)
            {
                foreach (
                    string path in Directory.GetFiles(FolderIn(dataDirectory), ".rotordaq-*.tmp").Except(Held.Keys)
                )
                    File.Delete(path);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Usually there is no such folder. Otherwise the next start tries again.
        }
    }

    /// <summary>Works on the file away from the page's thread.</summary>
    /// <exception cref="InputException">The work failed. The message has the user's name for the file, not ours.</exception>
    /// <exception cref="OperationCanceledException">The upload was disposed meanwhile.</exception>
    public async Task<T> ReadAsync<T>(Func<string, CancellationToken, T> read)
    {
        CancellationToken cancellation = removed.Token;
        await Turn.WaitAsync(cancellation).ConfigureAwait(false);
        try
        {
            return await Task.Run(() => read(file.Path, cancellation), cancellation).ConfigureAwait(false);
        }
        catch (Exception error) when (error is InputException or IOException)
        {
            string message = error.Message.Replace(file.Path, Name, StringComparison.Ordinal);
            throw new InputException(RecordingForm.WithoutFlags(message), error);
        }
        finally
        {
            Turn.Release();

            // Windows does not delete a file while it is being read.
            if (cancellation.IsCancellationRequested)
                file.Dispose();
        }
    }

    public void Dispose()
    {
        removed.Cancel();
        file.Dispose();
        Held.TryRemove(file.Path, out _);
    }

    public static string FolderIn(string dataDirectory) => Path.Combine(dataDirectory, "uploads");

    private static Upload Create(string folder, IBrowserFile sent)
    {
        lock (Held)
        {
            Require.That(
                Held.Count < MostHeld,
                $"{MostHeld} recordings are open on this station, the limit. Close a page that shows one."
            );
            Directory.CreateDirectory(folder);
            Require.That(
                new DriveInfo(folder).AvailableFreeSpace > sent.Size + SpareBytes,
                "The station's disk is too full for this file. Free some space, or use a shorter recording."
            );
            var upload = new Upload(TemporaryFile.In(folder, ownerOnly: true), Prose.Excerpt(sent.Name));
            Held[upload.file.Path] = upload;
            return upload;
        }
    }
}
