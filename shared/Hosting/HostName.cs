namespace BatteryPlatform.Hosting;

/// <summary>What a host is called in logs and metrics: as its one service is, or else "battery".</summary>
internal sealed record HostName(string Text)
{
    public static HostName Of(IReadOnlyList<Service> services) => new(services is [var only] ? only.Name : "battery");
}
