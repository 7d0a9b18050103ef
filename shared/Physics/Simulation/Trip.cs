namespace BatteryPlatform.Physics.Simulation;

/// <summary>How a vehicle's battery follows a timeline of power.</summary>
internal static class Trip
{
    /// <summary>
    /// A vehicle lowers its current to keep the cells' voltage limits, and brakes by friction when full.
    /// </summary>
    public static Segment Playing(double[] timeS, double[] powerW) => new()
    {
        Name = "the trip",
        Load = new Load(Control.Power, timeS, powerW),
        AtVoltageLimit = LimitAction.Clip,
        RefusesOvercharge = true,
        EndsWhenEmpty = true,
    };

    public static PointException RanEmpty(double timeS) => PointException.Infeasible(
        $"The battery is empty after {timeS:0} s of the trip. Start with more charge, or raise route.reserve_soc.");
}
