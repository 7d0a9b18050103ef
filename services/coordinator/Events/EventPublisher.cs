using System.Diagnostics;
using System.Text.Json;
using System.Threading.Channels;
using BatteryPlatform.Coordinator.Database;
using BatteryPlatform.Hosting.Bus;
using BatteryPlatform.Hosting.Telemetry;
using MassTransit;
using Microsoft.Extensions.Hosting;

namespace BatteryPlatform.Coordinator.Events;

/// <summary>Publishes the recorded events, and deletes each once the broker has confirmed it.</summary>
internal sealed class EventPublisher(RunDatabase database, Sender sender, Tracers tracers, Faults faults)
    : BackgroundService
{
    private const int AtOnce = 64;
    private static readonly TimeSpan LookAgain = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan ClaimedFor = TimeSpan.FromSeconds(10);

    private readonly Channel<bool> _wakeUps = Channel.CreateBounded<bool>(1);

    /// <summary>An event has been committed.</summary>
    public void WakeUp() => _wakeUps.Writer.TryWrite(true);

    /// <summary>A command's process ends with its run, whose last events must not wait for another.</summary>
    public override async Task StopAsync(CancellationToken cancellationToken)
    {
        _wakeUps.Writer.TryComplete();
        if (ExecuteTask is { } publishing)
        {
            await Task.WhenAny(publishing, Task.Delay(LookAgain, cancellationToken));
        }

        await base.StopAsync(cancellationToken);
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new Timer(_ => WakeUp(), null, TimeSpan.Zero, LookAgain);
        await foreach (bool _ in _wakeUps.Reader.ReadAllAsync(stoppingToken))
        {
            try
            {
                await PublishWaitingAsync(stoppingToken);
            }
            catch (Exception error) when (!stoppingToken.IsCancellationRequested)
            {
                faults.Report(BusSetup.Coordinator, FaultPlace.Upkeep, "publish the events of runs", error);
            }
        }
    }

    private async Task PublishWaitingAsync(CancellationToken stop)
    {
        List<EventRow> claimed = await database.WriteAsync(records => records.Events.ClaimAsync(AtOnce, ClaimedFor));
        foreach (EventRow row in claimed)
        {
            if (!await TryPublishAsync(row, stop))
            {
                return;
            }

            await database.WriteAsync(records => records.Events.DeleteAsync(row));
        }

        if (claimed.Count == AtOnce)
        {
            WakeUp();
        }
    }

    private async Task<bool> TryPublishAsync(EventRow row, CancellationToken stop)
    {
        Type contract = typeof(RunSubmitted).Assembly.GetType($"{typeof(RunSubmitted).Namespace}.{row.Kind}", true)!;
        using Activity span = tracers[BusSetup.Coordinator]
            .Start($"publish {row.Kind}", ActivityKind.Producer, row.TraceParent)
            .SetTag("battery.run.id", row.RunId);
        void Address(PublishContext message)
        {
            message.MessageId = Guid.Parse(row.Id);
            message.Headers.Set(Tracer.Header, span.Id);
        }

        object news = JsonSerializer.Deserialize(row.Record, contract, ContractJson.Options)!;
        return await sender.TryPublishAsync(BusSetup.Coordinator, news, Address, stop);
    }
}
