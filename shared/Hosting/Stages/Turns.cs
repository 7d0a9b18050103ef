using System.Diagnostics;

namespace BatteryPlatform.Hosting.Stages;

/// <summary>Shares a process's cores between batches: one each, or all for a suspected one.</summary>
/// <remarks>
/// A free core goes to the run that has the fewest. When long batches hold them all, a run with none here gets a turn
/// beside them as a guest, and a run with a long one is declined, so that its batch can go to another worker.
/// </remarks>
internal sealed class Turns(Settings settings)
{
    private const int GuestsForEachCore = 8;
    private static readonly TimeSpan Long = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan LookAgain = TimeSpan.FromMilliseconds(200);

    private readonly Lock _lock = new();
    private readonly List<Turn> _waiting = [];
    private readonly List<Turn> _running = [];

    public int Cores { get; init; } = Environment.ProcessorCount;

    /// <returns>A turn, to be disposed of when the batch is done; or null if the batch is declined.</returns>
    public async Task<Turn?> TakeAsync(string runId, bool alone, CancellationToken cancel)
    {
        var turn = new Turn(this, runId, alone);
        lock (_lock)
        {
            _waiting.Add(turn);
        }

        while (!turn.Granted.Task.IsCompleted)
        {
            if (cancel.IsCancellationRequested)
            {
                turn.Dispose();
                throw new OperationCanceledException(cancel);
            }

            Decide();
            await ((Task)turn.Granted.Task).WaitAsync(LookAgain, cancel)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        return await turn.Granted.Task ? turn : null;
    }

    private void Decide()
    {
        lock (_lock)
        {
            while (NextInLine() is { } next)
            {
                Grant(next);
            }

            if (settings.IsServer)
            {
                _waiting.ToList().ForEach(DecideBehindLongBatches);
            }
        }
    }

    /// <summary>A suspect holds up the others while the process empties.</summary>
    private Turn? NextInLine()
    {
        if (_waiting.Find(turn => turn.IsAlone) is { } suspect)
        {
            return _running.Count == 0 ? suspect : null;
        }

        return _running.Count < Cores && !_running.Exists(turn => turn.IsAlone)
            ? _waiting.MinBy(turn => _running.Count(other => other.RunId == turn.RunId))
            : null;
    }

    private void DecideBehindLongBatches(Turn turn)
    {
        List<Turn> lasting = _running.FindAll(other => Stopwatch.GetElapsedTime(other.Started) > Long);
        bool needsAll = turn.IsAlone || _running.Exists(other => other.IsAlone);
        if (lasting.Count < (needsAll ? 1 : Cores))
        {
            return;
        }

        bool isFull = _running.Count >= Cores * (1 + GuestsForEachCore);
        if (needsAll || isFull || lasting.Exists(other => other.RunId == turn.RunId))
        {
            _waiting.Remove(turn);
            turn.Granted.SetResult(false);
        }
        else if (!_running.Exists(other => other.RunId == turn.RunId))
        {
            turn.IsGuest = true;
            Grant(turn);
        }
    }

    private void Grant(Turn turn)
    {
        _waiting.Remove(turn);
        _running.Add(turn);
        turn.Started = Stopwatch.GetTimestamp();
        turn.Granted.SetResult(true);
    }

    private void End(Turn turn)
    {
        lock (_lock)
        {
            _waiting.Remove(turn);
            _running.Remove(turn);
        }

        Decide();
    }

    internal sealed class Turn(Turns turns, string runId, bool alone) : IDisposable
    {
        public string RunId => runId;

        public bool IsAlone => alone;

        /// <summary>It runs beside long batches, with no core of its own.</summary>
        public bool IsGuest { get; set; }

        public long Started { get; set; }

        public TaskCompletionSource<bool> Granted { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public void Dispose() => turns.End(this);
    }
}
