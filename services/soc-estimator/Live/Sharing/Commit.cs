using System.Collections.Concurrent;
using System.Data.Common;
using System.Runtime.InteropServices;
using BatteryPlatform.SocEstimator.Live.Storage;
using BatteryPlatform.SocEstimator.Live.Vehicles;

namespace BatteryPlatform.SocEstimator.Live.Sharing;

/// <summary>Carries out requests in memory, and then stores all that they have changed in one transaction.</summary>
/// <param name="number">Counts this copy's commits.</param>
/// <param name="holdings">The shares.</param>
/// <param name="storage">The tables.</param>
/// <param name="cores">The estimators of each core.</param>
internal sealed class Commit(long number, Holdings holdings, FleetStorage storage, Estimators[] cores)
{
    /// <summary>Fewer vehicles than this are not worth another core.</summary>
    private const int TracksPerCore = 64;

    private readonly Dictionary<Share, List<Request>> _changes = [];
    private readonly ConcurrentQueue<AlertRaised> _alerts = [];
    private (StoredModel? Model, bool AreRead) _defaults;

    /// <summary>The shares whose memory is ahead of the database until <see cref="StoreAsync"/> has ended.</summary>
    public IEnumerable<Share> Changed => _changes.Keys;

    private bool IsFull => holdings.Vehicles >= storage.MostVehicles;

    public async ValueTask<Reply> AnswerAsync(Request request)
    {
        Share share = holdings.Shares[request.Share];
        if (request.Kind == RequestKind.Put && share[request.Vehicle] is null && IsFull)
        {
            return new Reply { IsFull = true };
        }

        if (request.Kind == RequestKind.AddSamples)
        {
            return await AddAsync(share, request);
        }

        if (request.Changes)
        {
            await ChangeAsync(share, request);
        }

        share.Settle(cores[0], _alerts.Enqueue);
        Track? track = share[request.Vehicle];
        return request.Kind switch
        {
            RequestKind.ListAll => List(share.Tracks, request.Limit),
            RequestKind.ListAlerted => List(share.Tracks.Where(each => each.HasAlerts), request.Limit),
            RequestKind.ListSilent => List(share.Tracks.Where(storage.IsSilent), request.Limit),
            RequestKind.ShowUnstoredHistory when track is not null =>
                new Reply { Rows = MemoryMarshal.AsBytes(track.UnstoredRows().AsSpan()).ToArray() },
            _ when track is null => new Reply(),
            _ => new Reply { Status = track.Status(cores[0]) with { Silent = storage.IsSilent(track) } },
        };
    }

    /// <summary>The estimates follow from the journal, so they are worked out while that is written.</summary>
    /// <param name="answers">The replies to other copies.</param>
    public async Task StoreAsync(IReadOnlyList<(Letter Letter, Reply Reply)> answers)
    {
        Share[] used = [.. Changed.Union(answers.Select(answer => holdings.Shares[answer.Letter.Request.Share]))];
        if (used.Length == 0)
        {
            return;
        }

        Task<ConcurrentQueue<AlertRaised>> settling = Task.Run(Settle);
        await Task.WhenAll(settling, storage.Database.WriteAsync(connection => StoreAsync(connection, used, answers)));
        AlertLog.Count(_alerts);
        await storage.Alerts.RaiseAsync(await settling);
    }

    private static Reply List(IEnumerable<Track> tracks, int limit)
    {
        string[] ids = [.. tracks.Select(track => track.Id)];
        return new Reply { Total = ids.Length, Ids = [.. ids.Order(StringComparer.Ordinal).Take(limit)] };
    }

    private async Task<int> StoreAsync(
        DbConnection connection, Share[] used, IReadOnlyList<(Letter Letter, Reply Reply)> answers)
    {
        await Journal.CheckFencesAsync(connection, used);
        await Journal.AppendAsync(connection, _changes);
        await storage.Alerts.AddAsync(connection, _alerts);
        string[] removed = [.. _changes.Values.SelectMany(requests => requests)
            .Where(request => request.Kind == RequestKind.Remove)
            .Select(request => request.Vehicle)];
        await connection.DeleteAsync("fleet_history", "vehicle", removed);
        await Mailbox.AnswerAsync(connection, answers);
        return used.Length;
    }

    /// <summary>A vehicle that is seen for the first time gets the fleet's defaults, if there are any.</summary>
    private async ValueTask<Reply> AddAsync(Share share, Request request)
    {
        foreach (string id in share.Unknown(request.Samples.Span) ?? [])
        {
            if (!_defaults.AreRead)
            {
                _defaults = (await storage.Notes.ReadAsync<StoredModel>(FleetNotes.Defaults), true);
            }

            if (_defaults.Model is not null && !IsFull)
            {
                await ChangeAsync(share, Request.For(id, RequestKind.Put) with { Model = _defaults.Model });
            }
        }

        Record(share, request);
        Reply reply = share.Add(request, number, cores[0], _alerts.Enqueue);
        reply.IsFull = reply.Unknown is not null && _defaults.Model is not null;
        return reply;
    }

    private Task ChangeAsync(Share share, Request request)
    {
        Record(share, request);
        return storage.Journal.ApplyAsync(share, request, number, cores[0]);
    }

    private void Record(Share share, Request request) =>
        (CollectionsMarshal.GetValueRefOrAddDefault(_changes, share, out _) ??= []).Add(request);

    /// <returns>The alerts that the estimates have raised.</returns>
    private ConcurrentQueue<AlertRaised> Settle()
    {
        ConcurrentQueue<AlertRaised> misfits = [];
        var shares = new ConcurrentQueue<Share>(Changed);
        int wanted = 1 + shares.Sum(share => share.Unsettled.Count) / TracksPerCore;
        Parallel.For(0, Math.Min(cores.Length, wanted), core =>
        {
            while (shares.TryDequeue(out Share? share))
            {
                share.Settle(cores[core], misfits.Enqueue);
            }
        });
        return misfits;
    }
}
