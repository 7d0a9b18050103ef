using MassTransit;

namespace BatteryPlatform.Hosting.Bus;

/// <summary>Every message has its version in a header. One of a newer release is logged and dropped.</summary>
/// <remarks>The coordinator sends a dropped order again, so that a newer worker can take it.</remarks>
internal static class MessageVersions
{
    public const string Header = "Battery-Version";

    /// <summary>A worker of 0.1.0 could not read an order's plan, and would not keep to its solver's version.</summary>
    private const int OfOrders = 2;
    private const int OfOthers = 1;

    public static void Stamp(IBusFactoryConfigurator bus)
    {
        static void Set(SendContext message) =>
            message.Headers.Set(Header, $"{(message is SendContext<ComputeBatch> ? OfOrders : OfOthers)}");

        bus.ConfigureSend(send => send.UseSendExecute(Set));
        bus.ConfigurePublish(publish => publish.UseExecute(Set));
    }

    public static void RefuseNewer(IReceiveEndpointConfigurator queue) => queue.UseExecute(message =>
    {
        if (message.Headers.TryGetHeader(Header, out object? stated)
            && int.TryParse($"{stated}", out int version)
            && version > OfOrders)
        {
            throw new IOException($"A message has version {version}, but this release reads up to "
                + $"{OfOrders}. Upgrade BatteryPlatform.");
        }
    });
}
