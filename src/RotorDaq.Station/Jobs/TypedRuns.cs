using System.ComponentModel;
using RotorDaq.Balancing.Jobs;
using RotorDaq.Balancing.Procedure;
using RotorDaq.Core;
using RotorDaq.Station.Commands;

namespace RotorDaq.Station.Jobs;

/// <summary>What the commands that carry typed readings share.</summary>
internal abstract record TypedReadings
{
    private const double FullTurn = 360;
    private const double HighestRpm = 1e7;

    [Description("One for each of the job's points, as the instrument shows it: 3.4@116, or an amplitude alone.")]
    public required IReadOnlyList<Phasor> Readings { get; init; }

    [Description("The speed that the instrument shows. A job at several speeds takes none.")]
    public double? Rpm { get; init; }

    [Description("Stores the readings although they look like a typing mistake.")]
    public bool Confirmed { get; init; }

    protected IReadOnlyList<double>? Speeds => Rpm is { } rpm ? [.. Readings.Select(_ => rpm)] : null;

    /// <exception cref="InputException">These readings cannot belong to the job.</exception>
    protected void Check(Job job)
    {
        Instrument instrument = Instrument.Of(ReadingSources.Use(job, ReadingSource.Typed))
            ?? throw new InputException(
                "Say first what the instrument shows. Send instrument, "
                    + "like {\"phase\": \"lag\", \"unit\": \"mm/s\", \"amplitude\": \"rms\"}."
            );
        string[] names = [.. Enumerable.Range(0, job.PointCount).Select(job.PointName)];
        Require.That(
            Readings.Count == names.Length,
            $"Give {Prose.Count(names.Length, "reading")}, for {Prose.List(names)} in that order."
        );
        Require.Within(Rpm, 1, HighestRpm, "rpm");
        Require.That(
            Rpm is null || job.Points?.DistinctBy(point => point.Rpm).Count() == 1,
            "This job is at several speeds, and each reading is taken at its own. Leave rpm out."
        );
        foreach ((string name, Phasor reading) in names.Zip(Readings))
            InputException.At(name, () => Check(reading, hasPhase: instrument.Phase != ShownPhase.None));
    }

    /// <param name="others">The job with the runs before this one.</param>
    /// <exception cref="CodedRefusalException">It looks like a slip, and is not confirmed.</exception>
    protected void RequireNoSlip(Job others, Run run)
    {
        if (Confirmed)
            return;
        string[] slips = [.. TypingSlips.Find(others, run)];
        if (slips.Length == 0)
            return;
        throw new CodedRefusalException(
            CodedRefusalException.DoubtfulReading,
            cause: string.Join(' ', slips),
            remedy: "Nothing was stored. Correct the numbers, or send them under a new id with \"confirmed\": true."
        );
    }

    private static void Check(Phasor reading, bool hasPhase)
    {
        Require.That(reading.Amplitude >= 0, "The amplitude is negative. Give it as the instrument shows it.");
        if (!hasPhase)
        {
            Require.That(reading.Degrees is null, "This instrument shows no phase. Give the amplitude alone.");
            return;
        }

        Require.That(reading.Degrees is not null, "The phase is missing. Give it like 3.4@116.");
        Require.That(
            Math.Abs(reading.Degrees.Value) <= FullTurn,
            $"A phase of {reading.Degrees}° is more than a turn. Is a decimal mark missing, or is it the amplitude?"
        );
    }
}

/// <summary>A run whose readings come from another instrument.</summary>
internal sealed record EnterCommand : TypedReadings
{
    [Description("By plane, all weights added since the job began.")]
    public IReadOnlyDictionary<string, Weights>? Weights { get; init; }

    [Description("runout is a slow roll; indexed has the part turned 180° on its arbor.")]
    public RunKind? Kind { get; init; }

    [Description("The number of a run that this one repeats.")]
    public int? Replaces { get; init; }

    [Description("Any remark.")]
    public string? Note { get; init; }

    public Job Apply(Job job, DateTimeOffset now)
    {
        Check(job);
        Run run = new CaptureCommand(Weights, Kind, Replaces, Note).Listed() with
        {
            Readings = Readings,
            Rpm = Speeds,
            Time = now,
        };
        Require.That(run.Kind is null || Readings[0].Degrees is not null, "Runout and indexed runs need a phase.");
        RequireNoSlip(job, run);
        return TypedRunRules.Add(job, run, Replaces);
    }
}

/// <summary>Corrects the readings that were typed for a run.</summary>
internal sealed record RetypeCommand : TypedReadings
{
    [Description("The run's number, from 1.")]
    public required int Run { get; init; }

    public Job Apply(Job job)
    {
        Check(job);
        Job corrected = TypedRunRules.Retype(job, Run, Readings, Speeds);
        RequireNoSlip(job with { Runs = [.. job.Runs.Take(Run - 1)] }, corrected.Runs[Run - 1]);
        return corrected;
    }
}
