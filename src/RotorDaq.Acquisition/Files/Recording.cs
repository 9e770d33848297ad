using RotorDaq.Acquisition.Files.Arrays;
using RotorDaq.Acquisition.Files.Edges;
using RotorDaq.Acquisition.Files.Matlab;
using RotorDaq.Acquisition.Files.Sheets;
using RotorDaq.Acquisition.Files.Tdms;
using RotorDaq.Acquisition.Files.Text;
using RotorDaq.Acquisition.Files.Windaq;
using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Files;

/// <summary>What settles a file that does not speak for itself.</summary>
public sealed record RecordingOptions
{
    /// <summary>Samples per second. It overrides the file's own.</summary>
    public double? Rate { get; init; }

    /// <summary>The unit of a time column: s, ms, us or ns. "none" makes the first column an input.</summary>
    public string? TimeUnit { get; init; }

    /// <summary>comma, semicolon, tab, space or bar.</summary>
    public string? Separator { get; init; }

    /// <summary>point or comma.</summary>
    public string? DecimalMark { get; init; }

    /// <summary>Where a file holds several recordings: the name of a sheet, a group, a struct or a signal.</summary>
    public string? Part { get; init; }

    /// <summary>A second file with the time of each mark. They are added as a last input.</summary>
    public string? MarkTimes { get; init; }

    /// <summary>
    /// Gives the rows as they stand: unevenly timed ones are not interpolated, and the rate may be unknown.
    /// </summary>
    public bool AsStored { get; init; }
}

/// <summary>A file of samples, read as a stream. Its format is told from its content, not from its name.</summary>
public abstract class Recording : ISampleSource
{
    private protected const double LowestRate = 1e-6;

    /// <summary>The share by which a given rate may differ from the file's without a warning.</summary>
    private const double RateTolerance = 0.005;

    /// <summary>Enough of the file's start to tell its format and its encoding.</summary>
    private const int HeadBytes = 1 << 16;

    private readonly List<Warning> warnings = [];
    private string path = "";

    /// <summary>An open or temporary file that must last as long as the recording.</summary>
    private IDisposable? held;

    private protected Recording() { }

    /// <summary>
    /// Its rate is NaN when the file states none and <see cref="RecordingOptions.AsStored"/> was asked for.
    /// </summary>
    public abstract SourceInfo Info { get; }

    /// <summary>The format, in words.</summary>
    public abstract string Format { get; }

    /// <summary>About how many samples each input has.</summary>
    public abstract long Length { get; }

    /// <summary>Complete once the file has been read to its end.</summary>
    public IReadOnlyList<Warning> Warnings => warnings;

    /// <summary>The first sample's time on the file's own clock. Null where its stamps do not tell that.</summary>
    internal virtual double? StartSeconds => 0;

    /// <exception cref="InputException">The file is missing, damaged or ambiguous.</exception>
    public static Recording Open(string path, RecordingOptions? options = null)
    {
        options ??= new RecordingOptions();
        Recording recording = InputException.At(path, () =>
        {
            Require.Within(options.Rate, LowestRate, SourceInfo.HighestRate, "The rate");
            return OpenByContent(path, ReadHead(path), options);
        });
        recording.path = path;
        return options.MarkTimes is { } marks ? WithMarks(recording, marks) : recording;
    }

    public bool Read(SampleBlock block, CancellationToken cancellation = default)
    {
        cancellation.ThrowIfCancellationRequested();
        try
        {
            return Fill(block);
        }
        catch (InputException refusal) when (path.Length > 0)
        {
            throw new InputException($"{path}: {refusal.Message}", refusal);
        }
    }

    /// <summary>
    /// The rows as they stand, in seconds from the first, when their stamps are uneven; otherwise null. A logic
    /// analyser's export has a row per edge. Each row's values are overwritten by the next.
    /// </summary>
    public virtual IEnumerable<(double Seconds, IReadOnlyList<double> Values)>? UnevenRows() => null;

    /// <summary>
    /// Before any reading: passes over the samples before this one, if the format can do that at no cost.
    /// </summary>
    public virtual bool TrySkipTo(long index) => false;

