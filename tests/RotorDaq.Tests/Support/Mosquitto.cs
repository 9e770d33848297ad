namespace RotorDaq.Tests.Support;

/// <summary>A private broker on loopback.</summary>
internal sealed class Mosquitto : IDisposable
{
    private readonly string program = Tools.Need("mosquitto");
    private readonly Folder folder = new();
    private Child? broker;

    public int Port { get; } = Tools.FreePort();

    public string Url => $"mqtt://127.0.0.1:{Port}";

    public async Task Start()
    {
        broker = new Child(program, ["-c", folder.Write("broker.conf", $"listener {Port} 127.0.0.1\nallow_anonymous true\n")]);
        await broker.Says("running");
    }

    public void Kill()
    {
        broker?.Dispose();
        broker = null;
    }

    public void Dispose()
    {
        Kill();
        folder.Dispose();
    }
}
