using System.IO.Compression;
using RotorDaq.Acquisition.Files.Arrays;
using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Matlab;

/// <summary>
/// A MAT-file of level 5, which MATLAB saves as -v6 and -v7: a header, then a tagged element per variable. A matrix is
/// stored column by column, so a compressed file is unpacked to disk before its columns can be read side by side.
/// </summary>
internal static class MatFile
{
    public const int HeaderBytes = 128;
    public const int TagBytes = 8;
    public const long MostUnpackedBytes = 1L << 30;
    public const string Damaged = "This MATLAB file is damaged. Copy it again, or save it again with -v7.";

    private const int VersionAt = 124;
    private const uint CompressedType = 15;
    private const int MostVariables = 10_000;

    public static bool Recognises(ReadOnlySpan<byte> head) =>
        head.Length >= HeaderBytes
        && head[VersionAt..HeaderBytes] is [0, 1, (byte)'I', (byte)'M'] or [1, 0, (byte)'M', (byte)'I'];

    /// <summary>Opens the file, or a copy without compression that is removed when it is closed.</summary>
    public static FileStream OpenUnpacked(string path, byte[] head)
    {
        FileStream file = InputFile.Open(path);
        try
        {
            List<Variable> variables = ListVariables(file, IsBigEndian(head));
            if (!variables.Exists(variable => variable.Compressed))
                return file;
            Require.That(
                variables.Sum(variable => variable.UnpackedBytes) <= MostUnpackedBytes,
                "Unpacked, this MATLAB file is larger than 1 GB, the limit. Save less, or save it with -v6."
            );
            using (file)
                return Unpack(file, head, variables);
        }
        catch (Exception error)
        {
            file.Dispose();
            if (error is InvalidDataException)
                throw new InputException(Damaged, error);
            if (error is IOException or UnauthorizedAccessException)
                throw new InputException(
                    $"The file cannot be unpacked in {Path.GetTempPath()}. Free some space there, "
                        + $"or save it with -v6. ({error.Message})",
                    error
                );
            throw;
        }
    }

    public static StoredContents Read(FileStream unpacked, byte[] head) =>
        MatVariables.Read(new FieldReader(unpacked) { BigEndian = IsBigEndian(head), Position = HeaderBytes });

    private static bool IsBigEndian(byte[] head) => head[HeaderBytes - 2] == 'M';

    /// <summary>Each variable's size is in its first eight bytes, so nothing large is unpacked here.</summary>
    private static List<Variable> ListVariables(FileStream file, bool bigEndian)
    {
        var fields = new FieldReader(file) { BigEndian = bigEndian };
        List<Variable> variables = [];
        byte[] tag = new byte[TagBytes];
        for (long start = HeaderBytes; start + TagBytes <= fields.Length; )
        {
            fields.Position = start;
            bool compressed = fields.Uint32() == CompressedType;
            long bytes = fields.Uint32();
            long unpackedBytes = bytes;
            if (compressed)
            {
                using var packed = new ZLibStream(file, CompressionMode.Decompress, leaveOpen: true);
                bool whole = packed.ReadAtLeast(tag, TagBytes, throwOnEndOfStream: false) == TagBytes;
                unpackedBytes = whole ? (long)NumberType.Uint32.Read(tag.AsSpan(4), bigEndian) : 0;
            }

            variables.Add(new Variable(compressed ? start + TagBytes : start, TagBytes + unpackedBytes, compressed));
            if (variables.Count > MostVariables)
                throw new InputException(
                    $"The file has more than {MostVariables:N0} variables, the limit. Save fewer."
                );
            start += TagBytes + bytes;
        }

        return variables;
    }

    private static FileStream Unpack(FileStream file, byte[] head, List<Variable> variables)
    {
        FileStream copy = CreateNameless();
        try
        {
            copy.Write(head, 0, HeaderBytes);
            byte[] buffer = new byte[1 << 16];
            foreach (Variable variable in variables)
            {
                file.Position = variable.Start;
                using ZLibStream? packed = variable.Compressed
                    ? new ZLibStream(file, CompressionMode.Decompress, leaveOpen: true)
                    : null;
                if (!Copy(packed ?? (Stream)file, copy, variable.UnpackedBytes, buffer))
                    break;

                // Reading to its end checks its checksum.
                Require.That(packed is null || packed.ReadByte() < 0, Damaged);
            }

            copy.Flush();
            return copy;
        }
        catch
        {
            copy.Dispose();
            throw;
        }
    }

    /// <summary>False if the source ends first.</summary>
    private static bool Copy(Stream from, Stream to, long bytes, byte[] buffer)
    {
        while (bytes > 0)
        {
            int read = from.Read(buffer, 0, (int)Math.Min(bytes, buffer.Length));
            if (read == 0)
                return false;
            to.Write(buffer, 0, read);
            bytes -= read;
        }

        return true;
    }

    /// <summary>Its name is deleted at once, so that even a killed process leaves nothing behind.</summary>
    private static FileStream CreateNameless()
    {
        using TemporaryFile name = TemporaryFile.In(Path.GetTempPath(), ownerOnly: true);
        return new FileStream(name.Path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete);
    }

    private sealed record Variable(long Start, long UnpackedBytes, bool Compressed);
}
