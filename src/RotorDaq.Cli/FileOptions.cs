using System.CommandLine;
using RotorDaq.Balancing.Jobs;

namespace RotorDaq.Cli;

/// <summary>The argument and options that open a recording, which info and analyze share.</summary>
internal sealed class FileOptions
{
    private readonly Argument<string> file = new("file")
    {
        Description = "A recording: WAV, delimited text, Excel, MATLAB, TDMS, WinDaq, LabVIEW .lvm or UFF 58.",
    };
    private readonly Option<double?> rate = Options.Value<double>(
        "--rate",
        "HZ",
        "Samples per second, for a file that does not say."
    );
    private readonly Option<string?> timeUnit = Options.Text(
        "--time-unit",
        "s|ms|us|ns|days|none",
        "The time column's unit. 'none' makes it an input."
    );
    private readonly Option<string?> separator = Options.Text(
        "--separator",
        "NAME",
        "comma, semicolon, tab, space or bar, where the file leaves doubt."
    );
    private readonly Option<string?> decimalMark = Options.Text(
        "--decimal",
        "point|comma",
        "The decimal mark, where the file leaves doubt."
    );
    private readonly Option<string?> part = Options.Text(
        "--part",
        "NAME",
        "The sheet, group, struct or signal to read, where the file holds several recordings."
    );

    public void AddTo(Command command)
    {
        command.Add(file);
        foreach (Option option in (Option[])[rate, timeUnit, separator, decimalMark, part])
            command.Add(option);
    }

    public string Path(ParseResult parsed) => parsed.GetRequiredValue(file);

    public AnalysisOptions Read(ParseResult parsed) =>
        new()
        {
            Rate = parsed.GetValue(rate),
            TimeUnit = parsed.GetValue(timeUnit),
            Separator = parsed.GetValue(separator),
            DecimalMark = parsed.GetValue(decimalMark),
            Part = parsed.GetValue(part),
        };
}
