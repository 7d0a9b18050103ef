using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace BatteryPlatform.SocEstimator.Live.Brokers;

/// <summary>Makes readiness follow the links to the MQTT broker.</summary>
internal sealed class MqttCheck(Links links) : IHealthCheck
{
    public Task<HealthCheckResult> CheckHealthAsync(HealthCheckContext context, CancellationToken cancellationToken)
    {
        LinkStatus? down = Array.Find(links.Report(), link =>
            link.State == LinkState.Down
            && link.Name.StartsWith("mqtt ", StringComparison.Ordinal)
            && link.Name != MqttLossWatch.Name);
        return Task.FromResult(down is null ? HealthCheckResult.Healthy() : HealthCheckResult.Unhealthy(down.Cause));
    }
}
