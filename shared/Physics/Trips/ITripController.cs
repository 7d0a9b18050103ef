using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Physics.Trips;

/// <summary>Commands to hold at a charger for a time, or until a state of charge is reached.</summary>
internal readonly record struct ChargeStep(
    Commands Commands, double Seconds, double UntilSoc = double.PositiveInfinity);

/// <summary>A strategy. It changes the commands, and never the vehicle. One instance serves one trip.</summary>
internal interface ITripController
{
    /// <summary>The commands for the next step of driving, or of waiting at a stop.</summary>
    /// <param name="trip">The trip as it stands.</param>
    /// <param name="cycleS">The time that the drive cycle has reached. It goes on during the wait.</param>
    Commands Approach(Trip trip, double cycleS);

    /// <summary>The steps of the charge at the present stop. Each is asked for when the last has been taken.</summary>
    IEnumerable<ChargeStep> Charge(Trip trip);
}
