using DotNet.Testcontainers.Containers;
using Testcontainers.PostgreSql;
using Testcontainers.RabbitMq;

namespace BatteryPlatform.Tests.Support;

/// <summary>A server from Testcontainers. Its port is fixed, so that it survives a restart.</summary>
internal sealed class ContainerServer(IContainer container, Func<string> connectionString) : IServer
{
    public string ConnectionString => connectionString();

    public static IServer RabbitMq()
    {
        RabbitMqContainer broker = new RabbitMqBuilder("rabbitmq:4.1").WithPortBinding(Child.FreePort(), 5672).Build();
        return new ContainerServer(broker, broker.GetConnectionString);
    }

    public static IServer Postgres()
    {
        PostgreSqlContainer database =
            new PostgreSqlBuilder("postgres:17").WithPortBinding(Child.FreePort(), 5432).Build();
        return new ContainerServer(database, database.GetConnectionString);
    }

    public Task StartAsync() => container.StartAsync();

    public Task StopAsync() => container.StopAsync();

    public ValueTask DisposeAsync() => container.DisposeAsync();
}
