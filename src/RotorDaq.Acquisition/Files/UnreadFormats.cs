using System.Buffers.Binary;
using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files;

/// <summary>Recognises formats that are not read, so that a refusal can say what to export instead.</summary>
internal static class UnreadFormats
{
    /// <summary>A catman file opens with its format's version, which is about 5010.</summary>
    private const int FirstCatmanVersion = 5000;
    private const int LastCatmanVersion = 5030;

    private const int MatHeaderBytes = 128;
    private const int LongestMatName = 64;

    public static void Refuse(string path, ReadOnlySpan<byte> head)
    {
        if (Describe(path, head) is var (kind, remedy))
            throw new InputException($"This is {kind}, which cannot be read. {remedy}");
    }

    private static (string Kind, string Remedy)? Describe(string path, ReadOnlySpan<byte> head)
    {
        const string SaveAsVersion7 = "Load it in MATLAB or Octave, and save it with -v7.";
        if (IsMatVersion73(head))
            return ("a MATLAB file of version 7.3", SaveAsVersion7);
        if (IsMatVersion4(head))
            return ("a MATLAB file of version 4", $"{SaveAsVersion7} From an oscilloscope, export CSV.");
        if (IsDewesoft(path, head))
            return ("a Dewesoft file", "In DewesoftX, export it as UNV (UFF 58), TDMS or CSV.");
        if (
            head.Length > 2
            && BinaryPrimitives.ReadUInt16LittleEndian(head) is >= FirstCatmanVersion and <= LastCatmanVersion
        )
            return ("an HBM catman file", "In catman, convert it to ASCII, MATLAB or UFF 58.");
        if (head.StartsWith("|CF,"u8) || head.StartsWith("|imc3,"u8))
            return ("an imc file", "In imc FAMOS or the imc Format Converter, export it as CSV or Excel.");
        if (head.StartsWith("MDF     "u8) || head.StartsWith("UnFinMF "u8))
            return ("an ASAM MDF file", "Export its channels as CSV, for example with asammdf or CANape.");
        if (head is [0x89, (byte)'H', (byte)'D', (byte)'F', ..])
            return ("an HDF5 file", "Export its signals as CSV, WAV or a MATLAB file of version 7.");
        if (head is [0x1A, 0x45, 0xDF, 0xA3, ..] && (head.IndexOf("mide"u8) >= 0 || HasExtension(path, ".ide")))
            return ("an enDAQ file", "In enDAQ Lab, export the accelerometer's channel as CSV or MATLAB.");
        if (head.StartsWith("fLaC"u8))
            return ("a FLAC file", "Convert it to WAV, for example with 'flac -d' or Audacity. Nothing is lost.");
        if (head.StartsWith("TDSh"u8))
            return ("the index of a TDMS file", "Give the .tdms file beside it.");
        return null;
    }

    private static bool HasExtension(string path, string extension) =>
        path.EndsWith(extension, StringComparison.OrdinalIgnoreCase);

    /// <summary>Its compressed kinds are told only by their names.</summary>
    private static bool IsDewesoft(string path, ReadOnlySpan<byte> head)
    {
        if (head.StartsWith("MULTI_STREAM_FILE"u8))
            return true;
        bool named =
            HasExtension(path, ".dxd")
            || HasExtension(path, ".dxz")
            || HasExtension(path, ".d7d")
            || HasExtension(path, ".d7z");
        return named && head.Contains((byte)0);
    }

    private static bool IsMatVersion73(ReadOnlySpan<byte> head) =>
        head.StartsWith("MATLAB 7.3"u8)
        || (
            head.StartsWith("MATLAB"u8)
            && head.Length >= MatHeaderBytes
            && head[..MatHeaderBytes].EndsWith("\0\u0002IM"u8)
        );

    /// <summary>
    /// It has no mark. It opens with five integers, which are a type, rows, columns, a flag for complex numbers and the
    /// length of the name that follows.
    /// </summary>
    private static bool IsMatVersion4(ReadOnlySpan<byte> head)
    {
        const int NameAt = 20;
        const int HighestType = 4052;
        if (head.Length <= NameAt || !char.IsAsciiLetter((char)head[NameAt]))
            return false;
        bool bigEndian = head[NameAt - 1] != 0;
        double type = SampleType.Uint32.Read(head, bigEndian);
        double complex = SampleType.Uint32.Read(head[12..], bigEndian);
        double nameBytes = SampleType.Uint32.Read(head[16..], bigEndian);
        return type <= HighestType && complex <= 1 && nameBytes is >= 2 and <= LongestMatName;
    }
}
