using System.Collections;
using RotorDaq.Station.Settings;
using RotorDaq.Station.Storage;

namespace RotorDaq.Tests.Station;

public sealed class SettingsTests : IDisposable
{
    private const string Valid = """
        { "station": "shop", "mqtt": { "url": "mqtt://127.0.0.1" }, "machines": [{ "name": "fan",
          "source": { "kind": "serial", "port": "COM3", "protocol": "text", "rate": 500, "inputs": 2 },
          "mark": { "input": 2 }, "channels": [{ "name": "de", "input": 1 }] }] }
        """;

    private readonly Folder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("\"shop\"", "\"a/#\"", "cannot stand in a topic")]
    [InlineData("\"de\"", "\"d+e\"", "cannot stand in a topic")]
    [InlineData("\"input\": 1", "\"input\": 5", "Machine 'fan': Channel 'de': There is no input '5'")]
    [InlineData("\"input\": 1", "\"input\": 2", "both the mark and the channel")]
    [InlineData("\"rate\": 500,", "", "'rate' is missing")]
    [InlineData("\"rate\"", "\"loop\": true, \"rate\"", "'loop' does not belong")]
    [InlineData("\"port\"", "\"prot\"", "'prot' in machines[1].source")]
    [InlineData("\"text\"", "\"frames\"", "needs frame")]
    [InlineData("mqtt://127", "mqtt://me:secret@127", "MQTT__PASSWORD")]
    [InlineData("mqtt://", "", "must look like")]
    public void A_fault_in_the_settings_is_refused_by_its_place(string good, string bad, string words)
    {
        string message = Assert
            .Throws<InputException>(() =>
                StationFile.Load(
                    folder.Write("s.json", Valid.Replace(good, bad, StringComparison.Ordinal)),
                    new Hashtable()
                )
            )
            .Message;
        Mentions(message, "s.json", words);
        Assert.DoesNotContain("secret", message, StringComparison.Ordinal);
    }

    [Fact]
    public void Environment_variables_override_the_file_and_paths_are_relative_to_it()
    {
        StationSettings settings = StationFile.Load(
            folder.Write("s.json", Valid),
            new Hashtable
            {
                ["MQTT__USERNAME"] = "me",
                ["Mqtt__Password"] = "1234",
                ["mqtt:commands"] = "True",
                ["MACHINES__0__SOURCE__RATE"] = "250",
                ["ROTORDAQ_MACHINES__0__SOURCE__RATE"] = "750",
                ["WEB"] = "unrelated",
                ["PATH"] = "/bin",
            }
        );
        Assert.Equal(
            ("1234", true, 750, folder["data"]),
            (settings.Mqtt.Password, settings.Mqtt.Commands, settings.Machines[0].Source.Rate, settings.DataDirectory)
        );
        Assert.DoesNotContain("1234", settings.ToString(), StringComparison.Ordinal);
    }

    [Fact]
    public void A_database_from_a_newer_version_or_in_use_is_refused_untouched()
    {
        StationStorage Open() => new(folder.Root, new DiskBudget(1000), TimeProvider.System, Quiet.Supervisor());
        using (Open())
            Refused(() => Open(), "in use by another station");
        using (var database = new Database(folder["rotordaq.db"], readOnly: false))
            database.Execute("PRAGMA user_version = 99");
        byte[] before = File.ReadAllBytes(folder["rotordaq.db"]);
        Refused(() => Open(), "newer RotorDaq");
        Assert.Equal(before, File.ReadAllBytes(folder["rotordaq.db"]));
    }
}
