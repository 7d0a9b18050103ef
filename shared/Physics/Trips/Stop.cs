using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Physics.Trips;

/// <summary>A charging stop of a drive. A lone charge is one stop with no charger of its own.</summary>
/// <param name="Row">The row of the drive at which it comes.</param>
/// <param name="ChargerKw">The charger's power.</param>
/// <param name="TargetSoc">The state of charge to leave with.</param>
/// <param name="ReserveSoc">What the legs before and after it must not fall below.</param>
/// <param name="OverheadS">The time before charging begins.</param>
internal sealed record Stop(int Row, double? ChargerKw, double TargetSoc, double ReserveSoc, double OverheadS)
{
    /// <summary>A charge has reached its target, and a leg has kept its reserve, within this.</summary>
    public const double SocTolerance = 1e-4;
}

/// <summary>One charge as it went.</summary>
/// <param name="StartS">When charging began.</param>
/// <param name="EndS">When it ended.</param>
/// <param name="Start">The vehicle at its beginning.</param>
/// <param name="End">The vehicle at its end.</param>
/// <param name="BoughtWh">The energy from the charger.</param>
internal sealed record Session(double StartS, double EndS, VehicleState Start, VehicleState End, double BoughtWh)
{
    public double DurationS => EndS - StartS;
}
