using System.Threading.Channels;
using BatteryPlatform.SocEstimator.Live.Storage;
using BatteryPlatform.SocEstimator.Live.Vehicles;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.SocEstimator.Live.Sharing;

/// <summary>The one task that touches this copy's shares. All calls that wait at one moment share one commit.</summary>
internal sealed partial class FleetLoop : IAsyncDisposable
{
    private const int MostCalls = 10_000;
    private const int MostBytes = 8 << 20;

    // How often it looks for mail: soon after there was some, while other copies hold shares, and else.
    private const int BusyPollMs = 8;
    private const int IdlePollMs = 40;
    private const int AlonePollMs = 250;
    private const int BusyForMs = 1000;

    private readonly Channel<Call> _calls = Channel.CreateUnbounded<Call>(new() { SingleReader = true });
    private readonly Estimators[] _cores =
        [.. Enumerable.Range(0, Environment.ProcessorCount).Select(_ => new Estimators())];
    private readonly SemaphoreSlim _pass = new(1);
    private readonly FleetStorage _storage;
    private readonly Holdings _holdings;
    private readonly Mailbox _mailbox;
    private readonly ILogger _logger;
    private readonly Task _loop;
    private long _commits;
    private long _lastMailMs;
    private long _polledMs;
    private string? _lastFailure;

    public FleetLoop(FleetStorage storage, ILogger<FleetLoop> logger)
    {
        _storage = storage;
        _logger = logger;
        _holdings = new Holdings(storage.Database, storage.Journal);
        _mailbox = new Mailbox(storage.Database);
        _loop = Task.Run(RunAsync);
    }

    /// <summary>This copy does what only one may.</summary>
    public bool Leads => _holdings.Leads;

    private int PollMs
    {
        get
        {
            if (_lastFailure is null && (_mailbox.AwaitsReplies || Environment.TickCount64 < _lastMailMs + BusyForMs))
            {
                return BusyPollMs;
            }

            return _lastFailure is null && _holdings.Shares.Count < Share.Count ? IdlePollMs : AlonePollMs;
        }
    }

    /// <summary>Asks the share's holder, which may be this copy. Any change is stored when the task ends.</summary>
    public Task<Reply> AskAsync(Request request, Sequence? sequence = null)
    {
        var call = new Call(request, new(TaskCreationOptions.RunContinuationsAsynchronously), sequence);
        return _calls.Writer.TryWrite(call) ? call.Done.Task : Task.FromCanceled<Reply>(new(canceled: true));
    }

    /// <summary>Looks at this copy's shares between two commits, and is given the number of the last.</summary>
    public async Task<T> InspectAsync<T>(Func<IReadOnlyCollection<Share>, long, T> inspect)
    {
        await _pass.WaitAsync();
        try
        {
            return inspect(_holdings.Shares.Values, _commits);
        }
        finally
        {
            _pass.Release();
        }
    }

    public async ValueTask DisposeAsync()
    {
        _calls.Writer.TryComplete();
        await _loop;
        _mailbox.CancelAll();
        try
        {
            await _holdings.EndAsync().WaitAsync(TimeSpan.FromSeconds(2));
        }
        catch (Exception error)
        {
            LogFailure(_logger, error.Message);
        }

        _holdings.Dispose();
        _pass.Dispose();
        Array.ForEach(_cores, estimators => estimators.Dispose());
    }

    [LoggerMessage(LogLevel.Warning, "The live vehicles cannot be stored just now: {Cause}")]
    private static partial void LogFailure(ILogger logger, string cause);

    private async Task RunAsync()
    {
        Task<bool> hasCalls = Task.FromResult(true);
        while (!hasCalls.IsCompleted || await hasCalls)
        {
            List<Call> calls = TakeCalls();
            await _pass.WaitAsync();
            try
            {
                await PassAsync(calls);
                _lastFailure = null;
            }
            catch (Exception error)
            {
                calls.ForEach(call => call.Fail(error));
                if (error.Message != _lastFailure)
                {
                    LogFailure(_logger, _lastFailure = error.Message);
                }
            }
            finally
            {
                _pass.Release();
            }

            _mailbox.FailOverdue();
            hasCalls = hasCalls.IsCompleted ? _calls.Reader.WaitToReadAsync().AsTask() : hasCalls;
            await ((Task)hasCalls).WaitAsync(TimeSpan.FromMilliseconds(PollMs))
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private List<Call> TakeCalls()
    {
        List<Call> calls = [];
        long bytes = 0;
        while (calls.Count < MostCalls && bytes < MostBytes && _calls.Reader.TryRead(out Call? call))
        {
            if (call.Sequence?.Failure is { } earlier)
            {
                call.Fail(earlier);
                continue;
            }

            calls.Add(call);
            bytes += call.Request.Samples.Length;
        }

        return calls;
    }

    private async Task PassAsync(List<Call> calls)
    {
        bool renews = _holdings.IsRenewalDue;
        if (renews)
        {
            await _holdings.RenewAsync(_cores[0]);
        }

        ILookup<bool, Call> isOwn = calls.ToLookup(call => _holdings.Shares.ContainsKey(call.Request.Share));
        if (isOwn.Contains(false))
        {
            await _mailbox.SendAsync([.. isOwn[false]]);
        }

        // Mail may be this copy's own, from before it had the share. All of that must go before its later calls.
        List<Letter> letters = [];
        bool hasOwnMail = _mailbox.AwaitsAnyOf(_holdings.Shares);
        if (renews || hasOwnMail || Environment.TickCount64 >= _polledMs + PollMs)
        {
            _polledMs = Environment.TickCount64;
            letters = await _mailbox.CollectAsync(_holdings.Shares.Keys);
            _lastMailMs = letters.Count > 0 ? _polledMs : _lastMailMs;
        }

        Call[] own = [.. isOwn[true]];
        if (hasOwnMail && _mailbox.HasMore && own.Length > 0)
        {
            await _mailbox.SendAsync(own);
            own = [];
        }

        await CommitAsync(letters, own);
        if (_holdings.Shares.Values.FirstOrDefault(Journal.IsSaveDue) is { } grown)
        {
            await SaveAsync(grown);
        }
    }

    /// <summary>Whether a failed commit has been stored is unknown, so its shares are read again.</summary>
    private async Task CommitAsync(List<Letter> letters, Call[] calls)
    {
        var commit = new Commit(++_commits, _holdings, _storage, _cores);
        List<(Letter, Reply)> answers = [];
        List<Reply> replies = [];
        try
        {
            foreach (Letter letter in letters)
            {
                answers.Add((letter, await commit.AnswerAsync(letter.Request)));
            }

            foreach (Call call in calls)
            {
                replies.Add(await commit.AnswerAsync(call.Request));
            }

            await commit.StoreAsync(answers);
        }
        catch (ShareLostException)
        {
            _holdings.Drop(commit.Changed);
            await PassAsync([.. calls]);
            return;
        }
        catch
        {
            _holdings.Drop(commit.Changed);
            throw;
        }

        foreach ((Call call, Reply reply) in calls.Zip(replies))
        {
            call.Done.TrySetResult(reply);
        }
    }

    private async Task SaveAsync(Share share)
    {
        try
        {
            await _storage.Journal.SaveAsync(share);
        }
        catch
        {
            _holdings.Drop([share]);
            throw;
        }
    }
}
