using System.Diagnostics;
using BatteryPlatform.Hosting.Artifacts;
using BatteryPlatform.Hosting.Bus;
using BatteryPlatform.Hosting.Telemetry;

namespace BatteryPlatform.Hosting.Stages;

/// <summary>One order on one worker: computes it, and keeps the coordinator told.</summary>
internal sealed class BatchJob(
    string service,
    ComputeBatch order,
    IStageSolver solver,
    ArtifactCache cache,
    Turns turns,
    Ceilings ceilings,
    Tracers tracers,
    Sender sender,
    StoreWatch store,
    Faults faults)
{
    /// <summary>How often it looks whether its run has been cancelled.</summary>
    private const int StopCheckMs = 500;

    /// <summary>A result is worth waiting through a restart of the broker.</summary>
    private const int MostTriesToReport = 12;

    private readonly TaskCompletionSource _guest = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile bool _started;
    private bool _isUnwanted;
    private bool _cannotSeeStops;

    /// <summary>Completes if the batch starts as a guest beside long ones.</summary>
    public Task StartsAsGuest => _guest.Task;

    private string SolverVersion => SolverVersions.Of(order.Batch.Stage);

    private bool HasOtherSolver => order.SolverVersion is { } wanted && wanted != SolverVersion;

    private string Description => $"batch {order.Batch.First} of {order.Batch.Stage} in run {order.Batch.RunId}";

    public Task ReturnAsync() => TellAsync(new BatchReturned(order.Batch, order.Attempt));

    /// <summary>It does not throw, since nobody may be waiting for it any more.</summary>
    public async Task RunAsync(DateTime sent, CancellationToken stopping)
    {
        try
        {
            if (HasOtherSolver || !store.Serves(order.ArtifactsMark))
            {
                await DeclineAsync();
                return;
            }

            await ComputeAndReportAsync(sent, stopping);
        }
        catch (OperationCanceledException) when (stopping.IsCancellationRequested || _isUnwanted)
        {
            // The process is stopping, or the run is cancelled. Neither is a fault.
        }
        catch (Exception error)
        {
            Report($"finish {Description}", error);
        }
    }

    private async Task ComputeAndReportAsync(DateTime sent, CancellationToken stopping)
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
                _isUnwanted = true;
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
            await DeclineAsync();
            return;
        }

        span.SetTag("battery.batch.not_ok", finished.NotOk)
            .SetStatus(finished.Error is null ? ActivityStatusCode.Unset : ActivityStatusCode.Error, finished.Error);
        SpanRecord record = tracer.Finish(span);
        BatchFinished news = finished with { Attempt = order.Attempt, Span = order.OwnTrace ? null : record };
        for (int tries = 1; tries <= MostTriesToReport; tries++)
        {
            if (await TellAsync(news) || stopping.IsCancellationRequested)
            {
                return;
            }
        }
    }

    private void Report(string what, Exception error) => faults.Report(service, FaultPlace.Batch, what, error);

    private Task<bool> TellAsync<T>(T news) where T : class =>
        sender.TrySendAsync(service, BusSetup.Coordinator, news);

    private Task<bool> DeclineAsync() => TellAsync(
        new BatchDeclined(order.Batch, order.Attempt) { OtherSolverVersion = HasOtherSolver ? SolverVersion : null });

    /// <returns>Null if the batch is declined.</returns>
    private async Task<BatchFinished?> TakeTurnAsync(CancellationToken cancel)
    {
        bool isSuspect = order.Suspicion == Suspicion.Suspected;
        Task told;
        BatchFinished? finished;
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
        catch (IOException error)
        {
            if (!_cannotSeeStops)
            {
                _cannotSeeStops = true;
                Report($"see whether run {order.Batch.RunId} is cancelled", error);
            }

            return false;
        }
    }

    /// <returns>Null if this worker's artifacts have gone wrong, so that another should take the batch.</returns>
    private BatchFinished? Compute(CancellationToken cancel)
    {
        try
        {
            using var computation = new BatchComputation(order, solver, cache, ceilings, bug =>
                Report($"solve a point of {Description}, for a bug", bug));
            return computation.Run(cancel);
        }
        catch (Exception error) when (!cancel.IsCancellationRequested)
        {
            Report($"compute {Description}", error);
            if (error is IOException or UnauthorizedAccessException && store.IsToBlame())
            {
                return null;
            }

            return new BatchFinished
            {
                Batch = order.Batch,
                Error = $"{service}: {error.Message} This was on {Product.Instance}.",
                LacksArtifact = error is ArtifactLostException,
            };
        }
    }
}
