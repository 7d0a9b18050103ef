using System.Threading.Channels;
using BatteryPlatform.Hosting.Telemetry;
using BatteryPlatform.Hosting.Web;
using BatteryPlatform.SocEstimator.Live.Lines;
using BatteryPlatform.SocEstimator.Live.Storage;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.SocEstimator.Live;

/// <summary>The live vehicles, for any number of callers. All that wait at one moment share one commit.</summary>
internal sealed partial class Fleet : IAsyncDisposable
{
    private const int MostPerCommit = 1000;

    private readonly Channel<Job> _jobs = Channel.CreateUnbounded<Job>(new() { SingleReader = true });
    private readonly Tracks _tracks = new();
    private readonly Journal _journal;
    private readonly ILogger _logger;
    private readonly Task _loop;
    private bool _hasNews;

    public Fleet(FleetDatabase database, ILogger<Fleet> logger)
    {
        (_journal, _logger) = (new Journal(database, _tracks), logger);
        _loop = RunAsync();
    }

    /// <summary>Alerts that wait to be published. If nobody takes them, the oldest go.</summary>
    public Channel<AlertRaised> Alerts { get; } =
        Channel.CreateBounded<AlertRaised>(
            new BoundedChannelOptions(10_000) { FullMode = BoundedChannelFullMode.DropOldest });

    /// <summary>The samples are stored when this returns.</summary>
    public async Task<TelemetryReceipt> AddAsync(SampleBatch batch, bool listsEstimates = false)
    {
        var receipt = new Receipt(batch, listsEstimates);
        if (batch.Lines is not [])
        {
            await DoAsync(new Entry { Kind = Entry.AddSamples, Samples = batch.Packed.ToArray(), Receipt = receipt },
                _ => _hasNews = true);
            Metrics.TelemetryLag.Record(
                Math.Max(DateTimeOffset.UtcNow.ToUnixTimeMilliseconds() - batch.LastMs, 0) / 1000);
        }

        TelemetryReceipt done = receipt.Finish();
        (string Result, long Count)[] counts = [("accepted", done.Accepted), ("duplicate", done.Duplicates),
            ("late", done.Late), ("refused", done.Refused)];
        Array.ForEach(counts, each =>
            Metrics.Samples.Add(Operations.Estimator, each.Count, Metrics.Tag("result", each.Result)));
        return done;
    }

    public void Raise(AlertRaised alert)
    {
        Metrics.Alerts.Add(Operations.Estimator, 1, Metrics.Tag("kind", ContractJson.Spell(alert.Kind)));
        Alerts.Writer.TryWrite(alert);
    }

    public Task<VehicleStatus?> PutAsync(string id, FleetModel model) => DoAsync(
        new Entry { Kind = Entry.Put, Vehicle = id, Model = model.Hash, NewModel = model }, tracks =>
            Status(tracks, id));

    public Task RemoveAsync(string id) => DoAsync(new Entry { Kind = Entry.Remove, Vehicle = id }, _ => 0);

    public Task<VehicleStatus?> StatusAsync(string id) => ReadAsync(tracks => Status(tracks, id));

    /// <summary>Says whether this copy has taken samples since the last call.</summary>
    public bool TakeHasNews() => Interlocked.Exchange(ref _hasNews, false);

    /// <summary>Looks at the vehicles while nothing changes them.</summary>
    public Task<T> ReadAsync<T>(Func<Tracks, T> read) => DoAsync(null, read);

    public async ValueTask DisposeAsync()
    {
        _jobs.Writer.TryComplete();
        await _loop;
        _tracks.Dispose();
    }

    private static VehicleStatus? Status(Tracks tracks, string id) =>
        tracks[id] is { } track ? tracks.Status(track) : null;

    [LoggerMessage(LogLevel.Warning, "Could not save the vehicles, so their journal grows: {Cause}")]
    private static partial void LogUnsaved(ILogger logger, string cause);

    private Task<T> DoAsync<T>(Entry? entry, Func<Tracks, T> answer)
    {
        var done = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        return _jobs.Writer.TryWrite(
            new Job(entry, () => done.SetResult(answer(_tracks)), error => done.TrySetException(error)))
            ? done.Task
            : Task.FromCanceled<T>(new CancellationToken(canceled: true));
    }

    private async Task RunAsync()
    {
        for (List<Job> jobs = []; await _jobs.Reader.WaitToReadAsync(); jobs.Clear())
        {
            while (jobs.Count < MostPerCommit && _jobs.Reader.TryRead(out Job? job))
            {
                jobs.Add(job);
            }

            bool answered = false;
            try
            {
                await _journal.AppendAsync([.. jobs.Select(job => job.Entry).OfType<Entry>()], Raise);
                Metrics.Vehicles.Record(_tracks.Count);
                jobs.ForEach(job => job.Answer());
                answered = true;
                await _journal.TrimAsync();
            }
            catch (Exception error) when (!answered)
            {
                jobs.ForEach(job => job.Fail(error));
            }
            catch (Exception error)
            {
                LogUnsaved(_logger, error.Message);
            }
        }
    }

    private sealed record Job(Entry? Entry, Action Answer, Action<Exception> Fail);
}
