using System.Data.Common;
using System.Text.Json;
using BatteryPlatform.SocEstimator.Live.Storage;
using Dapper;
using Microsoft.AspNetCore.Http;

namespace BatteryPlatform.SocEstimator.Live.Sharing;

/// <summary>A request and its caller.</summary>
internal sealed record Call(Request Request, TaskCompletionSource<Reply> Done, Sequence? Sequence)
{
    public void Fail(Exception error)
    {
        if (Done.TrySetException(error))
        {
            Sequence?.Failure ??= error;
        }
    }
}

/// <summary>A request that another copy has left for a share.</summary>
internal sealed record Letter(string Id, string Sender, Request Request);

/// <summary>Carries requests to the holders of their shares, and replies back, through the database.</summary>
/// <remarks>
/// So copies need no address or key of each other. A holder removes a request in the transaction that records it, and
/// the next holder finds whatever the last has left: each counts once.
/// </remarks>
internal sealed class Mailbox(FleetDatabase database)
{
    private const int MostLetters = 2000;

    /// <summary>Long enough for a share to move.</summary>
    private const int TimeoutMs = 30_000;

    private readonly OrderedDictionary<string, (Call Call, long SentMs)> _sent = [];
    private readonly List<string> _readReplies = [];

    public bool AwaitsReplies => _sent.Count > 0;

    /// <summary>The last collection had no room for all that waited.</summary>
    public bool HasMore { get; private set; }

    public static async Task AnswerAsync(DbConnection connection, IReadOnlyList<(Letter Letter, Reply Reply)> answers)
    {
        await connection.DeleteAsync("fleet_requests", "id", [.. answers.Select(answer => answer.Letter.Id)]);
        await connection.InsertAsync(
            "fleet_replies (id, sender, body)",
            answers.Select(answer => new object?[]
            {
                answer.Letter.Id, answer.Letter.Sender,
                JsonSerializer.SerializeToUtf8Bytes(answer.Reply, ContractJson.Options),
            }));
    }

    public bool AwaitsAnyOf(IReadOnlyDictionary<int, Share> shares) =>
        _sent.Values.Any(sent => shares.ContainsKey(sent.Call.Request.Share));

    public async Task SendAsync(IReadOnlyList<Call> calls)
    {
        string[] ids = [.. calls.Select(_ => database.NewId())];
        await database.WriteAsync(async connection =>
        {
            await connection.InsertAsync(
                "fleet_requests (id, share, sender, body)",
                calls.Select((call, index) =>
                    new object?[] { ids[index], call.Request.Share, database.Copy, Request.Pack([call.Request]) }));
            return await connection.DeleteAsync("fleet_replies", "id", _readReplies);
        });
        _readReplies.Clear();
        foreach ((string id, Call call) in ids.Zip(calls))
        {
            _sent[id] = (call, Environment.TickCount64);
        }
    }

    /// <summary>Hands the replies that have come to their callers, and fetches the requests for some shares.</summary>
    public async Task<List<Letter>> CollectAsync(IEnumerable<int> shares)
    {
        string held = string.Join(',', shares.Append(-1));
        IEnumerable<(string Id, int Share, string Sender, byte[] Body)> rows = await database.ConnectAsync(connection =>
            connection.QueryAsync<(string, int, string, byte[])>(
                $"""
                SELECT id, -1, sender, body FROM fleet_replies WHERE sender = @Copy AND id >= @oldest
                UNION ALL SELECT id, share, sender, body FROM fleet_requests WHERE share IN ({held})
                ORDER BY 1 LIMIT {MostLetters + _readReplies.Count}
                """,
                new { database.Copy, oldest = AwaitsReplies ? _sent.GetAt(0).Key : database.NewId() }));

        HasMore = rows.Count() >= MostLetters + _readReplies.Count;
        List<Letter> letters = [];
        foreach ((string id, int share, string sender, byte[] body) in rows)
        {
            if (share >= 0)
            {
                letters.Add(new Letter(id, sender, Request.Unpack(share, body).Single()));
            }
            else if (_sent.Remove(id, out (Call Call, long) sent))
            {
                _readReplies.Add(id);
                sent.Call.Done.TrySetResult(JsonSerializer.Deserialize<Reply>(body, ContractJson.Options)!);
            }
        }

        return letters;
    }

    /// <summary>The request may still be carried out. Sending samples again does no harm.</summary>
    public void FailOverdue()
    {
        while (AwaitsReplies && _sent.GetAt(0).Value.SentMs < Environment.TickCount64 - TimeoutMs)
        {
            _sent.GetAt(0).Value.Call.Fail(
                new BadHttpRequestException("No copy of soc-estimator has answered for this vehicle. Try again.", 503));
            _sent.RemoveAt(0);
        }
    }

    public void CancelAll()
    {
        foreach ((Call call, _) in _sent.Values)
        {
            call.Done.TrySetCanceled();
        }
    }
}
