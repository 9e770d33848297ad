using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Arrays;

/// <summary>Reads one signal from its start. Several may share a file, since none uses the file's position.</summary>
internal sealed class SignalReader(FileStream file, StoredSignal signal)
{
    private const int WindowBytes = 1 << 15;

    private readonly Microsoft.Win32.SafeHandles.SafeFileHandle handle = file.SafeFileHandle;
    private readonly byte[] window = new byte[WindowBytes];
    private long windowStart;
    private int windowLength;
    private int run;
    private long repeat;
    private long index;

    /// <summary>The signal must have that many numbers left.</summary>
    public void Read(Span<double> values)
    {
        for (int done = 0; done < values.Length; )
            done += ReadFromWindow(values[done..]);
        if (signal.Scale is not { } scale)
            return;
        foreach (ref double value in values)
            value = scale(value);
    }

    public double ReadLast()
    {
        run = signal.Runs.Count - 1;
        repeat = signal.Runs[run].Repeats - 1;
        index = signal.Runs[run].Count - 1;
        Span<double> last = stackalloc double[1];
        Read(last);
        return last[0];
    }

    private int ReadFromWindow(Span<double> values)
    {
        NumberRun numbers = signal.Runs[run];
        int size = numbers.Type.Bytes();
        long offset = numbers.Offset + repeat * numbers.Period + index * numbers.Stride;
        if (offset < windowStart || offset + size > windowStart + windowLength)
        {
            windowStart = offset;
            windowLength = RandomAccess.Read(handle, window, offset);
            Require.That(windowLength >= size, "The file became shorter while it was read. Read it again.");
        }

        ReadOnlySpan<byte> bytes = window.AsSpan((int)(offset - windowStart)..windowLength);
        int inWindow = (bytes.Length - size) / numbers.Stride + 1;
        int count = (int)Math.Min(Math.Min(values.Length, inWindow), numbers.Count - index);
        for (int i = 0; i < count; i++)
            values[i] = numbers.Type.Read(bytes[(i * numbers.Stride)..], numbers.BigEndian);

        index += count;
        if (index == numbers.Count)
        {
            index = 0;
            repeat++;
        }

        if (repeat == numbers.Repeats)
        {
            repeat = 0;
            run++;
        }

        return count;
    }
}
