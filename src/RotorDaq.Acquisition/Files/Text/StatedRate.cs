using System.Text.RegularExpressions;
using RotorDaq.Core;

namespace RotorDaq.Acquisition.Files.Text;

/// <summary>Reads a sample rate or interval from the notes above and beside a table.</summary>
internal static partial class StatedRate
{
    /// <summary>The value may stand in the same cell as its key, to the right or below.</summary>
    public static double? Find(string[][] lines, Dialect dialect)
    {
        for (int line = 0; line < lines.Length; line++)
        {
            for (int column = 0; column < lines[line].Length; column++)
            {
                string cell = lines[line][column];
                if (!cell.Any(char.IsLetter) || RateKey().Match(cell) is not { Success: true } key)
                    continue;
                string[] next = [.. lines[line].Skip(column + 1).Take(3), "", "", ""];
                string[] candidates =
                [
                    InOwnCell(key, next[0], dialect),
                    ToTheRight(next, dialect),
                    Below(lines, line, column, dialect),
                ];
                foreach (string text in candidates)
                {
                    if (Value().Match(text) is { Success: true } found && Rate(found, key, dialect) is { } rate)
                        return rate;
                }
            }
        }

        return null;
    }

    public static bool IsKey(string cell) => RateKey().IsMatch(cell);

    /// <summary>A column headed "rate" whose numbers change is an input, such as a rate of turn.</summary>
    private static string Below(string[][] lines, int line, int column, Dialect dialect)
    {
        string[] cells = [.. lines.Skip(line + 1).Select(row => row.ElementAtOrDefault(column) ?? "")];
        bool changes = cells.TakeWhile(cell => dialect.TryNumber(cell, out _)).Distinct().Count() > 1;
        return changes ? "" : cells.FirstOrDefault("");
    }

    private static string InOwnCell(Match key, string next, Dialect dialect)
    {
        Group value = key.Groups["value"];
        return value.Success && ContinuesNumber(next, dialect) ? $"{value.Value},{next}" : value.Value;
    }

    private static string ToTheRight(string[] next, Dialect dialect) =>
        ContinuesNumber(next[1], dialect) && next[1] != next[0]
            ? $"{next[0]},{next[1]} {next[2]}"
            : $"{next[0]}\t{next[1]}";

    /// <summary>Whether a comma between thousands may have split a number just before this cell.</summary>
    private static bool ContinuesNumber(string cell, Dialect dialect) =>
        dialect.Separator == ',' && ThreeDigits().IsMatch(cell);

    private static double? Rate(Match found, Match key, Dialect dialect)
    {
        string number = found.Groups["number"].Value;
        string unit = found.Groups["unit"].Length > 0 ? found.Groups["unit"].Value : key.Groups["unit"].Value;
        unit = unit.TrimEnd('.', ',', ';', ')', ']').TrimStart(',', '(', '[').Trim();
        number = number.TrimEnd(',', '.');
        if (!(dialect.TryNumber(number, out double value) || TypedNumber.TryParse(number, out value)) || value <= 0)
            return null;

        // What follows the number may be the next note, as in "fs=1000, gain=2".
        if (unit.AsSpan().ContainsAny('=', ':'))
            unit = key.Groups["unit"].Value;
        if (key.Groups["interval"].Success)
            return 1 / (value * (unit.Length == 0 ? 1 : TimeUnits.Seconds(unit)));
        return value
            * unit.ToUpperInvariant() switch
            {
                ""
                or "HZ"
                or "S/S"
                or "SA/S"
                or "SPS"
                or "SAMPLES/S"
                or "SAMPLES/SEC"
                or "SAMPLES/SECOND"
                or "1/S"
                or "ГЦ" => 1,
                "KHZ" or "KS/S" or "KSA/S" or "KSPS" => 1e3,
                "MHZ" or "MS/S" or "MSA/S" or "MSPS" => 1e6,
                _ => null,
            };
    }

    /// <summary>A key opens its cell, or follows a mark that ends another note in the same cell.</summary>
    [GeneratedRegex(
        @"(?:^\W*|[,;|.]\s+|[,;|]|\s\s)"
            + @"(?:(?<interval>(?:sampl(?:e|ing)|time|scan|log(?:ging)?)[ _]?(?:interval|period|step|increment)"
            + @"|[xt]?[ _]?inc(?:r|rement)?|delta[ _]?[xt]|dt|Δt|h[ _]?resolution|abtast(?:intervall|periode))"
            + @"|(?:actual[ _])?sampl(?:e|ing)[ _]?(?:rate|freq(?:uency|\.)?)"
            + @"|(?:scan|acquisition|(?:output[ _])?data)[ _]?rate"
            + @"|samples[ _]per[ _]second|sampled[ _]at|rate|f_?s|odr|abtast(?:rate|frequenz)|messrate"
            + @"|fréquence d.échantillonnage|frecuencia de muestreo"
            + @"|частота дискретиза\w+|采样(?:率|频率)|サンプリング周波数)"
            + @"(?:\s*[(\[](?<unit>[^)\]]*)[)\]]|(?:_| in | ?/ ?)(?<unit>[km]?hz|[mun]?s))?"
            + @"[\s:=,]*(?<value>(?<![\p{L}_])[0-9].*)?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex RateKey();

    [GeneratedRegex(
        @"^[\s:=]*(?<number>[0-9](?:[0-9.']|,(?=[0-9])|[ \u00A0\u202F](?=[0-9]{3}\b))*(?:[eE][-+]?[0-9]+)?)"
            + @"[\s,;]*(?<unit>1/s|[^\s0-9,;]*)"
    )]
    private static partial Regex Value();

    [GeneratedRegex(@"^[0-9]{3}\b")]
    private static partial Regex ThreeDigits();
}
