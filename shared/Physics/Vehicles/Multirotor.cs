namespace BatteryPlatform.Physics.Vehicles;

/// <summary>A multirotor's electric power in steady flight, by momentum theory.</summary>
internal static class Multirotor
{
    public static double PowerW(Drone drone, double airDensity, double airspeedMS, double climbMS)
    {
        double[] terms = Terms(drone, airDensity, airspeedMS, climbMS);
        return Math.Max(
            drone.InducedFactor * terms[0] + drone.ProfileFactor * terms[1] + drone.ClimbFactor * terms[2]
                + drone.DragAreaM2 * terms[3],
            0);
    }

    /// <summary>What the drone's four factors multiply: induced, profile, climbing and drag power.</summary>
    public static double[] Terms(Drone drone, double airDensity, double airspeedMS, double climbMS)
    {
        double weightN = (drone.MassKg + drone.PayloadKg) * RoadLoad.GravityMS2;
        double hoverSquare = weightN / (2 * airDensity * drone.RotorAreaM2);

        // Glauert's induced speed, for a level disc.
        double half = airspeedMS * airspeedMS / 2;
        double inducedMS = Math.Sqrt(double.Hypot(half, hoverSquare) - half);
        return [weightN * inducedMS, weightN * Math.Sqrt(hoverSquare), weightN * climbMS,
            airDensity * half * airspeedMS];
    }
}
