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

    /// <summary>Runs a command in turn embedded and on this cluster, each time with nothing stored.</summary>
    public async Task CompareWithEmbeddedAsync(Workshop workshop, string[] args, int rounds)
    {
        List<double> shares = [];
        for (int round = 0; round < rounds; round++)
        {
            Measured embedded = await workshop.TimeBatteryAsync(args);
            Measured clustered = await workshop.TimeBatteryAsync(args, await NewAsync(workshop));
            shares.Add(embedded.Seconds / clustered.Seconds);
        }

        Console.WriteLine($"on RabbitMQ and PostgreSQL: {Workshop.Median(shares):F2} of the embedded rate, "
            + $"from {shares.Min():F2} to {shares.Max():F2}");
    }

    public async ValueTask DisposeAsync()
    {
        await _broker.DisposeAsync();
        await _database.DisposeAsync();
    }
}
