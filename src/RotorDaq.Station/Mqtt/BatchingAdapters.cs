using MQTTnet;
using MQTTnet.Adapter;
using MQTTnet.Diagnostics.Logger;
using MQTTnet.Formatter;
using MQTTnet.Implementations;

namespace RotorDaq.Station.Mqtt;

/// <summary>Gives a client its usual TCP connection, inside a <see cref="BatchingChannel"/>.</summary>
internal sealed class BatchingAdapters : IMqttClientAdapterFactory
{
    public IMqttChannelAdapter CreateClientAdapter(
        MqttClientOptions options,
        MqttPacketInspector packetInspector,
        IMqttNetLogger logger
    )
    {
        var writer = new MqttBufferWriter(options.WriterBufferSize, options.WriterBufferSizeMax);
        var formatter = new MqttPacketFormatterAdapter(options.ProtocolVersion, writer);
        return new MqttChannelAdapter(new BatchingChannel(new MqttTcpChannel(options)), formatter, logger)
        {
            AllowPacketFragmentation = false,
            PacketInspector = packetInspector,
        };
    }
}
