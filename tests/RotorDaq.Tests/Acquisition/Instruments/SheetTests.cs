using System.Globalization;
using System.IO.Compression;
using System.Text;
using RotorDaq.Acquisition.Files;
using RotorDaq.Acquisition.Files.Sheets;

namespace RotorDaq.Tests.Acquisition.Instruments;

public sealed class SheetTests : InstrumentTests
{
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    /// <summary>
    /// By xlwt, then gzip: the sheet Run, with "Time (ms)" from 0 to 7 and "de (mm/s)" as (i mod 4) / 8.
    /// </summary>
    private const string FromXlwt =
        "H4sIAGQ8LWsC/+1YTWgTQRT+ZneTbGKbJjEtNEIIBWtTCyJevLSrgvZkqUVQRNDWBCltUkn1oAet1hwFwZPipdCLl6oXf1BBPXkQ"
        + "KnpQBCHRoydBwUOb9c3LbE3SPTRQi8p+y755++a9b152Zl52981itDR3P1FGAwago2IH4a+xCTqDzkUE1G/bUnVak07bwz+FoEkT"
        + "6ffhSevrgJxDOd9laLhnvCAJfKbzOM5gaCqfTW0g9nEOo0Lm0E9S4DZZwujkrGIsT7HczPIuez5luYct11j2k29JHMOiNdS7W63i"
        + "o1oX94UheR9yzEe27EQ7XslVfOm6qPr6sLcwPjr5d3YkjRbMg+ZtMJvPFkYnS4jTBM7jh50Cvjs79XnKs2+sXYDsP+vtARf7Dc0A"
        + "ZmCf5AVexCa81GWPjpFz+SVylmtSq1bdw+O5bKonN50mPSO13I7pdEj28Q6O1O3gVl7ZLSQzaGM9yjwRqtFLd769PTg2bJ1gywxX"
        + "7Wpt3yrTgY3LMoKCw9xTrfjSt5fldpZXmHUL6wmWcVqV1HYPtyvlwCz7XOXebhpnF+Odta1G7yG9+PXQo2Txi5UmfWGwfCG+8N6a"
        + "QxeNnKF4ecyiT/SJWzclHltOK1Qd+MSyc1VNMLWIyt1Wf2BtWEaI1SjL6pW8O0L5iwb/ZzSGYH9tRQr21Bo8L2oh5SNnQNfC6r6r"
        + "ybZkjO7CrnNMiOXpFXbDhd1gn7BiN2rYPzC7z4XdxzGxhtz9Lux+9ulQ7P5VuQdc2AMck2jI3XRhN9knqdjNutwHtBgeyOSocv9G"
        + "CB48ePDgwYMHDx7WH0I928unUPl86VNvEAH1XWeZzor3meS/xQim6DhL75r7kae2gPNNrZ8O+ITDJdYY43wvlDhCoxcwgTHOY6Lp"
        + "9UtvgKL296w5MLJ+W6jZ8SvN5PmHx/8F88E+kwAWAAA=";

    [Fact]
    public void An_old_workbook_from_another_writer_is_read()
    {
        using Recording recording = Open(OldWorkbook());
        Assert.Equal("Excel, sheet 'Run'", recording.Format);
        Near(1000, recording.Info.Rate, 1e-9);
        Assert.Equal(("de", "mm/s"), (recording.Info.Inputs[0].Name, recording.Info.Inputs[0].Unit));
        Holds(recording, [0, 0.125, 0.25, 0.375, 0, 0.125, 0.25, 0.375]);
    }

    [Fact]
    public void Notes_are_passed_over_and_a_second_table_is_reported_and_can_be_chosen()
    {
        byte[] file = Workbook(
            (
                "Notes",
                [
                    ["rpm", 1482],
                ]
            ),
            ("First", Table(40, 1)),
            ("Second", Table(50, 2))
        );
        using (Recording first = Open(file))
        {
            Assert.Equal(["drive end"], first.Info.Names);
            Holds(first, Wave(40));
            Warns(first, "skippedSheets", "'First' was read", "'Second'", "--part");
        }

        using (Recording second = Open(file, new RecordingOptions { Part = "second" }))
        {
            Holds(second, Wave(50, 2));
            Assert.Empty(second.Warnings);
        }

        Refused(() => Open(file, new RecordingOptions { Part = "Third" }), "'Third'", "'Notes'");
        using SheetText unnamed = SheetText.Open(Folder.Write("b.xlsx", file));
        Refused(unnamed.RequireOnlyTable, "'First'", "file of its own");
    }

