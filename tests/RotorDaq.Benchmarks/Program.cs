using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;

if (args is ["plant", var program, .. var load])
{
    await RotorDaq.Benchmarks.Plant.PlantLoad.RunAsync(Path.GetFullPath(program), load);
    return;
}

if (args is ["soak", .. var days])
{
    await RotorDaq.Benchmarks.Plant.Soak.RunAsync(
        days is [var given] ? int.Parse(given, System.Globalization.CultureInfo.InvariantCulture) : 7
    );
    return;
}

IConfig config = DefaultConfig
    .Instance.AddJob(Job.ShortRun.WithToolchain(InProcessEmitToolchain.Instance))
    .AddDiagnoser(MemoryDiagnoser.Default);
BenchmarkSwitcher.FromAssembly(typeof(Program).Assembly).Run(args.Length == 0 ? ["--filter", "*"] : args, config);
