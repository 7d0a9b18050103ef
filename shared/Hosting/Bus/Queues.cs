using System.Collections.Concurrent;
using MassTransit;

namespace BatteryPlatform.Hosting.Bus;

/// <summary>The queues of a host's services, which it can leave to other copies for a while.</summary>
internal sealed class Queues(int count) : IReceiveEndpointObserver
{
    private readonly ConcurrentDictionary<Uri, IReceiveEndpoint> _taking = [];
    private readonly List<IReceiveEndpoint> _paused = [];
    private readonly TaskCompletionSource _declared = new(TaskCreationOptions.RunContinuationsAsynchronously);

    /// <summary>Completes when they all exist. A new broker drops what is sent to one before that.</summary>
    public Task Declared => _declared.Task;

    /// <summary>Messages that have been taken are handled to their end.</summary>
    public async Task PauseAsync(CancellationToken stop)
    {
        foreach (IReceiveEndpoint queue in _taking.Values.Except(_paused).ToList())
        {
            await queue.Stop(stop);
            _paused.Add(queue);
        }
    }

    public void Resume()
    {
        _paused.ForEach(queue => queue.Start());
        _paused.Clear();
    }

    public Task Ready(ReceiveEndpointReady ready)
    {
        _taking[ready.InputAddress] = ready.ReceiveEndpoint;
        if (_taking.Count == count)
        {
            _declared.TrySetResult();
        }

        return Task.CompletedTask;
    }

    public Task Stopping(ReceiveEndpointStopping stopping) => Task.CompletedTask;

    public Task Completed(ReceiveEndpointCompleted completed) => Task.CompletedTask;

    public Task Faulted(ReceiveEndpointFaulted faulted) => Task.CompletedTask;
}
