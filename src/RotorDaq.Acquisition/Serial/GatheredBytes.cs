namespace RotorDaq.Acquisition.Serial;

/// <summary>Bytes that were read from a device and are not yet decoded. Not thread-safe.</summary>
internal sealed class GatheredBytes
{
    private byte[] bytes = [];
    private int start;
    private int end;

    public int Count => end - start;

    public void Add(ReadOnlySpan<byte> more)
    {
        if (end + more.Length > bytes.Length)
        {
            int needed = Count + more.Length;
            byte[] target = needed > bytes.Length ? new byte[needed + needed / 8] : bytes;
            bytes.AsSpan(start..end).CopyTo(target);
            bytes = target;
            end = Count;
            start = 0;
        }

        more.CopyTo(bytes.AsSpan(end));
        end += more.Length;
    }

    /// <summary>The oldest, which stay valid until more are added.</summary>
    public ReadOnlySpan<byte> Take(int most)
    {
        ReadOnlySpan<byte> taken = bytes.AsSpan(start, Math.Min(most, Count));
        start += taken.Length;
        if (start == end)
        {
            start = 0;
            end = 0;
        }

        return taken;
    }
}
