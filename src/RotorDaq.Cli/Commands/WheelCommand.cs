using System.CommandLine;
using System.Text.Json.Nodes;
using RotorDaq.Core;
using RotorDaq.Core.Json;
using RotorDaq.Engines.Finding;
using RotorDaq.Signals;
using RotorDaq.Station.Engines;
using RotorDaq.Station.Jobs;

namespace RotorDaq.Cli.Commands;

internal sealed class WheelCommand(Terminal terminal)
{
    private static readonly Warning EdgeUnknown = new(
        "edgeUnknown",
        "This log lists teeth, and does not say which edge they are. For another source, find the edge again."
    );

    private readonly FileOptions file = new();
    private readonly Option<InputRef?> crank = Options
        .Value<InputRef>("--crank", "INPUT", "The toothed wheel's input, by number or name.")
        .Needed();
    private readonly Option<InputRef?> cam = Options.Value<InputRef>(
        "--cam",
        "INPUT",
        "The cam's input, with --strokes. It counts the teeth, and its angles are found too."
    );
    private readonly Option<int?> strokes = Options.Value<int>("--strokes", "2|4", "The engine's strokes.");
    private readonly Option<InputRef?> mark = Options.Value<InputRef>(
        "--mark",
        "INPUT",
        "A once-per-turn pulse, to count even teeth against."
    );
    private readonly Option<double?> rpm = Options.Value<double>(
        "--rpm",
        "RPM",
        "The speed from a tachometer, to count even teeth against."
    );
    private readonly Option<bool> json = Options.Json();

    public static Command Create(Terminal terminal)
    {
        var wheel = new WheelCommand(terminal);
        var command = new Command("wheel", "Find an engine's toothed wheel from its signal, and any damaged teeth.")
        {
            wheel.crank,
            wheel.cam,
            wheel.strokes,
            wheel.mark,
            wheel.rpm,
            wheel.json,
        };
        wheel.file.AddTo(command);
        command.SetAction((parsed, cancellation) => Task.FromResult(wheel.Run(parsed, cancellation)));
        return command;
    }

    /// <summary>By input. It stops once the crank has as many as are kept.</summary>
    /// <param name="listsTeeth">Whether the file has one edge of each tooth. Those are kept as rising ones.</param>
    private static InputEdges[] ReadEdges(IEnumerable<TimedEdge> source, EdgeReader reader, out bool listsTeeth)
    {
        InputEdges[] edges = [.. reader.Names.Select(_ => new InputEdges())];
        listsTeeth = false;
        foreach (TimedEdge edge in source.TakeWhile(_ => !edges[reader.Crank].IsFull))
        {
            listsTeeth |= edge.Kind == EdgeKind.Tooth && edge.Input == reader.Crank;
            if (edge.Kind != EdgeKind.Break)
                edges[edge.Input].Add(edge.Seconds, isRising: edge.Kind != EdgeKind.Falling);
            else if (edge.Input == reader.Crank || edge.Input == TimedEdge.EveryInput)
                edges[reader.Crank].AddBreak();
        }

        return edges;
    }

    private static JsonObject ToJson(FoundWheel found)
    {
        JsonObject answer = found.ToEngineKeys();
        answer.Insert(0, "rpm", found.Rpm);
        answer["countedBy"] = found.CountedBy;
        answer["damagedTeeth"] = JsonNode.Parse(JsonText.Write(found.DamagedTeeth));
        answer["warnings"] = JsonNode.Parse(JsonText.Write(found.Warnings));
        return answer;
    }

    private int Run(ParseResult parsed, CancellationToken cancellation)
    {
        string path = file.Path(parsed);
        Require.That(parsed.GetValue(strokes) is null or 2 or 4, "--strokes must be 2 or 4.");
        Require.That(
            parsed.GetValue(cam) is null || parsed.GetValue(strokes) is not null,
            "--cam needs --strokes, 2 or 4, to tell how many turns make a cycle."
        );
        Require.Within(parsed.GetValue(rpm), 1, 1e5, "--rpm");
        var reader = new EdgeReader(
            path,
            RecordingReader.FileOptions(file.Read(parsed)),
            parsed.GetValue(crank) ?? default
        );
        int? camInput = InputException.At($"{path}: The cam", () => parsed.GetValue(cam)?.IndexIn(reader.Names));
        int? markInput = InputException.At($"{path}: The mark", () => parsed.GetValue(mark)?.IndexIn(reader.Names));
        int[] others = [.. ((int?[])[camInput, markInput]).OfType<int>()];
        Require.That(
            !others.Contains(reader.Crank) && others.Distinct().Count() == others.Length,
            "The crank, the cam and the mark each need their own input."
        );

        InputEdges[] edges = ReadEdges(reader.Edges(others, cancellation), reader, out bool listsTeeth);
        InputEdges? EdgesOn(int? input) => input is { } index ? edges[index] : null;
        var clues = new WheelClues(
            Cam: EdgesOn(camInput),
            Strokes: parsed.GetValue(strokes),
            Mark: EdgesOn(markInput),
            Rpm: parsed.GetValue(rpm)
        );
        FoundWheel found = InputException.At(path, () => WheelFinder.Find(edges[reader.Crank], clues));
        Warning[] ofLog = listsTeeth ? [EdgeUnknown] : [];
        InputRef?[] inputs = [parsed.GetValue(crank), parsed.GetValue(cam), parsed.GetValue(mark)];
        IEnumerable<Warning> doubts = InputRef.DoubtsIn(reader.Names, inputs);
        found = found with { Warnings = [.. found.Warnings, .. ofLog, .. reader.Warnings, .. doubts] };
        if (parsed.GetValue(json))
            terminal.Json(ToJson(found));
        else
            Print(found);
        return 0;
    }

    private void Print(FoundWheel found)
    {
        terminal.Line(found.Description);
        terminal.Line(
            found.CountedBy == "pattern"
                ? "The pattern is assumed to come once a turn."
                : $"The turn was counted against the {found.CountedBy}."
        );
        if (found.DamagedTeeth is null)
            terminal.Line("This wheel's teeth are too few or too uneven to check for damage.");
        else if (found.DamagedTeeth.Count == 0)
            terminal.Line("No tooth is out of place. Those beside a gap cannot be checked.");
        terminal.Line("For the engine's file:");
        foreach ((string key, JsonNode? value) in found.ToEngineKeys())
            terminal.Line($"  \"{key}\": {JsonText.Write(value)},");
        terminal.Line("A tdcAngle from another file may count from another tooth or turn. Confirm it with a cut.");
        terminal.Warnings(found.Warnings);
    }
}
