using BatteryPlatform.Formats;
using MassTransit;
using Microsoft.Extensions.Logging;

namespace BatteryPlatform.Hosting.Bus;

/// <summary>Every message has its version in a header. One of a newer release is logged and dropped.</summary>
/// <remarks>The coordinator sends a dropped order again, so that a newer worker can take it.</remarks>
internal static partial class MessageVersions
{
    public const string Header = "Battery-Version";

    public static void Stamp(IBusFactoryConfigurator bus)
    {
        static void Set(SendContext message) => message.Headers.Set(Header, $"{StoredVersion.Current}");

        bus.ConfigureSend(send => send.UseSendExecute(Set));
        bus.ConfigurePublish(publish => publish.UseExecute(Set));
    }

    public static void RefuseNewer(IReceiveEndpointConfigurator queue, ILogger log) => queue.UseContextFilter(message =>
    {
        bool isNewer = message.Headers.TryGetHeader(Header, out object? stated)
            && int.TryParse($"{stated}", out int version) && version > StoredVersion.Current;
        if (isNewer)
        {
            Refused(log, stated, StoredVersion.Current);
        }

        return Task.FromResult(!isNewer);
    });

    [LoggerMessage(LogLevel.Error,
        "A message has version {Version}, but this release reads version {Current}. Upgrade BatteryPlatform.")]
    private static partial void Refused(ILogger logger, object? version, int current);
}
