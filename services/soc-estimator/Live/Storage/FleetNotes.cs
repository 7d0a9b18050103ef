using System.Text.Json;
using Dapper;

namespace BatteryPlatform.SocEstimator.Live.Storage;

/// <summary>Single values that all copies share.</summary>
internal sealed class FleetNotes(FleetDatabase database)
{
    /// <summary>The settings of a vehicle that is seen for the first time.</summary>
    public const string Defaults = "defaults";

    public async Task<T?> ReadAsync<T>(string name)
    {
        await database.MigrateAsync();
        string? json = await database.ConnectAsync(connection => connection.QuerySingleOrDefaultAsync<string>(
            "SELECT json FROM fleet_notes WHERE name = @name", new { name }));
        return json is null ? default : JsonSerializer.Deserialize<T>(json, ContractJson.Options);
    }

    public async Task WriteAsync<T>(string name, T? value)
    {
        await database.MigrateAsync();
        await database.WriteAsync(connection => connection.ExecuteAsync(
            "INSERT INTO fleet_notes (name, json) VALUES (@name, @json) ON CONFLICT (name) DO UPDATE SET json = @json",
            new { name, json = JsonSerializer.Serialize(value, ContractJson.Options) }));
    }
}
