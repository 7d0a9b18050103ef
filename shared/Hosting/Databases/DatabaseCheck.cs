using Dapper;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace BatteryPlatform.Hosting.Databases;

/// <summary>Makes readiness follow a database.</summary>
internal sealed class DatabaseCheck<T>(T database) : IHealthCheck where T : Database
{
    /// <remarks>An exception counts as unhealthy.</remarks>
    public async Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context, CancellationToken cancellationToken)
    {
        await database.ConnectAsync(connection => connection.ExecuteAsync("SELECT 1"))
            .WaitAsync(TimeSpan.FromSeconds(4), cancellationToken);
        return HealthCheckResult.Healthy();
    }
}
