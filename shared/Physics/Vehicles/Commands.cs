namespace BatteryPlatform.Physics.Vehicles;

/// <summary>All that a controller sets. Cooling and heating are flows of heat, and none is negative.</summary>
/// <param name="BatteryCoolingKw">Heat taken from the pack.</param>
/// <param name="CabinCoolingKw">Heat taken from the cabin.</param>
/// <param name="BatteryHeatingKw">Heat given to the pack.</param>
/// <param name="CabinHeatingKw">Heat given to the cabin.</param>
/// <param name="ChargerKw">Power from the charger. It feeds the auxiliaries, heating and cooling too.</param>
internal readonly record struct Commands(
    double BatteryCoolingKw = 0,
    double CabinCoolingKw = 0,
    double BatteryHeatingKw = 0,
    double CabinHeatingKw = 0,
    double ChargerKw = 0);

/// <summary>The temperatures of the cabin's air and of its trim.</summary>
internal readonly record struct CabinState(double AirC, double TrimC);

/// <summary>What a controller measures.</summary>
internal readonly record struct VehicleState(double Soc, double BatteryC, CabinState Cabin);
