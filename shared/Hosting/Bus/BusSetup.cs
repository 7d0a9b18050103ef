using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Telemetry;
using MassTransit;
using Microsoft.Extensions.DependencyInjection;

namespace BatteryPlatform.Hosting.Bus;

/// <summary>One queue for each service, in memory or on RabbitMQ.</summary>
internal static class BusSetup
{
    public const string Coordinator = "coordinator";
    private const string UnknownType = "It is of no type that this queue takes.";

    /// <summary>
    /// An exchange, because sending to "queue:" would declare the queue again as a classic one, and fail.
    /// </summary>
    public static Uri AddressOf(string service) => new($"exchange:{QueueOf(service)}");

    public static string QueueOf(string service) => $"battery.{service}";

    public static void Register(IServiceCollection services, IReadOnlyList<Service> hosted, Settings settings)
    {
        AmqpBroker? broker = settings.RabbitMq is null ? null : new AmqpBroker(settings);
        services.AddSingleton<Sender>().AddSingleton(new Queues(hosted.Count));
        services.AddMassTransit(bus =>
        {
            bus.DisableUsageTelemetry();
            bus.ConfigureHealthCheckOptions(check => check.Name = "bus");
            if (broker is null)
            {
                bus.UsingInMemory((context, memory) => Connect(memory, hosted, context));
                return;
            }

            bus.UsingRabbitMq((context, rabbit) =>
            {
                broker.Configure(rabbit);
                DeclareTopology(rabbit);
                Connect(rabbit, hosted, context);
                if (settings.IsClusterNode)
                {
                    ListenForMarks(rabbit, context.GetRequiredService<StoreWatch>());
                }
            });
        });

        // A process with a broker starts without it and connects when it can; readiness tells the difference.
        services.Configure<MassTransitHostOptions>(options =>
        {
            options.WaitUntilStarted = broker is null;
            options.ConsumerStopTimeout = TimeSpan.FromSeconds(broker is null ? 0.01 : 20);
        });
    }

    private static void Connect<TQueue>(
        IBusFactoryConfigurator<TQueue> bus, IReadOnlyList<Service> hosted, IServiceProvider services)
        where TQueue : IReceiveEndpointConfigurator
    {
        MessageVersions.Stamp(bus);
        Faults faults = services.GetRequiredService<Faults>();
        foreach (Service service in hosted)
        {
            bus.ReceiveEndpoint(QueueOf(service.Name), queue =>
            {
                void Drop(Exception cause) => faults.Report(service.Name, FaultPlace.Receive, "take a message", cause);

                (queue as IRabbitMqReceiveEndpointConfigurator)?.SetQuorumQueue();
                queue.ConfigureConsumeTopology = false;
                queue.PublishFaults = false;

                // The database knows what is still owed, so a message that went wrong is sent again and not parked.
                queue.ConfigureError(pipe => pipe.UseExecuteAsync(failed =>
                {
                    Drop(failed.Exception);

                    // Unless it is marked as faulted, it would count as skipped too.
                    return failed.IsFaulted ? Task.CompletedTask : failed.NotifyFaulted(failed.Exception);
                }));
                queue.ConfigureDeadLetter(pipe => pipe.UseExecute(_ => Drop(new IOException(UnknownType))));
                MessageVersions.RefuseNewer(queue);
                queue.ConnectReceiveEndpointObserver(services.GetRequiredService<Queues>());
                service.Consume(queue, services);
            });
        }
    }

    /// <summary>
    /// Makes the queues of services that have never run, so that work waits there for their first worker, and the
    /// exchanges of events, so that a subscriber can bind to them before the first run.
    /// </summary>
    private static void DeclareTopology(IRabbitMqBusFactoryConfigurator rabbit)
    {
        rabbit.DeployPublishTopology = true;
        rabbit.Publish<ComputeBatch>(topology =>
        {
            foreach (string queue in Stage.All.Select(stage => stage.Service).Distinct().Select(QueueOf))
            {
                topology.BindQueue(queue, queue, binding => binding.SetQuorumQueue());
            }
        });
        rabbit.Publish<RunSubmitted>(_ => { });
        rabbit.Publish<StageFinished>(_ => { });
        rabbit.Publish<RunFinished>(_ => { });
    }

    /// <summary>Each process has a queue of its own for these, which goes with it.</summary>
    private static void ListenForMarks(IRabbitMqBusFactoryConfigurator rabbit, StoreWatch watch) =>
        rabbit.ReceiveEndpoint($"battery.process.{Guid.NewGuid():N}", queue =>
        {
            queue.AutoDelete = true;
            queue.QueueExpiration = TimeSpan.FromMinutes(1);
            queue.Handler<ArtifactsMarked>(context =>
            {
                watch.Expect(context.Message.Mark);
                return Task.CompletedTask;
            });
        });
}
