using System.Text.Json;
using BatteryPlatform.Formats.Sweeps;
using BatteryPlatform.Formats.Tables;
using BatteryPlatform.Physics.Simulation;
using BatteryPlatform.Physics.Trips;
using BatteryPlatform.Physics.Vehicles;
using static BatteryPlatform.Formats.Sweeps.StageTables;

namespace BatteryPlatform.Controllers.Charging;

/// <summary>The vehicle, drive and stops that the charge and the simulation take from the drive stage.</summary>
/// <param name="Model">The vehicle.</param>
/// <param name="Cycle">The drive.</param>
/// <param name="Stops">The stops of a route. Any other drive ends at a charger, and a lone charge is only that.</param>
/// <param name="ReserveSoc">What the stops of a route were planned to keep. Null off a route.</param>
internal sealed record TripInput(VehicleModel Model, DriveCycle Cycle, Stop[] Stops, double? ReserveSoc)
{
    /// <summary>Where a charge off a route ends: CC-CV fills the battery, and the other strategies do not.</summary>
    private const double FullSoc = 1, FastChargeSoc = 0.8;

    /// <summary>What preparing for a charge off a route must leave.</summary>
    private const double UsualReserveSoc = 0.1;

    /// <summary>The route has stops, and the scenario no charge section that would make them.</summary>
    public bool SkipsStops { get; private init; }

    /// <param name="scenario">A scenario with a vehicle.</param>
    /// <param name="battery">Its battery.</param>
    /// <param name="drive">The tables of its drive, if it has one.</param>
    public static TripInput Of(Scenario scenario, Battery battery, IReadOnlyDictionary<string, Table>? drive)
    {
        if (drive?.GetValueOrDefault(DrivenVehicle) is { } calibrated)
        {
            string json = calibrated.Columns[0].Text(0)!;
            scenario = scenario with { Vehicle = JsonSerializer.Deserialize<Vehicle>(json, ContractJson.Options) };
        }

        DriveCycle cycle = drive is null ? DriveCycle.None : CycleOf(drive);
        var model = new VehicleModel(scenario, battery, hasCabin: cycle.ClimateW is null);
        Table? planned = drive?.GetValueOrDefault(StageTables.Stops);
        double? reserveSoc = drive?.GetValueOrDefault(RouteTerms)?[StageTables.ReserveSoc][0];
        return new TripInput(model, cycle, StopsOf(scenario.Charge, cycle, planned), reserveSoc)
        {
            SkipsStops = scenario.Charge is null && planned?.Rows > 0,
        };
    }

    private static DriveCycle CycleOf(IReadOnlyDictionary<string, Table> drive)
    {
        Table series = drive[Series];
        var cycle = new DriveCycle(series[TimeS], series[SpeedMS], series[Grade], series[DistanceM])
        {
            ClimateW = series.Find(CabinC) is null ? series[ClimateW] : null,
            ParkedChargerW = drive.GetValueOrDefault(Parking)?[ChargerW],
        };
        return cycle.EverySecond();
    }

    private static Stop[] StopsOf(ChargeSettings? charge, DriveCycle cycle, Table? planned)
    {
        if (charge is null)
        {
            return [];
        }

        if (planned is null)
        {
            double usualSoc = charge.Strategy == ChargeStrategy.CcCv ? FullSoc : FastChargeSoc;
            return [new Stop(cycle.LastRow, null, charge.TargetSoc ?? usualSoc, UsualReserveSoc, 0)];
        }

        return [.. Enumerable.Range(0, planned.Rows).Select(row => new Stop(
            cycle.RowAt(planned[TimeS][row]),
            planned[ChargerKw][row],
            charge.TargetSoc ?? planned[TargetSoc][row],
            planned[StageTables.ReserveSoc][row],
            planned[OverheadS][row]))];
    }
}
