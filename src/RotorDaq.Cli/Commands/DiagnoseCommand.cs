using System.CommandLine;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;
using RotorDaq.Diagnosis;
using RotorDaq.Diagnosis.Findings;
using RotorDaq.Files;
using RotorDaq.Reports;
using RotorDaq.Station.Jobs;

namespace RotorDaq.Cli.Commands;

internal sealed class DiagnoseCommand(Terminal terminal)
{
    private readonly FileOptions file = new();
    private readonly ChannelOptions inputs = new();
    private readonly Option<double?> rpm = Options.Speed(
        "--rpm",
        "In place of a mark: the nameplate's speed, right to 5 %. The exact speed is found from the vibration."
    );
    private readonly Option<string?> machine = Options.Text(
        "--machine",
        "FILE.json",
        "The machine's bearings, blades, gear teeth and line frequency."
    );
    private readonly OutputOption plot = new(
        "--plot",
        ".svg",
        "Draw the spectrum and the envelope spectrum, with the evidence marked."
    );
    private readonly Option<bool> json = Options.Json();

    public static Command Create(Terminal terminal)
    {
        var diagnose = new DiagnoseCommand(terminal);
        var command = new Command(
            "diagnose",
            "Say why a machine vibrates, whether balancing will help, and whether a bearing is damaged."
        )
        {
            diagnose.rpm,
            diagnose.machine,
            diagnose.plot,
            diagnose.json,
        };
        diagnose.inputs.AddTo(command);
        diagnose.file.AddTo(command);
        command.SetAction((parsed, cancellation) => Task.FromResult(diagnose.Run(parsed, cancellation)));
        return command;
    }

    private int Run(ParseResult parsed, CancellationToken cancellation)
    {
        string path = file.Path(parsed);
        AnalysisOptions options = inputs.Read(parsed, file) with { Rpm = parsed.GetValue(rpm) };
        Require.That(
            options is not { Mark: null, MarkTimes: null, Rpm: null },
            "A diagnosis needs the speed. Name the pulse's input with --mark, or give the nameplate's with --rpm."
        );
        using var reader = new RecordingReader(path, options);
        DiagnosisOptions described = MachineFile.Load(parsed.GetValue(machine), reader.Info, reader.Plan);
        MachineDiagnosis diagnosis = RecordedDiagnosis.Of(reader, described, cancellation);
        if (diagnosis.Warnings.FirstOrDefault(warning => warning.Code == "stopped") is { } noMarks)
            throw new InputException($"{path}: {noMarks.Message}");

        plot.Write(parsed, () => DiagnosisReport.Plot(Path.GetFileName(path), diagnosis), cancellation);
        if (parsed.GetValue(json))
            terminal.Json(diagnosis);
        else
            Print(terminal, diagnosis);
        return 0;
    }

    public static void Print(Terminal terminal, MachineDiagnosis diagnosis)
    {
        terminal.Line(diagnosis.Summary);
        terminal.Line();
        foreach ((int place, Finding finding) in diagnosis.Findings.Index())
        {
            string confidence = DiagnosisReport.ConfidenceOf(finding);
            terminal.Line($"{place + 1}. {finding.Title} ({confidence}), on {DiagnosisReport.Where(finding)}");
            terminal.Line($"   Evidence: {finding.Evidence}");
            terminal.Line($"   Check: {finding.Check}");
            terminal.Line();
        }

        terminal.Line(DiagnosisReport.Speed(diagnosis));
        terminal.Table(DiagnosisReport.ChannelTable(diagnosis));
        terminal.Warnings(diagnosis.Warnings);
    }
}