    public void Dispose()
    {
        Close();
        held?.Dispose();
        GC.SuppressFinalize(this);
    }

    internal static byte[] ReadHead(string path)
    {
        byte[] head = new byte[HeadBytes];
        using (FileStream file = InputFile.Open(path))
            Array.Resize(ref head, file.ReadAtLeast(head, head.Length, throwOnEndOfStream: false));
        Require.That(head.Length > 0, "The file is empty. Record or export it again.");
        FileKinds.RefuseOther(path, null, typeof(Recording));
        if (!WavRecording.Recognises(head))
            UnreadFormats.Refuse(path, head);
        return head;
    }

    /// <summary>Whether the file is of a format that only ever holds samples, as opposed to a table or a log.</summary>
    internal static bool HoldsSamples(ReadOnlySpan<byte> head) =>
        WavRecording.Recognises(head)
        || MatFile.Recognises(head)
        || TdmsFile.Recognises(head)
        || WindaqFile.Recognises(head)
        || UffFile.Recognises(head);

    private protected abstract bool Fill(SampleBlock block);

    private protected abstract void Close();

    /// <summary>Keeps the first warning of each code.</summary>
    private protected void Warn(Warning warning)
    {
        if (warnings.TrueForAll(known => known.Code != warning.Code))
            warnings.Add(warning);
    }

    /// <summary>The user's rate wins, but a file that says otherwise is heard.</summary>
    private protected double? ChooseRate(double? stated, RecordingOptions options)
    {
        if (Math.Abs(options.Rate / stated - 1 ?? 0) > RateTolerance)
            Warn(
                new Warning(
                    "rateMismatch",
                    $"The file gives a rate of {Prose.Number(stated ?? 0, 6)} Hz, but "
                        + $"{Prose.Number(options.Rate ?? 0, 6)} Hz was asked for and is used. "
                        + "It scales every speed: check which is right."
                )
            );
        Require.Within(
            options.Rate ?? stated,
            LowestRate,
            SourceInfo.HighestRate,
            "The file's sample rate (--rate overrides it)"
        );
        return options.Rate ?? stated;
    }

    /// <summary>
    /// The other formats have a method of their own, so that none of them is prepared for a WAV file.
    /// </summary>
    private static Recording OpenByContent(string path, byte[] head, RecordingOptions options) =>
        WavRecording.Recognises(head) ? new WavRecording(path, head, options) : OpenOther(path, head, options);

    private static Recording OpenOther(string path, byte[] head, RecordingOptions options)
    {
        if (MatFile.Recognises(head))
            return OpenArrays(MatFile.OpenUnpacked(path, head), file => MatFile.Read(file, head), options);
        if (TdmsFile.Recognises(head))
            return OpenArrays(InputFile.Open(path, bufferBytes: 4096), TdmsFile.Read, options);
        if (WindaqFile.Recognises(head))
            return OpenArrays(InputFile.Open(path), file => WindaqFile.Read(file, head), options);
        if (SheetText.Recognises(head))
            return OpenSheet(SheetText.Open(path, options));
        if (UffFile.Recognises(head))
            return new RowRecording(new UffFile(path), options);
        if (VcdFile.Recognises(head))
            return new EdgeReplay(new EdgeLog(new VcdFile(path, head, options)));
        return new RowRecording(new TextFile(path, head, options), options);
    }

    private static Recording WithMarks(Recording recording, string marks) =>
        Holding(recording, () => new MarkedRecording(recording, Files.MarkTimes.Read(marks, recording)));

    private static Recording OpenArrays(
        FileStream file,
        Func<FileStream, StoredContents> read,
        RecordingOptions options
    ) => Holding(file, () => new RowRecording(new ArrayFile(file, read(file), options), options));

    private static Recording OpenSheet(SheetText sheet) =>
        Holding(sheet, () =>
            InputException.At(sheet.Place, () => new RowRecording(new SheetFile(sheet), sheet.Options))
        );

    private static Recording Holding(IDisposable file, Func<Recording> open)
    {
        try
        {
            Recording recording = open();
            recording.held = file;
            return recording;
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }
}
