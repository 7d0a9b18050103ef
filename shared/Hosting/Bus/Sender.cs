using BatteryPlatform.Hosting.Telemetry;
using MassTransit;

namespace BatteryPlatform.Hosting.Bus;

/// <summary>Sends commands, and gives up if the broker is away. The database has what is owed sent again.</summary>
internal sealed class Sender(IBus bus, Queues queues, Faults faults)
{
    private static readonly TimeSpan Timeout = TimeSpan.FromSeconds(5);

    /// <param name="from">The service that sends.</param>
    /// <param name="to">The service whose queue gets it.</param>
    /// <param name="message">The command.</param>
    /// <param name="life">How long it may wait there.</param>
    /// <param name="stop">The process is stopping, which is no fault.</param>
    /// <returns>Whether the broker has it.</returns>
    public Task<bool> TrySendAsync<T>(
        string from, string to, T message, TimeSpan? life = null, CancellationToken stop = default)
        where T : class
    {
        async Task SendAsync(CancellationToken cancel)
        {
            ISendEndpoint queue = await bus.GetSendEndpoint(BusSetup.AddressOf(to));
            await queue.Send(message, send => send.TimeToLive = life, cancel);
        }

        return TryAsync(from, $"send {typeof(T).Name} to {to}", SendAsync, stop);
    }

    /// <returns>Whether the broker has it.</returns>
    public Task<bool> TryPublishAsync(
        string from, object message, Action<PublishContext> address, CancellationToken stop) =>
        TryAsync(from, $"publish {message.GetType().Name}", cancel => bus.Publish(message, address, cancel), stop);

    private async Task<bool> TryAsync(
        string service, string what, Func<CancellationToken, Task> send, CancellationToken stop)
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(stop);
        limit.CancelAfter(Timeout);
        try
        {
            await queues.Declared.WaitAsync(limit.Token);
            await send(limit.Token).WaitAsync(limit.Token);
            return true;
        }
        catch (Exception error)
        {
            if (!stop.IsCancellationRequested)
            {
                var overdue = new TimeoutException($"The broker has not answered in {Timeout.TotalSeconds} s.");
                faults.Report(service, FaultPlace.Send, what, limit.IsCancellationRequested ? overdue : error);
            }

            return false;
        }
    }
}
