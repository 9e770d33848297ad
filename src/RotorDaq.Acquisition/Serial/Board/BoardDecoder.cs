using System.Runtime.InteropServices;
using RotorDaq.Core;
using RotorDaq.Signals;

namespace RotorDaq.Acquisition.Serial.Board;

/// <summary>
/// Decodes a board that describes itself and times its edges. Its inputs are the analog ones in volts, and then the
/// timed ones, drawn from 0 to 1. Each block also carries their exact edges.
/// </summary>
internal sealed class BoardDecoder : SerialDecoder
{
    /// <summary>Fewer may be other bytes that look like a frame by chance.</summary>
    private const int FewestDamagedFrames = 5;

    private readonly BoardFrames frames;
    private readonly double? givenRate;
    private readonly Queue<PlacedEdge> exact = [];
    private byte[] descriptionBytes = [];

    /// <summary>For each analog input, the samples that wait until the edges around them are known.</summary>
    private List<float>[] held = [];
    private int heldScans;

    /// <summary>Null before the first frame of an unbroken stretch.</summary>
    private BoardEdges? edges;
    private uint? expectedCounter;

    /// <summary>A board that has restarted may have other inputs, so its data waits for its description.</summary>
    private bool descriptionHolds;
    private bool isNewlyDescribed;
    private bool hasSentData;

    public BoardDecoder(SerialSettings settings)
        : this(settings, settings.Rate > 0 ? settings.Rate : null) { }

    private BoardDecoder(SerialSettings settings, double? rate)
        : base(settings with { Names = null, Counter = null }, BoardDescription.Assumed(rate))
    {
        Require.That(
            settings is { Inputs: null, Names: null, Counter: null },
            "A RotorDaq board describes itself. Remove inputs, names and counter, or change the protocol."
        );
        givenRate = rate;
        frames = new BoardFrames(OnFrame);
    }

    /// <summary>Null until the board has sent it.</summary>
    public BoardDescription? Description { get; private set; }

    public override bool IsDescribed => Description is not null;

    public override string Advice
    {
        get
        {
            if (Description is not null)
                return "The board's data frames do not agree with its description. Correct its firmware.";
            if (hasSentData)
                return "The board sends data, but no description. Correct its firmware.";
            return frames.Damaged >= FewestDamagedFrames
                ? "The board's frames have a wrong CRC. Check the cable, and the CRC in its firmware."
                : "Upload RotorDaq's firmware to the board. For another device, give its protocol in the settings.";
        }
    }

    public override void Decode(ReadOnlySpan<byte> bytes) => frames.Add(bytes);

    public override bool Take(SampleBlock block)
    {
        if (!base.Take(block))
            return false;
        block.FirstTimedInput = held.Length;
        block.Edges ??= [];
        block.Edges.Clear();
        while (exact.TryPeek(out PlacedEdge edge) && edge.Place < block.EndIndex)
        {
            double place = exact.Dequeue().Place - block.FirstIndex;
            if (place >= 0)
                block.Edges.Add(new TimedEdge(edge.Input, place / block.Rate, edge.Kind));
        }

        return true;
    }

    private void OnFrame(byte kind, ReadOnlySpan<byte> payload)
    {
        hasSentData |= kind == BoardFrames.Data;
        if (kind == BoardFrames.Description)
            OnDescription(payload);
        else if (kind == BoardFrames.Data && descriptionHolds && Description is not null)
            OnData(new BoardDataFrame(payload, Description), Description);
    }

    private void OnDescription(ReadOnlySpan<byte> payload)
    {
        descriptionHolds = true;
        isNewlyDescribed = true;
        if (Description is not null)
        {
            if (!payload.SequenceEqual(descriptionBytes))
                throw new IOException("The board has restarted with other inputs, so it is opened again.");
            return;
        }

        Description = BoardDescription.Parse(payload);
        descriptionBytes = payload.ToArray();
        held = [.. Description.Analog.Select(_ => new List<float>())];
        Describe(Description.ToInfo(givenRate));
    }

    private void OnData(BoardDataFrame frame, BoardDescription board)
    {
        if (!frame.Fits || !Follow(frame))
            return;

        // A board with only timed inputs has nothing left to give, and its loss is then reported as a gap.
        if (board.Analog.Count == 0 && frame.HasLoss)
        {
            Break(frame.Scans);
            return;
        }

        edges ??= new BoardEdges(board.Edges.Count, frame.Levels, Info.Rate);
        long frameStart = Scans.Clock + heldScans;
        for (int index = 0; index < frame.EdgeCount; index++)
        {
            (int input, double scans, bool high) = frame.Edge(index);
            if (input == BoardDataFrame.Loss)
                edges.AddLoss(frameStart + scans);
            else if (input < board.Edges.Count)
                edges.Add(input, frameStart + scans, high);
        }

        for (int input = 0; input < held.Length; input++)
        {
            for (int scan = 0; scan < frame.Scans; scan++)
                held[input].Add(frame.Volts(scan, input));
        }

        heldScans += frame.Scans;
        Release(edges);
    }

    /// <summary>Notes any gap before the frame. False when the frame cannot be trusted.</summary>
    private bool Follow(BoardDataFrame frame)
    {
        uint lost = unchecked(frame.Counter - expectedCounter) ?? 0;
        bool restarted = lost > LongestCountedSeconds * Info.Rate;
        if (lost > 0)
            Break(restarted ? 0 : lost);
        descriptionHolds = !restarted || isNewlyDescribed;
        isNewlyDescribed = false;
        expectedCounter = descriptionHolds ? unchecked(frame.Counter + (uint)frame.Scans) : null;
        return descriptionHolds;
    }

    private void Break(long lost)
    {
        Scans.Gap(heldScans + lost);
        Array.ForEach(held, samples => samples.Clear());
        heldScans = 0;
        edges = null;
    }

    private void Release(BoardEdges timed)
    {
        int scans = heldScans - timed.Lag;
        if (scans <= 0)
            return;
        for (int input = 0; input < held.Length; input++)
        {
            CollectionsMarshal.AsSpan(held[input])[..scans].CopyTo(Scans.Room(input, scans));
            held[input].RemoveRange(0, scans);
        }

        timed.Draw(Scans, scans, firstInput: held.Length, exact);
        Scans.Commit(scans);
        heldScans -= scans;
    }
}
