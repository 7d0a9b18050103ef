using Npgsql;

namespace BatteryPlatform.Benchmarks;

/// <summary>RabbitMQ and PostgreSQL on this machine.</summary>
internal sealed class BenchmarkCluster : IAsyncDisposable
{
    private readonly LocalRabbitMq _broker = new();
    private readonly LocalPostgres _database = new();

    public static async Task<BenchmarkCluster> StartAsync()
    {
        var cluster = new BenchmarkCluster();
        await Task.WhenAll(cluster._broker.StartAsync(), cluster._database.StartAsync());
        return cluster;
    }

    /// <summary>The settings of an installation that has stored nothing.</summary>
    public async Task<Dictionary<string, string?>> NewAsync(Workshop workshop)
    {
        string name = $"benchmark_{Guid.NewGuid():N}";
        await using var source = NpgsqlDataSource.Create(_database.ConnectionString);
        await source.CreateCommand($"CREATE DATABASE {name}").ExecuteNonQueryAsync();
        return new()
        {
            ["ConnectionStrings__RabbitMq"] = _broker.ConnectionString,
            ["ConnectionStrings__Postgres"] = $"{_database.ConnectionString};Database={name}",
            ["ConnectionStrings__Artifacts"] = workshop.Path(name),
        };
    }

    /// <summary>The time of a command that runs all services on this cluster, each time with nothing stored.</summary>
    public async Task<double> MedianSecondsAsync(Workshop workshop, string[] args, int rounds)
    {
        List<double> seconds = [];
        for (int round = 0; round < rounds; round++)
        {
            seconds.Add((await workshop.TimeBatteryAsync(args, await NewAsync(workshop))).Seconds);
        }

        return Workshop.Median(seconds);
    }

    public async ValueTask DisposeAsync()
    {
        await _broker.DisposeAsync();
        await _database.DisposeAsync();
    }
}
