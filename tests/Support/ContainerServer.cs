using DotNet.Testcontainers.Builders;
using DotNet.Testcontainers.Containers;
using Testcontainers.PostgreSql;
using Testcontainers.RabbitMq;

namespace BatteryPlatform.Tests.Support;

/// <summary>A server from Testcontainers. Its port is fixed, so that it survives a restart.</summary>
internal sealed class ContainerServer(IContainer container, Func<string> connectionString) : IServer
{
    public string ConnectionString => connectionString();

    public string? MqttUrl { get; private init; }

    public static IServer RabbitMq()
    {
        int mqttPort = Child.FreePort();
        RabbitMqContainer broker = new RabbitMqBuilder("rabbitmq:4.1")
            .WithPortBinding(Child.FreePort(), 5672)
            .WithPortBinding(mqttPort, 1883)
            .WithResourceMapping("[rabbitmq_mqtt]."u8.ToArray(), FilePath.Of("/etc/rabbitmq/enabled_plugins"))
            .Build();
        return new ContainerServer(broker,
            broker.GetConnectionString)
        { MqttUrl = $"mqtt://rabbitmq:rabbitmq@127.0.0.1:{mqttPort}" };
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
