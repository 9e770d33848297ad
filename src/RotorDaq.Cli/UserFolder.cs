using RotorDaq.Acquisition.Files;
using RotorDaq.Core;

namespace RotorDaq.Cli;

/// <summary>
/// The folder of the user's own station. One process at a time claims it, and leaves its address there for the others.
/// </summary>
internal sealed class UserFolder(string path) : IDisposable
{
    private static readonly TimeSpan LookEvery = TimeSpan.FromSeconds(0.2);

    /// <summary>Enough for an old laptop's first start, with its virus scanner at work.</summary>
    private static readonly TimeSpan StartPatience = TimeSpan.FromMinutes(2);

    private FileStream? claim;

    /// <summary>The local folder, since databases must not be synchronised while they are open.</summary>
    public static string Usual =>
        Path.Combine(
            Environment.GetFolderPath(
                Environment.SpecialFolder.LocalApplicationData,
                Environment.SpecialFolderOption.DoNotVerify
            ),
            OperatingSystem.IsLinux() ? "rotordaq" : "RotorDaq"
        );

    public string Root { get; } = Path.GetFullPath(path);

    public string SettingsFile => Path.Combine(Root, "station.json");

    public bool HasStation => File.Exists(SettingsFile);

    /// <summary>The data folder of the station that shows recordings until the user has one.</summary>
    public string PracticeData => Path.Combine(Root, "practice");

    /// <summary>It is deleted with all in it, so its name is none that a user would choose.</summary>
    public string DemoData => Path.Combine(Root, ".rotordaq-demo");

    private string LockFile => Path.Combine(Root, "open.lock");

    private string AddressFile => Path.Combine(Root, "address.txt");

    /// <summary>Returns null once the folder is this process's, or else the address of the one that has it.</summary>
    /// <exception cref="InputException">The folder cannot be written, or the other process never serves.</exception>
    public async Task<string?> ClaimAsync(CancellationToken cancellation)
    {
        for (TimeSpan waited = TimeSpan.Zero; waited < StartPatience; waited += LookEvery)
        {
            if (TryClaim())
                return null;

            // The wait comes first, so that a process which has just claimed can remove a killed one's address.
            await Task.Delay(LookEvery, cancellation);
            if (ReadAddress() is { } address)
                return address;
        }

        throw new InputException(
            "RotorDaq is open already, but does not answer. Close its window, and start it again."
        );
    }

    public void Announce(string address) => AtomicFile.WriteText(AddressFile, address);

    /// <summary>Another process then waits for the next address, or for the folder.</summary>
    public void Withdraw()
    {
        try
        {
            File.Delete(AddressFile);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The next announcement replaces it.
        }
    }

    public void Dispose()
    {
        if (claim is null)
            return;
        Withdraw();
        claim.Dispose();
    }

    private bool TryClaim()
    {
        try
        {
            Directory.CreateDirectory(Root);
            claim = new FileStream(LockFile, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
        }
        catch (IOException) when (File.Exists(LockFile))
        {
            return false;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InputException(
                $"The folder {Root} cannot be written. Check its permissions and the disk's space. ({error.Message})",
                error
            );
        }

        Withdraw();
        return true;
    }

    /// <summary>Windows would start any program that the file names, so only a web address is taken.</summary>
    private string? ReadAddress()
    {
        try
        {
            string text = File.ReadAllText(AddressFile);
            return Uri.TryCreate(text, UriKind.Absolute, out Uri? url) && url.Scheme is "http" or "https" ? text : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
