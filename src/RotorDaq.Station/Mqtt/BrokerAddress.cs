using MQTTnet.Formatter;
using RotorDaq.Core;
using RotorDaq.Station.Settings;

namespace RotorDaq.Station.Mqtt;

/// <summary>The broker's settings, checked.</summary>
internal sealed record BrokerAddress(string Host, int Port, MqttProtocolVersion Version, bool Embedded)
{
    public static BrokerAddress From(MqttSettings settings)
    {
        MqttProtocolVersion version = settings.Version.Trim() switch
        {
            "5" or "5.0" => MqttProtocolVersion.V500,
            "3.1.1" => MqttProtocolVersion.V311,
            _ => throw new InputException($"mqtt.version is '{Prose.Excerpt(settings.Version)}'. Give 5 or 3.1.1."),
        };
        Require.That(settings.Password is null || settings.Username is not null, "mqtt.password is set without mqtt.username. Give both.");
        if (settings.Url is null)
        {
            Require.Within(settings.Port, 1, 65535, "mqtt.port");
            Require.That(settings.Username is null, "mqtt.username is for an outside broker. Give its url, or remove the name: the embedded broker serves this computer only.");
            return new BrokerAddress("127.0.0.1", settings.Port ?? 1883, version, Embedded: true);
        }

        // The address is not quoted back, since it may hold a password.
        Require.That(settings.Port is null, "mqtt.port is the embedded broker's. Put an outside broker's port in its url.");
        Require.That(
            Uri.TryCreate(settings.Url, UriKind.Absolute, out Uri? url) && url.Scheme is "mqtt" or "tcp" && url.Host.Length > 0 && url.Port != 0,
            "mqtt.url must look like mqtt://127.0.0.1:1883. TLS and WebSockets are not supported.");
        Require.That(url.UserInfo.Length == 0, "mqtt.url holds a user name. Give it as mqtt.username, and the password in the environment variable MQTT__PASSWORD.");
        return new BrokerAddress(url.DnsSafeHost, url.Port < 0 ? 1883 : url.Port, version, Embedded: false);
    }

    public override string ToString() => $"{(Embedded ? "the embedded broker" : "the broker")} at {Host}:{Port}";
}
