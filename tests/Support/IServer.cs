namespace BatteryPlatform.Tests.Support;

/// <summary>A real server on loopback, which a test may stop and start again on the same port and data.</summary>
internal interface IServer : IAsyncDisposable
{
    string ConnectionString { get; }

    /// <summary>Of a broker: the address of its MQTT plugin.</summary>
    string? MqttUrl => null;

    Task StartAsync();

    Task StopAsync();
}
