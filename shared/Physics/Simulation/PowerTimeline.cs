namespace BatteryPlatform.Physics.Simulation;

/// <summary>Power over time that no vehicle answers to: a bare cell's charge, a graph's edges, a scaled trip.</summary>
internal static class PowerTimeline
{
    /// <summary>The current is lowered to keep the cells' voltage limits, and a full battery takes no charge.</summary>
    public static Segment Playing(double[] timeS, double[] powerW) => new()
    {
        Name = "the trip",
        Load = new Load(Control.Power, timeS, powerW),
        AtVoltageLimit = LimitAction.Clip,
        RefusesOvercharge = true,
        EndsWhenEmpty = true,
    };
}