    [Fact]
    public void Dates_and_times_give_the_rate_across_midnight()
    {
        var start = new DateTime(2024, 1, 2, 23, 59, 59, 900);
        object?[][] rows =
        [
            ["Time", "x"],
            .. Wave(40).Select((x, i) => new object?[] { start.AddMilliseconds(5 * i), x }),
        ];
        using Recording recording = Open(Workbook(("Log", rows)));
        Near(200, recording.Info.Rate, 1e-6);
        Holds(recording, Wave(40));
    }

    [Fact]
    public void Elapsed_times_are_rounded_and_not_cut_off()
    {
        object?[][] rows =
        [
            ["Time", "x"],
            .. Wave(40).Select((x, i) => new object?[] { TimeSpan.FromMilliseconds(i), x }),
        ];
        using Recording recording = Open(Workbook(("Log", rows)));
        Near(1000, recording.Info.Rate, 1e-9);
        Assert.Empty(recording.Warnings);
    }

    [Fact]
    public void Numbers_stored_as_text_may_have_decimal_commas()
    {
        object?[][] rows =
        [
            ["t (s)", "x"],
            .. Enumerable.Range(10, 20).Select(i => new object?[] { $"0,00{i}", $"{i},5" }),
        ];
        using Recording recording = Open(Workbook(("Log", rows)));
        Near(10000, recording.Info.Rate, 1e-6);
        Assert.Equal(10.5f, recording.Drain().Inputs[0][0]);
    }

    [Fact]
    public void A_fault_is_placed_by_its_sheet_and_its_row_counting_empty_rows()
    {
        object?[][] rows = Table(40, 1);
        rows[29][1] = null;
        using (Recording recording = Open(Workbook(("Log", rows))))
            Warns(recording, "missingValues", "line 30");
        rows[29][1] = "over";
        Refused(() => Open(Workbook(("Log", rows))), "a.dat", "Sheet 'Log'", "Line 30", "over");
    }

    [Fact]
    public void A_sheets_text_is_removed_afterwards_and_a_text_file_is_left_alone()
    {
        string copy;
        using (
            SheetText sheet = SheetText.Open(
                Folder.Write(
                    "a.xlsx",
                    Workbook(
                        (
                            "Log",
                            [
                                ["a", "b"],
                                [],
                                [1.5],
                            ]
                        )
                    )
                )
            )
        )
        {
            copy = sheet.Path;
            Assert.Equal("a\tb\n\n1.5\t\n", File.ReadAllText(copy));
        }

        Assert.False(File.Exists(copy));
        using (SheetText text = SheetText.Open(Folder.Write("a.csv", "1,2\n")))
            Assert.Equal(Folder["a.csv"], text.Path);
        Assert.True(File.Exists(Folder["a.csv"]));
    }

    [Fact]
    public void A_log_of_edges_in_a_sheet_gives_them_after_its_text_is_gone()
    {
        double[] times = [.. Enumerable.Range(0, 200).Select(i => 0.001 * i + (i % 2 == 1 ? 0.0006 : 0))];
        object?[][] rows =
        [
            ["Time [s]", "crank"],
            .. times.Select((time, i) => new object?[] { time, i % 2 }),
        ];
        string path = Folder.Write("a.xlsx", Workbook(("Log", rows)));
        SheetEdges? log = SheetEdges.TryOpen(path, new RecordingOptions(), new InputRef(1));
        Assert.NotNull(log);
        Assert.Equal(times[1..], log.Edges(_ => { }).Select(edge => edge.Seconds));
    }

    [Fact]
    public void Other_archives_and_empty_sheets_are_refused_by_name()
    {
        Refused(() => Open(Zip([("content.xml", "")])), "OpenDocument");
        Refused(() => Open(Zip([("run.csv", "1")])), "zip archive");
        Refused(() => Open(Workbook(("Blank", []))), "'Blank' is empty");
    }

