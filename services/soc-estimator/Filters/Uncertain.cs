namespace BatteryPlatform.SocEstimator.Filters;

/// <summary>A value and its standard deviation.</summary>
internal readonly record struct Uncertain<T>(T Value, T Deviation);
