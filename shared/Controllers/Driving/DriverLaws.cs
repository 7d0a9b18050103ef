using System.Runtime.CompilerServices;

namespace BatteryPlatform.Controllers.Driving;

/// <summary>How everyday drivers change speed (Kalk et al., eqs. 4 to 6), in m/s² at a speed in m/s.</summary>
/// <remarks>
/// The jumps between branches are the paper's. Two slopes of the braking law have their decimal point corrected.
/// </remarks>
internal static class DriverLaws
{
    private const double G = 9.806;

    /// <summary>A normal driver's sideways acceleration, and the speed of the tightest turn. Both assumed.</summary>
    private const double CorneringMS2 = 2.5, SlowestBendMS = 3;

    /// <summary>What a way of driving multiplies every acceleration by.</summary>
    public static double Vigour(Driver driver) => driver switch
    {
        Driver.Calm => 0.7,
        Driver.Brisk => 1.4,
        _ => 1,
    };

    /// <summary>The speed in a bend, from a = v²/r.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double BendMS(double radiusM, double vigour) =>
        Math.Max(Math.Sqrt(vigour * CorneringMS2 * radiusM), SlowestBendMS);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Accelerate(double speed) => 1.90 * Math.Exp(-0.04 * speed);

    /// <summary>Slowing down to a lower speed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Decelerate(double speed) =>
        speed < 27.7 ? 0.005 * speed * speed - 0.154 * speed - 0.493 : -1.686;

    /// <summary>Coming to a stop.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Brake(double speed) => speed switch
    {
        < 1 => -0.628,
        <= 6.25 => -(0.01296 * speed + 0.175) * G,
        < 15.2 => -(0.330 - 0.01188 * speed) * G,
        _ => -1.686,
    };
}
