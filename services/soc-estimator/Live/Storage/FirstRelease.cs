using System.Data.Common;
using System.Text.Json;
using BatteryPlatform.Formats.Estimators;
using BatteryPlatform.SocEstimator.Live.Lines;
using BatteryPlatform.SocEstimator.Live.Sharing;
using BatteryPlatform.SocEstimator.Live.Vehicles;
using Dapper;

namespace BatteryPlatform.SocEstimator.Live.Storage;

/// <summary>Makes the shares, and deals out to them the vehicles and the one journal of release 0.1.0.</summary>
internal static class FirstRelease
{
    private const int EntriesPerRead = 256;

    /// <summary>That release kept no time of arrival.</summary>
    private static readonly Arrival Unknown = new(double.NaN, HoldS: 0, Delivery.Prompt);

    public static async Task MoveAsync(DbConnection connection, bool isSqlite)
    {
        await connection.InsertAsync(
            "fleet_shares (share, fence, vehicles)",
            Enumerable.Range(0, Share.Count).Select(share => new object?[] { share, 0, 0 }));
        Dictionary<string, StoredModel> models = await MoveModelsAsync(connection);
        var vehicles = await connection.QueryAsync<(string Id, string Model, byte[] State)>(
            "SELECT id, model, state FROM fleet_first_vehicles");
        await Journal.WriteStatesAsync(connection, vehicles.Select(old => (old.Id, models[old.Model], old.State)));
        await MoveJournalAsync(connection, models);
        await connection.ExecuteAsync(
            "DROP TABLE fleet_first_journal; DROP TABLE fleet_first_vehicles; DROP TABLE fleet_first_models");

        // PostgreSQL would try to compress each row of numbers, which takes long and gains little.
        foreach (string table in isSqlite ? [] : (string[])["fleet_changes", "fleet_requests", "fleet_history"])
        {
            await connection.ExecuteAsync($"ALTER TABLE {table} ALTER body SET STORAGE EXTERNAL");
        }
    }

    private static async Task<Dictionary<string, StoredModel>> MoveModelsAsync(DbConnection connection)
    {
        Dictionary<string, StoredModel> models = [];
        HashSet<string> types = [];
        foreach (string hash in await connection.QueryAsync<string>("SELECT hash FROM fleet_first_models"))
        {
            string json = await connection.QuerySingleAsync<string>(
                "SELECT json FROM fleet_first_models WHERE hash = @hash", new { hash });
            OldModel old = JsonSerializer.Deserialize<OldModel>(json, ContractJson.Options)!;
            var type = new BatteryType(old.Settings.Cell, old.Trained);
            models[hash] = new FleetModel(old.Settings with { Cell = null }, type).Stored;
            if (types.Add(type.Hash))
            {
                await BatteryTypes.WriteAsync(connection, type);
            }
        }

        return models;
    }

    private static async Task MoveJournalAsync(DbConnection connection, Dictionary<string, StoredModel> models)
    {
        Share[] shares = [.. Enumerable.Range(0, Share.Count).Select(number => new Share(number, fence: 0))];
        long last = 0;
        while (true)
        {
            List<OldEntry> entries = (await connection.QueryAsync<OldEntry>(
                $"SELECT * FROM fleet_first_journal WHERE entry > @last ORDER BY entry LIMIT {EntriesPerRead}",
                new { last })).AsList();
            if (entries.Count == 0)
            {
                return;
            }

            await Journal.AppendAsync(connection, entries.SelectMany(entry => RequestsOf(entry, models))
                .GroupBy(request => shares[request.Share])
                .ToDictionary(group => group.Key, group => group.ToList()));
            last = entries[^1].Entry;
        }
    }

    private static IEnumerable<Request> RequestsOf(OldEntry entry, Dictionary<string, StoredModel> models)
    {
        if (entry.Samples is null)
        {
            Request change = Request.For(entry.Vehicle!, entry.Kind == "put" ? RequestKind.Put : RequestKind.Remove);
            return [change with { Model = entry.Model is null ? null : models[entry.Model], Arrival = Unknown }];
        }

        var batch = new SampleBatch();
        for (ReadOnlySpan<byte> packed = entry.Samples; !packed.IsEmpty;)
        {
            Sample sample = SampleBatch.Next(ref packed, out ReadOnlySpan<byte> id);
            batch.Add(line: 0, id, sample, nowMs: double.PositiveInfinity);
        }

        return batch.Parts.Select(part =>
            new Request(part.Share, RequestKind.AddSamples) { Samples = part.Packed.WrittenMemory, Arrival = Unknown });
    }

    private sealed record OldModel(LiveVehicle Settings, TrainedEstimator? Trained);

    private sealed class OldEntry
    {
        public long Entry { get; init; }

        public string Kind { get; init; } = "";

        public string? Vehicle { get; init; }

        public string? Model { get; init; }

        public byte[]? Samples { get; init; }
    }
}
