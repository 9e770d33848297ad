namespace RotorDaq.Tests.Cli;

public sealed class JobsListTests : IDisposable
{
    private readonly Folder folder = new();

    public JobsListTests() =>
        Examples.CopyAll(Path.Combine(Folder.Repository, "tests", "RotorDaq.Tests", "Formats", "2", "stored"), folder);

    public void Dispose() => folder.Dispose();

    /// <summary>SN-1042 got its whole correction, SN-1043 had only a first run, and SN-1044 got 30 % of its correction.</summary>
    [Theory]
    [InlineData("SN-1042", " pass", true, true)]
    [InlineData("SN-1043", "not checked", false, false)]
    [InlineData("SN-1044", "G13 FAIL", false, true)]
    public async Task A_job_is_listed_as_failed_only_after_a_check_run(
        string serial,
        string words,
        bool pass,
        bool hasCheckRun
    )
    {
        string[] list = ["jobs", "list", folder["."], "--serial", serial];
        Mentions((await Tools.Rotordaq(list)).Out, words);
        var job = (await Tools.Rotordaq([.. list, "--json"])).Json["jobs"]![0]!;
        Assert.Equal((pass, hasCheckRun), (job["pass"]!.GetValue<bool>(), job["hasCheckRun"]!.GetValue<bool>()));
    }
}
