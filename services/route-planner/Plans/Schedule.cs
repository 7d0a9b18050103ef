namespace BatteryPlatform.RoutePlanner.Plans;

/// <summary>What one model of the vehicle makes of a plan.</summary>
/// <param name="TimeS">The time at each row of the plan's path.</param>
/// <param name="Soc">The state of charge there.</param>
/// <param name="ChargingS">The time of each stop's charge.</param>
/// <param name="Totals">What the trip comes to.</param>
internal sealed record Schedule(double[] TimeS, double[] Soc, double[] ChargingS, Totals Totals);
