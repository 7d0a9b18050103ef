using System.Diagnostics;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Bus;
using BatteryPlatform.Hosting.Telemetry;
using MassTransit;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.Hosting.Stages;

/// <summary>
/// A service that computes batches of one or more stages. This is the one consumer that they all share.
/// </summary>
internal abstract partial class StageService(string name, params IStageSolver[] solvers) : Service(name)
{
    /// <summary>How often a worker says that it still has a batch.</summary>
    public static readonly TimeSpan Heartbeat = TimeSpan.FromSeconds(3);

    public override void Consume(IReceiveEndpointConfigurator queue, IServiceProvider services)
    {
        // A worker that took more than it can start would keep long batches from idle nodes.
        queue.PrefetchCount = Environment.ProcessorCount;
        queue.ConcurrentMessageLimit = Environment.ProcessorCount;
        queue.Handler<ComputeBatch>(context => ConsumeAsync(context, services));
    }

    [LoggerMessage(LogLevel.Error, "The solver of {Stage} has a bug")]
    private static partial void LogBug(ILogger logger, Exception error, string stage);

    /// <summary>The message is acknowledged when this returns: after the results are stored and reported.</summary>
    private async Task ConsumeAsync(ConsumeContext<ComputeBatch> context, IServiceProvider services)
    {
        ComputeBatch order = context.Message;
        Tracer tracer = services.GetRequiredService<Tracers>()[Name];
        using Activity span = tracer.Start(
            order.Batch.Stage,
            ActivityKind.Consumer,
            parent: order.OwnTrace ? null : order.TraceParent,
            link: order.OwnTrace ? order.TraceParent : null);
        span.SetTag("battery.run.id", order.Batch.RunId)
            .SetTag("battery.batch.first", order.Batch.First)
            .SetTag("battery.batch.count", order.Batch.Count);

        Task<BatchFinished> work = Task.Factory.StartNew(
            () => Compute(order, services, context.CancellationToken), TaskCreationOptions.LongRunning);
        do
        {
            await context.SendAsync(BusSetup.Coordinator, new BatchAlive(order.Batch), context.CancellationToken);
            await ((Task)work).WaitAsync(Heartbeat).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
        while (!work.IsCompleted);

        BatchFinished finished = await work;
        span.SetTag("battery.batch.not_ok", finished.NotOk)
            .SetStatus(finished.Error is null ? ActivityStatusCode.Unset : ActivityStatusCode.Error, finished.Error);
        SpanRecord record = tracer.Finish(span);
        await context.SendAsync(
            BusSetup.Coordinator, finished with { Span = order.OwnTrace ? null : record }, context.CancellationToken);
    }

    private BatchFinished Compute(ComputeBatch order, IServiceProvider services, CancellationToken cancel)
    {
        try
        {
            using var computation = new BatchComputation(
                order,
                solvers.Single(solver => solver.Stage == order.Batch.Stage),
                services.GetRequiredService<ArtifactCache>(),
                bug => LogBug(services.GetRequiredService<ILogger<StageService>>(), bug, order.Batch.Stage));
            return computation.Run(cancel);
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            return new BatchFinished { Batch = order.Batch, Error = $"{Name}: {error.Message}" };
        }
    }
}
