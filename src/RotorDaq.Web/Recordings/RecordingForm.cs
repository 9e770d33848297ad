using System.Text.Json.Nodes;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Core;
using RotorDaq.Core.Json;
using RotorDaq.Files.Jobs;
using RotorDaq.Web.Forms;

namespace RotorDaq.Web.Recordings;

/// <summary>What a recording does not say of itself, as fields. Whatever can be guessed is filled in.</summary>
internal sealed class RecordingForm
{
    private const string NoMark = "none";
    private const string RateLabel = "Samples per second";
    private const string TimeUnitLabel = "Time column";
    private const string SeparatorLabel = "Columns are separated by";
    private const string DecimalLabel = "Decimal mark";
    private const string PartLabel = "Sheet, group or signal";

    private static readonly (string, string) Unanswered = ("", "Choose…");
    private static readonly (string, string) Guessed = ("", "As it seems");
    private static readonly string[] Units = ["g", "m/s²", "mm/s", "in/s", "µm", "mil"];

    private readonly Field rate = Field.Number("rate", RateLabel, 1e-6, 1e10).WithHint("Of each input");
    private readonly Field[] layout =
    [
        Choice("timeUnit", TimeUnitLabel, "s", "ms", "us", "ns", "none"),
        Choice("separator", SeparatorLabel, "comma", "semicolon", "tab", "space", "bar"),
        Choice("decimal", DecimalLabel, "point", "comma"),
        Field.ShortText("part", PartLabel),
    ];

    private readonly Field rpm = Field
        .Number("rpm", "Speed (rpm)", 1, 1e7)
        .WithHint("From the nameplate, right to 5 %");
    private readonly Field unit = Field
        .Choice("unit", "The sensors measure in", [("", "I do not know"), .. Units.Select(name => (name, name))])
        .WithHint("The file does not say. Levels need it, and trial runs do not");
    private readonly Field scale = Field
        .Number("scale", "A sample of 1 is this many", 1e-15, 1e15)
        .Required()
        .WithHint("1 if the file's numbers are in that unit. In a sound file, 1 is full scale");

    private Field mark = Field.Choice(Field.NoKey, "", Unanswered);
    private Field[] sensors = [];

    /// <summary>Null until the file has been read.</summary>
    public RecordingSurvey? Survey { get; private set; }

    /// <summary>What is needed to read the file at all.</summary>
    public Field[] FileFields => [rate, .. layout];

    public IEnumerable<Field> Questions
    {
        get
        {
            yield return mark;
            if (mark.Text == NoMark)
                yield return rpm;
            foreach (Field sensor in sensors)
                yield return sensor;
            if (StatesUnit)
                yield break;
            yield return unit;
            if (unit.IsFilledIn)
                yield return scale;
        }
    }

    private bool StatesUnit => Survey?.Inputs.Any(input => input.Unit is not null) == true;

    /// <summary>The readers' remedies name the command line's flags. Here those are fields.</summary>
    public static string WithoutFlags(string message) =>
        message
            .Replace("--rate", $"“{RateLabel}”", StringComparison.Ordinal)
            .Replace("--time-unit", $"“{TimeUnitLabel}”", StringComparison.Ordinal)
            .Replace("--separator", $"“{SeparatorLabel}”", StringComparison.Ordinal)
            .Replace("--part", $"“{PartLabel}”", StringComparison.Ordinal)
            .Replace("--decimal", $"“{DecimalLabel}”", StringComparison.Ordinal);

    /// <param name="channels">A job's channels, each of which needs an input. Without any, all inputs are used.</param>
    /// <param name="earlier">Its answers are taken over if its file had the same inputs.</param>
    public void Ask(RecordingSurvey survey, IReadOnlyList<string> channels, RecordingForm? earlier)
    {
        Survey = survey;
        (string, string)[] inputs = [.. survey.Inputs.Select((input, index) => ($"{index + 1}", Describe(input)))];
        bool hasPulses = survey.Inputs.Any(input => input.Rpm is not null);
        mark = Field
            .Choice(Field.NoKey, "Once-per-turn mark", [Unanswered, .. inputs, (NoMark, "There is none")])
            .Required()
            .WithValue(hasPulses ? survey.Mark + 1 : null)
            .WithValue(hasPulses ? null : NoMark);
        rpm.Required(channels.Count > 0);
        sensors =
        [
            .. channels.Select(
                (channel, index) =>
                    Field
                        .Choice(Field.NoKey, $"Input of {channel}", [Unanswered, .. inputs])
                        .Required()
                        .WithValue(GuessInput(survey, channel, index) + 1)
            ),
        ];

        IEnumerable<string> Names(RecordingSurvey? each) => each?.Inputs.Select(input => input.Name) ?? [];
        if (
            earlier is null
            || earlier.sensors.Length != sensors.Length
            || !Names(earlier.Survey).SequenceEqual(Names(survey))
        )
            return;
        static Field[] Answers(RecordingForm form) => [form.mark, form.rpm, form.unit, form.scale, .. form.sensors];
        foreach ((Field own, Field before) in Answers(this).Zip(Answers(earlier)))
            own.Text = before.Text;
    }

    /// <summary>Null when a field is bad.</summary>
    public AnalysisOptions? ReadFileOptions() => Read(FileFields);

    /// <summary>Null when a field is bad.</summary>
    public AnalysisOptions? ReadOptions()
    {
        if (Read([.. Questions, .. FileFields]) is not { } options)
            return null;
        return options with
        {
            Mark = mark.Value is { } input ? new InputRef((int)input) : null,
            Channels =
                sensors.Length == 0 ? null : [.. sensors.Select(sensor => new InputRef((int)(sensor.Value ?? 1)))],
        };
    }

    private static AnalysisOptions? Read(Field[] fields) =>
        Field.ReadAll(fields) is JsonObject json ? JsonText.Read<AnalysisOptions>(json.ToJsonString()) : null;

    private static Field Choice(string key, string label, params string[] values) =>
        Field.Choice(key, label, [Guessed, .. values.Select(value => (value, value))]);

    private static string Describe(SurveyedInput input) =>
        input.Rpm is { } speed ? $"{input.Name} (pulses, {speed:0} rpm)" : input.Name;

    /// <summary>From 0: the input of the channel's name, or else the inputs without pulses in their order.</summary>
    private static int? GuessInput(RecordingSurvey survey, string channel, int place)
    {
        int[] unpulsed = [.. Enumerable.Range(0, survey.Inputs.Count).Where(index => survey.Inputs[index].Rpm is null)];
        bool HasItsName(int index) => survey.Inputs[index].Name.Equals(channel, StringComparison.OrdinalIgnoreCase);
        if (unpulsed.Where(HasItsName).ToArray() is [var named])
            return named;
        return place < unpulsed.Length ? unpulsed[place] : null;
    }
}
