using System.Collections.Concurrent;
using System.Text;
using System.Text.Json;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.SocEstimator.Live.Lines;
using Dapper;

namespace BatteryPlatform.SocEstimator.Live.Storage;

/// <summary>The presets, and the mappings that users have stored.</summary>
internal sealed class Mappings(FleetDatabase database)
{
    /// <summary>Another copy's change takes this long to be seen.</summary>
    private const int KeptMs = 2000;

    private readonly ConcurrentDictionary<string, (FieldMapping Mapping, long ReadMs)> _known = [];

    public static string Unknown(string name) =>
        $"There is no mapping {Findings.Shorten(name)}. Use {string.Join(" or ", MappedLine.Presets.Keys)}, or PUT "
            + $"one to /api/v1/mappings.";

    public async ValueTask<FieldMapping?> FindAsync(string name)
    {
        if (MappedLine.Presets.TryGetValue(name, out FieldMapping? preset)
            || !SampleBatch.IsId(Encoding.UTF8.GetBytes(name)))
        {
            return preset;
        }

        if (_known.TryGetValue(name, out (FieldMapping Mapping, long ReadMs) known)
            && Environment.TickCount64 < known.ReadMs + KeptMs)
        {
            return known.Mapping;
        }

        await database.MigrateAsync();
        string? json = await database.ConnectAsync(connection =>
            connection.QuerySingleOrDefaultAsync<string>("SELECT json FROM fleet_mappings WHERE name = @name",
                new { name }));
        return json is null
            ? null
            : (_known[name] = (JsonSerializer.Deserialize<FieldMapping>(json, ContractJson.Options)!,
            Environment.TickCount64)).Mapping;
    }

    public async Task PutAsync(string name, FieldMapping mapping)
    {
        await database.MigrateAsync();
        await database.TransactAsync(connection => connection.ExecuteAsync(
            "INSERT INTO fleet_mappings (name, json) VALUES (@name, @json) ON CONFLICT (name) DO UPDATE SET json = "
                + "@json",
            new { name, json = JsonSerializer.Serialize(mapping, ContractJson.Options) }));
        _known.TryRemove(name, out _);
    }
}
