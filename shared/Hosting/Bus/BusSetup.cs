using BatteryPlatform.Formats.Sweeps;
using MassTransit;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.Hosting.Bus;

/// <summary>One queue for each service, in memory or on RabbitMQ.</summary>
internal static class BusSetup
{
    public const string Coordinator = "coordinator";

    /// <summary>
    /// An exchange, because sending to "queue:" would declare the queue again as a classic one, and fail.
    /// </summary>
    public static Uri AddressOf(string service) => new($"exchange:{QueueOf(service)}");

    public static string QueueOf(string service) => $"battery.{service}";

    /// <summary>Gives up if the broker is away. The database knows what is owed, and has it sent again.</summary>
    public static async Task TrySendAsync<T>(
        this IBus bus, string service, T message, TimeSpan? life = null, CancellationToken stop = default)
        where T : class
    {
        async Task SendAsync(CancellationToken cancel) =>
            await (await bus.GetSendEndpoint(AddressOf(service))).Send(message, send => send.TimeToLive = life, cancel);
        using var timeout = CancellationTokenSource.CreateLinkedTokenSource(stop);
        timeout.CancelAfter(TimeSpan.FromSeconds(5));
        await SendAsync(timeout.Token).WaitAsync(timeout.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public static void Register(IServiceCollection services, IReadOnlyList<Service> hosted, Settings settings)
    {
        Uri? broker = Broker(settings);
        services.AddMassTransit(bus =>
        {
            bus.DisableUsageTelemetry();
            if (broker is null)
            {
                bus.UsingInMemory((context, memory) => Connect(memory, hosted, context));
                return;
            }

            bus.UsingRabbitMq((context, rabbit) =>
            {
                rabbit.Host(broker);
                DeclareAllQueues(rabbit);
                Connect(rabbit, hosted, context);
            });
        });

        // A process with a broker starts without it and connects when it can; readiness tells the difference.
        services.Configure<MassTransitHostOptions>(options =>
        {
            options.WaitUntilStarted = broker is null;
            options.ConsumerStopTimeout = TimeSpan.FromSeconds(broker is null ? 0.01 : 20);
        });
    }

    private static Uri? Broker(Settings settings) => settings.RabbitMq is null ? null
        : Uri.TryCreate(settings.RabbitMq, UriKind.Absolute, out Uri? uri) && uri.Scheme is "amqp" or "amqps" ? uri
        : throw new SetupException("ConnectionStrings__RabbitMq must be a URL such as amqp://user:password@host:5672.");

    private static void Connect<TQueue>(
        IBusFactoryConfigurator<TQueue> bus, IReadOnlyList<Service> hosted, IServiceProvider services)
        where TQueue : IReceiveEndpointConfigurator
    {
        MessageVersions.Stamp(bus);
        foreach (Service service in hosted)
        {
            bus.ReceiveEndpoint(QueueOf(service.Name), queue =>
            {
                (queue as IRabbitMqReceiveEndpointConfigurator)?.SetQuorumQueue();
                queue.ConfigureConsumeTopology = false;
                queue.PublishFaults = false;

                // The database knows what is still owed, so a message that went wrong is sent again and not parked.
                queue.DiscardFaultedMessages();
                queue.DiscardSkippedMessages();
                MessageVersions.RefuseNewer(queue, services.GetRequiredService<ILogger<ServiceHost>>());
                service.Consume(queue, services);
            });
        }
    }

    /// <summary>
    /// Makes the queues of services that have never run, so that work waits there for their first worker.
    /// </summary>
    private static void DeclareAllQueues(IRabbitMqBusFactoryConfigurator rabbit)
    {
        rabbit.DeployPublishTopology = true;
        rabbit.Publish<ComputeBatch>(topology =>
        {
            foreach (string queue in Stage.All.Select(stage => stage.Service).Distinct().Select(QueueOf))
            {
                topology.BindQueue(queue, queue, binding => binding.SetQuorumQueue());
            }
        });
    }
}
