using Npgsql;

namespace BatteryPlatform.Tests.Support;

/// <summary>RabbitMQ and PostgreSQL for the tests that need them, which run one at a time.</summary>
public sealed class Servers : IAsyncLifetime
{
    private static readonly bool InDocker = Environment.GetEnvironmentVariable("BATTERY_TEST_SERVERS") == "docker";

    internal IServer Broker { get; } = InDocker ? ContainerServer.RabbitMq() : new LocalRabbitMq();

    internal IServer Database { get; } = InDocker ? ContainerServer.Postgres() : new LocalPostgres();

    public async ValueTask InitializeAsync() => await Task.WhenAll(Broker.StartAsync(), Database.StartAsync());

    public async ValueTask DisposeAsync()
    {
        await Broker.DisposeAsync();
        await Database.DisposeAsync();
    }

    /// <summary>The settings of a cluster with an empty database, whose artifacts lie in the sandbox.</summary>
    internal async Task<Dictionary<string, string?>> NewClusterAsync(Sandbox sandbox)
    {
        string name = $"test_{Guid.NewGuid():N}";
        await using (var source = NpgsqlDataSource.Create(Database.ConnectionString))
        {
            await source.CreateCommand($"CREATE DATABASE {name}").ExecuteNonQueryAsync();
        }

        return new()
        {
            ["BATTERY_HOME"] = sandbox.Path("unused"),
            ["ConnectionStrings__RabbitMq"] = Broker.ConnectionString,
            ["ConnectionStrings__Postgres"] = $"{Database.ConnectionString};Database={name}",
            ["ConnectionStrings__Artifacts"] = sandbox.Path("cluster-artifacts"),
        };
    }
}

[CollectionDefinition(nameof(Servers), DisableParallelization = true)]
public sealed class OnServers : ICollectionFixture<Servers>;
