using Microsoft.Extensions.Logging;
using MQTTnet;
using RotorDaq.Station.Supervision;

namespace RotorDaq.Station.Mqtt;

/// <summary>Serves one connection after another, for ever, with growing pauses while they fail.</summary>
/// <param name="name">The broker, as the log calls it.</param>
internal sealed class Reconnector(string name, TimeProvider time, ILogger log)
{
    private static readonly TimeSpan ShortestPause = TimeSpan.FromSeconds(0.25);
    private static readonly TimeSpan LongestPause = TimeSpan.FromSeconds(2);

    private volatile string? failure;

    /// <summary>Why the last connection failed. Null before the first has, and while one stands.</summary>
    public string? Failure => failure;

    /// <param name="serve">Returns when the station stops, or to have a new connection.</param>
    public async Task RunAsync(Func<IMqttClient, Task> serve, CancellationToken stopping)
    {
        TimeSpan pause = ShortestPause;
        while (!stopping.IsCancellationRequested)
        {
            long began = time.GetTimestamp();
            try
            {
                using IMqttClient client = new MqttClientFactory().CreateMqttClient(new BatchingAdapters());
                await serve(client).ConfigureAwait(false);
            }
            catch (Exception error)
            {
                if (!stopping.IsCancellationRequested)
                    SayLost(error);
            }

            if (time.GetElapsedTime(began) > BrokerConnector.Deadline)
                pause = ShortestPause;
            await Task.Delay(pause, time, stopping).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            pause = 2 * pause < LongestPause ? 2 * pause : LongestPause;
        }
    }

    public void SayConnected()
    {
        failure = null;
        log.BrokerConnected(name);
    }

    private void SayLost(Exception error)
    {
        string problem = error is OperationCanceledException ? "It does not answer." : error.GetBaseException().Message;
        if (problem != failure)
            log.BrokerLost(name, problem);
        failure = problem;
    }
}
