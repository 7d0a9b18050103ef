using System.Collections.Concurrent;
using System.Text;
using System.Text.Json;
using BatteryPlatform.Formats.Scenarios;
using BatteryPlatform.SocEstimator.Live.Lines;
using Dapper;

namespace BatteryPlatform.SocEstimator.Live.Storage;

/// <summary>The mappings that users have stored, and the presets.</summary>
internal sealed class Mappings(FleetDatabase database)
{
    /// <summary>Another copy's change takes this long to be seen.</summary>
    private const int KeptMs = 2000;

    private readonly ConcurrentDictionary<string, (FieldMapping Mapping, long ReadMs)> _known = [];

    public static string Unknown(string name) => $"There is no mapping {Findings.Shorten(name)}. "
        + $"Use one of {string.Join(", ", Presets.All.Keys)}, or PUT one to /api/v1/mappings.";

    public async ValueTask<FieldMapping?> FindAsync(string name)
    {
        if (_known.TryGetValue(name, out (FieldMapping Mapping, long ReadMs) known)
            && Environment.TickCount64 < known.ReadMs + KeptMs)
        {
            return known.Mapping;
        }

        if (!SampleBatch.IsId(Encoding.UTF8.GetBytes(name)))
        {
            return null;
        }

        await database.MigrateAsync();
        string? json = await database.ConnectAsync(connection => connection.QuerySingleOrDefaultAsync<string>(
            "SELECT json FROM fleet_mappings WHERE name = @name", new { name }));
        FieldMapping? mapping = json is null ? Presets.All.GetValueOrDefault(name) : Parse(json);
        if (mapping is not null)
        {
            _known[name] = (mapping, Environment.TickCount64);
        }

        return mapping;
    }

    public async Task<MappingList> ListAsync()
    {
        await database.MigrateAsync();
        Dictionary<string, NamedMapping> all =
            Presets.All.ToDictionary(preset => preset.Key, preset => new NamedMapping(preset.Key, true, preset.Value));
        foreach ((string name, string json) in await database.ConnectAsync(connection =>
            connection.QueryAsync<(string, string)>("SELECT name, json FROM fleet_mappings")))
        {
            all[name] = new NamedMapping(name, false, Parse(json));
        }

        return new MappingList([.. all.Values.OrderBy(mapping => mapping.Name, StringComparer.Ordinal)]);
    }

    public async Task PutAsync(string name, FieldMapping mapping)
    {
        await database.MigrateAsync();
        await database.WriteAsync(connection => connection.ExecuteAsync(
            "INSERT INTO fleet_mappings (name, json) VALUES (@name, @json) "
            + "ON CONFLICT (name) DO UPDATE SET json = @json",
            new { name, json = JsonSerializer.Serialize(mapping, ContractJson.Options) }));
        _known.TryRemove(name, out _);
    }

    /// <returns>False if none is stored under the name.</returns>
    public async Task<bool> RemoveAsync(string name)
    {
        await database.MigrateAsync();
        int removed = await database.WriteAsync(connection => connection.DeleteAsync("fleet_mappings", "name", [name]));
        _known.TryRemove(name, out _);
        return removed > 0;
    }

    private static FieldMapping Parse(string json) =>
        JsonSerializer.Deserialize<FieldMapping>(json, ContractJson.Options)!;
}
