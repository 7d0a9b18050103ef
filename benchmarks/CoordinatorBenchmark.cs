using System.Diagnostics;
using BatteryPlatform.Cli.Client;
using BatteryPlatform.Coordinator;
using BatteryPlatform.Hosting;
using BatteryPlatform.Hosting.Bus;
using MassTransit;
using Microsoft.Extensions.Configuration;
using Microsoft.Extensions.DependencyInjection;

namespace BatteryPlatform.Benchmarks;

/// <summary>The batches a second that a coordinator, RabbitMQ and PostgreSQL hand to workers that do no work.</summary>
internal static class CoordinatorBenchmark
{
    public static async Task RunAsync(Workshop workshop)
    {
        await using BenchmarkCluster cluster = await BenchmarkCluster.StartAsync();
        var settings = new Settings(new ConfigurationBuilder().AddInMemoryCollection((await cluster.NewAsync(workshop))
            .Select(pair => KeyValuePair.Create(pair.Key.Replace("__", ":"), pair.Value))).Build());
        await using ServiceHost host = await ServiceHost.StartAsync(
            [new CoordinatorService(), new IdleWorker()], settings, Settings.AnyLoopbackPort);
        await using PlatformClient client = await PlatformClient.ConnectAsync(host.Urls[0], settings, default);
        const string Scenario = "{cell: example-18650, simulate: {protocol: [Rest for 1 hour]}, sweep: {repeats: 1e6}}";
        RunStatus run = await client.SubmitAsync(new Submission { Text = Scenario }, null, default);
        async Task<long> DoneAsync() => (await client.StatusAsync(run.Id, default)).Stages[0].Done;

        await Task.Delay(TimeSpan.FromSeconds(20));
        (long before, var watch) = (await DoneAsync(), Stopwatch.StartNew());
        await Task.Delay(TimeSpan.FromSeconds(10));
        Console.WriteLine($"{(await DoneAsync() - before) / watch.Elapsed.TotalSeconds:F0} batches a second");
        await client.CancelAsync(run.Id, default);
    }

    /// <summary>Sleeps for a real batch's second, so that the coordinator sees as many cores as it can feed.</summary>
    private sealed class IdleWorker() : Service("battery-sim")
    {
        public override void Consume(IReceiveEndpointConfigurator queue, IServiceProvider services)
        {
            (queue.PrefetchCount, queue.ConcurrentMessageLimit) = (2000, 2000);
            queue.Handler<ComputeBatch>(async context =>
            {
                ComputeBatch order = context.Message;
                Sender sender = services.GetRequiredService<Sender>();
                var alive = new BatchAlive(order.Batch, order.Attempt, Started: true);
                await sender.TrySendAsync(Name, BusSetup.Coordinator, alive);
                await Task.Delay(1000);
                await sender.TrySendAsync(Name, BusSetup.Coordinator, new BatchFinished
                {
                    Batch = order.Batch,
                    Attempt = order.Attempt,
                    Results = order.Plan,
                    ElapsedMs = 1000,
                });
            });
        }
    }
}
