using System.Runtime.InteropServices;
using System.Text;
using RotorDaq.Cli;

if (args is ["analyze", ..] && Environment.ProcessorCount > 1)
    WarmUp.Start();
Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
using var stop = new CancellationTokenSource();
using PosixSignalRegistration interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using PosixSignalRegistration terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);

// By default a file that outgrows "ulimit -f" ends the process. This way the write fails, and is cleaned up.
// The signal is handled on another thread, perhaps only as the program ends, so the registration is never disposed.
const PosixSignal FileTooLarge = (PosixSignal)25;
if (OperatingSystem.IsLinux())
    GCHandle.Alloc(PosixSignalRegistration.Create(FileTooLarge, signal => signal.Cancel = true));
var terminal = new Terminal(Console.Out, Console.Error, Console.In, Interactive: !Console.IsErrorRedirected);
string[] command = OwnWindow.Exists ? OwnWindow.CommandFor(args) : args;
if (command is not ["open", ..])
    return await App.RunAsync(args, terminal, stop.Token);
return await OwnWindow.RunAsync(() => App.RunAsync(command, terminal, stop.Token), terminal, stop);

// The first signal asks for a clean stop, and a second one ends the process.
void Stop(PosixSignalContext signal)
{
    signal.Cancel = !stop.IsCancellationRequested;
    _ = stop.CancelAsync();
}
