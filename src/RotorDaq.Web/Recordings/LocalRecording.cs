using System.Security.Cryptography;
using Microsoft.AspNetCore.Components.Forms;
using RotorDaq.Acquisition.Files;
using RotorDaq.Core;
using InputFile = RotorDaq.Acquisition.Files.InputFile;

namespace RotorDaq.Web.Recordings;

/// <summary>
/// A recording on the station's own computer, handed over by 'rotordaq open'. An address never names a file, or any
/// link could make the station read any file. It names a ticket in the data folder, and the ticket holds the path.
/// </summary>
internal sealed class LocalRecording(string path, long size) : IBrowserFile
{
    public const string Route = "/recording";
    public const string Parameter = "ticket";

    private const int TicketDigits = 32;
    private const string Extension = ".ticket";

    /// <summary>A ticket serves more than once, so that its page can be reloaded.</summary>
    private static readonly TimeSpan Lifetime = TimeSpan.FromDays(1);

    public string Name => Path.GetFileName(path);

    public long Size => size;

    public DateTimeOffset LastModified => File.GetLastWriteTimeUtc(path);

    public string ContentType => "application/octet-stream";

    /// <summary>Writes a ticket, and returns the page that opens the recording.</summary>
    /// <exception cref="IOException">The data folder cannot be written.</exception>
    public static string Offer(string dataDirectory, string recording)
    {
        string ticket = RandomNumberGenerator.GetHexString(TicketDigits, lowercase: true);
        string file = TicketFile(dataDirectory, ticket);
        try
        {
            DirectoryInfo folder = Directory.CreateDirectory(Upload.FolderIn(dataDirectory));
            foreach (FileInfo old in folder.GetFiles($"*{Extension}").Where(HasExpired))
                old.Delete();
        }
        catch (Exception error) when (AtomicFile.IsDiskFailure(error))
        {
            throw AtomicFile.Failure(file, error);
        }

        AtomicFile.WriteText(file, Path.GetFullPath(recording));
        return $"{Route}?{Parameter}={ticket}";
    }

    /// <exception cref="InputException">There is no such ticket, or its recording cannot be read.</exception>
    public static LocalRecording Of(string dataDirectory, string ticket)
    {
        string? path = PathIn(dataDirectory, ticket);
        Require.That(path is not null, "This link to a recording is too old. Choose the file here.");
        using FileStream file = InputException.At(Path.GetFileName(path), () => InputFile.Open(path));
        return new LocalRecording(path, file.Length);
    }

    public Stream OpenReadStream(long maxAllowedSize, CancellationToken cancellationToken) => InputFile.Open(path);

    private static string? PathIn(string dataDirectory, string ticket)
    {
        if (ticket.Length != TicketDigits || !ticket.All(char.IsAsciiHexDigit))
            return null;
        var file = new FileInfo(TicketFile(dataDirectory, ticket));
        try
        {
            return HasExpired(file) ? null : File.ReadAllText(file.FullName);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private static bool HasExpired(FileInfo ticket) => DateTime.UtcNow - ticket.LastWriteTimeUtc > Lifetime;

    private static string TicketFile(string dataDirectory, string ticket) =>
        Path.Combine(Upload.FolderIn(dataDirectory), ticket + Extension);
}
