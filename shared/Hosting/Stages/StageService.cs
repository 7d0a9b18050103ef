using System.Net.NetworkInformation;
using MassTransit;
using Microsoft.Extensions.DependencyInjection;

namespace BatteryPlatform.Hosting.Stages;

/// <summary>
/// A service that computes batches of one or more stages. This is the one consumer that they all share.
/// </summary>
internal abstract class StageService(string name, params IStageSolver[] solvers) : Service(name)
{
    /// <summary>RabbitMQ closes the channel of a delivery that is still unacknowledged after 30 minutes.</summary>
    private static readonly TimeSpan LongestUnacknowledged = TimeSpan.FromMinutes(20);

    /// <summary>Several workers may share a machine, so only one that finds its usual port free takes it.</summary>
    public override string DefaultUrl => Settings.Behind.TryGetValue(Name, out (string Key, string Url) usual)
        && !IPGlobalProperties.GetIPGlobalProperties().GetActiveTcpListeners().Any(taken =>
        taken.Port == new Uri(usual.Url).Port)
            ? usual.Url
            : Settings.AnyLoopbackPort;

    public override void Consume(IReceiveEndpointConfigurator queue, IServiceProvider services)
    {
        // One order more than it has cores lets a worker see who waits behind long batches. Any more would keep them
        // from idle nodes.
        queue.PrefetchCount = Environment.ProcessorCount + 1;
        queue.ConcurrentMessageLimit = Environment.ProcessorCount + 1;
        queue.Handler<ComputeBatch>(context => ConsumeAsync(context, services));
    }

    public override ServiceAlive Describe(ServiceAlive alive, IServiceProvider services) => alive with
    {
        SolverVersions = solvers.ToDictionary(solver => solver.Stage, solver => SolverVersions.Of(solver.Stage)),
    };

    public override void StartCounting()
    {
        base.StartCounting();
        foreach (IStageSolver solver in solvers)
        {
            BatchMetrics.StartCounting(Name, solver.Stage);
        }
    }

    /// <summary>The message is acknowledged when this returns: after the results are stored and reported.</summary>
    private async Task ConsumeAsync(ConsumeContext<ComputeBatch> context, IServiceProvider services)
    {
        ComputeBatch order = context.Message;
        IStageSolver solver = Array.Find(solvers, each => each.Stage == order.Batch.Stage)
            ?? throw new IOException($"{Name} does not compute the stage {order.Batch.Stage}.");
        BatchJob job = ActivatorUtilities.CreateInstance<BatchJob>(services, Name, order, solver);

        // An order that has killed one worker would go on to kill the next. The coordinator decides what to try.
        Task work = context.ReceiveContext.Redelivered
            ? job.ReturnAsync()
            : job.RunAsync(context.SentTime ?? DateTime.UtcNow, context.CancellationToken);

        // A guest gives up its place in the line at once, and a long batch in the end. Both go on, and report their own
        // errors. If this process ends, their silence has them sent again.
        using var waiting = new CancellationTokenSource();
        await Task.WhenAny(work, job.StartsAsGuest, Task.Delay(LongestUnacknowledged, waiting.Token));
        await waiting.CancelAsync();
    }
}
