using System.Diagnostics;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Bus;
using BatteryPlatform.Hosting.Telemetry;
using MassTransit;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.Hosting.Stages;

/// <summary>One order on one worker: computes it, and keeps the coordinator told.</summary>
internal sealed partial class BatchJob(
    string service,
    ComputeBatch order,
    IStageSolver solver,
    ArtifactCache cache,
    Turns turns,
    Ceilings ceilings,
    Tracers tracers,
    IBus bus,
    ILogger<BatchJob> logger)
{
    /// <summary>How often it looks whether its run has been cancelled.</summary>
    private const int StopCheckMs = 500;

    private readonly TaskCompletionSource _guest = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile bool _started;

    /// <summary>Completes if the batch starts as a guest beside long ones.</summary>
    public Task StartsAsGuest => _guest.Task;

    public Task ReturnAsync() => TellAsync(new BatchReturned(order.Batch, order.Attempt));

    public async Task RunAsync(DateTime sent, CancellationToken stopping)
    {
        Tracer tracer = tracers[service];
        using Activity span = tracer.Start(
            order.Batch.Stage,
            ActivityKind.Consumer,
            parent: order.OwnTrace ? null : order.TraceParent,
            link: order.OwnTrace ? order.TraceParent : null);
        span.SetTag("battery.run.id", order.Batch.RunId)
            .SetTag("battery.batch.first", order.Batch.First)
            .SetTag("battery.batch.count", order.Batch.Count)
            .SetTag("battery.batch.attempt", order.Attempt)
            .SetTag("battery.worker", Product.Instance);
        double waitedS = Math.Max((DateTime.UtcNow - sent).TotalSeconds, 0);
        span.SetTag("battery.batch.queue_wait_ms", (long)(1000 * waitedS));
        Metrics.QueueWait.Record(waitedS, Metrics.Tag("service", service), Metrics.Tag("stage", order.Batch.Stage));

        using var unwanted = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        Task<BatchFinished?> work = TakeTurnAsync(unwanted.Token);
        var silent = Stopwatch.StartNew();
        while (true)
        {
            TimeSpan pause = TimeSpan.FromMilliseconds(Math.Min(order.HeartbeatMs, StopCheckMs));
            await ((Task)work).WaitAsync(pause, CancellationToken.None)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (work.IsCompleted)
            {
                break;
            }

            if (IsStopped())
            {
                await unwanted.CancelAsync();
            }
            else if (silent.ElapsedMilliseconds + StopCheckMs > order.HeartbeatMs)
            {
                silent.Restart();
                await TellAsync(new BatchAlive(order.Batch, order.Attempt, _started));
            }
        }

        if (await work is not { } finished)
        {
            await TellAsync(new BatchDeclined(order.Batch, order.Attempt));
            return;
        }

        span.SetTag("battery.batch.not_ok", finished.NotOk)
            .SetStatus(finished.Error is null ? ActivityStatusCode.Unset : ActivityStatusCode.Error, finished.Error);
        SpanRecord record = tracer.Finish(span);
        await TellAsync(finished with { Attempt = order.Attempt, Span = order.OwnTrace ? null : record });
    }

    [LoggerMessage(LogLevel.Error, "The solver of {Stage} has a bug")]
    private static partial void LogBug(ILogger logger, Exception error, string stage);

    private Task TellAsync<T>(T news) where T : class => bus.TrySendAsync(BusSetup.Coordinator, news);

    /// <returns>Null if the batch is declined.</returns>
    private async Task<BatchFinished?> TakeTurnAsync(CancellationToken cancel)
    {
        bool isSuspect = order.Suspicion == Suspicion.Suspected;
        Task told;
        BatchFinished finished;
        using (Turns.Turn? turn = await turns.TakeAsync(order.Batch.RunId, alone: isSuspect, cancel))
        {
            if (turn is null)
            {
                return null;
            }

            if (turn.IsGuest)
            {
                _guest.SetResult();
            }

            // If a suspect ends the process, the coordinator must already know that it had started.
            _started = true;
            told = TellAsync(new BatchAlive(order.Batch, order.Attempt, Started: true));
            await (isSuspect ? told : Task.CompletedTask);
            finished = await Task.Factory.StartNew(() => Compute(cancel), TaskCreationOptions.LongRunning);
        }

        await told;
        return finished;
    }

    private bool IsStopped()
    {
        try
        {
            return cache.Store.IsStopped(order.Batch.RunId);
        }
        catch (IOException)
        {
            return false;
        }
    }

    private BatchFinished Compute(CancellationToken cancel)
    {
        try
        {
            using var computation = new BatchComputation(order, solver, cache, ceilings, bug =>
                LogBug(logger, bug, solver.Stage));
            return computation.Run(cancel);
        }
        catch (Exception error) when (!cancel.IsCancellationRequested)
        {
            return new BatchFinished
            {
                Batch = order.Batch,
                Error = $"{service}: {error.Message}",
                LacksArtifact = error is ArtifactLostException,
            };
        }
    }
}
