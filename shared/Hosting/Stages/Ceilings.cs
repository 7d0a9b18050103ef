namespace BatteryPlatform.Hosting.Stages;

/// <summary>The most that a server spends on one stage of one point, whatever the scenario asks.</summary>
/// <remarks>A process that runs one command keeps nobody else waiting, so it has none unless they are set.</remarks>
internal sealed class Ceilings(Settings settings)
{
    public const string SecondsKey = "BATTERY_MAX_POINT_S";

    public double Seconds { get; } = settings.Number(SecondsKey, settings.IsServer ? 3600 : double.PositiveInfinity);

    /// <summary>The steps of a simulation.</summary>
    public long Steps { get; } = (long)settings.Number("BATTERY_MAX_POINT_STEPS", settings.IsServer ? 1e9 : 1e18);
}
