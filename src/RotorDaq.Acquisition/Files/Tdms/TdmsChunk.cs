using RotorDaq.Acquisition.Files.Arrays;
using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Tdms;

/// <summary>The layout that a segment's data repeat until the segment ends.</summary>
internal sealed class TdmsChunk
{
    private readonly List<Place> places = [];
    private readonly bool oneAfterAnother;

    /// <param name="channels">Those that have data in the segment, in its order.</param>
    public TdmsChunk(List<TdmsObject> channels, bool interleaved)
    {
        if (channels.Exists(channel => channel.Index!.Daqmx is not null))
        {
            PlaceDaqmx(channels);
        }
        else if (interleaved && channels.Count > 1)
        {
            PlaceInterleaved(channels);
        }
        else
        {
            oneAfterAnother = true;
            foreach (TdmsObject channel in channels)
            {
                TdmsIndex index = channel.Index!;
                places.Add(new Place(channel, Bytes, index.Type?.Bytes() ?? 1));
                Bytes += index.Bytes;
            }
        }
    }

    public long Bytes { get; private set; }

    /// <summary>Each channel's numbers in a segment's data, which may end within a chunk.</summary>
    public IEnumerable<(TdmsObject Channel, NumberRun Run)> Runs(long start, long bytes, bool bigEndian, bool cutShort)
    {
        if (Bytes == 0)
            yield break;
        long chunks = bytes / Bytes;
        long rest = bytes % Bytes;
        foreach ((TdmsObject channel, long offset, int stride) in places)
        {
            if (channel.Index is not { Type: { } type, Count: var count })
                continue;
            var run = new NumberRun(start + offset, count, stride, type, bigEndian);
            if (chunks > 0)
                yield return (channel, run with { Repeats = chunks, Period = Bytes });

            // A last chunk that was written short has the same share of each channel. One that was cut has its start.
            long restOffset = offset;
            long restCount =
                rest - offset < type.Bytes() ? 0 : Math.Min(count, (rest - offset - type.Bytes()) / stride + 1);
            if (oneAfterAnother && !cutShort && rest > 0)
            {
                Require.That((Int128)count * rest % Bytes == 0, TdmsSegments.Damaged);
                restOffset = (long)((Int128)offset * rest / Bytes);
                restCount = (long)((Int128)count * rest / Bytes);
            }

            if (restCount > 0)
                yield return (channel, run with { Offset = start + chunks * Bytes + restOffset, Count = restCount });
        }
    }

    private void PlaceInterleaved(List<TdmsObject> channels)
    {
        long count = channels[0].Index!.Count;
        Require.That(channels.TrueForAll(channel => channel.Index!.Count == count), TdmsSegments.Damaged);
        Bytes = channels.Sum(channel => channel.Index!.Bytes);
        Require.That(Bytes / count <= int.MaxValue, TdmsSegments.Damaged);
        long offset = 0;
        foreach (TdmsObject channel in channels)
        {
            places.Add(new Place(channel, offset, (int)(Bytes / count)));
            offset += channel.Index!.Bytes / count;
        }
    }

    private void PlaceDaqmx(List<TdmsObject> channels)
    {
        long[] widths = channels[0].Index!.Daqmx?.Widths ?? [];
        long[] scans = new long[widths.Length];
        foreach (TdmsObject channel in channels)
        {
            DaqmxPlace? place = channel.Index!.Daqmx;
            Require.That(place is not null && place.Widths.AsSpan().SequenceEqual(widths), TdmsSegments.Damaged);
            scans[place.Buffer] = Math.Max(scans[place.Buffer], channel.Index.Count);
        }

        long[] starts = new long[widths.Length];
        for (int buffer = 0; buffer < widths.Length; buffer++)
        {
            starts[buffer] = Bytes;
            Bytes += scans[buffer] * widths[buffer];
        }

        foreach (TdmsObject channel in channels)
        {
            DaqmxPlace place = channel.Index!.Daqmx!;
            places.Add(new Place(channel, starts[place.Buffer] + place.Offset, (int)widths[place.Buffer]));
        }
    }

    private readonly record struct Place(TdmsObject Channel, long Offset, int Stride);
}