    [Fact]
    public void A_workbook_that_unpacks_past_the_limit_is_refused_before_it_is_unpacked()
    {
        const int UnpackedSizeAt = 24;
        byte[] file = Workbook(("Log", Table(20, 1)));
        int lastEntry = file.AsSpan().LastIndexOf("PK\u0001\u0002"u8);
        BitConverter.GetBytes((512 << 20) + 1).CopyTo(file, lastEntry + UnpackedSizeAt);
        Refused(() => Open(file), "512 MB");
        BitConverter.GetBytes(512 << 19).CopyTo(file, lastEntry + UnpackedSizeAt);
        Refused(() => Open(file), "200 times");
    }

    [Fact]
    public void A_damaged_workbook_is_read_or_refused()
    {
        SurvivesDamage(OldWorkbook(), leastAccepted: 0.05, files: 120);
        SurvivesDamage(Workbook(("Log", Table(20, 1))), leastAccepted: 0.02, files: 120);
    }

    private static object?[][] Table(int rows, double height) =>
        [
            ["A fan"],
            [],
            ["Time (s)", "drive\nend"],
            .. Wave(rows, height).Select((x, i) => new object?[] { i / 1000.0, x }),
        ];

    private static byte[] OldWorkbook()
    {
        using var packed = new GZipStream(
            new MemoryStream(Convert.FromBase64String(FromXlwt)),
            CompressionMode.Decompress
        );
        var bytes = new MemoryStream();
        packed.CopyTo(bytes);
        return bytes.ToArray();
    }

    private static byte[] Workbook(params (string Name, object?[][] Rows)[] sheets)
    {
        string listed = string.Concat(
            sheets.Select((sheet, i) => $"<sheet name='{sheet.Name}' sheetId='{i + 1}' r:id='r{i}'/>")
        );
        string places = string.Concat(
            sheets.Select(
                (_, i) => $"<Relationship Id='r{i}' Type='{Relations}/worksheet' Target='worksheets/sheet{i}.xml'/>"
            )
        );
        string styles = $"<Relationship Id='s' Type='{Relations}/styles' Target='styles.xml'/>";
        return Zip([
            ("xl/workbook.xml", $"<workbook xmlns='{Main}' xmlns:r='{Relations}'><sheets>{listed}</sheets></workbook>"),
            (
                "xl/_rels/workbook.xml.rels",
                $"<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>{places}{styles}</Relationships>"
            ),
            (
                "xl/styles.xml",
                $"<styleSheet xmlns='{Main}'><cellXfs><xf numFmtId='0'/><xf numFmtId='22'/><xf numFmtId='46'/></cellXfs></styleSheet>"
            ),
            .. sheets.Select((sheet, i) => ($"xl/worksheets/sheet{i}.xml", Worksheet(sheet.Rows))),
        ]);
    }

    /// <summary>As in Excel's own files, empty rows and cells are left out.</summary>
    private static string Worksheet(object?[][] rows)
    {
        var xml = new StringBuilder($"<worksheet xmlns='{Main}'><sheetData>");
        foreach ((int index, object?[] row) in rows.Index().Where(row => row.Item.Length > 0))
        {
            string cells = string.Concat(
                row.Select((value, column) => Cell($"{(char)('A' + column)}{index + 1}", value))
            );
            xml.Append(CultureInfo.InvariantCulture, $"<row r='{index + 1}'>{cells}</row>");
        }

        return $"{xml}</sheetData></worksheet>";
    }

    private static string Cell(string place, object? value) =>
        value switch
        {
            null => "",
            string text => $"<c r='{place}' t='inlineStr'><is><t>{text}</t></is></c>",
            DateTime time => FormattableString.Invariant($"<c r='{place}' s='1'><v>{time.ToOADate()}</v></c>"),
            TimeSpan span => FormattableString.Invariant($"<c r='{place}' s='2'><v>{span.TotalDays:G15}</v></c>"),
            _ => FormattableString.Invariant($"<c r='{place}'><v>{value}</v></c>"),
        };

    private static byte[] Zip((string Name, string Text)[] entries)
    {
        var bytes = new MemoryStream();
        using (var zip = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach ((string name, string text) in entries)
            {
                ZipArchiveEntry entry = zip.CreateEntry(name, CompressionLevel.NoCompression);
                entry.LastWriteTime = Past.Start;
                using Stream content = entry.Open();
                content.Write(Encoding.UTF8.GetBytes(text));
            }
        }

        return bytes.ToArray();
    }
}
