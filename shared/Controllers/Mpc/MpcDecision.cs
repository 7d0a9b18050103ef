using BatteryPlatform.Controllers.Optimisation;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.Physics.Vehicles;

namespace BatteryPlatform.Controllers.Mpc;

/// <summary>One turn of the MPC's loop: what it measured, and what it then commanded.</summary>
/// <param name="TimeS">When it was made.</param>
/// <param name="State">The vehicle then.</param>
/// <param name="TargetSoc">The target of the next stop, or 0 if there is none.</param>
/// <param name="Commands">The commands.</param>
/// <param name="HoldS">How long they hold.</param>
/// <param name="Solution">How the solve ended.</param>
internal readonly record struct MpcDecision(
    double TimeS, VehicleState State, double TargetSoc, Commands Commands, double HoldS, Solution Solution)
{
    private const double SocRounding = 1e-9;

    public static bool IsCharged(VehiclePlant plant, double targetSoc) =>
        plant.Pack.Soc >= targetSoc - SocRounding || plant.Pack.HighestSoc >= 1 - SocRounding;

    public static Table ToTable(List<MpcDecision> decisions)
    {
        double[] Column(Func<MpcDecision, double> pick) => [.. decisions.Select(pick)];
        return new Table(
            ("time_s", Column(decision => decision.TimeS)),
            ("soc", Column(decision => decision.State.Soc)),
            ("battery_c", Column(decision => decision.State.BatteryC)),
            ("cabin_c", Column(decision => decision.State.Cabin.AirC)),
            ("trim_c", Column(decision => decision.State.Cabin.TrimC)),
            ("target_soc", Column(decision => decision.TargetSoc)),
            ("battery_cooling_kw", Column(decision => decision.Commands.BatteryCoolingKw)),
            ("cabin_cooling_kw", Column(decision => decision.Commands.CabinCoolingKw)),
            ("battery_heating_kw", Column(decision => decision.Commands.BatteryHeatingKw)),
            ("cabin_heating_kw", Column(decision => decision.Commands.CabinHeatingKw)),
            ("charger_kw", Column(decision => decision.Commands.ChargerKw)),
            ("hold_s", Column(decision => decision.HoldS)),
            ("converged", Column(decision => decision.Solution.Converged ? 1 : 0)),
            ("iterations", Column(decision => decision.Solution.Iterations)),
            ("objective", Column(decision => decision.Solution.Objective)),
            ("residual", Column(decision => decision.Solution.Residual)));
    }

    public static MpcDecision[] FromTable(Table table)
    {
        var decisions = new MpcDecision[table.Rows];
        for (int row = 0; row < table.Rows; row++)
        {
            double At(string column) => table[column][row];
            var state = new VehicleState(At("soc"), At("battery_c"), new CabinState(At("cabin_c"), At("trim_c")));
            var commands = new Commands(
                At("battery_cooling_kw"),
                At("cabin_cooling_kw"),
                At("battery_heating_kw"),
                At("cabin_heating_kw"),
                At("charger_kw"));
            var solution = new Solution(At("converged") == 1, (int)At("iterations"), At("objective"), At("residual"));
            decisions[row] = new MpcDecision(At("time_s"), state, At("target_soc"), commands, At("hold_s"), solution);
        }

        return decisions;
    }

    /// <summary>At a charger: the hold in steps of at most a second, which end early at the target.</summary>
    public IEnumerable<ChargeStep> ChargeSteps(VehiclePlant plant)
    {
        int parts = (int)Math.Ceiling(HoldS);
        for (int part = 0; part < parts && !IsCharged(plant, TargetSoc); part++)
        {
            yield return new ChargeStep(Commands, HoldS / parts, TargetSoc);
        }
    }
}
